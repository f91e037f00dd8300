"""Queries on a compiled circuit: repeated counts against ddnnife, and marginals against one count.

Takes a .nnf file, or else compiles a banded random CNF. The first ratio needs ddnnife from PyPI.
"""

import argparse
import random
import tempfile
import time
from pathlib import Path

from fptkc.budget import Budget
from fptkc.circuit import Vtree, compile_cnf, queries
from fptkc.compiled import Circuit
from fptkc.compiled.storage import read_circuit
from fptkc.files import read_text


def banded_circuit(variables, rng):
    clauses = [
        [rng.choice((1, -1)) * v for v in rng.sample(range(first, first + 6), 3)]
        for first in range(1, variables - 4)
    ]
    return Circuit(compile_cnf(clauses, variables, Vtree.balanced(range(1, len(clauses) + 1))))


def best_of(repeats, work):
    """The least time that the work took, and its result."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
    return min(times), result


def race_counts(circuit, path, terms, repeats):
    ours, counts = best_of(repeats, lambda: [circuit.count(assume=term) for term in terms])
    print(f"{len(terms)} counts under three literals: {ours:.4f} s")
    try:
        from ddnnife import Ddnnf
    except ImportError:
        print("ddnnife is not installed, so there is no ratio")
        return
    peer = Ddnnf.from_file(str(path), len(circuit.variables)).as_mut()
    theirs, expected = best_of(repeats, lambda: [peer.count(term) for term in terms])
    if counts != expected:
        raise SystemExit("the counts differ from ddnnife's; is the file smooth?")
    print(f"  as a share of ddnnife's time: {ours / theirs:.2f} (target: at most 1)")


def race_marginals(circuit, repeats):
    budget = Budget()
    gates = circuit.smooth().gates
    count, _ = best_of(repeats, lambda: queries.count(gates, (), budget))
    fractions, _ = best_of(repeats, lambda: circuit.marginals(weights={}))
    first_count, _ = best_of(repeats, lambda: Circuit(circuit.gates).count())
    first_marginals, _ = best_of(repeats, lambda: Circuit(circuit.gates).marginals())
    print(f"one counting pass: {count:.6f} s; all marginals, in counts:")
    print(f"  with the reduction to fractions: {fractions / count:.2f}")
    print(f"  as fractions, each the first query of a circuit: {first_marginals / first_count:.2f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", help="a smooth c2d circuit, or any d4 circuit")
    parser.add_argument("--vars", type=int, help="variables of a d4 or of the generated circuit")
    parser.add_argument("--counts", type=int, default=1000)
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    rng = random.Random(1)
    with tempfile.TemporaryDirectory() as folder:
        path = arguments.file or Path(folder, "banded.nnf")
        if not arguments.file:
            banded_circuit(arguments.vars or 1000, rng).write(path)
        circuit = read_circuit(read_text(path), Budget(), variables=arguments.vars)
        print(circuit)
        variables = range(1, len(circuit.variables) + 1)
        terms = [
            [rng.choice((1, -1)) * v for v in rng.sample(variables, 3)]
            for _ in range(arguments.counts)
        ]
        race_counts(circuit, path, terms, arguments.repeats)
    race_marginals(circuit, arguments.repeats)


if __name__ == "__main__":
    main()
