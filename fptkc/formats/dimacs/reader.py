"""Read DIMACS. The native scanner takes the lines of a usual shape; the others come here."""

import re
from array import array
from collections.abc import Callable, Sequence

from fptkc import limits
from fptkc._native.text import Lines
from fptkc.budget import Budget
from fptkc.constraints.base import Constraint
from fptkc.constraints.formula import Formula
from fptkc.constraints.guards import reified
from fptkc.constraints.origins import Origins
from fptkc.constraints.sums import Clause, clause, compared, xor
from fptkc.constraints.theory import Theory
from fptkc.files.text import Text, excerpt
from fptkc.formats.detect import is_title
from fptkc.formats.numbers import is_integer, parse_integer
from fptkc.formats.remarks import COMPLEX, Dialect, Remarks, is_prose, out_of_range

_KINDS_OF_2020 = ("wcnf", "pcnf", "wpcnf", "pwcnf")
_KINDS = ("cnf", "dnf", "knf", "cnf+", "xcnf", *_KINDS_OF_2020)
_MAXSAT = (
    "this is MaxSAT, where a weight opens each clause, and it has no count; "
    "keep the hard clauses, without their weights, under `p cnf`"
)
_NO_HEADER = "the header is missing; put `p cnf VARIABLES CLAUSES` before the clauses"


def read(text: Text, budget: Budget) -> Theory:
    """Read DIMACS CNF, DNF, KNF or CNF+, with XOR lines, weights, a projection and names."""
    return _Reader(text, budget).read()


