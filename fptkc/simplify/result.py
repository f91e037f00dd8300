"""A simplified formula, and the way back from its models and circuits to the original's."""

from array import array
from collections.abc import Mapping, Sequence
from functools import reduce
from operator import or_, xor
from typing import TYPE_CHECKING, TypeAlias

from fptkc.budget import Budget
from fptkc.constraints import Constraint, Formula, Xor
from fptkc.constraints.formula import runs
from fptkc.errors import InputError
from fptkc.record import Record

if TYPE_CHECKING:
    from fptkc.circuit.gates import Gates

Step: TypeAlias = "array[int] | tuple[int, Constraint]"
"""What was removed: clauses that end in 0, or a variable and its constraint.

Where such a clause fails its first literal is made true, and where a constraint fails its variable.
"""


class Simplified(Record, hidden=("_steps", "_only_merged")):
    """`formula` has the original's variables and its count. Removed variables are pinned false.

    Count it projected on `show`, unless that is None. The `defined` variables are functions of the
    shown ones, so showing any of them too changes nothing. `finished` is false if more time could
    find more.
    """

    formula: Formula
    show: frozenset[int] | None
    defined: frozenset[int]
    finished: bool
    _steps: Sequence[Step]
    _only_merged: bool

    def restore(self, model: Mapping[int, bool]) -> dict[int, bool]:
        """The model of the original that a model of `formula`, by variable, stands for."""
        values = dict(model)
        if missing := next((v for v in range(1, self.formula.variables + 1) if v not in values), 0):
            raise InputError(f"the model gives no value to variable {missing}")
        every = range(1, self.formula.variables + 1)
        (found,) = restored(self._steps, [bytes(bool(values[v]) for v in every)], Budget())
        return values | {v: bool(found[v - 1]) for v in every}

    def restore_circuit(self, gates: "Gates", budget: Budget | None = None) -> "Gates":
        """A smooth d-DNNF of the original, given a d-DNNF of `formula`.

        A merged variable joins the leaves of its representative. An eliminated one has no such
        place, so this needs a result of `simplify(..., eliminate=False)`.
        """
        from fptkc.simplify.leaves import with_equivalents

        if not self._only_merged:
            raise InputError(
                "a circuit cannot take eliminated variables back; simplify with eliminate=False"
            )
        if gates.variables != self.formula.variables:
            raise InputError(
                f"the circuit has {gates.variables} variables, "
                f"but the formula has {self.formula.variables}"
            )
        images: dict[int, int] = {}
        for step in reversed(self._steps):
            assert not isinstance(step, tuple)
            for variable, opposite in reversed(list(runs(step))):
                images[variable] = images.get(-opposite, -opposite)
                images[-variable] = -images[variable]
        return with_equivalents(gates, images, budget or Budget())


def restored(steps: Sequence[Step], models: list[bytes], budget: Budget) -> list[bytes]:
    """The models before the steps, a byte for each variable. All go back together."""
    count, size, table = len(models), len(models[0]) if models else 0, b"".join(models)
    ones = int.from_bytes(b"\1" * count, "little")
    values = [0, *(int.from_bytes(table[v::size], "little") for v in budget.watch(range(size)))]

    def value(literal: int) -> int:
        return values[literal] if literal > 0 else values[-literal] ^ ones

    def failures(constraint: Constraint) -> int:
        if isinstance(constraint, Xor):
            return reduce(xor, map(value, constraint.literals), ones * constraint.odd)
        scope = constraint.variables
        rows = zip(*(values[v].to_bytes(count, "little") for v in scope), strict=True)
        assignments = (dict(zip(scope, map(bool, row), strict=True)) for row in budget.watch(rows))
        return int.from_bytes(bytes(not constraint.holds(x) for x in assignments), "little")

    for step in budget.watch(reversed(steps)) if models else ():
        if isinstance(step, tuple):
            values[step[0]] ^= failures(step[1])
            continue
        for clause in budget.watch(reversed(list(runs(step)))):
            values[abs(clause[0])] ^= reduce(or_, map(value, clause)) ^ ones
    table = b"".join(column.to_bytes(count, "little") for column in values[1:])
    return [table[row::count] for row in budget.watch(range(count))]
