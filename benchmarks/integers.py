"""Models written with integers, beside the best hand encodings found and Gecode's listing.

Each time includes building the model. Gecode lists solutions for at most LISTING seconds, and is
left out unless `minizinc` is installed. The exit status is 1 if Gecode is ahead on a model, or if
one takes more than 1.5 times as long as its best hand encoding, and 10 ms for the lowering.

Usage: python benchmarks/integers.py [CASE ...]
"""

import itertools
import math
import shutil
import statistics
import sys
import time

import numpy as np

import fptkc

import gecode
import puzzles

LISTING, TIMEOUT, WORST_RATIO, ALLOWANCE = 5, 10, 1.5, 0.01

ROWS, COLUMNS = [10, 62, 13, 11, 39], [65, 25, 45]
GOLAY = np.array([np.roll([1, 2, 2, 2, 1, 0, 1, 0, 0, 0, 0], shift) for shift in range(5)])
DENSE = np.random.default_rng(1).integers(0, 3, (20, 40))
OFF, DAY, NIGHT = range(3)
# No day shift follows a night, and no more than two nights come in a row.
REST = {(0, OFF): 0, (0, DAY): 0, (0, NIGHT): 1, (1, OFF): 0, (1, NIGHT): 2, (2, OFF): 0}


def contingency(s):
    t = s.integers("t", (5, 3), 0, 65)
    s.add([row.sum() == total for row, total in zip([*t, *t.T], ROWS + COLUMNS, strict=True)])


def contingency_in_binary(s):
    t = np.empty((5, 3), object)
    for i, j in np.ndindex(5, 3):
        bits = s.vars(f"t{i}_{j}", min(ROWS[i], COLUMNS[j]).bit_length())
        t[i, j] = bits @ 2 ** np.arange(len(bits))
    s.add(sum(row) == total for row, total in zip([*t, *t.T], ROWS + COLUMNS, strict=True))


def latin(s):
    cells = s.integers("cell", (5, 5), 1, 5)
    s.add([fptkc.all_different(line) for line in [*cells, *cells.T]])


def latin_one_hot(s):
    x = s.vars("x", (5, 5, 5))
    s.add(x.sum(axis=axis) == 1 for axis in (2, 1, 0))


def queens(s):
    q = s.integers("q", 9, 0, 8)
    s.add([fptkc.all_different(q + slope * np.arange(9)) for slope in (0, 1, -1)])


def queens_on_a_board(s):
    x = s.vars("x", (9, 9))
    s.add(x.sum(axis=1) == 1, x.sum(axis=0) == 1)
    s.add(board.diagonal(k).sum() <= 1 for board in (x, x[::-1]) for k in range(-7, 8))


def code(checks):
    def model(s):
        x = s.integers("x", checks.shape[1], 0, 2)
        s.add([(row * x).sum() % 3 == 0 for row in checks])

    def two_bits(s):
        x = s.vars("x", (checks.shape[1], 2))
        s.add(~(x[:, 0] & x[:, 1]), checks @ (x @ [1, 2]) % 3 == 0)

    def one_hot(s):
        x = s.vars("x", (checks.shape[1], 3))
        s.add(x.sum(axis=1) == 1, checks @ (x @ [0, 1, 2]) % 3 == 0)

    return model, two_bits, one_hot


def colourings(s):
    c = s.integers("c", (8, 8), 0, 3)
    s.add(c[1:] != c[:-1], c[:, 1:] != c[:, :-1])


def colourings_one_hot(s):
    x = s.vars("x", (8, 8, 4))
    s.add(x.sum(axis=2) == 1, ~x[1:] | ~x[:-1], ~x[:, 1:] | ~x[:, :-1])


def colourings_in_binary(s):
    x = s.vars("x", (8, 8, 2))
    for a, b in ((x[1:], x[:-1]), (x[:, 1:], x[:, :-1])):
        for p, q in itertools.product((False, True), repeat=2):
            s.add(
                (~a if p else a)[..., 0]
                | (~b if p else b)[..., 0]
                | (~a if q else a)[..., 1]
                | (~b if q else b)[..., 1]
            )


def roster(s):
    shift = s.integers("shift", (7, 28), OFF, NIGHT)
    s.add([fptkc.automaton(row, REST, 0, [0, 1, 2]) for row in shift])
    s.add([sum(day == kind) == 2 for day in shift.T for kind in (DAY, NIGHT)])


def roster_by_clauses(s):
    x = s.vars("x", (7, 28, 2))
    day, night = x[..., 0], x[..., 1]
    s.add(~day | ~night, x.sum(axis=0) == 2, ~night[:, :-1] | ~day[:, 1:])
    s.add(~night[:, :-2] | ~night[:, 1:-1] | ~night[:, 2:])


CASES = {
    "contingency-5x3": (contingency, contingency_in_binary),
    "latin-5": (latin, latin_one_hot),
    "queens-9": (queens, queens_on_a_board),
    "golay": code(GOLAY),
    "ternary-40-20": code(DENSE),
    "colourings-8x8": (colourings, colourings_one_hot, colourings_in_binary),
    "roster-7x28": (roster, roster_by_clauses),
    **{model.__name__.replace("_", "-"): (model,) for model in puzzles.MODELS},
}


def counted(build):
    """The least time of up to three runs, and the count; infinity and None after a timeout."""
    times = []
    while len(times) < 3 and sum(times) < 1:
        start, made = time.perf_counter(), fptkc.System()
        build(made)
        try:
            count = made.count(timeout=TIMEOUT)
        except fptkc.LimitError:
            return float("inf"), None
        times.append(time.perf_counter() - start)
    return min(times), count


def listed(build, count):
    """Gecode's time, and what to print of it."""
    build(system := fptkc.System())
    seconds, found = gecode.listed(system, LISTING)
    assert found == count or seconds >= LISTING
    return seconds, f"{seconds:.2f} s" if found == count else f"{found:,} solutions in {LISTING} s"


def main(names):
    print(f"{'':24}{'integers':>10}{'by hand':>10}  Gecode")
    is_slow, gains = False, []
    for name in names:
        (seconds, count), *others = map(counted, CASES[name])
        assert len({count, *(found for _, found in others)} - {None}) <= 1, name
        best = min((spent for spent, _ in others), default=math.inf)
        is_slow |= count is None or seconds > WORST_RATIO * best + ALLOWANCE
        said = "not installed"
        if shutil.which("minizinc"):
            theirs, said = listed(CASES[name][0], count)
            gains.append(theirs / seconds)
        by_hand = f"{best:8.3f} s" if others else ""
        print(f"{name:24}{seconds:8.3f} s{by_hand:10}  {said}", flush=True)
    if gains and min(gains):
        print(f"ahead of Gecode by {statistics.geometric_mean(gains):.1f} times or more")
    return is_slow or min(gains, default=1) < 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or CASES))
