import json
import subprocess
import sys

import pytest

import fptkc
from fptkc.cli.main import main

SHOWN = "vars lamp fan spare1 spare2\nlamp | fan\nspare1 -> lamp\nshow lamp fan\n"
OPB = "* #variable= 3 #constraint= 1\n{} ;\n+1 x1 +1 x2 +1 x3 >= 2 ;\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(command, text, *options, status=0):
        (tmp_path / "input").write_text(text)
        assert main([command, "input", *options]) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out.splitlines()

    return run


def test_answers_hold_only_the_shown_variables(run):
    rows = ["lamp fan", "lamp ~fan", "~lamp fan"]
    assert sorted(run("models", SHOWN)) == rows
    assert sorted(set(run("sample", SHOWN, "-n", "50", "--seed", "1"))) == rows
    assert [row[:6] for row in run("marginals", SHOWN)[1:]] == ["lamp,2", "fan,2,"]
    assert len(run("models", SHOWN, "--unprojected")) == 10
    assert "only shown" in run("optimum", SHOWN, "--minimize", "spare1", status=2)


def test_assume_takes_conditions_beside_literals(run):
    text, options = "a | b | c", ["--assume", "(a & b) | (b & c)", "--assume", "~a"]
    assert run("models", text, *options) == ["~a b c"]
    run("compile", text, "-o", "f.nnf", *options[:2])
    assert fptkc.read("f.nnf").count() == 3
    assert main(["count", "f.nnf", "--assume", "a + c = 1"]) == 0
    assert run("count", text, "--assume", "a -b") == ["2", "2"]
    assert "--assume: there is no variable d" in run("count", text, "--assume", "a | d", status=2)


@pytest.mark.parametrize(
    ("objective", "value", "count"),
    [
        ("min: +2 x1 +2 x2 +1 x3", "3", "2"),
        ("max: +3 x1 x2 -1 ~x3", "3", "1"),
        ("min: -0.25 x1 +0.5 x2 +0.1 x3", "-0.15", "1"),
        ("min:", "0", "4"),
    ],
)
def test_an_opb_objective_is_the_default_and_is_written_back(run, objective, value, count):
    text = OPB.format(objective)
    assert run("optimum", text)[:2] == [f"value: {value}", f"count: {count}"]
    fptkc.parse(text).write("copy.opb")
    assert fptkc.read("copy.opb").theory().objective == fptkc.parse(text).theory().objective


def test_optimum_takes_an_expression(run):
    found = json.loads(*run("optimum", "a | b", "--maximize", "10 a - b", "--json"))
    assert found == {"value": "10", "count": "1", "model": {"a": True, "b": False}}
    assert run("optimum", "a\n~a", "--minimize", "a") == ["no solution"]
    assert "no objective" in run("optimum", "a", status=2)


def test_questions_on_a_system_load_neither_numpy_nor_the_public_circuit(tmp_path):
    (tmp_path / "in").write_text("a | b")
    script = (
        "import sys; from fptkc.cli.main import main\n"
        "for words in ['marginals'], ['sample'], ['models'], ['optimum', '--minimize', 'a + b']:\n"
        "    assert main([*words, sys.argv[1]]) == 0\n"
        "assert not {'numpy', 'fptkc.compiled'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, tmp_path / "in"], check=True, capture_output=True)


def test_two_comparisons_in_one_assume_are_two_assumptions(run):
    assert run("count", "integer d e in 1..6", "--assume", "d>=2 e>=3") == ["20"]
