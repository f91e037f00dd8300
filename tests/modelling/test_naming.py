"""Literals and weights as users give them."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from fptkc import Budget, InputError, LimitError
from fptkc.modelling.model import Model
from fptkc.modelling.naming import Naming

NAMING = Naming(9, {1: "alpha", 2: "b", 3: "odd name", 4: "g[2,3]", 5: "café", 6: "x1", 7: "x2"})


def by_literal(weights):
    return NAMING.weights(weights, Budget())[0]


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ('alpha ~b "odd name"', [1, -2, 3]),
        ("1 -2, @9 ~@8", [1, -2, 9, -8]),
        ("-alpha,!b ¬g[2, 3]", [-1, -2, -4]),
        ("~odd name", [-3]),
        ("cafe\u0301", [5]),
        ("~x1..x2", [-6, -7]),
        ("", []),
        (np.int8(-3), [-3]),
        (np.array([[1, 2], [-3, 4]]), [1, 2, -3, 4]),
        (["alpha ~b", ("odd name", -9)], [1, -2, 3, -9]),
        ({"alpha": True, "b": False, -3: np.False_}, [1, -2, 3]),
    ],
)
def test_every_spelling_of_literals_resolves(given, expected):
    assert NAMING.literals(given) == expected


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("alpah", "did you mean alpha"),
        ("B", "did you mean b"),
        (0, "1 to 9"),
        (-10, "1 to 9"),
        (True, "not a literal"),
        (1.0, "not a literal"),
        ("alpha b", "one literal"),
        ('"alpha', "no variable"),
    ],
)
def test_a_wrong_literal_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        NAMING.literal(given)


def test_what_is_spelled_reads_back_whatever_the_names():
    naming = Naming(8, dict(enumerate(["a", "~a", "b", "a b", '"a"', "1", "-a"], 1)))
    for literals in [[x] for x in range(-8, 9) if x] + [[1, 3], [-1, -3]]:
        assert naming.literals(" ".join(map(naming.spell, literals))) == literals
    assert [naming.literal(name) for name in naming.names.values()] == list(naming.names)
    assert naming.literals({"~a": True, "1": False}) == [2, -6]
    with pytest.raises(InputError, match="both a name and a number"):
        naming.literals("1")


def test_without_a_system_variables_go_by_name():
    assert NAMING.literal(~Model().var("b")) == -2


@pytest.mark.parametrize(
    "weight", [0.3, np.float32(0.3), np.float64(0.3), Decimal("0.3"), "3/10", Fraction(3, 10)]
)
def test_a_weight_is_exact_and_completes_its_opposite(weight):
    assert by_literal({"~b": weight}) == {-2: Fraction(3, 10), 2: Fraction(7, 10)}


def test_weights_outside_the_unit_interval_come_in_pairs():
    assert by_literal({2: np.int64(5), -2: -1}) == {2: 5, -2: -1}
    with pytest.raises(InputError, match="give ~b a weight too"):
        by_literal({2: 5})


@pytest.mark.parametrize(
    "weights",
    [{1: float("nan")}, {1: float("inf")}, {1: "1/0"}, {1: None}, {1: 1, "alpha": 0}, [1]],
)
def test_a_wrong_weight_is_refused(weights):
    with pytest.raises(InputError):
        by_literal(weights)


def test_a_huge_exponent_is_refused():
    with pytest.raises(LimitError):
        by_literal({1: "1e-999999999999"})
