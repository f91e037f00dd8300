"""Answers the kernels' questions about constraints that are not sums in machine words.

States get numbers as they are met. A state is dropped once the constraint can no longer come out
as its guard demands, and replaced by an earlier one that has the same future. The stand-in was
reached by the same variables, so a later join may combine it like any other state.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Hashable, Mapping

from fptkc.constraints.base import Constraint, State
from fptkc.constraints.packing import FEW_DIGITS, body_of, few_states, is_arithmetic
from fptkc.constraints.ranges import first_reaching
from fptkc.constraints.sums import Linear
from fptkc.constraints.tables import Table

_DEAD = -1
_MASK_BITS = 64  # of longer constraints, the kernels do not say which variables were read
_FEW_UNREAD = 8
_MOST_UNREAD_TERMS = 22


def stays_native(body: Constraint) -> bool:
    """Whether to leave a body to the kernels. Few terms with large weights merge better here.

    A wide binary number leaves no gaps between the sums, so there none of them merge.
    """
    if isinstance(body, Linear) and body.digits > FEW_DIGITS:
        return is_arithmetic(body)
    sparse = isinstance(body, Linear) and body.ceiling > 1 << 24 and 16 < len(body.literals) <= 46
    return is_arithmetic(body) and not sparse and not few_states(body)


class _Machine:
    """One constraint's numbered states, and the classes found so far for each set of variables."""

    def __init__(self, body: Constraint) -> None:
        self.body = body
        self.states: list[State] = []
        self.numbers: dict[State, int] = {}
        self.stand_ins: dict[Hashable, int] = {}
        self.endings: dict[int, list[State]] = {}
        self.size = len(self.body.variables)
        self.number(self.start())

    def number(self, state: State) -> int:
        if state not in self.numbers:
            self.numbers[state] = len(self.states)
            self.states.append(state)
        return self.numbers[state]

    def start(self) -> State:
        return self.body.start

    def element(self, position: int, value: bool) -> State:
        return self.body.element(position, value)

    def combine(self, first: State, second: State) -> State:
        return self.body.combine(first, second)

    def outlook(self, state: State, seen: int, unread: int) -> tuple[bool, bool, Hashable]:
        """Whether the body can still hold, whether it can still fail, and a name for its future."""
        body = self.body
        if not unread:
            return (holds := body.accepts(state)), not holds, None
        if self.size <= _MASK_BITS and isinstance(body, Table):
            left = frozenset(row & ~seen for row in body.rows if row & seen == state)
            listed, unlisted = bool(left), len(left) < 1 << unread
            return (listed, unlisted, left) if body.allowed else (unlisted, listed, left)
        if self.size <= _MASK_BITS and unread <= _FEW_UNREAD:
            future = tuple(body.accepts(body.combine(state, end)) for end in self.ends(seen))
            return any(future), not all(future), future
        return True, True, None

    def ends(self, seen: int) -> list[State]:
        """The states that the unread variables reach on their own."""
        if seen not in self.endings:
            body, reached = self.body, {self.body.start}
            for position in range(self.size):
                if not seen >> position & 1:
                    steps = body.element(position, False), body.element(position, True)
                    reached = {body.combine(state, step) for state in reached for step in steps}
            self.endings[seen] = sorted(reached) if isinstance(body, Linear) else list(reached)
        return self.endings[seen]


class _Threshold(_Machine):
    """A state is the sum so far, with the total weight that has been read."""

    body: Linear

    def start(self) -> State:
        return 0, 0

    def element(self, position: int, value: bool) -> State:
        return self.body.element(position, value), self.body.weights[position]

    def combine(self, first: State, second: State) -> State:
        return self.body.combine(first[0], second[0]), first[1] + second[1]

    def outlook(self, state: State, seen: int, unread: int) -> tuple[bool, bool, Hashable]:
        least, most = state[0], state[0] + self.body.total - state[1]
        ahead = first_reaching(self.body.ranges, least)
        if ahead is None or ahead[0] > most:
            return False, True, (state[1], False)
        if ahead[0] <= least and most <= ahead[1]:
            return True, False, (state[1], True)
        if self.size > _MASK_BITS or unread > min(_MOST_UNREAD_TERMS, self.size // 2):
            return True, True, None
        if self.body.digits > FEW_DIGITS:
            return True, True, None
        ends = self.ends(seen)
        cuts = [
            (bisect_left(ends, low - least), bisect_right(ends, high - least))
            for low, high in self.body.ranges
        ]
        good = tuple((first, last) for first, last in cuts if first < last)
        return bool(good), good != ((0, len(ends)),), good


class _FewSums(_Machine):
    """A state is the sum alone, so that no state's number is above the count of the sums."""

    def outlook(self, state: State, seen: int, unread: int) -> tuple[bool, bool, Hashable]:
        if not unread or (isinstance(self.body, Linear) and state == self.body.ceiling):
            return (holds := self.body.accepts(state)), not holds, None
        return True, True, None


class Transitions:
    """The callback of one run; `constraints` is keyed by index."""

    def __init__(self, constraints: Mapping[int, Constraint]) -> None:
        self._constraints = constraints
        self._machines: dict[int, _Machine] = {}

    def __call__(
        self,
        index: int,
        seen: int,
        unread: int,
        wanted: bool | None,
        state: int,
        position: int,
        by: int,
    ) -> int:
        """Step a state by the value `by` at `position`, or if that is -1, by the state `by`.

        The guard says what is `wanted` of the body, unless it is still to come.
        """
        machine = self._machines.get(index)
        if machine is None:
            body = body_of(self._constraints[index])
            kind = _Threshold if isinstance(body, Linear) else _Machine
            machine = _FewSums(body) if few_states(body) else kind(body)
            self._machines[index] = machine
        step = machine.states[by] if position < 0 else machine.element(position, bool(by))
        reached = machine.combine(machine.states[state], step)
        can_hold, can_fail, future = machine.outlook(reached, seen, unread)
        if wanted is not None and not (can_hold if wanted else can_fail):
            return _DEAD
        if not unread:
            return 0
        if future is None:
            return machine.number(reached)
        if (seen, future) not in machine.stand_ins:
            machine.stand_ins[seen, future] = machine.number(reached)
        return machine.stand_ins[seen, future]
