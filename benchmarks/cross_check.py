"""Hold every engine of fptkc against its peers, on seeded systems too large to enumerate.

    pip install ".[benchmark]"
    python benchmarks/cross_check.py --systems 200 --seed 1

The peers get a standard encoding that owes nothing to `fptkc encode`. Each system is counted whole
and projected, with and without weights, as constraints and as that CNF; d4 does plain counts only.
The run stops at the first disagreement and leaves its files in the working folder. A counter that
runs out of time abstains, and so does an engine that refuses the system.
"""

import argparse
import random
import shutil
import signal
import sys
import tempfile
from collections import Counter
from itertools import combinations, product
from pathlib import Path

from fptkc.solve.asking import ENGINES

import generators
from counters import UNCHECKED, agree, standard_encoding
from generators import Sum, as_cons, count_of, variables_of
from processes import FPTKC, PEER, run

PEERS = ("ganak", "tididi", "d4")
REFUSED, AT_A_LIMIT = 2, 3


def mixed(n, rng):
    """Clauses and sums of every kind, within a band or anywhere, all true of a planted model."""
    model = {v if rng.random() < 0.5 else -v for v in range(1, n + 1)}
    reach, clauses = rng.choice((12, 20, n)), rng.choice((0.7, 0.9, 1))
    sums = []
    for _ in range(int(n * rng.uniform(1.5, 3.5) * clauses**3)):
        start = rng.randint(1, n - reach + 1)
        literals = [rng.choice((-1, 1)) * v for v in rng.sample(range(start, start + reach), 7)]
        if rng.random() < clauses:
            clause = literals[: rng.choice((2, 3, 3, 3, 4, 7))]
            sums += [count_of(clause, 1)] * (not model.isdisjoint(clause))
            continue
        heaviest = rng.choice((1, 6))
        terms = [(rng.randint(1, heaviest), x) for x in literals[: rng.randint(3, 7)]]
        value = sum(weight for weight, x in terms if x in model)
        if modulus := rng.choice((0, 0, 0, 2, 3, 5)):
            sums.append(Sum(terms, value % modulus, value % modulus, modulus))
        else:
            low = max(0, value - rng.randint(0, 2 * heaviest))
            sums.append(Sum(terms, low, value + rng.randint(0, 2 * heaviest)))
    return sums


