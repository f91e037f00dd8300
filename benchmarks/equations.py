"""Market split, subset sums and knapsacks: the engine chosen, its seconds, and its forecast.

Usage: python benchmarks/equations.py [NAME ...]

Each system is built around one random assignment, so a count of 0 would be wrong. One core is used.
"""

import random
import sys
import time

from fptkc import constraints as c
from fptkc.budget import Budget
from fptkc.engines.base import Form
from fptkc.engines.halves.engine import Halves
from fptkc.engines.question import Question
from fptkc.solve.answers import answer

# The variables, the sums, the bound on a coefficient, and whether the sums are equations.
FAMILIES = {
    "market-5x40": (40, 5, 100, True),
    "market-6x50": (50, 6, 100, True),
    "market-7x56": (56, 7, 100, True),
    "subset-50-dense": (50, 1, 1 << 26, True),
    "subset-52": (52, 1, 1 << 200, True),
    "subset-60": (60, 1, 1 << 60, True),
    "knapsack-50": (50, 1, 1 << 60, False),
    "knapsack-40x2": (40, 2, 1 << 30, False),
    "knapsack-36x4": (36, 4, 1 << 30, False),
    "knapsack-32x10": (32, 10, 1000, False),
}


def system(variables, sums, largest, equations):
    rng, constraints = random.Random(variables), []
    chosen = rng.sample(range(variables), variables // 2)
    for _ in range(sums):
        terms = [(rng.randrange(largest), v + 1) for v in range(variables)]
        value = sum(terms[v][0] for v in chosen)
        constraints.append(c.linear(terms, [(value if equations else 0, value)]))
    return c.Formula.of(variables, constraints)


def main(names):
    question = Question()
    for name in names or FAMILIES:
        formula, budget = system(*FAMILIES[name]), Budget(60, jobs=1)
        work = next(Halves(question, budget).propose(Form(formula))).estimate
        start = time.process_time()
        found = answer(formula, question, budget)
        seconds = time.process_time() - start
        assert found.value > 0
        print(f"{name:16} {found.engine:7} {seconds:6.2f} s  work {work:7.1e}  count {found.value}")


if __name__ == "__main__":
    main(sys.argv[1:])
