"""Systems modulo m: small ones of every shape, dense ones, and codes over encoded integers."""

from itertools import count, pairwise

from fptkc import constraints as c

import truth

ENCODINGS = ("one-hot", "order", "binary")


def random_system(rng):
    """Mixed moduli and sets of residues, with any other constraints. Most have a model."""
    n = rng.randint(3, 8)
    moduli = rng.choice([[3], [3], [5], [4], [6], [8, 4, 2], [9, 3], [2, 3], [4, 6], [7]])
    planted, constraints = {v: rng.random() < 0.5 for v in range(1, n + 1)}, []
    for _ in range(rng.randint(1, n)):
        m = rng.choice(moduli)
        terms = [(rng.randrange(m), rng.choice((v, -v))) for v in planted]
        residues = [sum(w for w, x in terms if truth.value(x, planted))] * (rng.random() < 0.95)
        residues += rng.sample(range(m), rng.choice((0, 0, 0, 2)) if residues else 1)
        made = c.modulo(terms, m, [(r, r) for r in residues])
        constraints += [made] * isinstance(made, c.Modulo | c.Xor)
    for _ in range(rng.choice((0, 0, 1, 2))):
        constraints += truth.random_constraints(rng, n, rng.choice((2, 3, 7)))[0]
    return c.Formula.of(n, constraints)


def dense(rng, n, moduli):
    rows = ((m, [(rng.randrange(m), v) for v in range(1, n + 1)]) for m in moduli)
    return c.Formula.of(n, [c.modulo(terms, m, [(1, 1)]) for m, terms in rows])


def over_integers(rows, m, encoding):
    """Each row times the integers in 0..m-1 is 0 modulo m. Also a literal for each `x != 0`."""
    fresh, constraints, values, nonzero = count(1), [], [], []
    for _ in rows[0]:
        size = {"one-hot": m, "order": m - 1, "binary": (m - 1).bit_length()}[encoding]
        bits = [next(fresh) for _ in range(size)]
        if encoding == "one-hot":
            values.append(list(enumerate(bits)))
            constraints.append(c.linear([(1, v) for v in bits], [(1, 1)]))
            nonzero.append(-bits[0])
        elif encoding == "order":
            values.append([(1, v) for v in bits])
            constraints += (c.clause([low, -high]) for low, high in pairwise(bits))
            nonzero.append(bits[0])
        else:
            values.append([(1 << i, v) for i, v in enumerate(bits)])
            nonzero.append(next(fresh))
            constraints.append(c.linear(values[-1], [(0, m - 1)]))
            constraints += c.reified(nonzero[-1], c.clause(bits))
    for row in rows:
        terms = [(a * w, v) for a, value in zip(row, values, strict=True) for w, v in value]
        constraints.append(c.modulo(terms, m, [(0, 0)]))
    return c.Formula.of(next(fresh) - 1, constraints), nonzero
