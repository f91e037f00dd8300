"""Random conditions in three forms: a Python expression, .cons text, and a plain predicate."""

import itertools
import operator
from typing import NamedTuple

import fptkc

import truth

RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
CONNECTIVES = [
    (["&", "and", "AND", "∧"], operator.and_, operator.and_),
    (["|", "or", "∨"], operator.or_, operator.or_),
    (["^", "Xor", "⊕"], operator.xor, operator.xor),
    (["->", "→"], lambda a, b: a.implies(b), operator.le),
    (["<->", "↔", "="], lambda a, b: a.iff(b), operator.eq),
    (["!=", "≠"], operator.ne, operator.ne),
    (["*"], operator.mul, operator.and_),
]


class Tree(NamedTuple):
    built: object
    text: str
    values: list
    """The value under each assignment, in the order of `truth.assignments`."""


def leaves(model, size):
    rows = list(truth.assignments(size))
    return [Tree(model.var(f"v{i}"), f"v{i}", [row[i] for row in rows]) for i in range(1, size + 1)]


def grow(rng, pool):
    """A new condition over those in the pool, which it may therefore share."""
    a, b = rng.choice(pool), rng.choice(pool[-3:])
    form = rng.random()
    if form < 0.15:
        return Tree(~b.built, f"({rng.choice(['~', '!', '¬', 'not '])}{b.text})", _not(b.values))
    if form < 0.18:
        value = rng.random() < 0.5
        return Tree(a.built | value, f"({a.text} | {value})", [v or value for v in a.values])
    if form < 0.62:
        words, build, holds = rng.choice(CONNECTIVES)
        text = f"({a.text} {rng.choice(words)} {b.text})"
        return Tree(build(a.built, b.built), text, list(map(holds, a.values, b.values)))
    if form < 0.68:
        rows = [row for row in itertools.product((0, 1), repeat=2) if rng.random() < 0.6]
        a, c = rng.choice(pool[:3]), rng.choice(pool[:3])
        text = f"table({a.text}, ~{c.text}: {', '.join(f'{p}{q}' for p, q in rows)})"
        values = [pair in rows for pair in zip(a.values, _not(c.values), strict=True)]
        return Tree(fptkc.table([a.built, ~c.built], rows), text, values)
    return _comparison(rng, pool)


def _comparison(rng, pool):
    scale = rng.choice([1, 1, 1, 10**400])
    total, other = _sum(rng, pool, scale), _sum(rng, pool, scale)
    low, high, m = rng.randint(-2, 2) * scale, rng.randint(0, 4) * scale, rng.randint(1, 5)
    word, relation = rng.choice(list(RELATIONS.items()))
    e, text, values = total
    return rng.choice(
        [
            Tree(
                relation(e, other.built),
                f"({text} {word} {other.text})",
                list(map(relation, values, other.values)),
            ),
            Tree(relation(low, e), f"({low} {word} {text})", [relation(low, v) for v in values]),
            Tree(
                e.between(low + 1, high),
                rng.choice([f"({low} < {text} <= {high})", f"({high} >= {text} > {low})"]),
                [low < v <= high for v in values],
            ),
            Tree(
                ~e.isin({low, high}),
                f"({text} not in {{{low}, {high}}})",
                [v not in (low, high) for v in values],
            ),
            Tree(
                relation(e % m, high),
                f"(({text}) % {m} {word} {high})",
                [relation(v % m, high) for v in values],
            ),
            Tree(
                (e - other.built) % m != 0,
                f"({text} != {other.text} mod {m})",
                [(v - w) % m != 0 for v, w in zip(values, other.values, strict=True)],
            ),
            Tree(
                (e % m).isin([-1 % m, 0]),
                f"({text} in {{-1..0}} mod {m})",
                [v % m in (0, m - 1) for v in values],
            ),
        ]
    )


def _sum(rng, pool, scale):
    built = rng.randint(-1, 1)
    text, values = str(built), [built] * len(pool[0].values)
    for term in rng.choices(pool, k=rng.randint(1, 3)):
        weight = rng.randint(-3, 3) * scale
        built = built + weight * term.built if weight > 0 else built - term.built * -weight
        text += f" {'+' if weight > 0 else '-'} {abs(weight)}{rng.choice(' *')}{term.text}"
        values = [v + weight * bit for v, bit in zip(values, term.values, strict=True)]
    return Tree(built, text, values)


def _not(values):
    return [not value for value in values]


def solutions(theory):
    """For each assignment to the user's variables, how many ways it extends to a model."""
    checks = {}
    for constraint in theory.formula:
        checks.setdefault(max((theory.visible, *constraint.variables)), []).append(constraint)
    counts = []
    for start in truth.assignments(theory.visible):
        rows = [start]
        for last in range(theory.visible, theory.formula.variables + 1):
            if last > theory.visible:
                rows = [{**row, last: value} for row in rows for value in (False, True)]
            rows = [row for row in rows if all(c.holds(row) for c in checks.get(last, ()))]
        counts.append(len(rows))
    return counts
