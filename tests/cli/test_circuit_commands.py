import csv
import json
import os
import random
from fractions import Fraction

import pytest

import fptkc
from fptkc.circuit import Vtree
from fptkc.cli.main import main
from fptkc.compiled import Circuit

from circuits import from_clauses, inverters, odd_parity


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command on a circuit or on a text, and give the lines it prints."""
    monkeypatch.chdir(tmp_path)

    def run(command, source, *options, status=0):
        if isinstance(source, str):
            (tmp_path / "input").write_text(source)
        else:
            source.write("input")
        assert main([command, "input", *options]) == status
        return capsys.readouterr().out.splitlines()

    return run


def test_marginals_are_a_table(run):
    either = from_clauses([[1, 2]], "ab")
    assert run("marginals", either) == [
        "variable,count,probability",
        "a,2,0.666666666666667",
        "b,2,0.666666666666667",
    ]
    assert run("marginals", either, "--assume", "~a")[1:] == ["a,0,0", "b,1,1"]
    assert run("marginals", either, "--assume", "~a ~b")[1:] == ["a,0,", "b,0,"]
    rows = json.loads(*run("marginals", either, "--json", "--assume", "a"))
    assert rows[1] == {"variable": "b", "count": "1", "probability": "0.5"}


def test_weights_apply_unless_turned_off(run):
    circuit = from_clauses([[1, 2]], "ab", weights={1: Fraction(0), -1: Fraction(3, 10)})
    assert run("marginals", circuit)[1:] == ["a,0,0", "b,0.3,1"]
    assert run("marginals", circuit, "--unweighted")[1].startswith("a,2,")
    assert set(run("sample", circuit, "-n", "30")) == {"~a b"}
    assert len(set(run("sample", circuit, "-n", "30", "--seed", "1", "--unweighted"))) == 3


def test_no_name_becomes_a_spreadsheet_formula(run):
    names = ["=1+1", "+a", "-a", "@a", " =a", "g[1,2]", 'say "a"']
    cells = [row[0] for row in csv.reader(run("marginals", from_clauses([], names)))]
    assert cells[1:] == ["'" + name for name in names[:5]] + names[5:]


def test_models_are_lines_of_literals(run):
    circuit = from_clauses([[1, 2]], ["a", "odd name"])
    assert sorted(run("models", circuit)) == ['a "odd name"', 'a ~"odd name"', '~a "odd name"']
    assert len(run("models", circuit, "--limit", "2")) == 2
    assert run("models", Circuit(circuit.gates), "--assume=-1") == ["-1 2"]
    assert run("models", circuit, "--assume", "~a", "--json") == ['{"a": false, "odd name": true}']
    assert run("models", circuit, "--assume", "a ~a") == []
    assert run("models", circuit, "--limit", "-1", status=2) == []


def test_samples_repeat_under_a_seed_and_need_a_model(run):
    first, second = (run("sample", odd_parity(), "-n", "9", "--seed", "4") for _ in range(2))
    assert first == second
    assert [line.count("~") % 2 for line in first] == [1] * 9
    assert run("sample", odd_parity(), "--assume", "A B C D", status=2) == []


def test_diagnose_gives_faults_diagnoses_and_predictions(run):
    options = "--healthy", "ok1 ok2 ok3", "--assume"
    assert run("diagnose", inverters(3), *options, "w0 ~w2") == [
        "faults: 1",
        "diagnosis: ~ok1",
        "diagnosis: ~ok2",
        "predicted: w0 ~w2 ok3 w3",
    ]
    assert json.loads(*run("diagnose", inverters(3), *options, "w0", "--json"))["diagnoses"] == [{}]
    assert run("diagnose", inverters(3), *options, "w0 ~w0")[0].startswith("no diagnosis")


def test_check_shows_a_witness_for_each_missing_property(run):
    assert run("check", "nnf 4 4 2\nL 1\nL 2\nO 0 2 0 1\nA 2 1 2\n")[:4] == [
        "decomposable: no (line 5: two children of this AND share variable 2)",
        "deterministic: no (line 4: two children of this OR hold under 1 2)",
        "smooth: no (line 4: only some children of this OR mention variable 2)",
        "structured: no (line 5: two children of this AND share variable 2)",
    ]


@pytest.mark.parametrize(("order", "follows"), [([1, 2, 3, 4], True), ([1, 3, 2, 4], False)])
def test_check_holds_a_circuit_against_a_given_vtree(run, order, follows):
    Circuit(from_clauses([], "ABCD").gates, vtree=Vtree.balanced(order)).write("x", vtree="v")
    verdicts = json.loads(*run("check", odd_parity(), "--vtree", "v", "--json"))
    assert (verdicts["smooth"], verdicts["structured"]) == (True, follows)


def test_a_system_is_compiled_first_and_its_helpers_stay_hidden(run):
    system = "ok -> (c <-> a & b)\na | b\n"
    assert [row.split(",")[:2] for row in run("marginals", system)[1:]] == [
        ["ok", "3"],
        ["c", "4"],
        ["a", "6"],
        ["b", "6"],
    ]
    assert run("models", system, "--assume", "ok c") == ["ok c a b"]
    assert run("sample", system, "--assume", "ok c") == ["ok c a b"]
    assert (
        run("diagnose", system, "--healthy", "ok", "--assume", "c ~a")[2] == "predicted: ~ok c ~a b"
    )
    assert all(line.endswith(": yes") for line in run("check", system)[:4])


@pytest.mark.parametrize(
    "words",
    [
        ["marginals"],
        ["marginals", "--json"],
        ["sample"],
        ["models"],
        ["diagnose", "--healthy", "1 2", "--assume=-2"],
        ["compile", "--to", "eadt", "-o", "-"],
        ["encode"],
        ["count", "--assume", "\x1b[31m"],
        ["count", "--assume", '"\\\x1b"'],
        ["count", "--assume", '"\x1b1".."\x07"'],
        ["count", "--td", "\x1b[31m.td"],
    ],
)
def test_no_control_character_reaches_the_terminal(words, tmp_path, capsys):
    (tmp_path / "in").write_text(r'"\u001b[31mRED\u001b]0;title\u0007\u009b" | b')
    main([words[0], str(tmp_path / "in"), *words[1:]])
    printed = "".join(capsys.readouterr())
    assert "\\" in printed
    assert printed.replace("\n", "").isprintable()


def test_an_escaped_name_in_the_marginals_can_be_assumed(run):
    text = r'"a\u001b\n" | b'
    name = list(csv.reader(run("marginals", text)))[1][0]
    assert run("count", text, "--assume", f"~{name}") == ["1"]


def hard_unless_151():
    rng = random.Random(1)
    clauses = ([v * rng.choice((1, -1)) for v in rng.sample(range(1, 151), 3)] for _ in range(400))
    return "p cnf 151 400\n" + "".join(f"{a} {b} {c} 151 0\n" for a, b, c in clauses)


def test_assumptions_apply_before_compiling(run):
    text, options = hard_unless_151(), ["--assume", "151", "--timeout", "60"]
    assert run("sample", text, *options)[0].endswith(" 151")
    assert run("models", text, "--limit", "1", *options)[0].endswith(" 151")
    assert run("marginals", text, *options)[-2:] == [f"150,{2**149},0.5", f"151,{2**150},1"]
    assert run("diagnose", text, "--healthy=-151", *options)[:2] == ["faults: 1", "diagnosis: 151"]


@pytest.mark.parametrize("assumed", ["a", "~a ~b", "free ~c", "a ~a"])
def test_a_system_and_its_circuit_answer_alike_under_assumptions(run, assumed):
    text = "vars a b c free\na | b | c\nb -> c\nweight a 1/3\nweight free 1/5"
    for words in (["marginals"], ["models"], ["diagnose", "--healthy", "~c ~b"]):
        answers = [
            sorted(run(words[0], source, *words[1:], "--assume", assumed))
            for source in (text, fptkc.parse(text).compile())
        ]
        assert answers[0] == answers[1]
        os.remove("input.vars")
