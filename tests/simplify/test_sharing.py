"""Sharing the literals that clauses have in common, against enumeration."""

import random
from fractions import Fraction
from itertools import chain

from fptkc import constraints as c
from fptkc.algebra.numbers import Exact
from fptkc.budget import Budget
from fptkc.engines.question import Question
from fptkc.simplify.sharing import shared
from fptkc.solve.answers import answer
from fptkc.solve.forms import Forms

import truth


def test_each_model_is_extended_in_one_way():
    rng, changed = random.Random(1), 0
    for _ in range(100):
        parts = [[rng.choice((v, v, -v)) for v in rng.sample(range(1, 7), 2)] for _ in range(4)]
        clauses = [c.clause(chain(*rng.sample(parts, rng.randint(1, 3)))) for _ in range(5)]
        formula = c.Formula.of(6, [c.xor([1, 4, 6]), *clauses])
        after = shared(formula, Budget())
        models = [[model[v] for v in range(1, 7)] for model in truth.models(after)]
        assert sorted(models) == sorted([x[v] for v in range(1, 7)] for x in truth.models(formula))
        changed += after.variables > 6 and bool(models)
    assert changed > 30


def test_a_cover_by_districts_is_counted_with_its_literals_shared():
    """A demand is met by a site of its own, or by any site in some districts."""
    rng, districts, sites = random.Random(2), 9, 6
    demands = [rng.sample(range(districts), 3) for _ in range(70)]
    scopes = [[sites * d + i + 1 for d in own for i in range(sites)] for own in demands]
    first = districts * sites + 1
    formula = c.Formula.of(first + 69, (c.clause([*x, v]) for v, x in enumerate(scopes, first)))
    weights = {x: Fraction(1 + (x < 0), 3) for v in range(1, first + 70) for x in (v, -v)}
    empty, expected = Fraction(2, 3) ** sites, 0
    for mask in range(1 << districts):
        unmet = sum(not any(mask >> d & 1 for d in own) for own in demands)
        served = mask.bit_count()
        expected += (1 - empty) ** served * empty ** (districts - served) / 3**unmet
    question = Question(Exact(weights))
    forms = Forms(formula, question, Budget(60))
    made = [form for _ in range(3) for form in forms.more(1e12, 1e12)]
    (form,) = (form for form in made if form.origin == "with literals shared")
    assert answer(form.formula, question, Budget(60)).value == expected
