"""Integers and choices in the .cons language."""

import functools
from fractions import Fraction

import pytest

import fptkc
from fptkc.constraints import state_system

OPENING = "integer d e in 1..6\nchoice c k in {red, green}\n"


@pytest.mark.parametrize(
    ("line", "count"),
    [
        ("d + e = 7", 6 * 4),
        ("(c = red) -> distinct(d, e, 3)", 2 * (20 + 36)),
        ("red != c", 72),
        ("c = k = green", 36),
        ("c not in {red}", 72),
        ("distinct(c, red)", 72),
        ("d * e // 4 = 3", 6 * 4),
        ("max(d, e) - min(d, e, 9) = abs(d - e)", 144),
        ("d + 2 e = 0 mod 3", 48),
        ("let s = d + e\n11 <= s <= 12", 12),
        ("table(c, d: (red, 1), (green, 2))", 24),
        ("automaton(c, k: (s, red, t), (t, green, u), (t, red, s): s: u)", 36),
        ("integer t[0,0]..t[1,1] in -1..1 as one-hot", 144 * 81),
        ("integer p in {2, 3, 7}\np = d", 48),
        ("show d c", 12),
    ],
)
def test_statements_count_and_are_written_back(line, count, tmp_path):
    s = fptkc.parse(OPENING + line)
    s.write(tmp_path / "f.cons")
    assert s.count() == fptkc.read(tmp_path / "f.cons").count() == count


def test_values_without_a_weight_share_the_rest():
    s = fptkc.parse(OPENING + "weight c = red 0.2\nweight d = 6 1/2  # loaded\nc = green\nd = 1")
    assert s.weighted_count() == Fraction(8, 100) * 12


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("choice | integer", 3),
        ("integer in {1}\nchoice xor distinct", 2),
        ("integer + choice + abs + min + max + automaton + as = 1", 7),
        ("vars a,\n integer choice\nshow a,\n choice integer", 8),
        ("let integer = a & b\ninteger", 1),
    ],
)
def test_the_new_words_are_still_names(text, count):
    assert fptkc.parse(text).count() == count


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("integer n in 3..1", "is empty"),
        ("integer n", "give the values too"),
        ("integer d in 0..1", "declared twice"),
        ("vars d", "declared twice"),
        ("integer n in 0..3 as gray", "no encoding"),
        ("integer n in {red}", "write `choice`"),
        ("c = gren", "did you mean 'green'"),
        ("weight c = rde 0.2", "did you mean 'red'"),
        ("weight c = red 2", "give each of its values a weight"),
        ("weight d 0.5", "not a Boolean variable"),
        ("d // (e - 1) = 2", "may be 0"),
        ("d = 2 // two", "comments start with #"),
        ("c < k", "no order"),
        ("c + 1 = 2", "not a number"),
        ("c | d", "not a condition"),
        ("abs(" * 200 + "d" + ")" * 200 + " = 1", "too many functions"),
    ],
)
def test_errors_name_the_line(line, message):
    with pytest.raises(fptkc.Error, match=f":3: .*{message}"):
        fptkc.parse(OPENING + line)


def test_awkward_systems_are_written_back(tmp_path):
    s = fptkc.System()
    c, h1 = (
        s.choice("c", ["h1", "in", "two words", 3]),
        s.choice("h1", ["h1", "in", "two words", 3]),
    )
    n, x = s.integer("min", -2, 2), s.vars("x", 2)
    odd = state_system(0, lambda state, value: state ^ value, {1})
    deep = functools.reduce(lambda e, i: abs(e - i % 3), range(300), n)
    s.add((c == h1) | (c == "h1") | (c == 3), (x[0] & x[1]) | ~x[0], deep <= 1)
    s.add(fptkc.accepted_by([n > 0, *x], odd) | fptkc.table([n < 0, ~x[0]], ["01"]))
    s.write(tmp_path / "f.cons")
    found = fptkc.read(tmp_path / "f.cons")
    assert sorted(map(str, found.models())) == sorted(map(str, s.models())) != []
