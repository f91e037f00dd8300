"""Knapsacks with many items or many sums, against a plain copy of the bytes that they must write.

Usage: python benchmarks/long_sums.py [NAME ...]

A power series writes a word for each addition, and branching writes the slacks of each state.
The copy moves as many bytes between two buffers: one pair that fits the second-level cache, and
one that fits no cache. The count includes its planning. One core is used.
"""

import random
import sys
import time

from fptkc import constraints as c
from fptkc.budget import Budget
from fptkc.engines.halves.series import Series
from fptkc.engines.halves.slacks import Slacks
from fptkc.engines.question import Question
from fptkc.solve.answers import answer
from fptkc.structure import Structure

# The items, the sums, the largest weight, and the capacity as a share of the total weight.
FAMILIES = {
    "200-items": (200, 1, 100_000, 0.5),
    "1000-items": (1000, 1, 1000, 0.5),
    "2000-items": (2000, 1, 1000, 0.5),
    "5000-items-tight": (5000, 1, 1000, 0.01),
    "40x30": (40, 30, 1000, 0.27),
    "60x10": (60, 10, 1000, 0.125),
}


def knapsack(items, sums, largest, share):
    rng, constraints = random.Random(items), []
    for _ in range(sums):
        terms = [(rng.randint(1, largest), v + 1) for v in range(items)]
        constraints.append(c.linear(terms, [(0, int(share * sum(w for w, _ in terms)))]))
    return c.Formula.of(items, constraints)


def bytes_written(formula, question, budget):
    rows, size = Structure(formula).sums(budget), formula.variables
    if len(rows) == 1:
        return Series(rows[0], question.algebra, size, budget).traffic
    return Slacks(rows, question.algebra, size, question.method.tuning, budget).traffic


def seconds_per_copied_byte(size):
    source, target = memoryview(b"\1" * size), memoryview(bytearray(b"\2" * size))
    start = time.process_time()
    for _ in range((1 << 31) // size):
        target[:] = source
    return (time.process_time() - start) / (1 << 31)


def main(names):
    question = Question()
    answer(knapsack(300, 1, 1000, 0.5), question, Budget(60))  # This imports the engines.
    print(f"{'':17} engine  seconds  GB written  to a copy in the cache  in memory")
    for name in names or FAMILIES:
        formula, budget = knapsack(*FAMILIES[name]), Budget(60, jobs=1)
        size = bytes_written(formula, question, budget)
        start = time.process_time()
        found = answer(formula, question, budget)
        seconds = time.process_time() - start
        near, far = (seconds / size / seconds_per_copied_byte(1 << bits) for bits in (17, 28))
        print(
            f"{name:17} {found.engine:7} {seconds:7.2f} {size / 1e9:11.2f} {near:23.1f} {far:10.2f}"
        )


if __name__ == "__main__":
    main(sys.argv[1:])