def gates(n, rng):
    """A circuit of ANDs and XORs with a few clauses on its wires: work for the simplifier."""
    sums = []
    for out in range(n // 3, n + 1):
        a, b = (rng.choice((-1, 1)) * v for v in rng.sample(range(max(1, out - 30), out), 2))
        if rng.random() < 0.25:
            sums.append(count_of([a, b, out], 0, 0, 2))
        else:
            sums += count_of([-out, a], 1), count_of([-out, b], 1), count_of([out, -a, -b], 1)
    scopes = (rng.sample(range(1, n + 1), 3) for _ in range(n // 5))
    return sums + [count_of([rng.choice((-1, 1)) * v for v in scope], 1) for scope in scopes]


def xor_circuit(n, rng):
    """Three rounds of a cipher on n / 8 bits, all in clauses, with a few demands on the last.

    The simplifier must find the gates and the XORs again, and a projection hides most wires.
    """
    width = n // 8
    wires, sums = list(range(1, width + 1)), []

    def xor_of(inputs, out):
        for signs in product((1, -1), repeat=len(inputs)):
            clause = [sign * x for sign, x in zip(signs, inputs, strict=True)]
            sums.append(count_of([*clause, out if signs.count(-1) % 2 else -out], 1))

    for _ in range(3):
        top, following = max(wires), []
        for index in range(width):
            gate, out = top + 2 * index + 1, top + 2 * index + 2
            a, b, *linear = (rng.choice((-1, 1)) * v for v in rng.sample(wires, rng.randint(3, 5)))
            sums += count_of([-gate, a], 1), count_of([-gate, b], 1), count_of([gate, -a, -b], 1)
            xor_of([gate, *linear], out)
            following.append(out)
        wires = following
    scopes = (rng.sample(wires, rng.randint(1, 3)) for _ in range(width // 2))
    return sums + [count_of([rng.choice((-1, 1)) * v for v in scope], 1) for scope in scopes]


def domains(n, rng):
    """Conflicts between two or three values, which are one-hot or in binary, all in clauses."""
    size, sums, values, top = rng.randint(3, 6), [], [], 0
    for _ in range(n):
        if rng.random() < 0.5:
            bits = range(top + 1, top + size + 1)
            sums += [count_of(bits, 1), *(count_of([-a, -b], 1) for a, b in combinations(bits, 2))]
            values.append([[-bit] for bit in bits])
        else:
            bits = range(top + 1, top + (size - 1).bit_length() + 1)
            denials = [list(each) for each in product(*((bit, -bit) for bit in bits))]
            sums += (count_of(denial, 1) for denial in denials[size:])
            values.append(denials[:size])
        top = bits[-1]
    for _ in range(int(n * size * rng.uniform(0.9, 1.4))):
        scope = rng.sample(values, rng.choice((2, 2, 2, 3)))
        for _ in range(size):
            sums.append(count_of([x for each in scope for x in rng.choice(each)], 1))
    return sums


def dense(n, rng):
    """A few long rows of one kind: XORs, congruences, or equations of a planted model."""
    modulus, model = rng.choice((2, 2, 3, 5, 0)), rng.sample(range(1, n + 1), n // 2)
    sums = []
    for _ in range(n // 3 if modulus == 2 else rng.randint(2, 3)):
        scope = rng.sample(range(1, n + 1), 3 * n // 4)
        terms = [(rng.randrange(1, modulus or 30), v) for v in scope]
        value = sum(weight for weight, v in terms if v in model)
        value = value % modulus if modulus else value
        sums.append(Sum(terms, value, value, modulus))
    return sums


def hashed(n, rng):
    """Random clauses beside XORs, short or long, which the search eliminates as it goes."""
    lengths = (rng.choice((4, n // 4, n // 2)) for _ in range(rng.randint(2, n // 3)))
    xors = [count_of(rng.sample(range(1, n + 1), length), 1, 1, 2) for length in lengths]
    scopes = (rng.sample(range(1, n + 1), 3) for _ in range(int(n * rng.uniform(1.5, 3))))
    return xors + [count_of([rng.choice((-1, 1)) * v for v in scope], 1) for scope in scopes]


FAMILIES = [
    *[(hashed, 30, 44)] * 2,
    *[(dense, 18, 28)] * 3,
    *[(domains, 12, 22)] * 2,
    *[(mixed, 40, 60)] * 4,
    *[(gates, 50, 100)] * 2,
    *[(xor_circuit, 88, 130)] * 3,
    (generators.random_clauses, 40, 60),
    (generators.mines, 8, 12),
    (generators.code_words, 40, 60),
    (generators.queens, 6, 8),
    (generators.knapsack, 12, 18),
]


def tasks(n, rng):
    """The name, the shown variables and the weights of each count."""
    for is_projected, is_weighted in product((False, True), repeat=2):
        # Showing the first variables of a circuit, or the last, hides its gates or its inputs.
        size = rng.choice((n // 8 + 1, rng.randint(n // 4, 3 * n // 4)))
        every = range(1, n + 1)
        show = rng.choice((every[:size], every[-size:], sorted(rng.sample(every, size))))
        show = show if is_projected else []
        weighted = rng.sample(show or every, len(show or every) * 2 // 3 + 1) * is_weighted
        weights = {x: rng.randint(1, 150) / 100 for v in weighted for x in (v, -v)}
        yield "p" * is_projected + "w" * is_weighted + "mc", show, weights


def answers(sums, show, weights, folder, limit):
    """What each counter that finishes says."""
    source, cnf = folder / "system.cons", folder / "system.cnf"
    lines = [f"weight {'~' * (x < 0)}x{abs(x)} {weight}\n" for x, weight in weights.items()]
    lines += [f"show {' '.join(f'x{v}' for v in show)}\n"] * bool(show)
    source.write_text(as_cons(sums) + "".join(lines))
    lines = [f"c p weight {x} {weight} 0\n" for x, weight in weights.items()]
    lines += [f"c p show {' '.join(map(str, show))} 0\n"] * bool(show)
    cnf.write_text(standard_encoding(sums, variables_of(sums)) + "".join(lines))
    commands = {peer: [*PEER, peer, cnf] for peer in PEERS if peer != "d4" or not (show or weights)}
    for engine in ENGINES:
        options = ["--engine", engine, "--memory", "2G"]
        commands[engine] = [*FPTKC, "count", source, *options]
        commands[f"{engine} on the CNF"] = [*FPTKC, "count", cnf, *options]
    found = {}
    for name, command in commands.items():
        outcome = run(command, limit)
        if outcome.answer is not None:
            found[name] = outcome.answer
        elif name not in PEERS and outcome.status not in (REFUSED, AT_A_LIMIT, -signal.SIGKILL):
            sys.exit(f"{name} ended with the status {outcome.status}")
    return found


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--systems", type=int, default=50, help="how many to generate")
    parser.add_argument("--seed", type=int, default=0, help="of the first; the others count up")
    parser.add_argument("--limit", type=float, default=10, help="seconds for each run")
    parser.add_argument("--only", default="", help="the families whose name holds this")
    arguments = parser.parse_args()
    families, confirmed = [f for f in FAMILIES if arguments.only in f[0].__name__], Counter()
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(arguments.seed, arguments.seed + arguments.systems):
            rng = random.Random(seed)
            family, smallest, largest = rng.choice(families)
            sums = family(rng.randint(smallest, largest), rng)
            for task, show, weights in tasks(variables_of(sums), rng):
                found = answers(sums, show, weights, Path(folder), arguments.limit)
                if not agree(found.values()):
                    kept = shutil.copytree(folder, f"disagreement-{seed}", dirs_exist_ok=True)
                    sys.exit(f"the counts differ on the files in {kept}: {found}")
                count = next(iter(found.values()), "no count")
                print(f"{seed} {family.__name__} {task}: {count} ({', '.join(found)})", flush=True)
                if any(found.get(peer, UNCHECKED) != UNCHECKED for peer in PEERS):
                    confirmed.update(f"{name}, {task}" for name in found)
    if not confirmed:
        sys.exit('no peer gave a count; install them with pip install ".[benchmark]"')
    for name, times in sorted(confirmed.items()):
        print(f"{name}: agreed on {times} of {arguments.systems}")
    if idle := [x for x in ENGINES if not any(name.startswith(x) for name in confirmed)]:
        print(f"no system was taken by {', '.join(idle)}; try more systems")


if __name__ == "__main__":
    main()
