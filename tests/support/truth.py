"""Independent truth for the tests: random constraints with plain predicates, and enumeration."""

import itertools
import math
from fractions import Fraction

from fptkc import constraints as c

LEAD_MOD_3 = c.state_system(
    0, lambda lead, value: (lead + (1 if value else -1)) % 3, {1}, name="lead"
)


def assignments(variables):
    """Every assignment to the variables 1..n, as {variable: bool}."""
    for values in itertools.product((False, True), repeat=variables):
        yield dict(enumerate(values, 1))


def value(literal, values):
    return values[abs(literal)] == (literal > 0)


def models(formula):
    found = list(assignments(formula.variables))
    for constraint in formula:
        scope = constraint.variables
        rows = [tuple(map(values.__getitem__, scope)) for values in found]
        holds = {row: constraint.holds(dict(zip(scope, row, strict=True))) for row in set(rows)}
        found = list(itertools.compress(found, map(holds.get, rows)))
    return found


def weight(values, weights):
    """The product of the true literals' weights; `weights` is keyed by literal."""
    factors = [weights.get(v if true else -v, 1) for v, true in values.items()]
    if set(map(type, factors)) - {int} != {Fraction}:
        return math.prod(factors)
    # Reducing once is several times faster than reducing after each factor.
    above, below = zip(*(factor.as_integer_ratio() for factor in factors), strict=True)
    return Fraction(math.prod(above), math.prod(below))


def random_literal(rng, variables):
    return rng.choice((-1, 1)) * rng.randint(1, variables)


def random_plain(rng, variables, longest=6):
    """A constraint of any unguarded kind, with a predicate that shares no code with it."""
    size = rng.randint(2, longest) if rng.random() < 0.95 else rng.randint(0, 1)
    literals = [random_literal(rng, variables) for _ in range(size)]
    kind = rng.choice(
        ["clause", "clause", "xor", "count", "sum", "huge", "modulo", "set", "table", "custom"]
    )
    scale = 10**25 if kind == "huge" or (kind == "modulo" and rng.random() < 0.1) else 1
    weights = [rng.randint(-4, 6) * scale + rng.randint(0, 2) for _ in literals]
    if kind in ("clause", "xor", "count", "set", "custom"):
        weights = [1] * size
    terms = list(zip(weights, literals, strict=True))

    def total(values):
        return sum(w for w, literal in terms if value(literal, values))

    if kind == "clause":
        return c.clause(literals), lambda v: total(v) > 0
    if kind == "xor":
        odd = rng.random() < 0.5
        return c.xor(literals, odd), lambda v: total(v) % 2 == odd
    if kind == "custom":
        return c.custom(LEAD_MOD_3, literals), lambda v: (2 * total(v) - size) % 3 == 1
    if kind == "table":
        literals = literals[:4]
        rows = [r for r in itertools.product((0, 1), repeat=len(literals)) if rng.random() < 0.7]
        return c.table(literals, rows), lambda v: tuple(value(x, v) for x in literals) in rows
    if kind == "set":
        counts = {k for k in range(size + 1) if rng.random() < 0.7}
        return c.linear(terms, [(k, k) for k in counts]), lambda v: total(v) in counts
    low, high = sorted(sum(w for w in weights if rng.random() < 0.5) for _ in range(2))
    if kind == "modulo":
        m = rng.randint(2, 7) * scale + (scale > 1)
        made = c.modulo(terms, m, [(low, low)])
        if rng.random() < 0.5:
            return made.negated(), lambda v: (total(v) - low) % m != 0
        return made, lambda v: (total(v) - low) % m == 0
    low, high = rng.choice([(low, high), (low, 10**40), (-(10**40), high)])
    return c.linear(terms, [(low, high)]), lambda v: low <= total(v) <= high


def random_constraints(rng, variables, longest=6):
    """One statement of any kind, guarded ones too: its constraints, and its predicate."""
    body, holds = random_plain(rng, variables, longest)
    guard, form = random_literal(rng, variables), rng.random()
    if form < 0.15:
        return [c.guarded(guard, body)], lambda v: not value(guard, v) or holds(v)
    if form < 0.3:
        return list(c.reified(guard, body)), lambda v: value(guard, v) == holds(v)
    return [body], holds


def random_formula(rng, variables=8, statements=5, longest=6):
    """A formula of up to that size, of all kinds mixed, and its models. Most have some."""
    variables = rng.randint(max(1, variables // 2), variables)
    constraints, found = [], list(assignments(variables))
    for _ in range(rng.randint(0, statements)):
        more, holds = random_constraints(rng, variables, longest)
        left = [values for values in found if holds(values)]
        if left or rng.random() < 0.1:
            constraints, found = constraints + more, left
    return c.Formula.of(variables, constraints), found
