"""Arrays in the .cons language."""

import pickle

import pytest

import fptkc

OPENING = "integer t[0]..t[2] in 0..2\ninteger i in 0..2\n"


@pytest.mark.parametrize(
    ("line", "count"),
    [
        ("t[i] = 1", 27),
        ("t[(i + 1) % 3] = 1", 27),
        ("t[t[0]] = 1", 6 * 3),
        ("2 t[i] - t[2 - i] = 4", 2 * 3),
        ("distinct(t)", 6 * 3),
        ("distinct(t: 0)", 13 * 3),
        ("sum(t) = 3", 7 * 3),
        ("max(t) = 1", 7 * 3),
        ("table(t, i: (0, 1, 2, 0), (2, 2, 2, 2))", 2),
        ("automaton(t: (a, 0, a), (a, 0, b), (b, 1, b): a: b)", 3 * 3),
        ("show t", 27),
        ("let cost = [3, 1, 4]\ncost[i] > 2", 27 * 2),
        ("[[1, 2], [3, 4], [5, 6]][i, 1] > 2", 27 * 2),
        ("sum([[1, 2], [3, 0], [5, 6]][i]) = 3", 27 * 2),
        ("vars x[0]..x[2]\nx[i]", 81 * 4),
        ("vars g[1,1]..g[2,3]\nall(g[1])\ng[2, i + 1] & any(g)", 81 * 4),
        ("choice c in {red, green}\nlet p[green] = 2\nlet p[red] = 9\np[c] = i", 27),
        ("choice c[0]..c[2] in {red, green}\nred = c[i]\nc[1] != red", 27 * 2 * 2),
        ("choice c in {red, green}\nc = {red, pink, green}[i]", 27 * 2),
        ('"t" | "t[3]" | "t[i]"', 81 * 7),
        ("vars t t[3] t[i]\nt | t[3] | t[i]", 81 * 7),
        ("all(-a, b)", 81),
        ("on[mon] | on[tue]", 81 * 3),
        ("sum + all + any + var + int = 1", 81 * 5),
    ],
)
def test_statements_count_and_are_stored(line, count, tmp_path):
    s = fptkc.parse(OPENING + line)
    s.write(tmp_path / "f.cons")
    for found in (s, fptkc.read(tmp_path / "f.cons"), pickle.loads(pickle.dumps(s))):
        assert found.count(jobs=1) == count


def test_a_weight_applies_to_all_members():
    assert fptkc.parse("vars x[0]..x[1]\nall(x)\nweight x 1/3").weighted_count() * 9 == 1
    assert fptkc.parse(OPENING + "sum(t) = 0\nweight t = 0 1/2").weighted_count() * 8 == 3


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("t[1] + t[3] = 4", r"t\[3\] is not declared"),
        ("t[3] | a", r"t\[3\] is not declared"),
        ("show t[3]", r"t\[3\] is not declared"),
        ("t[-1] = 1", "not declared"),
        ("t[k] = 1", "not declared"),
        ("t[i + 1] = 1", "may lie above"),
        ("t[0, 1] = 1", "takes 1 index"),
        ("sum([[1], [2, 3], [4]][i]) = 2", r"\[0,1\] is not declared"),
        ("t[1 - k] = 1", "index k is not declared"),
        ("[3, 1, 4][k] = 1", "index k is not declared"),
        ("t | a", "whole array"),
        ("t = 1", "whole array"),
        ("on[i] | a", "declare the members of on"),
        ("distinct(u)", "array u is not declared"),
        ("sum(x, a) = 1\nx[0] | x[1]", "array x is not declared"),
        ("show x\nx[0] | x[1]", "array x is not declared"),
        ("count(t) = 1", "no function count"),
        ("i / 2 = 1", "write //"),
        ("a >> b", "write ->"),
        ("var a b", "`vars a b`"),
        ("int n in 0..5", "`integer n m in"),
    ],
)
def test_no_mistake_becomes_a_new_boolean(line, message):
    with pytest.raises(fptkc.InputError, match=f":3: .*{message}"):
        fptkc.parse(OPENING + line)


def test_repeated_squares_are_refused_before_they_outgrow_a_limit():
    squares = [f"let a{i + 1} = a{i} * a{i}" for i in range(30)]
    for first in ("integer a0 in 0..9", "let a0 = 9"):
        with pytest.raises(fptkc.LimitError, match="bits in a product"):
            fptkc.parse("\n".join([first, *squares, "a30 > 1"]))


def test_many_values_stop_at_the_timeout():
    with pytest.raises(fptkc.LimitError, match="time"):
        fptkc.parse("integer x1..x999 in 0..99999 as order", timeout=0.05)
