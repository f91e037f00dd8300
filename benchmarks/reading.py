"""Reading: DIMACS against PySAT's reader, and each kind of line against clauses.

    python benchmarks/reading.py [--size CONSTRAINTS] [--length LITERALS]

A line is compared with a clause of the same literals, in DIMACS and in its own format. Growth is
at ten times the lines. Each measurement has a fresh process, and memory is the growth of its peak.
Weight lines, alists and nested .cons lines are read in Python, and so are far slower.
"""

import argparse
import gc
import multiprocessing
import random
import resource
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

LEAST_SPEED_UP = 2
MOST_GROWTH = 13
LINES_PER_VARIABLE = 4


def spaced(literals):
    return " ".join(map(str, literals))


def named(literals):
    return [f"{'~' * (x < 0)}x{abs(x)}" for x in literals]


def weighted(literals, sign="+"):
    """Terms whose coefficients change from line to line."""
    return [f"{sign}{abs(x) % 9 + 2} {y}" for x, y in zip(literals, named(literals), strict=True)]


HEADERS = {"dimacs": "p cnf {} {}", "opb": "* #variable= {} #constraint= {}", "cons": "# {} {}"}
# Each format's first line is its clause.
LINES = {
    ("dimacs", "clause"): lambda x: f"{spaced(x)} 0",
    ("dimacs", "xor"): lambda x: f"x{spaced(x)} 0",
    ("dimacs", "knf"): lambda x: f"k 2 {spaced(x)} 0",
    ("dimacs", "cnf+"): lambda x: f"{spaced(x)} <= 1",
    ("dimacs", "xor and weight"): lambda x: (
        f"x{spaced(x)} 0\nc p weight {abs(x[0])} 0.{abs(x[0]) % 1000} 0"
    ),
    ("opb", "clause"): lambda x: f"+1 {' +1 '.join(named(x))} >= 1 ;",
    ("opb", "cardinality"): lambda x: f"+1 {' +1 '.join(named(x))} >= 2 ;",
    ("opb", "linear"): lambda x: f"{spaced(weighted(x))} >= {4 * len(x)} ;",
    ("cons", "clause"): lambda x: " | ".join(named(x)),
    ("cons", "xor"): lambda x: " ^ ".join(named(x)),
    ("cons", "cardinality"): lambda x: f"{' + '.join(named(x))} <= 1",
    ("cons", "linear"): lambda x: f"{' + '.join(weighted(x, ''))} <= {4 * len(x)}",
    ("cons", "modulo"): lambda x: f"{' + '.join(weighted(x, ''))} = 1 mod 11",
}


def constraints(kind, length, n):
    rng, starts = random.Random(0), n // LINES_PER_VARIABLE + 1
    yield HEADERS[kind[0]].format(starts + 4 * length, n)
    offsets = [rng.sample(range(1, 4 * length + 1), length) for _ in range(1009)]
    for i in range(n):
        start, signs = i // LINES_PER_VARIABLE, rng.getrandbits(length)
        scope = enumerate(start + offset for offset in offsets[i % len(offsets)])
        yield LINES[kind]([-v if signs >> place & 1 else v for place, v in scope])


def alist(n):
    yield f"{n} {n}\n2 2\n{'2 ' * n}\n{'2 ' * n}"
    yield from (f"{i + 1} {(i - 1) % n + 1}" for i in range(n))
    yield from (f"{i + 1} {(i + 1) % n + 1}" for i in range(n))


def priced_features(n):
    yield "features\n\tR\n\t\toptional"
    yield from (f"\t\t\tF{i} {{p {i % 9 + 1}}}" for i in range(n))
    yield "constraints"


def subtree_sums(n):
    yield from priced_features(n)
    yield from (f"\tsum(F{i}, p) < 5" for i in range(n))


def nested_sum(n):
    yield from priced_features(n)
    total = "".join(f"F{i}.p {'+-'[i % 2]} (" for i in range(n)) + "0" + ")" * n
    yield from (f"\t{total} < {bound}" for bound in range(5))  # One is too quick to time.


# Each has its own smaller size, since a sum may be nested at most 10,000 deep.
FEATURE_MODELS = {
    ("uvl", "subtree sums"): (subtree_sums, 3000),
    ("uvl", "nested sum"): (nested_sum, 1000),
}


def read_with_fptkc(path):
    from fptkc.files import read_text
    from fptkc.formats.detect import read_theory

    return read_theory(read_text(path))


def read_as_the_command_does(path):
    """With its rare garbage collections. Python's default adds a quarter to large UVL files."""
    gc.set_threshold(1_000_000, 100, 100)
    return read_with_fptkc(path)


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
        for path, n in zip(paths, (9, size), strict=True):
            with path.open("w") as file:
                file.writelines(f"{line}\n" for line in lines(n))
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            return pool.apply(cost, (read, *paths))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--size", type=int, default=30_000, help="constraints in the smaller file")
    parser.add_argument("--length", type=int, default=3, help="literals in each, at least 3")
    arguments = parser.parse_args()
    size = arguments.size
    files = {kind: partial(constraints, kind, arguments.length) for kind in LINES}
    clauses = files["dimacs", "clause"]
    ours, theirs = (measure(r, clauses, 50 * size)[0] for r in (read_with_fptkc, read_with_pysat))
    print(f"{50 * size:,} clauses: {theirs / ours:.1f} times as fast as PySAT's reader")
    passed, seconds = theirs / ours >= LEAST_SPEED_UP, {}
    print(f"{'':32} {'to a clause in':>16} {'growth of':>14}")
    print(f"{'':22} {'each':>9} {'DIMACS':>8} {'its own':>7} {'time':>6} {'memory':>7}")
    # Fewer clauses are too quick to time.
    sized = {kind: (x, 10 * size if x is clauses else size) for kind, x in files.items()}
    for kind, (lines, base) in (
        sized | {("alist", "check"): (alist, size)} | FEATURE_MODELS
    ).items():
        read = read_as_the_command_does if kind in FEATURE_MODELS else read_with_fptkc
        small, large = (measure(read, lines, n) for n in (base, 10 * base))
        seconds[kind] = each = large[0] / (10 * base)
        plain = seconds["dimacs", "clause"]
        own = seconds.get((kind[0], "clause"), plain)
        slower, larger = large[0] / small[0], large[1] / small[1]
        print(
            f"{spaced(kind):22} {1e6 * each:6.2f} µs {each / plain:7.1f}x {each / own:6.1f}x "
            f"{slower:5.1f}x {larger:6.1f}x"
        )
        passed &= max(slower, larger) <= MOST_GROWTH
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
