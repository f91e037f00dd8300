"""Reading: DIMACS against PySAT's reader, and each reader's growth at ten times the size.

    python benchmarks/reading.py [--size CONSTRAINTS]

Every measurement runs in a fresh process, and memory is the growth of its peak.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from pathlib import Path

LEAST_SPEED_UP = 2
MOST_GROWTH = 13


def dimacs(n):
    yield f"p cnf {n + 2} {n}"
    yield from (f"{i} -{i + 1} {i + 2} 0" for i in range(1, n + 1))


def weighted_xor(n):
    yield f"p cnf {n + 2} {n}"
    for i in range(1, n + 1):
        yield f"x{i} -{i + 1} {i + 2} 0\nc p weight {i} 0.{i % 1000} 0"


def xor(n):
    yield f"p cnf {n + 2} {n}"
    yield from (f"x{i} -{i + 1} {i + 2} 0" for i in range(1, n + 1))


def knf(n):
    yield f"p knf {n + 2} {n}"
    yield from (f"k 2 {i} -{i + 1} {i + 2} 0" for i in range(1, n + 1))


def cnf_plus(n):
    yield f"p cnf+ {n + 2} {n}"
    yield from (f"{i} -{i + 1} {i + 2} <= 1" for i in range(1, n + 1))


def opb(n):
    yield f"* #variable= {n + 2} #constraint= {n}"
    yield from (f"+3 x{i} -2 ~x{i + 1} +2 x{i + 2} >= 1 ;" for i in range(1, n + 1))


def alist(n):
    yield f"{n} {n}\n2 2\n{'2 ' * n}\n{'2 ' * n}"
    yield from (f"{i + 1} {(i - 1) % n + 1}" for i in range(n))
    yield from (f"{i + 1} {(i + 1) % n + 1}" for i in range(n))


def cons(n):
    forms = ("x{} | ~x{} | x{}", "x{} ^ x{} ^ x{}", "3 x{} + 2 x{} + 2 x{} <= 4")
    yield from (forms[i % 3].format(i, i + 1, i + 2) for i in range(1, n + 1))


def modulo(n):
    yield from (f"x{i} + 2 x{i + 1} + x{i + 2} = 1 mod 3" for i in range(1, n + 1))


def read_with_fptkc(path):
    from fptkc.files import read_text
    from fptkc.formats.detect import read_theory

    return read_theory(read_text(path))


def read_with_pysat(path):
    from pysat.formula import CNF

    return CNF(from_file=str(path))


def peak_bytes():
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def cost(read, small, large):
    """Seconds and bytes for the large file, once the small one has paid for the imports."""
    read(small)
    before, started = peak_bytes(), time.perf_counter()
    read(large)
    return time.perf_counter() - started, max(peak_bytes() - before, 1 << 20)


def measure(read, lines, size):
    with tempfile.TemporaryDirectory() as folder:
        paths = Path(folder, "small"), Path(folder, "large")
        for path, constraints in zip(paths, (9, size), strict=True):
            with path.open("w") as file:
                file.writelines(f"{line}\n" for line in lines(constraints))
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            return pool.apply(cost, (read, *paths))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--size", type=int, default=30_000, help="constraints in the smaller file")
    size = parser.parse_args().size
    ours, theirs = (measure(r, dimacs, 50 * size)[0] for r in (read_with_fptkc, read_with_pysat))
    print(f"{50 * size:,} clauses: {theirs / ours:.1f} times as fast as PySAT's reader")
    passed = theirs / ours >= LEAST_SPEED_UP
    print(f"{'at ten times the size':22} {'time':>6} {'memory':>7} {'each':>9}")
    for lines in (dimacs, xor, weighted_xor, knf, cnf_plus, opb, alist, cons, modulo):
        base = 20 * size if lines is dimacs else size
        small, large = (measure(read_with_fptkc, lines, n) for n in (base, 10 * base))
        slower, larger = large[0] / small[0], large[1] / small[1]
        print(f"{lines.__name__:22} {slower:5.1f}x {larger:6.1f}x {1e5 * large[0] / base:6.1f} µs")
        passed &= max(slower, larger) <= MOST_GROWTH
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
