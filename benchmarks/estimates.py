"""Measure `estimate`: how often its intervals hold the truth, and how it compares with ApproxMC.

    python benchmarks/estimates.py coverage [--runs 1000] [--seconds 0.25]
    python benchmarks/estimates.py race [--seconds 8] [FILE ...]

`coverage` gives each run one core, little time, a confidence of only 0.9, and no engine that could
count. So the samplers are at their worst, and a miss would show. Three families have heavy tails:
most of the count lies where a sampler hardly ever goes. It fails on a false proof, or if the
intervals miss significantly more often than they may.

`race` needs pyapproxmc, and takes unweighted CNF files, projected or not, or else generates some.
ApproxMC runs with its defaults: within a factor of 1.8, at a confidence of 0.8.
"""

import argparse
import math
import multiprocessing
import random
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from decimal import Decimal
from functools import cache
from pathlib import Path
from statistics import median

import networkx as nx
import numpy as np

import fptkc
from fptkc.engines.base import Engine

CONFIDENCE = 0.9
SIZES = (70, 180, 70), (150, 450, 25), (120, 300, 120), (300, 900, 300), (150, 450, 50)


class Hopeless(Engine):
    def offers(self, form):
        raise fptkc.LimitError("it never finishes")

    propose = offers


def random_clauses(s, variables, clauses, length=3):
    rng, x = random.Random(1), list(s.vars("x", variables))
    for _ in range(clauses):
        s.add(fptkc.any_of([v if rng.random() < 0.5 else ~v for v in rng.sample(x, length)]))
    return x


def queens(s):
    q = s.integers("q", 16, 0, 15)
    s.add(fptkc.all_different(q + k * np.arange(16)) for k in (-1, 0, 1))
    return 14772512


def spanning_trees(s):
    s.add(s.subgraph("g", graph := nx.grid_2d_graph(12, 12)).tree())
    return Decimal(np.linalg.det(nx.laplacian_matrix(graph).toarray()[1:, 1:]))


def sums_and_xors(s):
    rng, x = random.Random(1), random_clauses(s, 36, 30)
    s.add(sum(x) == 12, [fptkc.xor(*rng.sample(x, 6)) for _ in range(5)])


def projection(s):
    s.set_show(random_clauses(s, 60, 150)[:24])


def likely_event(s):
    s.set_weights(dict.fromkeys(random_clauses(s, 40, 25, 4), 0.3))


def spin_glass(s):
    rng, x = random.Random(1), s.vars("x", (16, 16))
    for a, b in nx.grid_2d_graph(16, 16).edges:
        w = rng.choice([0.2, 0.5, 2, 5])
        s.add(fptkc.factor([x[a], x[b]], [[w, 1], [1, w]]))


def hidden_switch(s):
    """One key in a million frees sixty variables, and parities hide which."""
    key, x = list(s.vars("key", 20)), s.vars("x", 60)
    opened = fptkc.all_of([fptkc.xor(*key[: i + 1]) for i in range(20)])
    s.add(opened | (a == b) for a, b in zip(x[:30], x[30:], strict=True))
    return 2**60 + (2**20 - 1) * 2**30


def sum_free_sets(s):
    """Half of them are sets of odd numbers, which look unlikely at first."""
    x = s.vars("x", 45)
    s.add(~x[0], [~x[a] | ~x[b] | ~x[a + b] for a in range(1, 44) for b in range(a, 45 - a)])


def late_weights(s):
    """Each weight hangs on two early variables and a late one, so the products are lognormal."""
    rng, x, last = random.Random(1), s.vars("x", 41), s.var("last")
    y = s.vars("y", 40)
    s.add(y[i] == (last & (x[i] ^ x[i + 1])) for i in range(40))
    s.set_weights({v: rng.choice([0.02, 2.5]) for v in y} | {~v: 1 for v in y})


FAMILIES = [queens, spanning_trees, sums_and_xors, projection, likely_event, spin_glass]
FAMILIES += [hidden_switch, sum_free_sets, late_weights]


@cache
def known(family):
    answer = family(s := fptkc.System())
    weighted = family in (likely_event, spin_glass, late_weights)
    return s, weighted, answer or (s.weighted_count(exact=False) if weighted else s.count())


def one_run(family, seed, seconds):
    s, weighted, truth = known(family)
    options = {"timeout": seconds, "jobs": 1, "seed": seed, "engine": Hopeless}
    e = s.estimate(weighted=weighted, confidence=CONFIDENCE, **options)
    ends = e.at_least, e.low, e.value or Decimal(0), e.high, e.at_most
    return [float((x / truth).log10()) for x in ends]


def coverage(runs, seconds):
    print("family            runs  false proofs  misses  within 1.5  median low, high / truth")
    each, has_failed = math.ceil(runs / len(FAMILIES)), False
    allowed = (1 - CONFIDENCE) * each + 3 * math.sqrt(CONFIDENCE * (1 - CONFIDENCE) * each)
    with ProcessPoolExecutor() as pool:
        for family in FAMILIES:
            rows = list(pool.map(one_run, [family] * each, range(each), [seconds] * each))
            false = sum(row[0] > 1e-9 or row[4] < -1e-9 for row in rows)
            misses = sum(row[1] > 1e-9 or row[3] < -1e-9 for row in rows)
            near = sum(abs(row[2]) <= math.log10(1.5) for row in rows)
            low, high = (10 ** median(row[i] for row in rows) for i in (1, 3))
            counts = f"{each:5} {false:13} {misses:7} {near:11}"
            print(f"{family.__name__:16} {counts}  {low:.2g}, {high:.2g}", flush=True)
            has_failed |= false > 0 or misses > allowed
    return has_failed


def approxmc(clauses, show):
    import pyapproxmc

    counter = pyapproxmc.Counter(seed=1)
    counter.add_clauses(clauses)
    cells, hashes = counter.count(show)
    return cells << hashes


def generated():
    for variables, clauses, shown in SIZES:
        x = random_clauses(s := fptkc.System(), variables, clauses)
        s.set_show(x[:shown])
        yield f"3-SAT {variables}/{clauses}, {shown} shown", s
    for nodes in (120, 400):
        x = (s := fptkc.System()).vars("x", nodes)
        s.add(~x[a] | ~x[b] for a, b in nx.random_regular_graph(6, nodes, 1).edges)
        yield f"independent sets, {nodes} nodes", s


def race(files, seconds):
    for name, s in ((Path(x).name, fptkc.read(x)) for x in files) if files else generated():
        theory, began = s.theory(), time.monotonic()
        clauses = [list(each.literals) for each in theory.formula]
        show = sorted(theory.show or range(1, theory.visible + 1))
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            try:
                theirs = f"{Decimal(pool.apply_async(approxmc, (clauses, show)).get(seconds)):.3e}"
                theirs += f" in {time.monotonic() - began:.1f} s"
            except multiprocessing.TimeoutError:
                theirs = "nothing"
        began, ours = time.monotonic(), s.estimate(timeout=seconds)
        print(
            f"{name}\n  ApproxMC  {theirs}\n  fptkc     {ours} in {time.monotonic() - began:.1f} s"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("what", choices=["coverage", "race"])
    parser.add_argument("files", nargs="*")
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--seconds", type=float)
    arguments = parser.parse_intermixed_args()
    if arguments.what == "race":
        return race(arguments.files, arguments.seconds or 8)
    return int(coverage(arguments.runs, arguments.seconds or 0.25))


if __name__ == "__main__":
    sys.exit(main())
