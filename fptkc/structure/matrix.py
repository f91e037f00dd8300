"""A formula of clauses and bounded sums as a sparse matrix, as in integer programming."""

from typing import TypeGuard

from fptkc.budget import Budget
from fptkc.constraints import Clause, Constraint, Formula, Linear, Xor
from fptkc.record import Record
from fptkc.structure.sums import Sum, merged, plain_sum, values_of

_MOST_TOTAL = 1 << 61  # A sum and its guard bit must fit into a word.
_VALUES_PER_VARIABLE = 4


class Matrix(Record):
    """Each of the `rows` has an upper bound, and maybe a lower one. No two have the same terms.

    A variable's column has its coefficients, by the index of the row.
    """

    rows: list[Sum]
    columns: dict[int, dict[int, int]]

    def masks(self, budget: Budget) -> dict[int, int]:
        """For each variable, a bit for each of its rows."""
        return {v: sum(1 << i for i in column) for v, column in budget.watch(self.columns.items())}

    def is_in_group(self, variables: list[int]) -> bool:
        """Whether one row allows at most one of the variables to be true."""
        rows, members = (self.rows[i] for i in self.columns[variables[0]]), set(variables)
        return any(row.is_group and row.terms.keys() >= members for row in rows)

    def values(self, variables: list[int]) -> list[tuple[int, ...]] | None:
        """The true variables of each way to set these that their own rows may allow, if few."""
        if self.is_in_group(variables):
            return [(), *((v,) for v in variables)]
        members, touched = set(variables), {i for v in variables for i in self.columns[v]}
        own = [self.rows[i] for i in touched if self.rows[i].terms.keys() <= members]
        return values_of(variables, own, _VALUES_PER_VARIABLE * len(variables))


def matrix_of(formula: Formula, budget: Budget) -> Matrix | None:
    """None unless each constraint keeps a sum within one range."""
    if not all(map(_is_bound, formula.others.values())):
        return None
    matrix = Matrix([], {v: {} for v in range(1, formula.variables + 1)})
    sums = (_bound(each) for each in budget.watch(formula) if _is_bound(each))
    for index, row in enumerate(budget.watch(list(merged(sums)))):
        row = Sum(dict(sorted(row.terms.items())), row.ranges, 0)
        if row.least + row.most < 0:  # So a group counts its true variables.
            row = row.flipped()
        if row.high == row.most and row.ranges[0][0] > row.least:
            row = row.flipped()
        matrix.rows.append(row)
        for v, coefficient in row.terms.items():
            matrix.columns[v][index] = coefficient
    return matrix


def _is_bound(constraint: Constraint) -> TypeGuard[Clause | Linear | Xor]:
    if isinstance(constraint, Linear):
        return len(constraint.ranges) == 1 and constraint.total < _MOST_TOTAL
    return isinstance(constraint, Clause) or (
        isinstance(constraint, Xor) and len(constraint.literals) == 2
    )


def _bound(constraint: Clause | Linear | Xor) -> Sum:
    if isinstance(constraint, Xor):
        first, second = constraint.literals
        constraint = Linear((first, second if constraint.odd else -second), (1, 1), ((1, 1),))
    return plain_sum(constraint)
