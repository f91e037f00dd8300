"""One join over k constraints with full tables: by pairs, w^(2k); by transforms, (2w)^k or m^k.

Usage: python benchmarks/joins.py [--plot joins.svg]
The transforms are Theorems 8 and 9 of de Colnet, Szeider and Zhang, "Compilation and Fast Model
Counting beyond CNF".
It takes the processor time of the join and the steps after it, not of the tables before it.
"""

import argparse
import math
import time
from array import array

from fptkc import constraints as c
from fptkc.algebra.numbers import Exact
from fptkc.budget import Budget
from fptkc.engines.base import Status
from fptkc.engines.question import Method
from fptkc.engines.tables.plans import Task, plan_along
from fptkc.engines.tables.runs import TableRun

# A title, the states w, a constraint on some terms, and the base of the transform's growth.
FAMILIES = [
    ("at least 7", 8, lambda terms: c.linear(terms, [(7, len(terms))]), 16),
    ("at least 3", 4, lambda terms: c.linear(terms, [(3, len(terms))]), 8),
    ("1 modulo 4", 4, lambda terms: c.modulo(terms, 4, [(1, 1)]), 4),
]
MOST_STEPS = {"naive": 2**24, "transform": 2**21}


def one_join(states, constraint, k):
    """Each constraint has variables of its own in both halves, enough to reach every state."""
    each = states - 1
    half = k * each
    scopes = (
        [side + i * each + j + 1 for side in (0, half) for j in range(each)] for i in range(k)
    )
    formula = c.Formula.of(2 * half, [constraint([(1, v) for v in scope]) for scope in scopes])
    vertices = 2 * half + k
    parent = array("i", [*range(1, vertices), -1])
    parent[half - 1] = 2 * half
    return formula, (array("i", range(vertices)), parent)


def measure(formula, forest, join):
    """The count, and the seconds and the work of the longest step, which is the join."""
    budget, method = Budget(jobs=1), Method(join=join)
    plan = plan_along(Task.of(formula, Exact(), budget), "", forest, method, budget)
    run, steps = TableRun(plan, method, budget), []
    run.advance(0, 1)
    done = False
    while not done:
        work, start = run.native.work, time.process_time()
        done = run.native.advance(1, math.inf)
        steps.append((run.native.work - work, time.process_time() - start))
    assert run.advance(1, 1) is Status.DONE
    work, seconds = map(sum, zip(*steps[steps.index(max(steps)) :], strict=True))
    return run.sums()[0], seconds, work


def series(states, constraint, base):
    """For each join, its seconds and work by k."""
    found, counts = {}, {}
    for join, growth in ("naive", states**2), ("transform", base):
        found[join] = {}
        for k in range(2, int(math.log(MOST_STEPS[join] + 1, growth)) + 1):
            case = one_join(states, constraint, k)
            count, *cost = min(
                measure(*case, join) for _ in range(3 if growth**k < 2e5 or k < 5 else 1)
            )
            assert counts.setdefault(k, count) == count, "the joins disagree"
            found[join][k] = cost
    return found


def draw(results, path):
    import matplotlib
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 3), layout="constrained")
    panels = figure.subplots(1, len(FAMILIES), sharey=True)
    for axes, (title, states, _, base), found in zip(panels, FAMILIES, results, strict=True):
        for join, growth, marker in ("naive", states**2, "o"), ("transform", base, "s"):
            ks, seconds = list(found[join]), [cost[0] for cost in found[join].values()]
            (line,) = axes.plot(ks, seconds, marker, markersize=4, label=f"{join}: {growth}^k")
            slope = [seconds[-1] * growth ** (k - ks[-1]) for k in ks]
            axes.plot(ks, slope, color=line.get_color(), linewidth=0.8)
        axes.set(title=f"{title}: {states} states", xlabel="constraints k", xticks=ks)
        axes.set(yscale="log", ylim=(1e-6, 30))
        axes.grid(alpha=0.3)
        axes.legend(loc="upper left", frameon=False)
    panels[0].set_ylabel("seconds for one join")
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None} if path.endswith("svg") else None)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", help="draw the times here, with lines of the predicted slopes")
    path, results = parser.parse_args().plot, []
    print("| constraints | join | k | seconds | counted work | growth |\n|---|---|" + "---:|" * 4)
    for title, *family in FAMILIES:
        results.append(found := series(*family))
        for join, costs in found.items():
            for k, (seconds, work) in costs.items():
                growth = f"{work / costs[k - 1][1]:.1f}" if k - 1 in costs else ""
                print(f"| {title} | {join} | {k} | {seconds:.2g} | {work:.2g} | {growth} |")
    ratio = results[0]["naive"][4][0] / results[0]["transform"][4][0]
    print(f'\nOver four "at least 7" constraints the transform is {ratio:.0f} times as fast.')
    if path:
        draw(results, path)


if __name__ == "__main__":
    main()
