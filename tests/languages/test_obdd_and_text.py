import math
import random

import pytest

import fptkc
from fptkc.budget import Budget
from fptkc.files import Text
from fptkc.languages import compile_obdd_and
from fptkc.languages.obdd_and import text as obdd_and

from truth import random_formula

SAMPLE = """\
# (a or b) and c, not yet decomposed
obdd-and 1 3 5
vars a b c
bound 1
order 1 2 3
false 0
true 0
decision 3 1 2 0
decision 2 1 3 0
decision 1 4 3 0
"""


def read(content):
    return obdd_and.read(Text("f", content), Budget())


def test_diagrams_come_back_as_they_were():
    rng = random.Random(1)
    for _ in range(40):
        diagram = compile_obdd_and(random_formula(rng)[0], bound=rng.choice([0, 1, 2, math.inf]))
        assert read("".join(diagram._lines())) == diagram


def test_names_weights_and_the_multiplier_come_back():
    system = fptkc.parse('vars "odd # name" x1..x3 vars_\nx1 | x2\nweight x1 1/3\nweight ~x1 -2')
    diagram = compile_obdd_and(system.theory().replace(multiplier=10**30))
    again = read("".join(diagram._lines()))
    assert again == diagram and again.variables[0] == "odd # name"
    assert again.count() == 24 * 10**30
    assert again.weighted_count() * 3 == -32 * 10**30


@pytest.mark.parametrize("content", [SAMPLE, SAMPLE.replace("\n", " \r\n\r\n").replace(" ", "\t")])
def test_a_diagram_is_made_canonical_on_reading(content):
    system = fptkc.parse("a | b\nc")
    assert read(content) == compile_obdd_and(system, bound=1, order="a b c")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("and 1 3 5", "and 2 3 5", "f:2: this is version 2 of the obdd-and format"),
        ("and 1 3 5", "and 1 3", "f:2: the header must read"),
        ("and 1 3 5", "and 1 3 0", "f:2: a diagram has at least one node"),
        ("and 1 3 5", "and 1 3 6", "f:10: the header promises 6"),
        ("vars a b c", "vars a b", "f:3: the `vars` lines"),
        ("vars a b c", "multiplier 0", "f:3: the multiplier"),
        ("vars a b c", "multiplier", "f:3: '' is not an integer"),
        ("bound 1", "bound -1", "f:4: expected one line `bound I`"),
        ("order 1 2 3", "order 1 2", "f:2: the `order` lines lack variable 3"),
        ("order 1 2 3", "order 1 2 2", "f:5: .* take out 2"),
        ("order 1 2 3", "order 1 3 2", "f:9: variable 2 must precede"),
        ("decision 1 4 3 0", "decision 1 4 3", "f:10: expected `decision"),
        ("decision 1 4 3 0", "decision 1 4 5 0", "f:10: there is no node 5"),
        ("decision 1 4 3 0", "decision 4 4 3 0", "f:10: there is no variable 4"),
        ("decision 1 4 3 0", "or 4 3 0", "f:10: expected a node"),
        ("decision 1 4 3 0", "and 4 3 0", "f:10: .* share a variable"),
    ],
)
def test_a_faulty_file_is_refused_at_its_line(old, new, message):
    with pytest.raises(fptkc.InputError, match=message):
        read(SAMPLE.replace(old, new))


def test_an_and_beyond_the_bound_is_refused():
    nodes = "order 1 2\nfalse 0\ntrue 0\ndecision 1 1 2 0\ndecision 2 1 2 0\nand 3 4 0\n"
    assert read("obdd-and 1 2 5\nbound 1\n" + nodes).count() == 1
    with pytest.raises(fptkc.InputError, match=r"f:8: .* raise the bound"):
        read("obdd-and 1 2 5\nbound 0\n" + nodes)
