"""Assignments a second and core that `listing` tries, on quadratic systems and on circuits.

Usage: python benchmarks/quadratic.py [MOST_INPUTS]

Each system has a planted solution. The last column is the time taken over the time forecast.
"""

import random
import sys
import time
from itertools import combinations

from fptkc import constraints as c
from fptkc.algebra.numbers import Exact
from fptkc.budget import Budget
from fptkc.engines.base import Form
from fptkc.engines.listing.job import InputRanges
from fptkc.tuning import TUNING


class Builder:
    """Gates over random inputs. `true` has the literals of the planted solution."""

    def __init__(self, inputs):
        self.random, self.variables, self.constraints = random.Random(inputs), inputs, []
        self.true = {self.random.choice((v, -v)) for v in range(1, inputs + 1)}

    def new(self, value):
        self.variables += 1
        self.true.add(self.variables if value else -self.variables)
        return self.variables

    def both(self, x, y):
        out = self.new({x, y} <= self.true)
        self.constraints += map(c.clause, ([out, -x, -y], [-out, x], [-out, y]))
        return out

    def parity(self, literals):
        out = self.new(len(self.true.intersection(literals)) % 2)
        self.require([out, *literals])
        return out

    def require(self, literals):
        self.constraints.append(c.xor(literals, len(self.true.intersection(literals)) % 2 == 1))

    def formula(self):
        self.random.shuffle(self.constraints)
        return c.Formula.of(self.variables, self.constraints)


def quadratic(inputs, equations):
    built, singles = Builder(inputs), range(1, inputs + 1)
    monomials = [*singles, *(built.both(x, y) for x, y in combinations(singles, 2))]
    for _ in range(equations):
        built.require([v for v in monomials if built.random.random() < 0.5])
    return built.formula()


def rounds(inputs, depth):
    """Each round mixes the state linearly and then as Keccak's chi does. Half the end is given."""
    built, state = Builder(inputs), list(range(1, inputs + 1))
    for _ in range(depth):
        s = [built.parity([state[i], state[i - 3], state[i - 10]]) for i in range(inputs)]
        state = [built.parity([s[i], built.both(-s[i - 1], s[i - 2])]) for i in range(inputs)]
    for v in state[::2]:
        built.require([v])
    return built.formula()


def measure(name, formula):
    budget = Budget(30)
    job = InputRanges(Form(formula), Exact(), 10**8, budget)
    start = time.process_time()
    models = job.sums(job.run(0, job.pieces, 1, budget), budget)[0]
    seconds = time.process_time() - start
    assert models >= 1
    forecast = job.pieces * job.work_per_piece * TUNING.seconds_per_work
    rate = 2**job.inputs / seconds
    print(f"{name:28}{job.inputs:7}{models:9}{seconds:9.3f}{rate:10.1e}{seconds / forecast:7.2f}")


if __name__ == "__main__":
    most = int(sys.argv[1]) if sys.argv[1:] else 36
    print(f"{'system':28} inputs   models  seconds  a second  ratio")
    for n in (most - 6, most - 3, most):
        for m in (n // 2, n, 2 * n):
            measure(f"{m} quadratic equations", quadratic(n, m))
    for depth in (2, 4, 8):
        measure(f"{depth} rounds", rounds(most - 6, depth))
