"""Gaussian elimination along a path: equations modulo 2 in reduced row echelon form, with undo."""

from collections import defaultdict
from collections.abc import Iterable


class Equations:
    """Each pivot equals its constant plus the sum of its row. Rows hold free variables only.

    Variables above `visible` are made pivots first, so no other variable's row mentions one.
    """

    def __init__(self, literals: Iterable[int] = (), visible: float = float("inf")) -> None:
        self.rows: dict[int, set[int]] = {}
        self.constants: dict[int, bool] = {}
        self.users: defaultdict[int, set[int]] = defaultdict(set)
        self._visible = visible
        self._trail: list[tuple[int, set[int], bool, set[int]]] = []
        for literal in literals:
            self.push({abs(literal)}, literal > 0)

    def reduced(self, variables: Iterable[int]) -> tuple[set[int], bool]:
        """The sum of the variables, as a sum of free ones and a constant."""
        free: set[int] = set()
        constant = False
        for variable in variables:
            if variable in self.rows:
                free ^= self.rows[variable]
                constant ^= self.constants[variable]
            else:
                free ^= {variable}
        return free, constant

    def push(self, free: set[int], value: bool) -> None:
        """Add that these free variables, at least one, sum to the value."""
        pivot = min(free, key=lambda v: (v <= self._visible, len(self.users[v]), -v))
        self.rows[pivot], self.constants[pivot] = {pivot}, False
        self.users[pivot].add(pivot)
        self._trail.append((pivot, free, value, set(self.users[pivot])))
        self._add_last()

    def pop(self) -> None:
        """Take back the last equation. Adding it to the same rows again cancels it."""
        self._add_last()
        pivot = self._trail.pop()[0]
        del self.rows[pivot], self.constants[pivot]
        self.users[pivot].remove(pivot)

    def linked(self, variables: Iterable[int]) -> set[int]:
        """These variables, and all that a chain of rows ties to them."""
        found = set(variables)
        pending = list(found)
        for variable in pending:
            if neighbours := self.rows.get(variable) or self.users.get(variable):
                pending += (new := neighbours - found)
                found |= new
        return found

    def _add_last(self) -> None:
        _, free, value, pivots = self._trail[-1]
        for pivot in pivots:
            self.rows[pivot] ^= free
            self.constants[pivot] ^= value
        for variable in free:
            self.users[variable] ^= pivots
