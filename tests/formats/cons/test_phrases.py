"""Conditions as text, over variables that exist already."""

import pytest

import fptkc

DICE = "integer d e in 1..6\nchoice c in {red, green}\nvars a b"


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("d>=2 e>=3", 20 * 8),
        ("d >= 2, e >= 3", 20 * 8),
        ("d>=2 3<=e ~a", 20 * 4),
        ("d>=2 a", 30 * 4),
        ("c=red d=6", 6 * 4),
        ("d>4 c=red a|b", 12 * 3),
        ("d >= 2 * e >= 3", 4 * 8),
        ("d >= 2 e", 9 * 8),
        ("1 <= 2 d <= 4", 12 * 8),
        ("d in {1, 2}, distinct(d, e)", 10 * 8),
        ("a + b <= 1", 72 * 3),
        ("a ~b", 72),
    ],
)
def test_a_text_is_assumed_and_added_alike(text, count):
    s = fptkc.parse(DICE)
    assert s.count(assume=text) == count
    s.add(text)
    assert s.count() == count


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("d >= 2 e >= 3", "one condition or several"),
        ("d>=2 -a", "one condition or several"),
        ("d>=2 f>=3", "no variable f"),
        ("a + f <= 1", "no variable f"),
    ],
)
def test_a_text_is_never_guessed_at(text, message):
    s = fptkc.parse(DICE)
    for act in (s.add, lambda given: s.count(assume=given)):
        with pytest.raises(fptkc.InputError, match=message):
            act(text)
    assert s.count() == 288
