"""The tables' ratios: growth, weights, memory, and threads (the search's too).

python benchmarks/tables.py [memory] [growth] [weights] [threads]

Much of the planning runs on one core, so short runs gain less from a second. The memory estimate
extends a trial of one second, so it is low where tables grow denser later, as in `margins`.
"""

import json
import random
import sys
import tempfile
from pathlib import Path

from generators import (
    as_cons,
    chain,
    dominoes,
    generate,
    independent_sets,
    margins,
    queens,
    random_clauses,
    tree,
)
from processes import FPTKC, fastest, run


def saved(folder, family, size, extra=""):
    path = folder / f"{family.__name__}-{size}.cons"
    path.write_text(as_cons(generate(family, size)) + extra)
    return path


def growth(folder):
    """A chain of ten times the length; the second figure leaves out the interpreter's start."""
    outcomes = [
        fastest(3, [*FPTKC, "count", saved(folder, chain, size), "--json"])
        for size in (10_000, 100_000)
    ]
    small, large = (json.loads(outcome.answer)["seconds"] for outcome in outcomes)
    whole = outcomes[1].seconds / outcomes[0].seconds
    print(f"100,000 constraints against 10,000: {whole:.1f}x, {large / small:.1f}x from reading on")


def weights(folder):
    rng = random.Random(0)
    for family, size, variables in (
        (independent_sets, 24, 576),
        (queens, 13, 169),
        (dominoes, 20, 760),
    ):
        lines = (f"weight x{v} 0.{rng.randint(101, 999)}\n" for v in range(1, variables + 1))
        command = [*FPTKC, "count", saved(folder, family, size, "".join(lines))]
        ratio = fastest(3, command).seconds / fastest(3, [*command, "--unweighted"]).seconds
        print(f"weighted against plain, {family.__name__} {size}: {ratio:.2f}x")


def threads(folder):
    for engine, family, size in (
        ("dp", independent_sets, 25),
        ("dp", dominoes, 24),
        ("dp", queens, 14),
        ("search", random_clauses, 90),
        ("search", queens, 13),
    ):
        command = [*FPTKC, "count", saved(folder, family, size), "--engine", engine, "--jobs"]
        one, two = (fastest(2, [*command, jobs]) for jobs in (1, 2))
        assert one.answer == two.answer
        ratio = one.seconds / two.seconds
        case = f"{engine} on {family.__name__} {size}"
        print(f"two threads to one, {case}: {ratio:.2f}x of {one.seconds:.1f} s")


def memory(folder):
    interpreter = run([*FPTKC, "count", saved(folder, dominoes, 2)]).peak_bytes
    for family, size in (
        (independent_sets, 25),
        (dominoes, 24),
        (queens, 14),
        (margins, 12),
        (tree, 17),
    ):
        options = [saved(folder, family, size), "--engine", "dp"]
        estimate = json.loads(run([*FPTKC, "plan", *options, "--json"]).answer)["bytes"]
        peak = run([*FPTKC, "count", *options]).peak_bytes - interpreter
        print(
            f"peak to estimate, {family.__name__} {size}: {peak / estimate:.2f}x, {peak >> 20} MB"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        # Memory goes first, since a child's peak counts from the size of this process.
        for measurement in (memory, growth, weights, threads):
            if measurement.__name__ in sys.argv[1:] or not sys.argv[1:]:
                measurement(Path(temporary))
