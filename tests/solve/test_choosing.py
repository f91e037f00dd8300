"""`engine=`, `without=` and `--tune`, and what a refusal says."""

import logging
import math
import random
import re
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest

import fptkc
from fptkc import InputError
from fptkc.budget import Budget
from fptkc.cli.main import main
from fptkc.cli.tune import tuned
from fptkc.engines import MODULES
from fptkc.engines.base import Attempt, Engine, Status
from fptkc.engines.question import Question
from fptkc.solve.answers import answer
from fptkc.switches import SWITCHES
from fptkc.tuning import TUNING

import truth
from suited import formula_for

TEXT = "a + b + c + d <= 2\nc | e\n"


class Brute(Engine):
    def propose(self, form):
        small = form.formula.variables <= 8
        yield Trying(form.formula) if small else self.refusal("it takes at most 8 variables")


class Trying(Attempt):
    engine, reason, estimate = "brute", "every assignment", 1

    def __init__(self, formula):
        self.formula = formula

    def advance(self, work, cores):
        rows = (
            dict(enumerate(x, 1)) for x in product((False, True), repeat=self.formula.variables)
        )
        self.count = sum(all(each.holds(row) for each in self.formula) for row in rows)
        return Status.DONE

    def sums(self):
        return {0: self.count}


@pytest.mark.parametrize("engine", [Brute, [Brute], [Brute, "dp"], ("auto", Brute)])
def test_a_class_of_ones_own_counts_alone_or_among_others(engine):
    system = fptkc.parse(TEXT)
    assert system.count(engine=engine) == 15
    assert system.plan(engine=engine).engine == "brute"
    assert system.marginals(engine=engine)["c"] == Fraction(8, 15)


def test_an_engine_never_sees_what_it_does_not_declare():
    system = fptkc.parse(TEXT)
    with pytest.raises(InputError, match="brute cannot take this system: it takes no weights"):
        system.weighted_count({"a": 0.25}, engine=Brute)
    with pytest.raises(InputError, match="brute cannot project this system: it takes no proj"):
        fptkc.parse("a + b + c + d == 2").count(show=["a", "b"], engine=Brute)
    assert system.weighted_count({"a": 1, "~a": 0}, engine=[Brute, "dp"]) == 5


def test_each_engine_of_a_list_says_why_it_refuses():
    system = fptkc.parse("a + b + c + d + e + f + g + h + i <= 2")
    with pytest.raises(InputError, match=r"at most 8 variables;\n.*gauss.*only XORs; use"):
        system.count(engine=[Brute, "gauss"])


@pytest.mark.parametrize("engine", ["gauss", "codes", "modular", "layers", "domains"])
def test_a_built_in_engine_gives_a_reason(engine):
    system = fptkc.System()
    x = system.vars("x", 40)
    system.add(x.sum().isin([3, 9, 30]), x[:30].sum().isin([2, 7]))
    with pytest.raises(InputError, match=f"the engine {engine} cannot take this system: it "):
        system.count(engine=engine)


def test_without_leaves_an_engine_out(caplog):
    system = fptkc.parse("a ^ b ^ c\nb ^ d")
    assert system.plan().engine == "gauss"
    assert system.plan(without="gauss").engine != "gauss"
    with caplog.at_level(logging.INFO, "fptkc"):
        assert system.count(without=["gauss", "dp"]) == 4
    assert "gauss" not in caplog.text and "dp:" not in caplog.text and "won" in caplog.text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"without": ["serch"]}, "no engine 'serch'; without takes gauss"),
        ({"without": ["auto"]}, "no engine 'auto'"),
        ({"engine": int}, "subclass of fptkc.engines.base.Engine"),
        ({"engine": []}, "no engine is left"),
        ({"without": list(MODULES)}, "no engine is left"),
        ({"engine": "dp", "without": ["dp"]}, "no engine is left"),
        ({"engine": ["compile", "dp"]}, "cannot be in a list"),
        ({"without": ["dp"], "join": "naive"}, "has no joins"),
    ],
)
def test_a_choice_that_cannot_hold_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        fptkc.parse(TEXT).count(**options)


def test_the_command_line_takes_without_and_tune(tmp_path, capsys):
    (path := tmp_path / "f.cons").write_text(TEXT)
    assert main(["count", str(path), "--without", "dp", "--tune", "first_round=1e3", "--json"]) == 0
    assert '"count": "15"' in (out := capsys.readouterr().out) and '"dp"' not in out
    with pytest.raises(SystemExit):
        main(["count", "--tune", "help"])
    lines = capsys.readouterr().out.splitlines()
    assert any(x.startswith("first_round=2000000 ") and "first round" in x for x in lines)


def test_tune_sets_numbers_and_switches():
    tuning = tuned(["first_round=5", "looked_ahead=8", "recovery=off"])
    assert tuning == TUNING.replace(first_round=5, looked_ahead=8, off=frozenset({"recovery"}))


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("frist_round=1", "did you mean first_round"),
        ("first_round", "a number above 0"),
        ("first_round=nan", "a number above 0"),
        ("looked_ahead=1.5", "a whole number"),
        ("recovery=0", "write recovery=off"),
    ],
)
def test_a_bad_setting_is_refused(setting, message):
    with pytest.raises(InputError, match=message):
        tuned([setting])


def test_every_switch_is_asked_for_somewhere():
    root = Path(__file__).parents[2]
    paths = [*(root / "fptkc").rglob("*.py"), root / "native/search/tuning.hpp"]
    source = "".join(x.read_text(encoding="utf-8") for x in paths if x.name != "switches.py")
    assert all(f'"{name}"' in source or f"cnf.{name}" in source for name in SWITCHES)
    assert set(re.findall(r'uses\("(\w+)"', source)) <= SWITCHES.keys()


@pytest.mark.parametrize("engine", MODULES)
def test_no_setting_changes_a_count(engine):
    rng = random.Random(engine)
    formula = formula_for(engine, rng, 11)
    expected = len(truth.models(formula))
    for _ in range(8):
        settings = [f"{name}=off" for name in SWITCHES if rng.random() < 0.5]
        for name, default in vars(TUNING).items():
            if name != "off":
                value = default * 4 ** rng.uniform(-1, 1)
                settings.append(f"{name}={math.ceil(value) if default >= 1 else value}")
        question = Question().by(engine=rng.choice([engine, "auto"]), tuning=tuned(settings))
        assert answer(formula, question, Budget(60, jobs=1)).value == expected
