import random
import re
from fractions import Fraction
from itertools import pairwise

import pytest
from theories import read, solutions, total

from fptkc.cli.main import main
from fptkc.constraints import Formula, clause
from fptkc.constraints.theory import Theory
from fptkc.errors import InputError
from fptkc.files import read_text
from fptkc.formats.detect import read_theory, write_theory

import truth

EXTENSIONS = ["cnf", "opb", "cons"]
NAMES = ["a", "air bag", "12", "clauses", 'say "hi"', "a\\n", "1\n-1 0", " x ", "a−b\xa0≤", "é"]
NAMES += ["x2", "#;*", "“q”", "p", "\u2028", "\0", "p show 1 0", "😀", '"', "\ufeff"]


def written_and_read(theory, path):
    write_theory(theory, path)
    return read_theory(read_text(path))


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_random_theories_keep_their_models_and_counts(tmp_path, extension):
    rng = random.Random(extension)
    for _ in range(80):
        formula, models = truth.random_formula(rng, variables=5, statements=3, longest=4)
        variables = range(1, formula.variables + 1)
        weights = {
            literal: Fraction(rng.randint(-3, 9), rng.randint(1, 10))
            for variable in rng.sample(variables, 2)
            for literal in (variable, -variable)
        }
        show = rng.choice([None, frozenset(rng.sample(variables, rng.randint(0, 2)))])
        theory = Theory(formula, formula.variables, {}, weights, show)
        again = written_and_read(theory, tmp_path / f"out.{extension}")
        found = sorted([values[v] for v in variables] for values in solutions(again.formula))
        assert found == sorted(list(values.values()) for values in models)
        assert total(again) == total(theory)
        assert all("outside the projection" in note for note in again.notes)


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_names_stay_names_whatever_they_hold(tmp_path, extension):
    names = dict(enumerate(NAMES, 1))
    theory = Theory(Formula.of(len(names), [clause(names)]), len(names), names)
    again = written_and_read(theory, tmp_path / f"out.{extension}")
    assert (again.names, list(again.formula), again.show) == (names, [clause(names)], None)


@pytest.mark.parametrize("extension", ["cnf", "opb"])
@pytest.mark.parametrize("show", [None, frozenset({1})])
@pytest.mark.parametrize("multiplier", [0, 2, 12])
def test_a_multiplier_is_kept(tmp_path, extension, show, multiplier):
    theory = read("p cnf 2 1\n1 2 0").replace(show=show, multiplier=multiplier)
    again = written_and_read(theory, tmp_path / f"out.{extension}")
    assert total(again) == multiplier * (2 if show else 3)


@pytest.mark.parametrize("extension", EXTENSIONS)
@pytest.mark.parametrize(("content", "count"), [("p cnf 0 0", 1), ("p cnf 0 1\n0", 0)])
def test_systems_without_variables_are_written(tmp_path, extension, content, count):
    assert total(written_and_read(read(content), tmp_path / f"out.{extension}")) == count


def test_a_refusal_leaves_no_file(tmp_path):
    with pytest.raises(InputError, match="MUST MULTIPLY BY"):
        write_theory(read("p cnf 0 0\nc MUST MULTIPLY BY 2**9999"), tmp_path / "out.opb")
    assert not list(tmp_path.iterdir())


def test_convert_keeps_the_count_through_every_format(tmp_path, capsys):
    paths = [tmp_path / name for name in ("a", "b.OPB", "c.cons.gz", "d.cnf.xz")]
    paths[0].write_text("p knf 4 2\nk 2 1 2 3 0\nx 3 4 0\n")
    for source, target in pairwise(paths):
        assert main(["convert", str(source), str(target)]) == 0
        assert total(read_theory(read_text(target))) == 4
    assert capsys.readouterr() == ("", "")


def test_convert_refuses_an_unknown_extension(capsys):
    assert main(["convert", "in.cnf", "out.txt"]) == 2
    assert "use .cons, .cnf or .opb" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("objective", "written", "value"),
    [
        ("min: 0.5 x1 +1.25 x2", "* objective factor 0.01\nmin: +50 x1 +125 x2", "0.5"),
        ("max: 5e-1 x1 -1 x2", "* objective factor -0.1\nmin: -5 x1 +10 x2", "0.5"),
        ("max: 2 x1 ~x2", "sizeproduct= 2\n* objective factor -1\nmin: -2 x1 ~x2", "2"),
        ("min:", "#constraint= 1\nmin: +0 x1", "0"),
    ],
)
def test_an_objective_is_written_whole_and_keeps_its_optimum(
    tmp_path, capsys, objective, written, value
):
    theory = read(f"* #variable= 2 #constraint= 1\n{objective} ;\n+1 x1 +1 x2 >= 1 ;")
    assert written_and_read(theory, path := tmp_path / "out.opb").objective == theory.objective
    assert f"{written} ;\n" in path.read_text()
    terms = r"(?:[-+]\d+ (?:~?x\d+ )+)+"
    assert re.fullmatch(rf"(?:\*.*\n)+min: {terms};\n{terms}>= 1 ;\n", path.read_text())
    assert main(["optimum", str(path)]) == 0
    assert capsys.readouterr().out.startswith(f"value: {value}\n")
