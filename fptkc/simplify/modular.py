"""Row reduction modulo any m: a basis of a row space, and narrower forms of modulo systems."""

from collections.abc import Iterable, Iterator
from math import gcd, prod
from typing import TypeAlias

from fptkc.budget import Budget
from fptkc.constraints import Constraint, Formula, Modulo, modulo
from fptkc.simplify.units import clauses_of
from fptkc.structure.sums import plain_sum

Row: TypeAlias = dict[int, int]
"""The coefficients that are not 0, by column."""

_LARGEST_TRIAL_DIVISOR = 1000


def added(row: Row, times: int, other: Row, m: int) -> Row:
    """The row plus a multiple of another."""
    total = row | {column: (row.get(column, 0) + times * c) % m for column, c in other.items()}
    return {column: c for column, c in total.items() if c}


def echelon(rows: Iterable[Row], m: int, budget: Budget) -> dict[int, Row]:
    """A basis of the row space by first column, in order. Each first coefficient divides m.

    It has Howell's property: the rows from any column on span all that is 0 before that column. So
    taking each row less than m / (its first coefficient) times gives each combination just once.
    """
    basis: dict[int, Row] = {}
    pending = list(rows)[::-1]
    while pending:
        budget.check()
        if not (row := pending.pop()):
            continue
        first = min(row)
        old = basis.get(first, {})
        a, b = row[first], old.get(first, m)
        if (divisor := gcd(a, b)) < b:
            x = pow(a // divisor, -1, b // divisor)
            basis[first] = new = added(added({}, x, row, m), (divisor - x * a) // b, old, m)
            pending += added({}, m // divisor, new, m), added(old, -(b // divisor), new, m)
        pending.append(added(row, -(a // divisor), basis[first], m))
    return dict(sorted(basis.items()))


def combinations(basis: dict[int, Row], m: int) -> int:
    """The size of the row space of an `echelon` basis, or of its last rows."""
    return prod(m // row[first] for first, row in basis.items())


def reduced(formula: Formula, budget: Budget) -> Formula:
    """A formula with the same models, whose congruences are modulo prime powers and short in span.

    Modulo a prime that is the trellis form: no two start at the same variable, and no two end at
    the same. Constraints that allow several residues stay as they are.
    """
    constant = formula.variables + 1
    kept: list[Constraint] = []
    by_prime: dict[int, list[tuple[Row, int]]] = {}
    for constraint in budget.watch(formula.others.values()):
        if isinstance(constraint, Modulo) and (stated := plain_sum(constraint)).is_equation:
            row = stated.terms | {constant: -stated.high}
            for prime, power in _factors(stated.modulus):
                by_prime.setdefault(prime, []).append((row, power))
        else:
            kept.append(constraint)
    for rows in by_prime.values():
        m = max(power for _, power in rows)
        basis = echelon((added({}, m // power, row, m) for row, power in rows), m, budget)
        for row in _shortened(basis, constant, m, budget):
            residue = -row.get(constant, 0)
            terms = ((c, v) for v, c in sorted(row.items()) if v != constant)
            kept.append(modulo(terms, m, [(residue, residue)]))
    return clauses_of(formula, budget).extended(kept)


def _shortened(basis: dict[int, Row], constant: int, m: int, budget: Budget) -> list[Row]:
    """Clear the end of each row by the rows that start later."""
    by_end: dict[int, Row] = {}
    rows = []
    for row in reversed(basis.values()):
        while (end := max(row.keys() - {constant}, default=0)) in by_end:
            budget.check()
            later = by_end[end]
            if row[end] % (divisor := gcd(later[end], m)):
                break
            times = row[end] // divisor * pow(later[end] // divisor, -1, m // divisor)
            row = added(row, -times, later, m)
        if end:
            by_end[end] = row
        rows.append(row)
    return rows[::-1]


def _factors(m: int) -> Iterator[tuple[int, int]]:
    """Each small prime with its power in m. What is left counts as one prime, which is harmless."""
    for prime in range(2, min(m, _LARGEST_TRIAL_DIVISOR)):
        if m % prime == 0:
            power = gcd(m, prime ** m.bit_length())
            m //= power
            yield prime, power
    if m > 1:
        yield m, m
