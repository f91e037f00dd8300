"""The constraints of a DIMACS file as they arrive, and the reckoning with its header."""

from array import array
from collections.abc import Callable

from fptkc.budget import Budget
from fptkc.constraints.base import Constraint
from fptkc.constraints.formula import Formula
from fptkc.constraints.guards import reified
from fptkc.constraints.sums import Clause, clause
from fptkc.formats.remarks import Remarks


class Body:
    """A stream of literals that zeros cut into constraints. They are clauses unless announced.

    `lines` counts the lines that hold a constraint or part of one, and `xors` the XOR constraints.
    `places` has the line of each constraint.
    """

    def __init__(self, remarks: Remarks) -> None:
        self.remarks = remarks
        self.scopes = array("i")
        self.others: dict[int, Constraint] = {}
        self.places = array("i")
        self.lines = self.xors = 0
        self._announced: Callable[[array[int]], Constraint] | None = None
        self._announced_at = self._line = 0
        self._ends_in_lone_zero = False
        self._trailer: tuple[int, int] | None = None

    @property
    def size(self) -> int:
        """The constraints so far."""
        return len(self.places)

    @property
    def is_open(self) -> bool:
        """Whether a constraint has begun and waits for its 0."""
        return bool(self._announced or (self.scopes and self.scopes[-1]))

    def extend(self, numbers: "array[int]", zeros: "array[int]") -> None:
        """Take literals, with the line of each 0 among them."""
        if self._announced and zeros:
            end = numbers.index(0)
            self.scopes += numbers[:end]
            self._close()
            numbers, zeros = numbers[end + 1 :], zeros[1:]
        if numbers:
            self.scopes += numbers
            self.places += zeros
            self._ends_in_lone_zero = not any(self.scopes[-2:])

    def announce(self, line: int, build: "Callable[[array[int]], Constraint]") -> None:
        """Say that the literals up to the next 0 are for `build`."""
        self._require_closed(line)
        self._announced, self._announced_at = build, len(self.scopes)

    def add(self, line: int, constraint: Constraint) -> None:
        """Take a whole constraint."""
        self._require_closed(line)
        self._append(constraint)

    def end_here(self, line: int) -> None:
        """Take SATLIB's `%`, after which only a 0 may come."""
        self._close()
        self._trailer = self._trailer or (line, self.size)

    def formula(self, variables: int, declared: int, header_line: int) -> Formula:
        """All the constraints, unless the header's number of them leaves their meaning in doubt."""
        error = self.remarks.text.error
        self._close()
        if self._ends_in_lone_zero and self._is_stray_zero(declared, header_line):
            self.scopes.pop()
            self.places.pop()
        if self._trailer and self._trailer[1] != self.size:
            raise error(self._trailer[0], "clauses follow the closing `%`; remove it or them")
        if declared not in (self.size, self.size - self.xors):
            if declared in (self.lines, self.lines - self.xors):
                raise error(
                    header_line,
                    f"the file is ambiguous: the header's {declared} clauses match its lines, but "
                    f"its zeros end {self.size}; end each clause with one 0, or correct the header",
                )
            self.remarks.compare_size(header_line, declared, self.size, "clauses")
        return Formula(variables, self.scopes, self.others)

    def _is_stray_zero(self, declared: int, header_line: int) -> bool:
        if self._trailer:
            return self.size > self._trailer[1]
        if self.size - self.xors == declared == self.size - 1:
            raise self.remarks.text.error(
                header_line,
                "the file is ambiguous: its last 0 is an empty clause only if the header leaves "
                "out the XOR line; remove the 0, or count both in the header",
            )
        return self.size > declared and self.size - self.xors != declared

    def _require_closed(self, line: int) -> None:
        if self._announced:
            self._close()
        elif self.is_open:
            raise self.remarks.text.error(line, "the clause before this line needs its final 0")
        self._line = line

    def _close(self) -> None:
        if self._announced:
            constraint = self._announced(self.scopes[self._announced_at :])
            del self.scopes[self._announced_at :]
            self._announced = None
            self._append(constraint)
        elif self.is_open:
            last = self.remarks.text.line_at(len(self.remarks.text.content.rstrip()))
            self.extend(array("i", [0]), array("i", [last]))

    def _append(self, constraint: Constraint) -> None:
        if isinstance(constraint, Clause):
            self.scopes.extend(constraint.literals)
        else:
            self.scopes.extend(constraint.variables)
            self.others[self.size] = constraint
        self.scopes.append(0)
        self.places.append(self._line)
        self._ends_in_lone_zero = False


def disjunction(lines: Formula, budget: Budget) -> Formula:
    """What the lines of a `p dnf` file mean, given as if they were clauses.

    Each term gets a helper variable, and one clause joins the helpers.
    """
    # A line with both literals of a variable is no `Clause`, and as a term it is false.
    terms = dict.fromkeys(
        tuple(sorted(line.literals)) for line in budget.watch(lines) if isinstance(line, Clause)
    )
    constraints: list[Constraint] = []
    variables, alternatives = lines.variables, []
    for term in budget.watch(terms):
        if not term:
            return Formula.of(lines.variables, ())
        if len(term) > 1:
            variables += 1
            constraints += reified(-variables, clause(-literal for literal in term))
        alternatives.append(variables if len(term) > 1 else term[0])
    return Formula.of(variables, budget.watch([*constraints, clause(alternatives)]))
