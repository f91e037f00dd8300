"""What `print` shows reads back as the same thing."""

import random

import networkx as nx

import fptkc

from expression_trees import condition, declared, number


def test_a_system_prints_as_its_file():
    text = "integer n in 0..3\nvars a b\na ^ b\nn + a <= 2\nweight n = 0 1/2"
    assert str(fptkc.parse("vars a b\na ^ b")) == "vars a b\na ^ b"
    again = fptkc.parse(str(system := fptkc.parse(text)))
    assert (again.count(), again.weighted_count()) == (5, system.weighted_count())
    assert str(fptkc.System()) == ""


def test_conditions_print_as_their_lines():
    s = fptkc.System()
    a, b, n, c = s.var("a"), s.var("two words"), s.integer("n", 0, 5), s.choice("c", ["r", "g"])
    lines = {
        'a + "two words" <= 1': a + b <= 1,
        "~a | (n >= 3)": a.implies(n > 2),
        "~(c in {r}) & (n % 2 = 0)": (c != "r") & (n % 2 == 0),
        "abs(n - 3) + 1": abs(n - 3) + 1,
        "~a | @2": fptkc.any_of("~a", 2),
        "cycle(g[0], g[1]: (0, 1), (0, 1))": s.subgraph("g", nx.MultiGraph(["AB"] * 2)).cycle(),
    }
    assert [str(each) for each in lines.values()] == list(map(repr, lines.values())) == list(lines)


def test_random_conditions_and_numbers_read_back():
    for seed in range(60):
        rng = random.Random(seed)
        s, v, everything = declared(rng, None)
        rule, value = condition(rng, 2), number(rng, 2)
        assert fptkc.parse(f"{s}\n{~rule(v)}").count(jobs=1) == sum(not rule(x) for x in everything)
        *lets, last = str(value(v) + 1).splitlines()
        found = fptkc.parse("\n".join([str(s), *lets, f"{last} >= 2"])).count(jobs=1)
        assert found == sum(value(x) >= 1 for x in everything), seed


def test_what_the_language_cannot_hold_prints_the_reason():
    s = fptkc.System()
    cell = s.choice("cell", [(0, 0), (0, 1)])
    assert str(s).startswith("# <System") and "cannot hold the label (0, 0)" in str(s)
    assert "cannot hold the label" in str(cell == (0, 0))
