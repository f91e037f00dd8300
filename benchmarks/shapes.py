"""Trivial shapes: how much longer each job takes at ten times the variables.

    python benchmarks/shapes.py [--size VARIABLES] [--only WORD ...]

A projection shows the odd variables. Each time is the best of a few runs on one core. An
at-most-one as OBDD[AND] or EADT, and a chain as EADT, are quadratic in size.
"""

import argparse
import math
import sys
import time

import fptkc
from fptkc.languages import compile_eadt, compile_obdd_and

MOST_GROWTH = 15
TIMEOUT = 10


def spaced(numbers):
    return " ".join(map(str, numbers))


SHAPES = {
    "xor": lambda n: [f"x {spaced(range(1, n + 1))} 0"],
    "clause": lambda n: [f"{spaced(range(1, n + 1))} 0"],
    "at-most-one": lambda n: [f"{spaced(range(1, n + 1))} <= 1"],
    "xor-star": lambda n: [f"x 1 {i} {i + 1} 0" for i in range(2, n, 2)],
    "clause-star": lambda n: [f"1 {i} {i + 1} 0" for i in range(2, n, 2)],
    "chain": lambda n: [f"{i} {i + 1} 0" for i in range(1, n)],
    "components": lambda n: [f"{spaced(range(i, i + 4))} <= 2" for i in range(1, n - 2, 4)],
}

OPTIONS = {"timeout": TIMEOUT}
JOBS = {
    "count": lambda system: system.count(jobs=1, **OPTIONS),
    "project": lambda system: system.count(jobs=1, **OPTIONS),
    "compile": lambda system: system.compile(jobs=1, **OPTIONS),
    "obdd-and": lambda system: compile_obdd_and(system, **OPTIONS),
    "eadt": lambda system: compile_eadt(system, **OPTIONS),
}


# The result itself grows with the square here, so these are not timed.
QUADRATIC = {
    ("obdd-and", "at-most-one"): "after each true variable, an AND of all the later ones",
    ("eadt", "at-most-one"): "a path through all later variables after each short decision",
    ("eadt", "chain"): "both halves under both values of the middle variable",
}


def system_for(shape, job, n):
    lines = SHAPES[shape](n)
    show = [f"c p show {spaced(range(1, n + 1, 2))} 0"] if job == "project" else []
    return fptkc.parse("\n".join([f"p cnf {n} {len(lines)}", *show, *lines, ""]))


def seconds(shape, job, n):
    times = []
    while len(times) < 3 and sum(times) < 0.3:
        system = system_for(shape, job, n)
        started = time.perf_counter()
        try:
            JOBS[job](system)
        except fptkc.LimitError:
            return math.inf
        times.append(time.perf_counter() - started)
    return min(times)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--size", type=int, default=2_000, help="variables in the smaller system")
    parser.add_argument("--only", nargs="+", default=[], choices=[*SHAPES, *JOBS])
    arguments = parser.parse_args()
    shapes, jobs = ([x for x in kind if x in arguments.only] or kind for kind in (SHAPES, JOBS))
    passed = True
    for job in jobs:
        for shape in shapes:
            if cause := QUADRATIC.get((job, shape)):
                print(f"{job:9} {shape:12} quadratic output: {cause}")
                continue
            small, large = (seconds(shape, job, n * arguments.size) for n in (1, 10))
            print(f"{job:9} {shape:12} {small:7.3f} s {large:7.3f} s {large / small:6.1f}x")
            passed &= large / small <= MOST_GROWTH
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
