"""Random expressions over integers, which Python can also evaluate."""

import itertools
import operator

import fptkc
from fptkc.modelling.integers import max_of, min_of

ENCODINGS = [None, "one-hot", "order", "binary"]
RELATIONS = [operator.lt, operator.le, operator.eq, operator.ne, operator.ge, operator.gt]
BINARY = [operator.add, operator.sub, operator.mul, operator.add, operator.sub]


def number(rng, depth):
    """A function that builds the same expression from variables as from their values."""
    kind = rng.randrange(10) if depth else 0
    if kind < 2:
        index, factor = rng.randrange(4), rng.choice([1, 1, 1, -1, 2, -3])
        return lambda v: v[index] if factor == 1 and index < 3 else factor * v[index]
    a, b, k = number(rng, depth - 1), number(rng, depth - 1), rng.choice([-3, -2, 1, 2, 3, 5])
    if kind < 4:
        combine = rng.choice(BINARY)
        return lambda v: combine(a(v), b(v)) + k
    if kind == 4:
        return lambda v: abs(a(v) - k)
    if kind == 5:
        divide = rng.choice([operator.floordiv, operator.mod])
        return lambda v: divide(a(v) + 0 * v[0], k)
    if kind == 6:
        divide, odd = rng.choice([operator.floordiv, operator.mod]), rng.random() < 0.5
        return lambda v: divide(a(v), 2 * v[1] + 1 if odd else k * (abs(v[2]) + 1))
    if kind == 7:
        plain, ours = rng.choice([(min, min_of), (max, max_of)])
        return lambda v: (plain if isinstance(v[0], int) else ours)(a(v), b(v), k)
    if kind == 8:
        inner = condition(rng, depth - 1)
        return lambda v: inner(v) * k + a(v)
    return a


def condition(rng, depth):
    kind = rng.randrange(9) if depth else 0
    a, b, k = number(rng, depth), number(rng, max(depth - 1, 0)), rng.randint(-3, 4)
    relation = rng.choice(RELATIONS)
    if kind < 3:
        return (
            (lambda v: relation(a(v), k)) if rng.random() < 0.5 else lambda v: relation(a(v), b(v))
        )
    if kind < 5:
        p, q = condition(rng, depth - 1), condition(rng, depth - 1)
        join = rng.choice([operator.and_, operator.or_, operator.xor, operator.le])
        return lambda v: join(p(v), q(v))
    items = [number(rng, rng.randrange(2)) for _ in range(3)]
    rows = [tuple(rng.randint(-1, 2) for _ in items) for _ in range(30)]
    pairs = itertools.product(range(3), range(-3, 4))
    steps = {pair: rng.randrange(3) for pair in pairs if rng.random() < 0.85}
    allowed = rng.sample(range(-4, 6), 4)

    def listed(v):
        values = tuple(item(v) for item in items)
        if not isinstance(v[0], int):
            return [
                lambda: fptkc.all_different(values),
                lambda: fptkc.table(values, rows),
                lambda: fptkc.automaton(values, steps, 0, [0, 1]),
                lambda: a(v).isin(allowed),
            ][kind - 5]()
        state = 0
        for value in values:
            state = steps.get((state, value))
        return [len(set(values)) == 3, values in rows, state in (0, 1), a(v) in allowed][kind - 5]

    return listed


def declared(rng, encoding):
    """Two integers, one with listed values, a Boolean, and all their assignments."""
    s = fptkc.System()
    lows = [rng.randint(-4, 2) for _ in range(2)]
    pick = (lambda: rng.choice(ENCODINGS)) if encoding == "mixed" else lambda: encoding
    v = [
        s.integer(n, k, k + rng.randrange(6), encoding=pick())
        for n, k in zip("xy", lows, strict=True)
    ]
    v += [s.choice("z", rng.sample(range(-3, 5), rng.randint(1, 4)), encoding=pick()), s.var("b")]
    return s, v, list(itertools.product(*(x.values for x in v[:3]), (False, True)))
