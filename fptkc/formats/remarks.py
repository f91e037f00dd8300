"""What DIMACS and OPB files say beside their constraints: weights, a projection, names, a factor.

Such lines may come before the header, so their variables are checked at the end. A comment may
also just resemble a directive, or be a misspelt one. The factor is that of `MUST MULTIPLY BY`, with
which a preprocessor accounts for what it removed.
"""

import re
from collections.abc import Iterator, Sequence
from enum import Enum
from typing import TYPE_CHECKING

from fptkc import limits
from fptkc.budget import Budget
from fptkc.constraints.formula import Formula
from fptkc.constraints.sums import clause
from fptkc.constraints.theory import Theory
from fptkc.errors import InputError
from fptkc.files.text import Text, excerpt
from fptkc.formats.numbers import format_weight, is_integer, parse_integer, parse_weight
from fptkc.formats.variable_comments import name_comments, names_among

if TYPE_CHECKING:
    from fractions import Fraction

_BYTES_PER_WEIGHT = 120

COMPLEX = "complex weights are not read; write each weight as one real number, like 0.3 or 3/10"

_REAL = r"[-+]?[\d.][\d./]*+(?:e[-+]?\d++)?"
_COMPLEX_WEIGHT = (
    rf"(?:(?:{_REAL} ?)?(?:[-+] ?)?(?:{_REAL} ?\*? ?)?[ij]|{_REAL} (?!0$){_REAL}"
    rf"|\({_REAL}, ?{_REAL}\))(?: 0)?"
)
_KNOWN = ("show", "optshow", "weight")
# Headers that were commented out, and a hint to Arjun that changes no count.
_HARMLESS = r"[a-z]*nf\+?|edge|col|sat|tw|no-touch"


class Dialect(Enum):
    """What the literals weigh that a file does not list."""

    COMPLEMENT = "1 - W opposite a weight W, and otherwise 1"
    ONE = "1"
    PBCOUNT = "1 - W opposite a weight W below 1, and otherwise 1"
    CACHET = "1 - W opposite a weight W, and otherwise 1/2"
    UNKNOWN = "the file does not say, so it must list them all"


