"""Formulas from and to NumPy, PySAT and SymPy."""

import random

import numpy as np
import pytest
import sympy
from pysat.formula import CNF, WCNF, And, Atom, CNFPlus, Or
from sympy.logic.boolalg import Exclusive

from fptkc import InputError, LimitError, exactly
from fptkc.modelling.model import Model

import trees
import truth

A, B, C = sympy.symbols("a b c")


def count(model):
    return sum(trees.solutions(model.theory()))


def test_clauses_come_from_lists_arrays_and_pysat():
    clauses = [[1, -2], [2, 3]]
    for source in clauses, np.array(clauses), CNF(from_clauses=clauses), iter(clauses):
        assert count(Model.from_clauses(source)) == 4
    assert count(Model.from_clauses([[np.int32(1), -2]], variables=3)) == 6
    assert count(Model.from_clauses([[]])) == 0


def test_cnf_plus_keeps_its_bounds_and_weights():
    plus = CNFPlus(from_string="p cnf+ 4 2\n1 2 3 4 >= 2\nw 2*1 3*-4 >= 3\n")
    assert count(Model.from_clauses(plus)) == 4


@pytest.mark.parametrize(
    "source", [[[1, 0]], [1, 2], [[1.0]], [["a"]], [[True]], [[4]], WCNF(), 5, "a.cnf"]
)
def test_wrong_clauses_are_refused(source):
    with pytest.raises(InputError):
        Model.from_clauses(source, variables=3)


def test_a_nested_pysat_formula_is_not_taken_for_its_top_clauses():
    nested = Or(And(Atom(1), Atom(2)), Atom(3))
    with pytest.raises(InputError, match="not a CNF"):
        Model.from_clauses(nested)


def test_a_text_is_not_taken_for_a_list_of_symbols():
    with pytest.raises(InputError, match="list of symbols"):
        Model.from_sympy(A | B, variables="a b")


@pytest.mark.parametrize(
    "formula",
    [
        (A | ~B) & (A >> C),
        sympy.Equivalent(A, B, C),
        sympy.ITE(A, B, ~C),
        sympy.Xor(A, B & C, C),
        sympy.Nand(A, B),
        Exclusive(A, B, C),
        sympy.true,
        sympy.false,
    ],
)
def test_a_sympy_formula_keeps_its_truth_table(formula):
    theory = Model.from_sympy(formula, [A, B, "c"]).theory()
    rows = [dict(zip((A, B, C), row.values(), strict=True)) for row in truth.assignments(3)]
    assert trees.solutions(theory) == [bool(formula.subs(row)) for row in rows]


def test_symbols_are_numbered_in_natural_order():
    model = Model.from_sympy(sympy.Or(*sympy.symbols("x10 x2 a")))
    assert [variable.name for variable in model.variables] == ["a", "x2", "x10"]


@pytest.mark.parametrize("formula", [A + B > 1, "a | b", A | sympy.Dummy("a"), A | B])
def test_what_is_no_formula_over_the_variables_is_refused(formula):
    with pytest.raises(InputError):
        Model.from_sympy(formula, [A])


def test_random_models_keep_their_truth_table_in_sympy():
    rng = random.Random(2)
    symbols = sympy.symbols("v1:4")
    rows = [dict(zip(symbols, row.values(), strict=True)) for row in truth.assignments(3)]
    for _ in range(60):
        model = Model()
        pool = trees.leaves(model, 3)
        for _ in range(4):
            pool.append(trees.grow(rng, pool))
        model.add(pool[-1].built)
        formula = model.to_sympy()
        assert [bool(formula.xreplace(row)) for row in rows] == pool[-1].values


def test_a_formula_too_large_for_sympy_is_refused():
    model = Model()
    model.add(exactly(model.vars("x", 300), 1))
    with pytest.raises(LimitError, match="SymPy"):
        model.to_sympy()
