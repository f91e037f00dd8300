"""Constraints that a literal switches on, or whose truth a literal mirrors."""

from collections.abc import Callable
from operator import index

from fptkc.constraints.base import Constraint, Plain, State, Values, is_true, require_ints
from fptkc.constraints.sums import FALSE, TRUE, Clause, Xor, xor
from fptkc.errors import InputError
from fptkc.record import Record


class Guarded(Constraint, Record):
    """The literal `guard` implies `body`; if `reified`, the two are equivalent.

    The guard has position 0. A state pairs "the guard was read and is true" with the body's state.
    """

    guard: int
    body: Plain
    reified: bool = False

    def _validate(self) -> None:
        if not isinstance(self.body, Plain):
            raise InputError("the body of a guarded constraint cannot have a guard itself")
        require_ints(self, [self.guard])
        if not self.guard or abs(self.guard) in self.body.variables:
            raise InputError("Guarded needs a guard outside its body; guarded(...) takes any")

    @property
    def kind(self) -> str:
        return f"{'reified' if self.reified else 'guarded'} {self.body.kind}"

    @property
    def variables(self) -> tuple[int, ...]:
        return (abs(self.guard), *self.body.variables)

    @property
    def states(self) -> int:
        return 2 * self.body.states

    @property
    def start(self) -> State:
        return False, self.body.start

    def element(self, position: int, value: bool) -> State:
        if position == 0:
            return value == (self.guard > 0), self.body.start
        return False, self.body.element(position - 1, value)

    def combine(self, first: State, second: State) -> State:
        return first[0] or second[0], self.body.combine(first[1], second[1])

    def accepts(self, state: State) -> bool:
        if state[0]:
            return self.body.accepts(state[1])
        return not (self.reified and self.body.accepts(state[1]))

    def conditioned(self, values: Values) -> Constraint:
        body = self.body.conditioned(values)
        if abs(self.guard) not in values:
            return reified(self.guard, body)[0] if self.reified else guarded(self.guard, body)
        if is_true(self.guard, values):
            return body
        return body.negated() if self.reified else TRUE

    def renamed(self, rename: Callable[[int], int]) -> Constraint:
        return Guarded(rename(self.guard), self.body.renamed(rename), self.reified)


def guarded(guard: int, body: Plain) -> Constraint:
    """The literal `guard` implies `body`."""
    guard = index(guard)
    if abs(guard) in body.variables:
        body = body.conditioned({abs(guard): guard > 0})
    if body == TRUE:
        return TRUE
    if isinstance(body, Clause):
        return Clause((-guard, *body.literals))
    return Guarded(guard, body)


def reified(guard: int, body: Plain) -> tuple[Constraint, ...]:
    """The literal `guard` is equivalent to `body`: one constraint, or two if the body holds it."""
    guard = index(guard)
    if abs(guard) in body.variables:
        return guarded(guard, body), guarded(-guard, body.negated())
    if body in (TRUE, FALSE):
        return (Clause((guard if body == TRUE else -guard,)),)
    if isinstance(body, Xor):
        return (xor((guard, *body.literals), not body.odd),)
    return (Guarded(guard, body, reified=True),)


def substituted(constraint: Constraint, replace: Callable[[int], int]) -> tuple[Constraint, ...]:
    """`Plain.substituted`, for a constraint that may also have a guard."""
    if isinstance(constraint, Guarded):
        guard, body = replace(constraint.guard), constraint.body.substituted(replace)
        return reified(guard, body) if constraint.reified else (guarded(guard, body),)
    assert isinstance(constraint, Plain)
    return (constraint.substituted(replace),)