class _Reader:
    def __init__(self, text: Text, budget: Budget) -> None:
        self.text = text
        self.budget = budget
        self.remarks = Remarks(text, budget)
        self.body = Body(self.remarks)
        self.kind = ""
        self.variables = self.declared = self.header_line = 0
        self.task: tuple[int, str] | None = None
        self.w_lines: list[tuple[int, str]] = []

    def read(self) -> Theory:
        lines = Lines(self.text.content, self.budget)
        while not self.kind:
            if not (line := lines.next()):
                raise self.text.error(lines.number or 1, _NO_HEADER)
            line = line.strip()
            if line[:1] not in "cC%#" and not line.startswith("p ") and is_title(line):
                self.remarks.note(lines.number, f"skipped {excerpt(line)}, above the header")
            else:
                self._line(lines.number, line)
        self._below_header(lines)
        self._weigh_w_lines()
        formula = self.body.formula(self.variables, self.declared, self.header_line)
        origins = Origins.of_lines(self.body.places, self.text.name)
        if self.kind == "dnf":
            formula, origins = disjunction(formula, self.budget), Origins()
        task = self._checked_task()
        return self.remarks.theory(formula, self.variables).replace(task=task, origins=origins)

    def _below_header(self, lines: Lines) -> None:
        body = self.body
        while True:
            if taken := lines.dimacs(body.size, self.variables, self.kind != "dnf", body.is_open):
                body.extend(taken.scopes, taken.places)
                body.others |= taken.others
                body.lines += taken.filled
                body.xors += taken.xors
            elif line := lines.next():
                self._line(lines.number, line)
            else:
                return

    def _line(self, number: int, line: str) -> None:
        line = line.strip()
        mark = line[:1].lower()
        if mark == "c":
            if line[1:2].isspace():
                self._comment(number, line[2:])
            elif line[1:2] in "rRpP" and line[2:3].isspace():
                self._joined_comment(number, line[1].lower(), line[2:].split())
        elif line == "%" and self.body.scopes:
            self.body.end_here(number)
        elif mark in "%#":
            return
        elif mark == "p":
            self._header(number, line)
        elif mark == "w" and "*" not in line and not _has_relation(line):
            self.w_lines.append((number, line))
        elif line[:2].lower() == "vp":
            self.remarks.show_line(number, line[2:].split())
        elif mark == "h" and line[1:2].isspace():
            raise self.text.error(number, _MAXSAT)
        elif mark in "ae" and line[1:2].isspace():
            raise self.text.error(number, "this is QDIMACS; for a projection write `c p show`")
        elif not self.kind:
            raise self.text.error(number, _NO_HEADER)
        else:
            self._constraint(number, mark, _without_comment(line))

    def _header(self, number: int, line: str) -> None:
        if self.kind:
            raise self.text.error(number, "a second header; a file holds one formula")
        kind, *sizes = _without_comment(line)[1:].lower().split() or [""]
        if kind == "wcnf" and len(sizes) == 3:
            raise self.text.error(number, _MAXSAT)
        if kind in ("sat", "satx", "sate", "satex"):
            cause = "this is DIMACS's SAT format, which is not read; write CNF, or a .cons file"
            raise self.text.error(number, cause)
        if kind not in _KINDS:
            raise self.text.error(number, f"{excerpt('p ' + kind)} is not read; write `p cnf`")
        if len(sizes) not in (2, 3) or not all(size.isdigit() for size in sizes):
            raise self.text.error(number, f"the header must read `p {kind} VARIABLES CLAUSES`")
        place = self.text.place(number)
        self.variables, self.declared = (parse_integer(size, place) for size in sizes[:2])
        limits.require(self.variables, limits.VARIABLES, "variables", place)
        limits.require(self.declared, limits.TEXT_BYTES, "clauses", place)
        self.kind, self.header_line = kind, number

    def _comment(self, number: int, comment: str) -> None:
        first, *rest = comment.lower().split(None, 1)
        if first == "t" and rest in (["mc"], ["wmc"], ["pmc"], ["pwmc"], ["wpmc"]):
            self.task = number, rest[0]
        elif first == "t" and rest and rest[0].startswith("amc"):
            other = "algebraic counting (`c t amc`) is not read; the tasks are mc, wmc, pmc, pwmc"
            raise self.text.error(number, COMPLEX if "complex" in rest[0] else other)
        elif first == "weights" and rest and re.fullmatch(r"[-+.]*\d[-+.,/e\d\s]*", rest[0]):
            self.w_lines.append((number, comment))
        else:
            self.remarks.comment(number, comment)

    def _joined_comment(self, number: int, letter: str, words: list[str]) -> None:
        """Take a line that opens with `cr`, a projection, or with `cp`, which lacks a space."""
        if letter == "r" and is_integer(words[0]) and not is_prose(words[1:3]):
            self.remarks.show_line(number, words)
        elif letter == "p" and words[0].lower() in ("show", "optshow", "weight"):
            raise self.text.error(number, f"write `c p {words[0]}`, with a space")

    def _constraint(self, number: int, mark: str, line: str) -> None:
        body = self.body
        if self.kind == "dnf" and (mark in "xkd" or _has_relation(line)):
            raise self.text.error(number, "under `p dnf` a line is a term: literals, and then 0")
        if _has_relation(line):
            self._comparison(number, line[mark == "w" :])
            body.lines += 1
            return
        words = line[mark in "xkd" :].split()
        if mark == "x":
            body.announce(number, xor)
            body.xors += 1
        elif mark in "kd":
            bound = parse_integer(words.pop(0) if words else "", self.text.place(number))
            body.announce(number, lambda scope: compared([(1, x) for x in scope], ">=", bound))
        numbers = self._numbers(number, words)
        body.lines += mark in "xkd" or any(numbers)
        body.extend(numbers, array("i", [number]) * numbers.count(0))

    def _comparison(self, number: int, line: str) -> None:
        place = self.text.place(number)
        left, relation, right = re.split("([<>!=]=|[<>=])", line, maxsplit=1)
        bound, *rest = right.split() or [""]
        terms = [word.rpartition("*") for word in self.budget.watch(left.split())]
        literals = self._numbers(number, [literal for _, _, literal in terms])
        if rest not in ([], ["0"]) or 0 in literals or not is_integer(bound):
            raise self.text.error(number, "write one comparison a line, like `1 -2 3 <= 2`")
        weights = [parse_integer(weight, place) if star else 1 for weight, star, _ in terms]
        pairs = list(zip(weights, literals, strict=True))
        self.body.add(number, compared(pairs, relation, parse_integer(bound, place)))

    def _numbers(self, number: int, words: Sequence[str]) -> "array[int]":
        numbers = array("i")
        for word in self.budget.watch(words):
            if not is_integer(word) or (word[0] == "-" and not word.strip("-0")):
                cause = f"{excerpt(word)} is not a literal; write a whole number like 3 or -3"
                raise self.text.error(number, cause)
            if len(word) > 20 or abs(value := int(word)) > self.variables:
                if (
                    self.kind == "wcnf"
                    and not numbers
                    and not re.search(r"(?mi)^\s*w\s", self.text.content)
                ):
                    raise self.text.error(self.header_line, f"with no `w` line, {_MAXSAT}")
                raise self.text.error(number, out_of_range(word.lstrip("+-"), self.variables))
            numbers.append(value)
        return numbers

    def _weigh_w_lines(self) -> None:
        """Only the header and all these lines together tell their dialect."""
        dialect = Dialect.ONE if self.kind in _KINDS_OF_2020 else Dialect.CACHET
        for _, line in self.budget.watch(self.w_lines if dialect is Dialect.CACHET else ()):
            words = line.split()
            if len(words) > 3 or (len(words) > 1 and words[1].startswith("-")):
                dialect = Dialect.UNKNOWN
        for number, line in self.budget.watch(self.w_lines):
            keyword, *words = line.split()
            if keyword.lower() == "weights":
                self._weigh_all(number, words)
            elif len(keyword) == 1:
                self.remarks.weight_line(number, words, dialect)
            else:
                raise self.text.error(number, "a weight line reads `w LITERAL WEIGHT`")

    def _weigh_all(self, number: int, words: Sequence[str]) -> None:
        """Take miniC2D's list, which leaves no weight open and so suits any dialect."""
        if len(words) != 2 * self.variables:
            cause = f"`c weights` needs {2 * self.variables} numbers, two for each variable"
            raise self.text.error(number, f"{cause}, but has {len(words)}")
        dialect = self.remarks.dialect or Dialect.UNKNOWN
        for index, word in enumerate(self.budget.watch(words)):
            variable = index // 2 + 1
            self.remarks.weigh(number, -variable if index % 2 else variable, word, dialect)

    def _checked_task(self) -> str | None:
        """What the header or `c t` announces, after comparing it with what the file holds."""
        remarks, scopes = self.remarks, self.body.scopes
        if self.kind == "wcnf" and not remarks.dialect and scopes:
            # MaxSAT's oldest header has no third number, and only its clauses identify it.
            starts = (x for i, x in enumerate(self.budget.watch(scopes)) if not scopes[i - 1])
            if all(first > 0 for first in starts):
                raise self.text.error(self.header_line, f"with no `w` line, {_MAXSAT}")
        line, task = self.task or (self.header_line, self.kind)
        if self.task and "p" in task and remarks.show is None:
            remarks.show_line(line, ["0"])
            remarks.note(
                line,
                f"`c t {task}` with no `c p show` line shows no variable, so the count is 0 or 1, "
                "as the competition defines it; --unprojected counts all variables",
            )
        elif "p" in task and remarks.show is None:
            remarks.note(line, "a projection is announced but not given, so all variables count")
        if self.task and remarks.dialect and "w" not in task:
            remarks.note(line, f"`c t {task}` announces no weights, but the file's weights apply")
        if self.task and remarks.show is not None and "p" not in task:
            remarks.note(line, f"`c t {task}` announces no projection, but the file's applies")
        if not self.task and self.kind not in _KINDS_OF_2020:
            return None
        return "p" * ("p" in task) + "w" * ("w" in task) + "mc"


def _has_relation(line: str) -> bool:
    return "=" in line or "<" in line or ">" in line


def _without_comment(line: str) -> str:
    for mark in (" c ", "\tc ", "#", "%"):
        line = line.partition(mark)[0]
    return line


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
