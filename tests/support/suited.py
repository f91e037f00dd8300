"""For each engine, seeded formulas of the kind that it is made for."""

from itertools import combinations

from fptkc import constraints as c


def signed(rng, variables):
    return [rng.choice((v, -v)) for v in variables]


def scope(rng, n, size):
    return rng.sample(range(1, n + 1), size)


def parities(rng, n):
    rows = (scope(rng, n, rng.randint(n // 2, n - 1)) for _ in range(n // 3))
    return [c.xor(row, rng.random() < 0.5) for row in [range(1, n + 1), *rows]]


def congruences(rng, n):
    rows = ([(rng.randint(1, 2), v) for v in range(1, n + 1)] for _ in range(max(n // 5, 2)))
    return [c.modulo(row, 3, [(0, 0)]) for row in rows]


def sums(rng, n):
    rows = ([(rng.randint(1, 9), x) for x in signed(rng, range(1, n + 1))] for _ in range(2))
    return [c.linear(row, [(2 * n, 3 * n)]) for row in rows]


def clauses(rng, n):
    return [c.clause(signed(rng, scope(rng, n, 3))) for _ in range(2 * n)]


def colouring(rng, n):
    """Three colours, one-hot, on a path with a few chords."""
    nodes = [range(v, v + 3) for v in range(1, n - 1, 3)]
    edges = [(u, v) for u, v in combinations(nodes, 2) if v[0] == u[0] + 3 or rng.random() < 0.15]
    one_hot = [c.linear([(1, v) for v in node], [(1, 1)]) for node in nodes]
    return one_hot + [c.clause([-a, -b]) for u, v in edges for a, b in zip(u, v, strict=True)]


def mixed(rng, n):
    return [*clauses(rng, n)[: n // 2], *parities(rng, n)[:2], sums(rng, n)[0]]


GENERATORS = {
    "gauss": parities,
    "codes": parities,
    "modular": congruences,
    "halves": sums,
    "layers": sums,
    "domains": colouring,
    "listing": clauses,
}


def formula_for(engine, rng, variables):
    return c.Formula.of(variables, GENERATORS.get(engine, mixed)(rng, variables))
