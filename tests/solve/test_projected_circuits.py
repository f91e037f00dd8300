"""Circuits of a projection: their variables, names and weights, and their files."""

import pickle
import random
from fractions import Fraction

import pytest

import fptkc
from fptkc.circuit import properties
from fptkc.cli.main import main
from fptkc.constraints.theory import Theory

import truth

SOURCE = """
vars h a g b k c free unused
a -> h
b -> ~h
g <-> (a & c)
k | g | b
weight b 0.25
weight h 0.5
show a b c free
"""


@pytest.mark.parametrize(
    "how",
    [{}, {"engine": "dp"}, {"engine": "subsets"}, {"engine": "search"}, {"via": "tseitin"}],
    ids=str,
)
def test_the_models_are_those_of_the_projection(how):
    rng = random.Random(str(how))
    for _ in range(60):
        formula, models = truth.random_formula(rng, 7)
        every = range(1, formula.variables + 1)
        weights = {x: Fraction(rng.randint(0, 4), 3) for v in every[::2] for x in (v, -v)}
        names = {v: f"x{v}" for v in every}
        system = fptkc.System.from_theory(Theory(formula, len(every), names, weights))
        show = [v for v in every if rng.random() < 0.6]
        assume = [truth.random_literal(rng, len(every))] * rng.randint(0, 1)
        kept = (m for m in models if all(truth.value(x, m) for x in assume))
        rows = sorted({tuple(model[v] for v in show) for model in kept})
        circuit = system.compile(show=show, assume=assume, **how)
        assert circuit.variables == tuple(names[v] for v in show)
        assert sorted(tuple(model.values()) for model in circuit.models()) == rows
        total = sum(truth.weight(dict(zip(show, row, strict=True)), weights) for row in rows)
        assert circuit.weighted_count() == total
        assert system.weighted_count(show=show, assume=assume, engine="compile") == total
        if how.get("engine") in ("dp", "subsets"):
            assert properties.check_vtree(circuit.gates, circuit.vtree) is None


def test_a_circuit_of_the_systems_own_projection_is_stored_and_queried(tmp_path):
    system = fptkc.parse(SOURCE)
    made = system.compile()
    made.write(tmp_path / "made.nnf")
    (tmp_path / "in.cons").write_text(SOURCE)
    paths = [str(tmp_path / name) for name in ("in.cons", "out.nnf", "out.vtree")]
    assert main(["compile", paths[0], "-o", paths[1], "--vtree-out", paths[2]]) == 0
    stored = fptkc.read(tmp_path / "made.nnf"), fptkc.read(paths[1])
    for circuit in (made, pickle.loads(pickle.dumps(made)), *stored):
        assert circuit.variables == ("a", "b", "c", "free")
        assert circuit.count() == 12
        assert circuit.count(assume=[system["b"]]) == circuit.count(assume="b") == 4
        assert circuit.weighted_count() == 7
        assert circuit.marginals()[system["b"]] == Fraction(1, 7)
        with pytest.raises(fptkc.InputError, match="no variable h"):
            circuit.count(assume=[system["h"]])


def test_unnamed_variables_that_move_are_named_by_their_old_numbers(tmp_path):
    system = fptkc.parse("p cnf 5 3\nc p show 1 3 5 0\n-3 2 0\n-5 -2 0\n1 3 0\n")
    made = system.compile()
    made.write(tmp_path / "made.nnf")
    assert "old number" in made.notes[-1]
    for circuit in (made, fptkc.read(tmp_path / "made.nnf")):
        assert circuit.variables == (1, "3", "5")
        assert circuit.count(assume=["3"]) == system.count(assume=[3]) == 2
        assert circuit.count(assume="-5") == system.count(assume=[-5]) == 3
    with pytest.raises(fptkc.InputError):
        made.count(assume=[system.variables[2]])
