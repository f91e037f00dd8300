"""What is written as .cons reads back the same."""

import random
from fractions import Fraction

import pytest

from fptkc import InputError
from fptkc.constraints import Formula, clause
from fptkc.constraints.theory import Theory
from fptkc.files import Text
from fptkc.formats.cons import reader, writer
from fptkc.modelling.model import Model

import trees
import truth

NAMES = ["a", "x1", "x2", "x3", "h1", "let", "Mod", "@1", "2", "", "g[1]", "g[ 1]", "x[-1]", "x01"]
CHARACTERS = 'ab1 "\\\n\r\t#~[]é\u0301\u0303\u2028\xa0\0≤−“\ud800😀ａ·ि\u212b'


def written(theory):
    return "".join(writer.write(theory))


def check_round_trip(theory):
    text = written(theory)
    back = reader.read(Text("f.cons", text.encode().decode()))
    assert (back.visible, dict(back.names)) == (theory.visible, dict(theory.names)), text
    assert (back.weights, back.show) == (theory.weights, theory.show), text
    assert trees.solutions(back) == trees.solutions(theory), text


def test_every_kind_name_weight_and_projection_is_kept():
    rng = random.Random(6)
    for _ in range(400):
        formula, _ = truth.random_formula(rng, variables=5)
        variables = range(1, formula.variables + 1)
        odd = ["".join(rng.choices(CHARACTERS, k=rng.randint(1, 3))) for _ in range(14)]
        chosen = rng.sample(sorted({*NAMES, *odd}), len(variables))
        names = {v: chosen[v - 1] for v in variables if rng.random() < 0.8}
        weighted = [sign * v for v in variables if rng.random() < 0.3 for sign in (1, -1)]
        weights = {x: Fraction(rng.randint(-5, 5000), rng.choice([1, 3, 1000])) for x in weighted}
        show = rng.choice([None, frozenset(v for v in variables if rng.random() < 0.5)])
        check_round_trip(Theory(formula, formula.variables, names, weights, show))


def test_helpers_stay_helpers():
    rng = random.Random(7)
    for _ in range(150):
        model = Model()
        pool = trees.leaves(model, 3)
        for _ in range(7):
            pool.append(trees.grow(rng, pool))
        model.add(pool[-1].built | pool[-2].built)
        model.var("h1")
        check_round_trip(model.theory())


def test_a_sum_of_zero_stays_one_constraint_and_a_gate_reads_as_one():
    text = "vars a b c\na + b = 0\nc <-> (a & b)\n"
    assert written(reader.read(Text("f.cons", text))) == text


def test_names_that_count_up_are_written_as_ranges():
    names = dict(enumerate(["x8", "x9", "x10", "g[1,0]", "g[1,1]", "g[1,2]", "y1", "y2"], 1))
    theory = Theory(Formula.of(12, [clause([1, -12])]), 12, names)
    assert written(theory) == "vars x8..x10 g[1,0]..g[1,2] y1 y2 @9..@12\nx8 | ~@12\n"


@pytest.mark.parametrize(
    "names",
    [[], ["x08", "x09", "x010"], ["t[-1,1]", "t[-1,2]", "t[-1,3]"], ["t[a1]", "t[a2]", "t[a3]"]],
)
def test_names_that_look_like_ranges_are_kept(names):
    check_round_trip(Theory(Formula.of(len(names), []), len(names), dict(enumerate(names, 1))))


@pytest.mark.parametrize(
    ("theory", "cause"),
    [
        (Theory(Formula.of(1, []), 1, multiplier=2), "multiplier"),
        (Theory(Formula.of(2, [clause([1, 2]), clause([-1, -2])]), 1), "helper"),
        (Theory(Formula.of(2, []), 2, {1: "a", 2: "a"}), "same name"),
    ],
)
def test_what_cannot_be_kept_is_refused(theory, cause):
    with pytest.raises(InputError, match=cause):
        written(theory)


@pytest.mark.parametrize(
    ("size", "names", "listed"),
    [
        (10**8, {}, "@1..@100000000"),
        (10**8, {3: "x3", 5: "x5", 9: "a"}, "@1 @2 x3 @4 x5 @6..@8 a @10..@100000000"),
        (7, {1: "x1", 2: "x2", 3: "x3", 7: "x7"}, "x1..x3 @4..@6 x7"),
    ],
)
def test_unnamed_variables_are_written_as_ranges_without_visiting_each(size, names, listed):
    assert written(Theory(Formula.of(size, []), size, names)) == f"vars {listed}\n"
