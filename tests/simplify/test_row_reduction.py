import random
from itertools import product

import pytest

from fptkc import constraints as c
from fptkc.budget import Budget
from fptkc.engines.question import Question
from fptkc.simplify.modular import added, combinations, echelon, reduced
from fptkc.solve.answers import answer

import truth
from congruences import dense, random_system


def test_the_models_stay_the_same():
    rng = random.Random(0)
    for _ in range(300):
        formula = random_system(rng)
        assert truth.models(reduced(formula, Budget())) == truth.models(formula)


def test_moduli_too_large_to_factor_keep_the_models():
    rng, p, q = random.Random(0), 10**9 + 7, 10**9 + 9
    for _ in range(30):
        rows = [
            c.modulo([(rng.choice((p, q, -p, -1, 1)), v) for v in range(1, 8)], m, [(0, 0)])
            for m in rng.choices((p * q, p, 6 * p * q), k=3)
        ]
        formula = c.Formula.of(7, rows)
        assert truth.models(reduced(formula, Budget())) == truth.models(formula)


@pytest.mark.parametrize("m", [4, 5, 6, 8, 12])
def test_a_basis_gives_each_combination_once(m):
    def span(rows, counts):
        for times in product(*map(range, counts)):
            pairs = list(zip(times, rows, strict=True))
            yield tuple(sum(t * row.get(i, 0) for t, row in pairs) % m for i in range(4))

    rng = random.Random(m)
    for _ in range(15):
        matrix = [dict(enumerate(rng.choices(range(m), k=4))) for _ in range(3)]
        rows = [added({}, rng.randint(1, 3), row, m) for row in matrix]
        basis = echelon(rows, m, Budget())
        words = sorted(span(basis.values(), [m // row[first] for first, row in basis.items()]))
        assert words == sorted(set(span(rows, [m] * 3))) and len(words) == combinations(basis, m)


def test_modulo_a_prime_no_two_rows_start_or_end_together():
    rows = list(reduced(dense(random.Random(0), 30, [5] * 8), Budget()))
    assert len({min(r.variables) for r in rows}) == len({max(r.variables) for r in rows}) == 8


def test_the_tables_count_a_band_that_row_operations_have_hidden():
    rng, n = random.Random(0), 120
    band = [{v + i: rng.randint(1, 2) for i in range(8)} for v in range(1, n - 6, 4)]
    mixed = list(band)
    for _ in range(400):
        i, j = rng.sample(range(len(band)), 2)
        mixed[i] = added(mixed[i], 1, mixed[j], 3)
    counts = set()
    for rows in band, mixed:
        sums = [c.modulo([(w, v) for v, w in row.items()], 3, [(0, 0)]) for row in rows]
        counts.add(answer(c.Formula.of(n, sums), Question().by(engine="dp"), Budget(20)).value)
    assert len(counts) == 1
