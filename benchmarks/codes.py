"""Code words a second on one core, for generated codes and cosets and each vector unit.

python benchmarks/codes.py [SECONDS FOR EACH]
"""

import random
import sys
from time import perf_counter

from fptkc import constraints as c
from fptkc._native import codes as native
from fptkc.algebra.polynomials import Polynomials
from fptkc.budget import Budget
from fptkc.engines.base import Form
from fptkc.engines.codes.codewords import Codewords, Models
from fptkc.engines.codes.places import weighted_code
from fptkc.structure.sums import sum_of
from fptkc.tuning import TUNING

BITS = 36


def families(rng):
    """Each has a name, a length, an algebra, side constraints, and whether the dual is listed."""
    for n in 64, 128, 255, 512:
        sizes = Polynomials(dict.fromkeys(range(1, n + 1), 1))
        yield f"by size, n = {n}", n, sizes, [], False
        yield f"by size from the dual, n = {n}", n, sizes, [], True
    every = range(1, 97)
    halves = Polynomials({v: 1 + v % 2 for v in every})
    yield "two classes, n = 96", 96, halves, [], False
    clauses = [c.clause(rng.choice((v, -v)) for v in rng.sample(every, 3)) for _ in range(100)]
    yield "100 clauses, n = 96", 96, halves, clauses, False


def random_coset(rng, n, checks):
    rows = ([v for v in range(1, n + 1) if rng.getrandbits(1)] for _ in range(checks))
    return [c.xor(row, bool(rng.getrandbits(1))) for row in rows]


def rate(job, unit, seconds):
    """Words a second, and nanoseconds for each unit of forecast work."""
    pieces, job.unit = 1, unit
    while True:
        start = perf_counter()
        job.run(0, pieces, 1, Budget())
        taken = perf_counter() - start
        if taken > seconds / 2 or pieces == job.pieces:
            return pieces / job.pieces * 2**BITS / taken, 1e9 * taken / pieces / job.work_per_piece
        pieces *= 2


def main(seconds=0.5):
    rng, units = random.Random(0), native.vector_units()
    print("Millions of words a second (and nanoseconds a unit of work)")
    print(" " * 32 + "".join(f"{name:>17}" for name in units))
    for name, n, algebra, others, dual in families(rng):
        xors = random_coset(rng, n, BITS if dual else n - BITS)
        form, sides = Form(c.Formula.of(n, xors + others)), [sum_of(x).unrolled() for x in others]
        task = weighted_code(form, xors, sides, algebra.marked(), algebra, Budget())
        given = TUNING, Budget()
        job = Models(task, algebra, n, *given) if sides else Codewords(task, dual, *given)
        rates = (rate(job, unit, seconds) for unit in range(len(units)))
        print(f"{name:32}" + "".join(f"{words / 1e6:10,.0f} ({ns:4.2f})" for words, ns in rates))


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
