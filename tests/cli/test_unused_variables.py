"""A few variables spread among very many give the answers that they give alone."""

import re
from itertools import product

import pytest

import fptkc
from fptkc.cli.main import main

CNF = "p cnf {n} 3\n{a} {b} 0\n-{b} -{c} 0\nx {a} {b} {c} 0\n"
NNF = "nnf 5 4 {n}\nL {a}\nL -{a}\nL {c}\nA 2 1 2\nO {a} 2 0 3\n"
OVERLAP = "nnf 5 5 {n}\nL {a}\nL -{a}\nL {c}\nA 2 1 0\nO 0 3 0 2 3\n"
FEW = {"a": 1, "b": 2, "c": 3, "n": 3}
MANY = {"a": 70_001, "b": 5_000_002, "c": 90_000_003, "n": 99_000_000}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command in little memory; gives the status, the output and the error text."""
    monkeypatch.chdir(tmp_path)

    def run(text, numbers, command, *options):
        (tmp_path / "in").write_text(text.format(**numbers))
        words = [option.format(**numbers) for option in options]
        return main([command, "in", *words, "--memory", "150M"]), *capsys.readouterr()

    return run


CHECKS = [["check"], ["check", "--json"]]
DIAGNOSES = [
    ["diagnose", "--healthy", "{b} {c}", "--assume=-{a}"],
    ["diagnose", "--healthy=-{a} -{b} -{c}", "--json"],
]


@pytest.mark.parametrize("text", [CNF, "p cnf {n} 1\n{a} 0\n", "p cnf {n} 0\n"])
def test_a_system_has_the_verdicts_of_its_whole_circuit(run, text):
    few, many = (run(text, numbers, "check")[1] for numbers in (FEW | {"n": 12}, MANY))
    assert "lnnf: no" in many
    assert re.sub(r" \(.*", "", many) == re.sub(r" \(.*", "", few)


@pytest.mark.parametrize(
    ("text", "words"), [*product([NNF, OVERLAP], CHECKS + DIAGNOSES), *product([CNF], DIAGNOSES)]
)
def test_verdicts_and_diagnoses_keep_the_users_numbers(run, text, words):
    status, *printed = run(text, MANY, *words)
    small = {str(MANY[key]): str(FEW[key]) for key in "abc"}
    printed = [re.sub(r"\d{5,}", lambda found: small[found[0]], part) for part in printed]
    assert (status, *printed) == run(text, FEW, *words)


def test_a_witness_names_the_variable_of_the_file(run):
    assert f"share variable {MANY['a']}" in run(OVERLAP, MANY, "count")[2]
    assert f"mention variable {MANY['c']}" in run(NNF, MANY, "check")[1]


def test_a_vtree_need_not_list_the_unused_variables(run, tmp_path):
    (tmp_path / "v").write_text("vtree 3\nL 0 {a}\nL 2 {c}\nI 1 0 2\n".format(**MANY))
    assert "structured: yes" in run(NNF, MANY, "check", "--vtree", "v")[1]


@pytest.mark.parametrize(
    "words", [["encode", "-o", "o.cnf"], ["convert", "o.cnf"], ["compile", "--to=eadt", "-oo.cnf"]]
)
def test_written_files_keep_the_count(run, words):
    assert run(CNF, MANY, *words)[0] == 0
    assert run(CNF, {"a": 7, "b": 900, "c": 20_000, "n": 30_000}, *words)[0] == 0
    assert fptkc.read("o.cnf").count() == 2 << 29_997
    assert fptkc.read("o.cnf").count(assume=[7, -20_000, 5]) == 1 << 29_996


def test_a_circuit_is_counted_without_them(run, tmp_path):
    assert run(NNF, MANY, "check")[0] == 0
    circuit = fptkc.read("in")
    assert circuit.count(memory="150M") == 3 << MANY["n"] - 2
    assert circuit.count(assume=[-MANY["a"], 5], memory="150M") == 1 << MANY["n"] - 3
    numbers = {"a": 7, "c": 20_000, "n": 20_000}
    assert run(NNF, numbers, "count", "--assume", "5 -7")[1].endswith(f"{2**19_997 % 10**9}\n")
    (tmp_path / "in.vars").write_text("vars x1..x20000\nweight x9 1/4\nweight x7 1/3")
    assert run(NNF, numbers, "count", "--exact")[1].endswith(f"{2**19_999 % 10**9}/3\n")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CNF, ["decompose"]),
        ("p tw {n} 1\n1 2\n", ["decompose"]),
        (CNF, ["count", "--td", "in"]),
        (CNF, ["encode", "--td-out", "o.td"]),
        (CNF, ["compile", "-o", "o"]),
        (CNF, ["compile", "-o", "o", "--via", "tseitin"]),
        (CNF, ["compile", "-o", "o", "--to", "obdd-and"]),
        (CNF, ["sample"]),
        (NNF, ["marginals"]),
        (NNF, ["models"]),
        (NNF, ["count", "--by-size"]),
        (NNF, ["count"]),
        ("vars x1..x{n}\nx1", ["convert", "o.opb"]),
    ],
)
def test_an_answer_that_cannot_fit_is_refused(run, text, words):
    status, out, error = run(text, MANY, *words)
    assert (status, out) == (3, "")
    assert "the memory limit of 150 MB" in error
