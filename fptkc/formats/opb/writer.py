"""Write linear OPB as the competition specifies it: only `>=` and `=`, and no negated variables.

What is not linear gets helper variables that the others determine, so that the count is kept.
"""

from collections.abc import Iterator

from fptkc.budget import Budget
from fptkc.constraints import Clause, Constraint, Formula, Guarded, Linear, Modulo, Table, Xor
from fptkc.constraints.theory import Objective, Theory
from fptkc.errors import InputError
from fptkc.formats.numbers import format_integer
from fptkc.formats.remarks import remark_lines
from fptkc.modelling.factors import lowered

_MULTIPLIER_BITS = 4096

Terms = list[tuple[int, int]]


def write(theory: Theory, budget: Budget) -> Iterator[str]:
    """The text, in chunks. Weights, a projection and names go into comments."""
    theory = lowered(theory, budget)
    rows = _Rows(theory.formula.variables)
    rest = [constraint for constraint in budget.watch(theory.formula) if not rows.add(constraint)]
    if rest:
        from fptkc.encode import encode

        encoded = encode(Formula.of(rows.variables, rest), budget=budget).formula
        rows.variables = encoded.variables
        for clause in budget.watch(encoded):
            rows.add(clause)
    if theory.multiplier != 1:
        # OPB has no factor, but a free choice among that many numbers has the same effect.
        if theory.multiplier.bit_length() > _MULTIPLIER_BITS:
            raise InputError("OPB cannot hold so large a MUST MULTIPLY BY factor; write .cnf")
        choice = rows.number(theory.multiplier - 1, -1)
        rows.row(choice, ">=", 1 - theory.multiplier)
        if theory.show is not None:
            theory = theory.replace(show=theory.show | {bit for _, bit in choice})
    header = f"* #variable= {rows.variables} #constraint= {len(rows.lines)}"
    terms = theory.objective.terms if theory.objective else ()
    if products := {frozenset(literals) for _, literals in terms if len(literals) > 1}:
        header += f" #product= {len(products)} sizeproduct= {sum(map(len, products))}"
    yield header + "\n"
    yield from remark_lines(theory, "*", "* w {} {}\n")
    if theory.objective:
        yield from _objective_lines(theory.objective, rows.variables)
    yield from rows.lines


def _objective_lines(objective: Objective, variables: int) -> Iterator[str]:
    """A whole sum to minimise, below the factor that turns it into the author's objective.

    Products and negated variables stay, as non-linear OPB allows, since there is no constant term.
    """
    terms, maximize, places = objective
    if maximize or places:
        yield f"* objective factor {'-' * maximize}{'0.' * (places > 0)}{'1'.zfill(places)}\n"
    words = ["min:"]
    for coefficient, literals in terms or [(0, (1,))][:variables]:
        words.append(_signed(-coefficient if maximize else coefficient))
        words += (f"{'~' * (x < 0)}x{abs(x)}" for x in literals)
    yield " ".join([*words, ";\n"])


def _signed(coefficient: int) -> str:
    return "+" * (coefficient >= 0) + format_integer(coefficient)


class _Rows:
    """The lines so far, and the number of variables in them."""

    def __init__(self, variables: int) -> None:
        self.variables = variables
        self.lines: list[str] = []

    def add(self, constraint: Constraint) -> bool:
        """Write a constraint if it has a simple linear form, and say whether it had."""
        match constraint:
            case Xor(literals, odd):
                self._congruent([(1, literal) for literal in literals], 2, int(odd), int(odd))
            case Modulo(ranges=((low, high),)):
                self._congruent(list(constraint.terms), constraint.modulus, low, high)
            case Table():
                for clause in constraint.clauses():
                    self.add(clause)
            case Guarded(guard, body, reified):
                cases = [(guard, body), (-guard, body.negated())] if reified else [(guard, body)]
                sums = [(literal, form) for literal, x in cases if (form := _bounded_sum(x))]
                if len(sums) < len(cases):
                    return False
                for literal, form in sums:
                    self._between(*form, unless=-literal)
            case _ if form := _bounded_sum(constraint):
                self._between(*form)
            case _:
                return False
        return True

    def number(self, largest: int, scale: int) -> Terms:
        """New variables for the binary digits of a number up to `largest`, times `scale`."""
        first = self.variables + 1
        self.variables += largest.bit_length()
        return [(scale << bit, first + bit) for bit in range(largest.bit_length())]

    def row(self, terms: Terms, relation: str, bound: int) -> None:
        """Write one line."""
        words = []
        for coefficient, literal in terms:
            if literal < 0:
                coefficient, bound = -coefficient, bound - coefficient
            words.append(f"{_signed(coefficient)} x{abs(literal)}")
        if not words and self.variables:
            words.append("+0 x1")
        self.lines.append(" ".join([*words, relation, format_integer(bound), ";\n"]))

    def _congruent(self, terms: Terms, modulus: int, low: int, high: int) -> None:
        quotient = self.number(sum(weight for weight, _ in terms) // modulus, -modulus)
        self._between(terms + quotient, low, high)

    def _between(self, terms: Terms, low: int, high: int, unless: int = 0) -> None:
        if low == high and not unless:
            self.row(terms, "=", low)
            return
        for side, bound in ((terms, low), ([(-c, literal) for c, literal in terms], -high)):
            if (gap := bound - sum(c for c, _ in side if c < 0)) > 0:
                self.row([*side, (gap, unless)] if unless else side, ">=", bound)


def _bounded_sum(constraint: Constraint) -> tuple[Terms, int, int] | None:
    """The terms and the two bounds, if the constraint says that a sum lies between them."""
    match constraint:
        case Clause(literals):
            return [(1, literal) for literal in literals], 1, max(len(literals), 1)
        case Linear(ranges=((low, high),)):
            return list(constraint.terms), low, high
    return None
