"""Trivial shapes at sizes that work growing with the square would put out of reach."""

import pytest

import fptkc
from fptkc.languages import compile_eadt, compile_obdd_and


def system(variables, lines):
    return fptkc.parse("\n".join([f"p cnf {variables} {len(lines)}", *lines, ""]))


def everything(n):
    return " ".join(map(str, range(1, n + 1)))


def star(arms, mark=""):
    return system(2 * arms + 1, [f"{mark} 1 {2 * i} {2 * i + 1} 0" for i in range(1, arms + 1)])


def chain(n):
    """The system, and its count: a Fibonacci number."""
    count, before = 1, 1
    for _ in range(n):
        count, before = count + before, count
    return system(n, [f"{i} {i + 1} 0" for i in range(1, n)]), count


def test_a_star_of_xors_is_counted():
    assert star(40_000, "x").count() == 2**40_001


@pytest.mark.parametrize(
    ("line", "count"),
    [("x {} 0", 2**19_999), ("{} 0", 2**20_000 - 1), ("{} <= 1", 20_001)],
    ids=["xor", "clause", "at-most-one"],
)
def test_one_long_constraint_compiles(line, count):
    assert system(20_000, [line.format(everything(20_000))]).compile().count() == count


def test_a_long_at_most_one_has_a_plain_robdd():
    diagram = compile_obdd_and(system(5_000, [f"{everything(5_000)} <= 1"]), bound=0)
    assert diagram.count() == 5_001


@pytest.mark.parametrize(("compiler", "n"), [(compile_obdd_and, 10_000), (compile_eadt, 500)])
def test_a_long_chain_compiles(compiler, n):
    source, count = chain(n)
    assert compiler(source).count() == count


def test_a_star_of_clauses_compiles_to_a_tree():
    assert compile_eadt(star(10_000)).count() == 4**10_000 + 3**10_000
