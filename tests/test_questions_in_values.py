"""Every question takes integers and choices and answers in their values."""

import itertools
import json
import pickle
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

import fptkc
from fptkc.cli.main import main

COLOURS = ["red", "green", "blue"]
TEXT = """integer n m in -1..3{}
choice c in {{red, green, blue}}{}
vars a
n + m <= 3
(c = red) -> distinct(n, m, 1)
a -> c != blue
"""
ALL = [
    {"a": a, "n": n, "m": m, "c": c}
    for a, n, m, c in itertools.product((False, True), range(-1, 4), range(-1, 4), COLOURS)
    if n + m <= 3 and (c != "red" or len({n, m, 1}) == 3) and not (a and c == "blue")
]
WEIGHTS = {"a": 0.25, "c": {"red": 0.5, "blue": 0}, "n": {v: v + 2 for v in range(-1, 4)}}


def weight(model):
    colour = Fraction(model["c"] != "blue", 2)
    return Fraction(1 if model["a"] else 3, 4) * colour * (model["n"] + 2)


def system(encoding=None):
    return fptkc.parse(TEXT.format(*[f" as {encoding}" if encoding else ""] * 2))


def chances(name, values, weigh=lambda model: 1):
    total = sum(map(weigh, ALL))
    return {v: Fraction(sum(weigh(m) for m in ALL if m[name] == v)) / total for v in values}


@pytest.fixture(params=["system", "binary", "circuit", "stored circuit", "pickled circuit"])
def subject(request, tmp_path):
    if "circuit" not in request.param:
        return system("binary" if request.param == "binary" else None)
    circuit = system().compile()
    circuit.write(tmp_path / "f.nnf")
    stored, pickled = fptkc.read(tmp_path / "f.nnf"), pickle.loads(pickle.dumps(circuit))
    return {"circuit": circuit, "stored circuit": stored}.get(request.param, pickled)


def test_models_and_samples_hold_values_and_no_bits(subject):
    models = list(subject.models())
    assert len(models) == subject.count() == len(ALL) and all(model in ALL for model in models)
    drawn = subject.sample(50, weights=WEIGHTS, seed=1)
    assert all(model in ALL and weight(model) for model in drawn)
    assert weight(subject.most_probable(weights=WEIGHTS)) == max(map(weight, ALL))
    assert subject.count_by_size() == [sum(m["a"] == a for m in ALL) for a in (False, True)]
    assert [getattr(v, "name", v) for v in subject.variables] == ["a", "n", "m", "c"]


def test_marginals_weights_and_gradients_are_by_value(subject):
    assert subject.marginals()["n"] == chances("n", range(-1, 4))
    found = subject.marginals(weights=WEIGHTS)
    assert list(found) == ["a", "n", "m", "c"]
    assert found["m"] == chances("m", range(-1, 4), weight)
    assert found["c"] == chances("c", COLOURS, weight)
    assert subject.marginals(weights=WEIGHTS, exact=False)["m"] == pytest.approx(found["m"])
    gradient = subject.gradient(WEIGHTS)
    assert gradient.total == subject.weighted_count(WEIGHTS) == sum(map(weight, ALL))
    assert list(gradient) == ["a", "~a", "n", "m", "c"]
    assert gradient["c"]["blue"] == sum(
        weight(m | {"c": "red"}) * 2 for m in ALL if m["c"] == "blue"
    )
    assert gradient["m"] == {v: p * gradient.total for v, p in found["m"].items()}


def test_conditions_costs_and_projections_take_them(subject):
    expected = sum(m["n"] == 2 and m["c"] == "green" and not m["a"] for m in ALL)
    for assume in (
        "~a n=2 c=green",
        {"n": 2, "c": "green", "a": False},
        ["n = 2", "green = c", "~a"],
    ):
        assert subject.count(assume=assume) == expected
    assert subject.probability("n * m > 0") == Fraction(
        sum(m["n"] * m["m"] > 0 for m in ALL), len(ALL)
    )
    assert subject.distribution("c", "n - m") == Counter((m["c"], m["n"] - m["m"]) for m in ALL)
    best = subject.minimum("n * m - (c = red)")
    assert (best.value, best.count) == (-4, 4) and best.model["c"] == "red"
    shown = {(m["n"], m["c"]) for m in ALL}
    assert sorted(tuple(m.values()) for m in subject.models(show="c n")) == sorted(shown)
    assert subject.distribution("abs(n)", show=["n", "c"]) == Counter(abs(n) for n, _ in shown)
    assert subject.marginals(show="n") == {"n": dict.fromkeys(range(-1, 4), Fraction(1, 5))}
    with pytest.raises(fptkc.InputError, match="values of m; show it too"):
        subject.minimum("m", show="n")
    with pytest.raises(fptkc.InputError, match="no variable 2"):
        subject.count(assume=[2])


