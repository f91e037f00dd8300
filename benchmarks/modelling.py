"""Building a model and reading .cons take linear time: ten times the size, about ten times as long.

Usage: python benchmarks/modelling.py [SIZE]
"""

import functools
import operator
import sys
import time

import numpy as np

from fptkc.files import Text
from fptkc.formats.cons import reader
from fptkc.modelling.model import Model

WORST_RATIO = 15


def modelled(build):
    def prepare(size):
        model = Model()
        x = [model.var(f"x{i}") for i in range(size)]
        return lambda: (model.add(build(x)), model.theory())

    return prepare


def written(line):
    def prepare(size):
        lines = (line.format(f"x{i}", f"x{i + 1}", f"x{i + 2}") for i in range(size))
        text = Text("chain.cons", "\n".join(lines))
        return lambda: reader.read(text)

    return prepare


CASES = {
    "sum()": modelled(lambda x: sum(x) <= 3),
    "^ chain": modelled(lambda x: functools.reduce(operator.xor, x)),
    "| chain": modelled(lambda x: functools.reduce(operator.or_, x)),
    "nesting": modelled(lambda x: functools.reduce(lambda e, v: ~(e & v) ^ x[0], x)),
    "clause lines": written("{} | ~{} | {}"),
    "sum lines": written("{} + 2 {} + ~{} <= 2"),
    "nested lines": written("({0} & {1}) | ({1} ^ {2})"),
}


def seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def matrix_product():
    """`H @ x % 2 == 0` for a sparse 252 by 504 matrix, against the same checks row by row."""
    rng = np.random.default_rng(0)
    matrix = np.zeros((252, 504), int)
    for row in matrix:
        row[rng.choice(504, 6, replace=False)] = 1

    def timed(checks):
        model = Model()
        x = model.vars("x", 504)
        return seconds(lambda: (model.add(checks(x)), model.theory()))

    whole = timed(lambda x: matrix @ x % 2 == 0)
    by_rows = timed(lambda x: [x[row == 1].sum() % 2 == 0 for row in matrix])
    print(f"H @ x % 2     {whole:8.3f} s, {whole / by_rows:.2f} times as long as row by row")


def main(size):
    matrix_product()
    ratios = []
    for name, prepare in CASES.items():
        small, large = min(seconds(prepare(size // 10)) for _ in range(3)), seconds(prepare(size))
        ratios.append(large / small)
        print(f"{name:14}{large:8.3f} s at {size:,}, {ratios[-1]:5.1f} times a tenth of that size")
    return max(ratios) > WORST_RATIO


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 100_000))
