"""Stim's detector error models. `.ci/check_stim.py` compares the reader with Stim itself."""

from fractions import Fraction

import pytest

import fptkc

MODEL = """# a comment
error[a # tag](0.25) D0 D1 ^ D1 L0  # D1 cancels
repeat 2 {
    REPEAT 2 {
        error(1e-1) D0 D1
    }
    shift_detectors(0, 1) 1
}
repeat 0 {
    error(0.5) D9
}
detector(1, 2) D1
logical_observable L1
"""


def test_errors_flip_their_shifted_targets():
    s = fptkc.parse(MODEL)
    expected = "E0 E1 E2 E3 E4 D0 D1 D2 D3 L0 L1"
    assert s.count() == 32 and s.weighted_count() == 1
    assert [s.weights[e] for e in ("E0", "E4")] == [Fraction(1, 4), Fraction(1, 10)]
    for error, flipped in enumerate(["D0 L0", "D0 D1", "D0 D1", "D1 D2", "D1 D2"]):
        (model,) = s.models(assume={f"E{i}": i == error for i in range(5)})
        assert list(model) == expected.split()
        assert [name for name in model if model[name]] == [f"E{error}", *flipped.split()]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("error(1.5) D0", "one probability"),
        ("error D0", "one probability"),
        ("error(0.1, 0.2) D0", "one probability"),
        ("error(nan) D0", "one probability"),
        ("error(0.1) D0 ^", "malformed"),
        ("error(0.1) X3", "malformed"),
        ("detector L0", "malformed"),
        ("shift_detectors -1", "malformed"),
        ("repeat 2", "malformed"),
        ("repeat 2 {", "never closed"),
        ("}", "no instruction"),
        ("CX 0 1", "no instruction"),
    ],
)
def test_a_fault_is_named_with_its_line(line, message):
    with pytest.raises(fptkc.InputError, match=f":2: .*{message}"):
        fptkc.parse(f"error(0.1) D0\n{line}\n")


@pytest.mark.parametrize(
    "text", ["repeat 1000000000000 {\nerror(0.1) D0\n}", "detector D9876543210"]
)
def test_a_short_file_of_a_huge_model_is_refused(text):
    with pytest.raises(fptkc.LimitError, match="too many"):
        fptkc.parse(text)


def test_a_variable_may_be_called_like_an_instruction():
    assert fptkc.parse("error | detector").count() == fptkc.parse("repeat -> error").count() == 3
