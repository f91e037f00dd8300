import random

from fptkc.arithmetic.gf2 import echelon, null_space, parity, reduced_echelon
from fptkc.budget import Budget


def span(vectors):
    found = {0}
    for vector in vectors:
        found |= {x ^ vector for x in found}
    return found


def test_bases_and_null_spaces_agree_with_enumeration():
    rng, budget = random.Random(0), Budget()
    for _ in range(200):
        n = rng.randint(0, 7)
        rows = [rng.getrandbits(n) for _ in range(rng.randint(0, 8))]
        plain, reduced = echelon(rows, budget), reduced_echelon(rows, budget)
        for basis in plain, reduced:
            assert span(basis.values()) == span(rows) and 1 << len(basis) == len(span(rows))
            assert sorted(basis) == [row.bit_length() - 1 for row in basis.values()]
        assert all(sum(row >> pivot & 1 for row in reduced.values()) == 1 for pivot in reduced)
        null = null_space(rows, n, budget)
        assert len(null) == n - len(plain)
        assert span(null) == {x for x in range(1 << n) if not any(parity(x & r) for r in rows)}
