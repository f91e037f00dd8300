import random
import sys
from fractions import Fraction

import pytest
from affine import parsed, rows

import fptkc
from fptkc.languages import compile_eadt

from truth import random_formula

GATE = "A 2;D 1;F;T;D 2;F;T"


def test_trees_come_back_as_they_were_written():
    rng = random.Random(1)
    for _ in range(40):
        formula, models = random_formula(rng)
        lines = list(compile_eadt(formula).negate()._lines())
        again = parsed("".join(lines))
        assert list(again._lines()) == lines
        assert rows(again.negate().models()) == rows(models)


def test_names_weights_and_the_multiplier_come_back(tmp_path):
    system = fptkc.parse('vars D "two words" c\nD ^ "two words"\nweight c 1/3\nweight ~c 2')
    compile_eadt(system.theory().replace(multiplier=5)).write(tmp_path / "t.eadt")
    tree = parsed((tmp_path / "t.eadt").read_text())
    assert tree.variables == ("D", "two words", "c")
    assert tree.count() == 20
    assert tree.weighted_count() == 5 * 2 * Fraction(7, 3)


def test_comments_case_and_indentation_do_not_matter():
    assert parsed("# one;c two;EADT 1 3;;d 2  1;  f;\tT;").count() == 4


def test_a_deep_tree_is_read_and_checked():
    n = 2 * sys.getrecursionlimit()
    chain = "".join(f"D {v};F;" for v in range(3, n + 1))
    assert parsed(f"eadt 1 {n};{chain}{GATE}").count() == 1


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("", ":1: the header must read"),
        ("eadt 1;T", ":1: the header must read"),
        ("eadt 0 1;T", ":1: the header must read"),
        ("eadt 2 7 7;new things", ":1: this is version 2"),
        ("eadt 2 new things", ":1: this is version 2"),
        ("eadt 1 1", ":1: .*cut short"),
        ("eadt 1 1;D 1;T", ":3: .*cut short"),
        ("eadt 1 1;T;F", ":3: the tree is already complete"),
        ("eadt 1 1;D 2;T;F", ":2: 2 is not among"),
        ("eadt 1 1;D 1 0;T;F", ":2: 0 is not among"),
        ("eadt 1 1;D -1;T;F", ":2: .*swap its children"),
        ("eadt 1 1;D 1 1;T;F", ":2: .*occurs twice"),
        ("eadt 1 1;D;T;F", ":2: expected"),
        ("eadt 1 1;A 0", ":2: expected"),
        ("eadt 1 1;vars a b;T", ":2: the `vars` lines"),
        ("eadt 1 2;O 2;D 1;F;T;D 1 2;F;T", ":2: .*two children of this node read variable 1"),
        (f"eadt 1 2;D 1 2;F;{GATE}", ":4: .*tie variable 1 in one child to 2"),
        # No one clause touches both children, so the paper's condition would let this pass.
        (f"eadt 1 3;D 1 3;F;D 2 3;F;{GATE}", ":6: .*tie variable 1 in one child to 2"),
    ],
)
def test_faults_are_named_with_their_line(lines, message):
    with pytest.raises(fptkc.InputError, match=f"t.eadt{message}"):
        parsed(lines)


def test_a_tie_that_a_later_decision_dissolves_is_no_fault():
    assert parsed(f"eadt 1 3;D 1 3;F;D 2 3;F;D 3;{GATE};F").count() == 1
