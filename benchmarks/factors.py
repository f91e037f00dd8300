"""Factors beside pyAgrum and NumPy, and the dense kernel beside a copy of memory.

Usage: python benchmarks/factors.py [FILE.bif ...]

Each network gives all posteriors under evidence on up to 20 leaves. Without files, two are made.
Spin models give their partition function. Reading is not timed, and each time is the best of three.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyagrum

import fptkc
from fptkc.budget import Budget
from fptkc.engines.question import Question
from fptkc.engines.tables.dense_way import Dense

LATTICES = [(20, 2), (13, 3), (8, 6)]  # the side, and the number of states


def timed(call):
    times = []
    for _ in range(3):
        start = time.perf_counter()
        answer = call()
        times.append(time.perf_counter() - start)
    return answer, min(times)


def generated(folder):
    pyagrum.initRandom(1)
    for nodes, arcs, states in ((100, 135, 3), (300, 340, 4)):
        path = Path(folder, f"random-{nodes}.bif")
        pyagrum.saveBN(pyagrum.BNGenerator().generate(nodes, arcs, states), str(path))
        yield path


def network(path):
    ours, theirs = fptkc.read(path), pyagrum.loadBN(str(path))
    names = sorted(theirs.names())
    likeliest = ours.most_probable()  # Evidence from a solution is possible.
    evidence = {name: likeliest[name] for name in names if not theirs.children(name)}
    evidence = dict(list(evidence.items())[:20])

    def by_fptkc():
        found = ours.marginals(assume=evidence, exact=False)
        return [p for name in names for p in found[name].values()]

    def by_pyagrum():
        inference = pyagrum.LazyPropagation(theirs)
        inference.setEvidence({name: ours[name].values.index(x) for name, x in evidence.items()})
        inference.makeInference()
        return [p for name in names for p in inference.posterior(name).tolist()]

    compare(Path(path).stem, by_fptkc, "pyAgrum", by_pyagrum, 1e-3)


def potts(side, states, across, down):
    s = fptkc.System()
    x = s.integers("x", (side, side), 0, states - 1)
    for weights, first, second in ((across, x[:, 1:], x[:, :-1]), (down, x[1:], x[:-1])):
        bonds = zip(weights.flat, first.flat, second.flat, strict=True)
        s.add(fptkc.factor([a, b], 1 + (w - 1) * np.eye(states)) for w, a, b in bonds)
    return s


def transfer(side, states, across, down):
    """The logarithm of the partition function, with one table for a row of spins."""
    row, logarithm = np.ones(states**side), 0.0
    for i in range(side):
        for j in range(side if i else 0):
            spin = row.reshape(states**j, states, -1)
            row = (down[i - 1, j] - 1) * spin + spin.sum(axis=1, keepdims=True)
        for j in range(side - 1):
            pair = row.reshape(states**j, states, states, -1)
            for state in range(states):
                pair[:, state, state] *= across[i, j]
        logarithm += np.log(total := row.sum())
        row /= total
    return logarithm


def lattice(side, states):
    rng = np.random.default_rng(side)
    model = side, states, rng.lognormal(size=(side, side - 1)), rng.lognormal(size=(side - 1, side))

    def by_fptkc():
        return float(potts(*model).weighted_count(exact=False).ln())

    compare(f"potts-{states}-{side}", by_fptkc, "NumPy", lambda: transfer(*model), 1e-9)
    dense = Dense(potts(*model).theory(), Question(), Budget(jobs=1))
    assert dense.plan({}, "sums", False)
    cells = sum(states ** len(scope) for *_, scope in dense.chosen.plan.steps())
    source, target = np.ones((2, states**side))
    copy = timed(lambda: np.copyto(target, source))[1] * cells / len(source)
    print(f"{'':16} the kernel on one core: {timed(dense.sums)[1] / copy:.1f} times a copy")


def compare(name, ours, peer, theirs, tolerance):
    (first, own), (second, other) = timed(ours), timed(theirs)
    assert np.allclose(first, second, atol=tolerance, rtol=0), name
    print(f"{name:16} fptkc {own:7.3f} s  {peer:8}{other:7.3f} s  {other / own:5.1f} times")


if __name__ == "__main__":
    pyagrum.setNumberOfThreads(Budget().jobs)
    with tempfile.TemporaryDirectory() as scratch:
        for file in sys.argv[1:] or generated(scratch):
            network(file)
    for size in LATTICES:
        lattice(*size)