class Remarks:
    """Collects those lines from one text, and makes the `Theory`."""

    def __init__(self, text: Text, budget: Budget) -> None:
        self.text = text
        self.budget = budget
        self.notes: list[str] = []
        self.dialect: Dialect | None = None
        self.show: set[int] | None = None
        self.multiplier: int | Fraction | None = None
        self.largest = 0
        self._largest_line = 0
        self._weights: dict[int, Fraction] = {}
        self._weight_line = 0
        self._parsed: dict[str, Fraction] = {}
        self._multiplier_line = 0
        self._defined: set[int] = set()
        self._numbered: list[tuple[int, str]] = []
        self._declared: list[tuple[int, str]] = []

    def note(self, line: int, warning: str) -> None:
        """Warn about a line."""
        self.notes.append(f"{self.text.place(line)}: {warning}")

    def compare_size(self, line: int, declared: int, found: int, what: str) -> None:
        """Warn if the header in that line has the wrong number of constraints."""
        if declared != found:
            cut = "; it may be cut short" if found < declared else ""
            self.note(line, f"the header declares {declared} {what}, but the file has {found}{cut}")

    def require_within(self, variables: int) -> None:
        """Refuse the file if it has mentioned a variable above that number."""
        if self.largest > variables:
            raise self.text.error(self._largest_line, out_of_range(str(self.largest), variables))

    def comment(self, line: int, body: str) -> None:
        """Take the text of a comment after its mark. Most comments mean nothing."""
        words = body.split()
        if len(words) < 2:
            return
        first, second = words[0].lower(), words[1].lower()
        if first == "p":
            self._directive(line, second, words[2:])
        elif first in ("pshow", "poptshow", "pweight"):
            raise self.text.error(line, f"write `p {first[1:]}`, with a space")
        elif first == "ind" and re.fullmatch(r"~?x?[-+]?[0-9]+(,\S*)?", second):
            if not is_prose(words[2:4]):
                self.show_line(line, words[1:])
        elif first == "varname":
            if len(words) > 2 and is_integer(number := second.removeprefix("x")[:12]):
                self._declared.append((int(number), body.split(None, 2)[2].rstrip()))
        elif first == "must" and " ".join(words[1:3]).lower() == "multiply by":
            self._multiply(line, words[3:])
        elif is_integer(number := first.removesuffix("$")) and len(number) < 12:
            self._numbered.append((int(number), body.split(None, 1)[1].rstrip()))

    def _directive(self, line: int, keyword: str, words: Sequence[str]) -> None:
        if keyword == "weight":
            self.weight_line(line, words, Dialect.COMPLEMENT)
        elif keyword == "show":
            self.show_line(line, words)
        elif keyword == "optshow":
            self._defined.update(self._variables(line, words))
        elif cause := _misspelling(keyword, words):
            raise self.text.error(line, cause)

    def weight_line(self, line: int, words: Sequence[str], dialect: Dialect) -> None:
        """Take `LITERAL WEIGHT`, with or without a final 0."""
        if len(words) < 2 or list(words[2:]) not in ([], ["0"]):
            self.require_real(line, words[1:])
            raise self.text.error(line, "a weight line needs a literal, a weight and a final 0")
        self.weigh(line, self.literal(line, words[0]), words[1], dialect)

    def require_real(self, line: int, words: Sequence[str]) -> None:
        """Refuse the words of a weight if they are complex, as `0+1i` or two real ones are."""
        if re.fullmatch(_COMPLEX_WEIGHT, " ".join(words).lower()):
            raise self.text.error(line, COMPLEX)

    def weigh(self, line: int, literal: int, token: str, dialect: Dialect) -> None:
        """Give a literal its weight."""
        if self.dialect not in (None, dialect):
            raise self.text.error(
                line,
                f"this weight is in another dialect than the one in line {self._weight_line}; "
                "write them all in one",
            )
        self.dialect, self._weight_line = dialect, self._weight_line or line
        self.mention(line, abs(literal))
        if token not in self._parsed:
            self.budget.check()
            if token[-1] in "ijIJ)":
                self.require_real(line, [token])
            self._parsed[token] = parse_weight(token, self.text.place(line))
        weight = self._parsed[token]
        if (old := self._weights.setdefault(literal, weight)) is not weight and old != weight:
            raise self.text.error(line, f"literal {literal} has another weight already; keep one")

    def show_line(self, line: int, words: Sequence[str]) -> None:
        """Take variables of the projection, with or without a final 0."""
        self.show = self.show or set()
        self.show.update(self._variables(line, words))

    def _variables(self, line: int, words: Sequence[str]) -> list[int]:
        listed = words[:-1] if words and words[-1] == "0" else words
        variables = [self.literal(line, word) for word in self.budget.watch(listed)]
        if min(variables, default=1) < 0:
            raise self.text.error(line, "a projection lists variables; drop the minus signs")
        self.mention(line, max(variables, default=0))
        return variables

    def theory(self, formula: Formula, visible: int) -> Theory:
        """The formula, with all that was said about its first `visible` variables."""
        self.require_within(visible)
        weights = self._completed_weights(visible) if self.dialect else {}
        show = None if self.show is None else frozenset(self.show)
        if show is not None:
            # The shown variables define these, so showing them too only lets their weights apply.
            show |= {variable for variable in self._defined if variable in weights}
        if show is not None and any(
            abs(literal) not in show and weight != 1
            for literal, weight in self.budget.watch(weights.items())
        ):
            self.note(self._weight_line, "weights of variables outside the projection do not apply")
        names = names_among(self._numbered, self._declared, visible, self.budget)
        theory = Theory(formula, visible, names, weights, show, 1, tuple(self.notes))
        if self.multiplier is None:
            return theory
        return _scaled(theory, self.multiplier, self.text.place(self._multiplier_line))

    def literal(self, line: int, word: str) -> int:
        """Read a nonzero number."""
        if not is_integer(word) or not (literal := parse_integer(word, self.text.place(line))):
            raise self.text.error(line, f"expected a variable's number, not {excerpt(word)}")
        return literal

    def mention(self, line: int, variable: int) -> None:
        """Record that a line uses a variable."""
        if variable > self.largest:
            limits.require(variable, limits.VARIABLES, "variables", self.text.place(line))
            self.largest, self._largest_line = variable, line

    def _multiply(self, line: int, words: list[str]) -> None:
        self.require_real(line, words)
        if self.multiplier is not None:
            raise self.text.error(line, "a second MUST MULTIPLY BY; give their product once")
        self.multiplier, self._multiplier_line = _parse_factor(words, self.text.place(line)), line

    def _completed_weights(self, variables: int) -> "dict[int, Fraction]":
        weights, line, one = self._weights, self._weight_line, parse_weight("1")
        if self.dialect is Dialect.UNKNOWN and len(weights) < 2 * variables:
            raise self.text.error(
                line,
                "`w` lines for literals under `p cnf` are in no known dialect, so the unlisted "
                "weights are unclear; write `c p weight LITERAL WEIGHT 0`, or `p wcnf` for 1",
            )
        if self.dialect is Dialect.CACHET:
            self.budget.afford((2 * variables - len(weights)) * _BYTES_PER_WEIGHT)
            half = one / 2
            for variable in self.budget.watch(range(1, variables + 1)):
                if variable not in weights:
                    weights[variable] = weights[-variable] = half
                elif weights[variable] == -1:
                    weights[variable] = weights[-variable] = one
        lone = [literal for literal in self.budget.watch(weights) if -literal not in weights]
        surprising = 0
        for literal in self.budget.watch(lone):
            weight = weights[literal]
            if self.dialect is Dialect.ONE or (self.dialect is Dialect.PBCOUNT and weight >= 1):
                weights[-literal] = one
                surprising = surprising or -literal
            else:
                weights[-literal] = one - weight
                surprising = surprising or (0 if 0 <= weight <= 1 else -literal)
        if surprising:
            shown = excerpt(format_weight(weights[surprising]))
            self.note(
                line, f"literal {surprising} has no weight, and this dialect gives it {shown}"
            )
        return weights


