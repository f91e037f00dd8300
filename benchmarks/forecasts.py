"""How often is the time still to go, which a time limit's message gives, within 3 times?

    python benchmarks/forecasts.py
    python benchmarks/forecasts.py a.cnf b.cons --limit 60

Without files it generates its own. Each input is counted once on one core, by the processor's
clock, and the forecast is read all along. A table has the forecast over the truth at four points,
since at any one of them a fixed multiple of the time so far would always be right. An unknown
forecast is never counted as right. A run that is stopped can only show a forecast to be too low.
"""

import argparse
import contextlib
import io
import json
import math
import shlex
import sys
import tempfile
import time
from collections import Counter
from itertools import combinations
from pathlib import Path

from fptkc import budget
from fptkc.cli.main import main as fptkc
from fptkc.solve import timing
from fptkc.solve.portfolio import Portfolio

import generators
from generators import count_of
from processes import run

POINTS, FACTOR, SHORTEST = (0.1, 0.25, 0.5, 0.75), 3, 2
VERDICTS = "right", "too low", "too high", "unknown", "undecided"


def sum_free(n, rng):
    pairs = ((a, b) for a in range(1, n) for b in range(a, n - a + 1))
    return [count_of(sorted({-a, -b, -a - b}), 1) for a, b in pairs]


def without_progressions(n, rng):
    starts = ((a, d) for d in range(1, n) for a in range(1, n - 2 * d + 1))
    return [count_of([-a, -a - d, -a - 2 * d], 1) for a, d in starts]


def random_independent_sets(n, rng):
    edges = rng.sample(list(combinations(range(1, n + 1), 2)), 4 * n)
    return [count_of([-a, -b], 1) for a, b in edges]


def hitting_sets(n, rng):
    return [count_of(rng.sample(range(1, n + 1), 4), 1) for _ in range(2 * n)]


SIZES = {
    sum_free: (58, 63),
    without_progressions: (56,),
    random_independent_sets: (102,),
    hitting_sets: (48,),
    generators.random_clauses: (92, 98),
    generators.dominoes: (24,),
    generators.sized_sets: (21,),
    generators.knapsack: (280,),
    generators.queens: (16,),
}


def count_here(limit, words):
    """Count in this process, and print its seconds and each forecast with its moment."""
    timing.monotonic = budget.monotonic = time.process_time
    started, running, forecasts = time.process_time(), [], [(0, math.inf)]
    check, run_portfolio = budget.Allotment.check, Portfolio.run

    def watched_check(self):
        if (now := time.process_time() - started) > forecasts[-1][0] + 0.02:
            forecasts.append((now, running[0].seconds_left() if running else math.inf))
        check(self)

    def watched_run(self):
        running.append(self)
        try:
            return run_portfolio(self)
        finally:
            running.pop()

    budget.Allotment.check, Portfolio.run = watched_check, watched_run
    with contextlib.redirect_stdout(io.StringIO()):
        status = fptkc(["count", *words, "--jobs", "1", "--quiet", "--timeout", limit])
    print(json.dumps([time.process_time() - started, not status, forecasts]))


def verdict(ratio, finished):
    if ratio == math.inf:
        return "unknown"
    if ratio < 1 / FACTOR:
        return "too low"
    return "undecided" if not finished else "right" if ratio <= FACTOR else "too high"


def generated(folder):
    for family, sizes in SIZES.items():
        for size in sizes:
            path = Path(folder) / f"{family.__name__}-{size}.cons"
            path.write_text(generators.as_cons(generators.generate(family, size, seed=2)))
            yield path


def measure(paths, limit, words):
    verdicts = {point: Counter() for point in POINTS}
    print("| Input | Seconds |", *(f"{point:.0%} |" for point in POINTS))
    print("|---" * (2 + len(POINTS)) + "|")
    for path in paths:
        printed = run([sys.executable, __file__, "--here", limit, path, *words], 20 * limit).answer
        if not printed:
            sys.exit(f"the count of {path} failed")
        seconds, finished, forecasts = json.loads(printed)
        if seconds < SHORTEST:
            continue
        cells = [path.name, f"{'' if finished else 'over '}{seconds:.1f}"]
        for point in POINTS:
            moment, left = max(each for each in forecasts if each[0] <= point * seconds)
            ratio = left / (seconds - moment)
            verdicts[point][verdict(ratio, finished)] += 1
            cells.append("unknown" if ratio == math.inf else f"{ratio:.2g}")
        print("|", " | ".join(cells), "|", flush=True)
    for name in VERDICTS:
        print(f"| {name} | |", *(f"{verdicts[point][name]} |" for point in POINTS))


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("inputs", nargs="*", type=Path)
    parser.add_argument("--limit", type=float, default=30, help="seconds for each run")
    parser.add_argument("--args", default="", help="further options of fptkc count")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        measure(arguments.inputs or generated(folder), arguments.limit, shlex.split(arguments.args))


if __name__ == "__main__":
    count_here(sys.argv[2], sys.argv[3:]) if sys.argv[1:2] == ["--here"] else main()
