"""Marginals and 100 samples against the count, as whole processes.

python benchmarks/questions.py [FILE ...] [--jobs N] [--limit SECONDS] [--repeats N]

Without files it takes the larger size of each family in generators.py. The hard case is a circuit
of gates without constraints, such as ISCAS c1355: a count eliminates them, but marginals cannot.
"""

import argparse
import tempfile
from pathlib import Path
from statistics import geometric_mean

from generators import SIZES, as_cons, generate
from processes import FPTKC, fastest

QUESTIONS = {"marginals": ["marginals"], "samples": ["sample", "-n", 100]}


def families(folder):
    for family, sizes in SIZES.items():
        path = folder / f"{family.__name__}-{sizes[-1]}.cons"
        path.write_text(as_cons(generate(family, sizes[-1])))
        yield path


def compare(paths, options):
    def timed(command, path):
        jobs = ["--jobs", options.jobs] if options.jobs else []
        return fastest(options.repeats, [*FPTKC, *command, path, *jobs], options.limit)

    def cell(outcome, figure):
        return (
            f"{'failed' if outcome.answer is None else figure:>12}{outcome.peak_bytes >> 20:6} MB"
        )

    print(f"{'':28}", *(f"{name:>12}{'peak':>9}" for name in ("count", *QUESTIONS)))
    ratios, slow, large = {name: [] for name in QUESTIONS}, [], []
    for path in paths:
        count = timed(["count"], path)
        cells = [cell(count, f"{count.seconds:.2f} s")]
        for name, command in QUESTIONS.items() if count.answer not in (None, "0") else ():
            outcome = timed(command, path)
            ratios[name].append(outcome.seconds / count.seconds)
            cells.append(cell(outcome, f"{ratios[name][-1]:.1f}x"))
            slow += [f"{name} of {path.name}"] * (outcome.seconds > 5 * count.seconds + 0.3)
            large += [f"{name} of {path.name}"] * (outcome.peak_bytes > 4 * count.peak_bytes)
        print(f"{path.name:28}", *cells, flush=True)
    print("A question that failed counts as the time limit.")
    for name, found in ratios.items():
        if found:
            print(f"{name}: geometric mean {geometric_mean(found):.2f}x, worst {max(found):.1f}x")
    print("Over 5 counts and 0.3 s:", ", ".join(slow) or "none")
    print("Over 4 times the count's memory:", ", ".join(large) or "none")


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--limit", type=float, default=120)
    parser.add_argument("--repeats", type=int, default=1)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        compare(options.files or families(Path(folder)), options)


if __name__ == "__main__":
    main()
