"""The example programs pass their own checks, and the models have the counts they should."""

import runpy
import sys
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest

import fptkc

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.mark.parametrize("program", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.name)
def test_a_program_runs_from_any_folder_and_leaves_nothing(program, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [str(program)])
    if "Needs " in program.read_text(encoding="utf-8").split('"""')[1]:
        pytest.skip("it needs further packages, and .ci/batches runs it")
    runpy.run_path(str(program), run_name="__main__")
    assert capsys.readouterr().out and not any(tmp_path.iterdir())


def test_the_index_lists_every_example():
    index = (EXAMPLES / "README.md").read_text(encoding="utf-8")
    examples = [*EXAMPLES.glob("*.py"), *EXAMPLES.glob("*.cons")]
    assert [path.name for path in examples if f"({path.name})" not in index] == []


def test_the_roster_has_as_many_solutions_as_enumeration_finds():
    weeks = list(product((0, 1), repeat=5))
    rosters = sum(
        staff[0] == staff[4] == 2
        and all(staff)
        and 2 <= sum(ann) <= 4
        and sum(bob) % 2 == 0
        and ann[2] != bob[2]
        and not (bob[3] and bob[4])
        and (not cat[0] or (ann[0] and not cat[1]))
        for ann, bob, cat in product(weeks, repeat=3)
        for staff in [list(map(sum, zip(ann, bob, cat, strict=True)))]
    )
    assert fptkc.read(EXAMPLES / "roster.cons").count() == rosters


def test_the_bridge_has_its_reliability_polynomial():
    p = Fraction(9, 10)
    reliability = 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5
    assert fptkc.read(EXAMPLES / "bridge.cons").weighted_count() == reliability
