"""Dense systems modulo m: what the engine `codes` lists, how fast, and how long the tables take.

Usage: python benchmarks/modular.py [--limit SECONDS] [--jobs CORES]
"""

import argparse
import random
import re
import time
from fractions import Fraction

from fptkc import System
from fptkc.errors import LimitError

# The moduli, the variables, and the question.
CASES = [
    ([3] * 18, 60, "count"),
    ([3] * 16, 60, "sizes"),
    ([3] * 16, 60, "weights"),
    ([3] * 16, 60, "half true"),
    ([5] * 12, 60, "count"),
    ([7] * 9, 60, "count"),
    ([4, 6] * 5, 60, "count"),
    ([101] * 4, 60, "count"),
    ([3] * 40, 56, "count"),
]


def generate(moduli, n, question):
    """The system's query as a function of its options. A planted solution keeps it from 0."""
    rng, system = random.Random(0), System()
    x, planted = system.vars("x", n), [i % 2 for i in range(n)]
    for m in moduli:
        row = rng.choices(range(m), k=n)
        residue = sum(a * bit for a, bit in zip(row, planted, strict=True)) % m
        system.add(sum(a * v for a, v in zip(row, x, strict=True)) % m == residue)
    if question == "half true":
        system.add(sum(x) == n // 2)
    weights = {v: Fraction(rng.randint(1, 9), 10) for v in x}
    return system, {
        "sizes": system.count_by_size,
        "weights": lambda **options: system.weighted_count(weights, **options),
    }.get(question, system.count)


def timed(query, **options):
    start = time.perf_counter()
    try:
        return query(**options), time.perf_counter() - start
    except LimitError:
        return None, None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=3, help="seconds for each run")
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    options = {"timeout": arguments.limit, "jobs": arguments.jobs}
    print("| rows | modulo | variables | question | words | seconds | words/s/core | tables |")
    print("|---:|---|---:|---|" + "---:|" * 4)
    for moduli, n, question in CASES:
        system, query = generate(moduli, n, question)
        value, seconds = timed(query, **options)
        other, by_tables = timed(query, engine="dp", **options)
        assert None in (value, other) or value == other, "the engines disagree"
        listed = re.search(r"([\d,]+) (?:combinations|solutions)", str(system.plan(engine="codes")))
        words = int(listed[1].replace(",", ""))
        rate = f"{seconds:.2f} | {words / seconds / arguments.jobs:.1e}" if seconds else "- | -"
        print(
            f"| {len(moduli)} | {', '.join(map(str, sorted(set(moduli))))} | {n} | {question} "
            f"| {words:.1e} | {rate} | {f'{by_tables:.2f}' if by_tables else '-'} |"
        )


if __name__ == "__main__":
    main()
