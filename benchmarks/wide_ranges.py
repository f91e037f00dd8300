"""Models over wide ranges, each at several numbers of digits and against its closed form.

Each time includes building the model. The exit status is 1 if a count is wrong or takes more than
TIMEOUT seconds.

Usage: python benchmarks/wide_ranges.py [MODEL ...]
"""

import sys
import time
from fractions import Fraction
from math import comb, perm

import fptkc

DIGITS, TIMEOUT = (3, 6, 12), 20
# The Ehrhart polynomial of the 4 by 4 Birkhoff polytope, from its constant term up.
BIRKHOFF = "1 65/18 379/63 35117/5670 43/10 1109/540 2/3 19/135 11/630 11/11340"


def ordered(s, top):
    x = s.integers("x", 10, 0, top)
    s.add(x[:-1] < x[1:])
    return comb(top + 1, 10)


def different(s, top):
    s.add(fptkc.all_different(s.integers("x", 6, 1, top)))
    return perm(top, 6)


def close_together(s, top):
    x, gap = s.integers("x", 5, 1, top), top // 10
    s.add(x.max() - x.min() <= gap)
    return (top - gap) * ((gap + 1) ** 5 - gap**5) + gap**5


def coin_change(s, amount):
    s.add(s.integers("coins", 3, 0, amount) @ [1, 2, 5] == amount)
    return ((amount + 4) ** 2 + 10) // 20


def triangles(s, perimeter):
    a, b, c = s.integers("side", 3, 1, perimeter)
    s.add(a <= b, b <= c, a + b > c, a + b + c == perimeter)
    return (perimeter**2 + 24) // 48


def octahedron(s, radius):
    s.add(abs(s.integers("x", 3, -radius, radius)).sum() <= radius)
    return sum(2**k * comb(3, k) * comb(radius, k) for k in range(4))


def equal_margins(s, total):
    cells = s.integers("cell", (4, 4), 0, total)
    s.add(cells.sum(axis=0) == total, cells.sum(axis=1) == total)
    return sum(Fraction(c) * total**k for k, c in enumerate(BIRKHOFF.split()))


MODELS = ordered, different, close_together, coin_change, triangles, octahedron, equal_margins


def seconds(model, digits):
    """Infinite after a timeout."""
    start, system = time.perf_counter(), fptkc.System()
    expected = model(system, 10**digits)
    try:
        if system.count(timeout=TIMEOUT) != expected:
            sys.exit(f"{model.__name__} has a wrong count at 10^{digits}")
    except fptkc.LimitError:
        return float("inf")
    return time.perf_counter() - start


def main(names):
    print(f"{'':16}", *(f"{f'10^{digits}':>8}" for digits in DIGITS))
    slowest = 0
    for model in (model for model in MODELS if not names or model.__name__ in names):
        times = [seconds(model, digits) for digits in DIGITS]
        print(f"{model.__name__:16}", *(f"{each:8.2f}" for each in times), flush=True)
        slowest = max(slowest, *times)
    return slowest > TIMEOUT


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
