"""Unused variables double a count, and too many of them are refused at once."""

import pytest

import fptkc
from fptkc.cli.main import main

CNF = "p cnf {n} 3\n{a} {b} 0\n-{b} -{c} 0\nx {a} {b} {c} 0\n"
NNF = "nnf 5 4 {n}\nL {a}\nL -{a}\nL {c}\nA 2 1 2\nO {a} 2 0 3\n"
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


@pytest.mark.parametrize(
    "words", [["encode", "-o", "o.cnf"], ["convert", "o.cnf"], ["compile", "--to=eadt", "-oo.cnf"]]
)
def test_written_files_keep_the_count(run, words):
    assert run(CNF, {"a": 7, "b": 900, "c": 20_000, "n": 30_000}, *words)[0] == 0
    assert fptkc.read("o.cnf").count() == 2 << 29_997
    assert fptkc.read("o.cnf").count(assume=[7, -20_000, 5]) == 1 << 29_996


def test_a_circuit_is_counted_with_them(run, tmp_path):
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
        (NNF, ["check"]),
        (CNF, ["check"]),
        (NNF, ["diagnose", "--healthy", "{c}"]),
        (CNF, ["diagnose", "--healthy", "{c}"]),
        (CNF, ["encode"]),
        (CNF, ["convert", "o.cnf"]),
        (CNF, ["compile", "-o", "o", "--to", "eadt"]),
        ("vars x1..x{n}\nx1", ["convert", "o.opb"]),
    ],
)
def test_an_answer_that_cannot_fit_is_refused(run, text, words):
    status, out, error = run(text, MANY, *words)
    assert (status, out) == (3, "")
    assert "the memory limit of 150 MB" in error or "more memory than the limit" in error