def out_of_range(variable: str, declared: int) -> str:
    """The cause to give for a variable above the header's number."""
    shown = variable if len(variable) < 30 else variable[:27] + "..."
    return f"variable {shown} is above the {declared} that the header declares; correct either"


def remark_lines(theory: Theory, mark: str, weight_line: str) -> Iterator[str]:
    """A theory's names, projection and weights, as comments; `weight_line` is a template."""
    yield from name_comments(theory.names, mark)
    if theory.show is not None:
        yield " ".join([mark, "p show", *map(str, sorted(theory.show)), "0\n"])
    for variable in sorted(literal for literal in theory.weights if literal > 0):
        for literal in (variable, -variable):
            yield weight_line.format(literal, format_weight(theory.weights[literal]))


def is_prose(words: Sequence[str]) -> bool:
    """Whether the words after a keyword and a number go on as a sentence, as in `w 3 is odd`."""
    return bool(re.match(r"(?i)(?:[-=:] )?(?!nan\b|inf\b|infinity\b)[^\W\d_]{2}", " ".join(words)))


def _misspelling(keyword: str, words: Sequence[str]) -> str | None:
    """What is wrong with the comment `p KEYWORD WORDS`, if it is meant as a directive."""
    if re.fullmatch(_HARMLESS, keyword) or is_prose(words[:1]) or is_prose(words[1:2]):
        return None
    from difflib import get_close_matches

    cause = f"{excerpt('p ' + keyword)} is no known directive"
    if near := get_close_matches(re.sub(r"[^a-z]", "", keyword), _KNOWN, 1, 0.7):
        return f"{cause}; write `p {near[0]}`, or reword the comment"
    if keyword[0].isalpha() and len(words) > 1 and words[-1] == "0":
        return f"{cause}; those read are `p show`, `p optshow` and `p weight`"
    return None


def _parse_factor(words: Sequence[str], place: str) -> "int | Fraction":
    """Read a power such as `2**5`, or any weight, with or without a final 0."""
    if len(words) in (2, 4) and words[-1] == "0":
        words = words[:-1]
    base, is_power, power = "".join(words).replace("^", "**").partition("**")
    if base.isdigit() and (power.isdigit() if is_power else len(words) == 1):
        exponent = parse_integer(power or "1", place)
        limits.require(exponent, limits.EXPONENT, "factors in a power", place)
        limits.require(len(base) * exponent, limits.DIGITS, "digits in one number", place)
        return int(parse_integer(base, place) ** exponent)
    # In 1,000 the comma could mark decimals or thousands.
    if is_power or "," in base or not base:
        raise InputError(f"{place}: MUST MULTIPLY BY needs a number like 12, 2**5, 0.3 or 3/8")
    return parse_weight(" ".join(words), place)


def _scaled(theory: Theory, factor: "int | Fraction", place: str) -> Theory:
    """The theory with its counts multiplied. What is no natural number scales only its weights."""
    if not factor:  # A preprocessor's way to say that there is no model.
        return theory.replace(formula=theory.formula.extended([clause(())]))
    if factor > 0 and factor.denominator == 1:
        return theory.replace(multiplier=factor.numerator)
    from fractions import Fraction

    from fptkc.modelling.draft import moved

    # Each counted assignment has one literal of a counted variable, so the two can carry it.
    carrier = min(theory.visible, 1) if theory.show is None else min(theory.show, default=0)
    which = f"variable {carrier}"
    if not carrier:
        carrier = theory.visible + 1
        formula = moved(theory.formula, theory.visible, carrier).extended([clause([-carrier])])
        show = None if theory.show is None else frozenset([carrier])
        theory = theory.replace(formula=formula, visible=carrier, show=show)
        which = f"a new variable {carrier}, which is always false"
    weights = {x: factor * theory.weights.get(x, Fraction(1)) for x in (carrier, -carrier)}
    note = f"{place}: this factor is a weight, and goes into the weights of {which}"
    return theory.replace(weights={**theory.weights, **weights}, notes=(*theory.notes, note))