def test_variables_and_arrays_index_the_answers():
    s = fptkc.System()
    t, c = s.integers("t", (2, 2), 0, 3), s.choices("c", 2, COLOURS)
    s.add(t == np.array([[0, 1], [2, 3]]), c[0] == "red", c[1] != c[0])
    model = s.most_probable(weights=[(c, {"green": 0.6})])
    assert model[t].tolist() == [[0, 1], [2, 3]] and model[c].tolist() == ["red", "green"]
    assert s.compile().marginals()[c[1]] == {"red": 0, "green": 0.5, "blue": 0.5}
    assert s.count(show=c) == 2 and s.count(show=t) == 1 and s.gradient()[c][0]["red"] == 2


def test_weights_and_projections_are_stored(tmp_path):
    s = system()
    s.set_weights(WEIGHTS)
    total = sum(map(weight, ALL))
    assert s.weights[s["c"]] == {"red": 0.5, "green": 0.5, "blue": 0}
    assert s.weighted_count(s.weights | {"c": dict.fromkeys(COLOURS[:2], 0.5)}) == total
    s.compile().write(tmp_path / "f.nnf")
    circuit = fptkc.read(tmp_path / "f.nnf")
    assert circuit.weighted_count() == circuit.weighted_count(circuit.weights) == total
    s.set_show(["a", s["c"]])
    for name in ("f.cons", "f.cnf"):
        s.write(tmp_path / name)
        assert fptkc.read(tmp_path / name).weighted_count() == s.weighted_count() == 1
    more = fptkc.read(tmp_path / "f.cons")
    more.add(more.var("b") == (more["c"] == "red"), "b")
    assert more.weighted_count() == Fraction(1, 2)
    with pytest.raises(fptkc.InputError, match="give each of its values a weight"):
        s.weighted_count({"c": {"red": 2}})


def test_a_conflict_is_explained_by_its_rules():
    s = fptkc.System()
    x, a = s.integers("x", 3, 1, 3), s.var("a")
    s.add(x[0] * x[1] >= 2, a, fptkc.all_different(x), a.implies(x.sum() == 5), x[0] * x[1] <= 9)
    assert s.explain() == ["a", "distinct(x[0], x[1], x[2])", "~a | (x[0] + x[1] + x[2] = 5)"]
    read = fptkc.parse("integer n m in 0..9\nn * m = 12\nn != m\nn * m < 50\nn > 6")
    assert read.explain() == ["<string>:2", "<string>:5"]
    assert system().explain() is None and system().explain(assume="n = 3") is None


@pytest.mark.parametrize("encoding", [None, "binary"])
def test_a_projection_compiles_to_a_circuit_in_values(encoding, tmp_path):
    s = system(encoding)
    b, only = s.var("b"), s.integer("only", 4, 4, encoding=encoding)
    s.set_weights({"n": WEIGHTS["n"], "c": WEIGHTS["c"], "a": 0.1, b: 0.25})
    shown = [s["m"], s["c"], b, only]
    circuit = s.compile(show=shown)
    circuit.write(tmp_path / "f.nnf")
    for found in (circuit, fptkc.read(tmp_path / "f.nnf")):
        assert found.variables == ("b", "m", "c", "only")
        assert sorted(map(str, found.models())) == sorted(map(str, s.models(show=shown)))
        assert found.marginals() == s.marginals(show=shown)
        assert found.count(assume=[b, s["m"] > 0]) == s.count(assume=[b, s["m"] > 0], show=shown)
    assert s.compile(show="a b n m c").variables == ("a", "b", "n", "m", "c")


def test_a_circuit_keeps_a_forced_encoding():
    circuit = system("order").compile()
    assert circuit.gates.variables == 11
    assert circuit.marginals()["c"] == chances("c", COLOURS)
    with pytest.raises(fptkc.InputError, match="weigh it before compiling"):
        circuit.weighted_count(WEIGHTS)


@pytest.mark.parametrize("name", ["f.cons", "f.nnf"])
def test_the_commands_answer_in_values(name, tmp_path, capsys):
    (tmp_path / "f.cons").write_text(TEXT.format("", ""))

    def run(command, *arguments, name=name):
        assert main([command, str(tmp_path / name), *arguments]) == 0
        return capsys.readouterr().out.splitlines()

    run("compile", "-o", str(tmp_path / "f.nnf"), name="f.cons")
    assert run("count") == [str(len(ALL))]
    assert run("count", "--by-size") == [f"{a} {sum(m['a'] == a for m in ALL)}" for a in (0, 1)]
    line = "a n=-1 m=3 c=red"
    assert run("models", "--assume", line) == run("sample", "--assume", line) == [line]
    listed = map(json.loads, run("models", "--json", "--assume", "n * m = 2"))
    assert sorted(map(str, listed)) == sorted(str(m) for m in ALL if m["n"] * m["m"] == 2)
    rows = [row.split(",")[:2] for row in run("marginals")]
    assert len(rows) == 15 and ["c=red", str(sum(m["c"] == "red" for m in ALL))] in rows
    assert run("optimum", "--maximize", "n - m + (c = red) + a")[::2] == [
        "value: 6",
        "model: a n=3 m=-1 c=red",
    ]
