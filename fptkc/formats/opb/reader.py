"""Read OPB. A product of literals becomes a helper variable that is equivalent to it."""

import math
import re
from array import array
from collections.abc import Container, Iterator

from fptkc import limits
from fptkc._native.text import Lines
from fptkc.budget import Budget
from fptkc.constraints.base import Constraint, Plain
from fptkc.constraints.formula import Formula
from fptkc.constraints.guards import guarded, reified
from fptkc.constraints.origins import Origins
from fptkc.constraints.sums import clause, compared, xor
from fptkc.constraints.theory import IGNORED_OBJECTIVE, Objective, Theory
from fptkc.files.text import Text, excerpt
from fptkc.formats.numbers import is_integer, parse_integer, parse_weight
from fptkc.formats.remarks import Dialect, Remarks, is_prose, out_of_range
from fptkc.formats.variable_comments import unquoted
from fptkc.modelling.draft import HELPERS, Draft

_SIZE = re.compile(r"#\s*(variable|constraint)s?\s*=\s*(\d+)", re.IGNORECASE | re.ASCII)
_WEIGHT = re.compile(r"w\s+(~?)x?(-?\d+)\s+([-+]?[\d.][^\s;<>=]*)(?:\s+0)?\s*;?", re.IGNORECASE)
_FACTOR = re.compile(r"objective factor (-?)(?:1|0\.(0*1))")

Term = tuple[int, list[int]]
"""A coefficient, and the literals that it multiplies."""

TOKEN = r"""(?xi)
    (?P<number>[+-]?[0-9]++(?![.,/]|[^\Wx]))
    |(?P<variable>~?x-?[0-9]++(?![^\Wx]|x\D|\[))
    |(?P<arrow><==>|==>|<==)
    |(?P<relation>[<>!=]=|[<>=])
    |(?P<keyword>(?:min|max|soft|preserved)\s*:)
    |(?P<name>"(?>[^"\\]|\\.)*+"|[^\W\d](?>\[\w+(?:,\w+)+\]|[\w\[\]])*+)
    |(?P<decimal>[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?>e[+-]?[0-9]++)?+(?![.,/]|[^\Wx]))
    |(?P<label>@[^\s;]+)
    |(?P<last>;(?=\s*[*#]))
    |(?P<mark>[-+~*;:])
    |(?P<other>\S+)"""
NUMBERS = ("number", "decimal")
LITERALS = ("variable", "name")

Token = tuple[int, str | None, str]
"""A line number, the name of a group of `TOKEN`, and its text."""


class _NotNumberedError(Exception):
    """The file has a variable other than x1, x2, ..."""


def read(text: Text, budget: Budget) -> Theory:
    """Read OPB. If any variable is not x1, x2, ..., all are numbered in order of first use."""
    try:
        return _Reader(text, budget, None).read()
    except _NotNumberedError:
        return _Reader(text, budget, {}).read()


class _Reader:
    def __init__(self, text: Text, budget: Budget, numbers: dict[str, int] | None) -> None:
        self.text = text
        self.budget = budget
        self.numbers = numbers
        self.remarks = Remarks(text, budget)
        self.sizes: dict[str, tuple[int, int]] = {}
        self.draft = Draft()
        self.products: dict[tuple[int, ...], int] = {}
        self.objective: Objective | None = None
        self.factor: re.Match[str] | None = None
        self.xor_lines: list[tuple[int, str]] = []
        self.lines = array("i")
        self.split = 0  # Statements that became two constraints.
        self.is_within_statement = False

    def read(self) -> Theory:
        for statement in self._statements():
            self._statement(statement)
        remarks = self.remarks
        stated = self.draft.size - self.split
        for line, rest in self.budget.watch(self.xor_lines):
            self._xor(line, rest)
        line, declared = self.sizes.get("constraint", (0, stated))
        if declared != self.draft.size - self.split:  # The header may count the XORs or not.
            remarks.compare_size(line, declared, stated, "constraints")
        line, visible = self.sizes.get("variable", (0, remarks.largest))
        if not line:
            remarks.note(1, f"there is no `* #variable=` line, so {visible} variables are counted")
        remarks.require_within(visible)
        if self.numbers and any(re.fullmatch(r"x\d+", name) for name in self.numbers):
            remarks.note(1, "not all variables are x1, x2, ..., so each is read as a name")
        theory = remarks.theory(self._formula(visible), visible).replace(
            objective=self._rescaled(), origins=Origins.of_lines(self.lines, self.text.name)
        )
        if self.numbers is None:
            return theory
        if remarks.dialect or remarks.show:
            raise self.text.error(1, "weights and projections need variables called x1, x2, ...")
        return theory.replace(names={number: name for name, number in self.numbers.items()})

    def _statements(self) -> Iterator[list[Token]]:
        """A statement ends with `;`, or with the line of its bound."""
        statement: list[Token] = []
        omits_semicolons = self.text.content.startswith("#variable=")  # As p2d's files do.
        for token in self._tokens():
            if token[2] == ";":
                if statement:
                    yield statement
                statement = []
            elif statement and token[0] > statement[-1][0] and ends_in_bound(statement):
                yield statement
                statement, omits_semicolons = [token], True
            else:
                statement.append(token)
            self.is_within_statement = bool(statement)
        if statement:
            yield statement
            # In a last line without its end, the bound may have lost digits.
            line = statement[-1][0]
            is_whole = omits_semicolons or line <= self.text.content.count("\n")
            if not (is_whole and ends_in_bound(statement)):
                raise self.text.error(line, "the final `;` is missing; is the file cut?")

    def _tokens(self) -> Iterator[Token]:
        lines = Lines(self.text.content, self.budget)
        while line := self._next_unusual(lines):
            number, line = lines.number, line.strip()
            if line.startswith(("*", "#")):
                self._comment(number, line)
            elif line[:1] in "wW" and (weight := _WEIGHT.fullmatch(line)):
                self._weigh(number, weight, Dialect.ONE)
            else:
                for found in self.budget.watch(re.finditer(TOKEN, line)):
                    yield number, found.lastgroup, found[0]
                    if found.lastgroup == "last":
                        break

    def _next_unusual(self, lines: Lines) -> str:
        """Take the lines that the native scanner can read, and give the one after them."""
        if not self.is_within_statement and self.numbers is None:
            variables = self.sizes.get("variable", (0, limits.VARIABLES))[1]
            while taken := lines.opb(self.draft.size, variables):
                self.draft.extend(taken.scopes, taken.others, len(taken.places))
                self.lines += taken.places
                self.remarks.mention(taken.largest_line, taken.largest)
        return lines.next()

    def _comment(self, number: int, line: str) -> None:
        body = line[1:].lstrip()
        if line[0] == "#" or body.startswith("#"):
            place = self.text.place(number)
            for what, digits in _SIZE.findall(line):
                if line[0] == "#" and what[0] in "cC":
                    continue  # p2d counts its source model's constraints here, not the file's.
                size = parse_integer(digits, place)
                limit = limits.VARIABLES if what[0] in "vV" else limits.TEXT_BYTES
                limits.require(size, limit, f"{what.lower()}s", place)
                if self.sizes.setdefault(what.lower(), (number, size))[1] != size:
                    raise self.text.error(number, "this header contradicts the first; keep one")
        elif re.match(r"(?i)\*\s*xor[\s:]", line):
            self.xor_lines.append((number, body[3:].rstrip("; \t")))
        elif factor := _FACTOR.fullmatch(body):
            self.factor = factor
        elif weight := _WEIGHT.fullmatch(body):
            self._weigh(number, weight, Dialect.PBCOUNT)
        elif re.match(r"[wW]\s+~?x?-?\d+(\s|$)", body):
            if not is_prose(rest := body.split()[2:]):
                self.remarks.require_real(number, rest)
                raise self.text.error(number, "a weight line reads `* w LITERAL WEIGHT`")
        else:
            self.remarks.comment(number, body)

    def _weigh(self, number: int, weight: re.Match[str], dialect: Dialect) -> None:
        literal = self.remarks.literal(number, weight[2])
        self.remarks.weigh(number, -literal if weight[1] else literal, weight[3], dialect)

    def _xor(self, line: int, rest: str) -> None:
        """Take what follows `* xor`, once the names of all variables are known."""
        tokens = [(line, x.lastgroup, x[0]) for x in self.budget.watch(re.finditer(TOKEN, rest))]
        if not is_meant_as_xor(tokens, self.numbers or ()):
            return
        *left, (_, _, parity) = tokens
        unknown = (x for _, kind, x in left if kind == "name")
        if parity not in ("0", "1") or any(
            unquoted(x) not in (self.numbers or ()) for x in unknown
        ):
            left = []
        cause = "an XOR reads `* xor x1 x2 1`, with 0 or 1 last; correct it, or reword the comment"
        self._add(line, xor(self._literals(line, left, cause), parity == "1"))

    def _add(self, line: int, constraint: Constraint) -> None:
        self.lines.append(line)
        self.draft.add(constraint)

    def _statement(self, tokens: list[Token]) -> None:
        labels = next((i for i, token in enumerate(tokens) if token[1] != "label"), 0)
        tokens = tokens[2 if tokens[1:2] and tokens[1][2] == ":" else labels :] or tokens
        line, kind, word = tokens[0]
        keyword = word.lower()[:3] if kind == "keyword" else ""
        if keyword == "sof" or word.startswith("["):
            cause = "this is WBO, whose soft constraints have no count; keep only the hard ones"
            raise self.text.error(line, cause)
        if keyword == "pre":
            shown = [x for token in tokens[1:] for x in self._terms([token], 1)[0][1]]
            self.remarks.show_line(line, list(map(str, shown)))
        elif keyword:
            self._objective(tokens, keyword == "max")
            self.remarks.note(line, IGNORED_OBJECTIVE)
        elif arrows := [i for i, token in enumerate(tokens) if token[1] == "arrow"]:
            self._reification(line, tokens, arrows[0])
        else:
            self._add(line, self._constraint(line, tokens))

    def _reification(self, line: int, tokens: list[Token], at: int) -> None:
        """Literals, the arrow `at` that place, and a constraint. The literals are a conjunction."""
        arrow = tokens[at][2]
        cause = f"only literals stand before `{arrow}`, as in `x3 {arrow} +1 x1 +1 x2 >= 2 ;`"
        literals = self._literals(line, tokens[:at], cause)
        if len(literals) > 1 and arrow != "==>":
            raise self.text.error(line, f"`{arrow}` takes one literal; only `==>` takes several")
        guard, body = self._product(literals), self._constraint(line, tokens[at + 1 :])
        if arrow == "<==":
            guard, body = -guard, body.negated()
        made = reified(guard, body) if arrow == "<==>" else (guarded(guard, body),)
        self.split += len(made) - 1
        for constraint in made:
            self._add(line, constraint)

    def _literals(self, line: int, tokens: list[Token], cause: str) -> list[int]:
        """One or more literals side by side. Anything else is refused with that `cause`."""
        if not tokens or any(kind not in LITERALS and word != "~" for _, kind, word in tokens):
            raise self.text.error(line, cause)
        return self._terms([(line, "number", "1"), *tokens], 1)[0][1]

    def _objective(self, tokens: list[Token], maximize: bool) -> None:
        scale, places, power = self._scale(tokens), 0, 1
        while power % scale:
            self.budget.check()
            places, power = places + 1, power * 10
        terms = tuple((c, tuple(literals)) for c, literals in self._terms(tokens[1:], power) if c)
        if self.objective:
            self.remarks.note(tokens[0][0], "only the first objective is kept")
        self.objective = self.objective or Objective(terms, maximize, places)

    def _rescaled(self) -> Objective | None:
        """The objective times the factor that our writer took out of it."""
        if not (self.objective and self.factor):
            return self.objective
        (terms, maximize, places), (minus, decimals) = self.objective, self.factor.groups("")
        if minus:
            terms, maximize = tuple((-c, literals) for c, literals in terms), not maximize
        return Objective(terms, maximize, places + len(decimals))

    def _scale(self, tokens: list[Token]) -> int:
        """The least factor that makes all the numbers of a statement whole."""
        decimals = [token for token in tokens if token[1] == "decimal"]
        values = (parse_weight(word, self.text.place(line)) for line, _, word in decimals)
        return math.lcm(*(value.denominator for value in self.budget.watch(values)))

    def _number(self, line: int, word: str, scale: int) -> int:
        place = self.text.place(line)
        if is_integer(word):
            return parse_integer(word, place) * scale
        return int(parse_weight(word, place) * scale)

    def _constraint(self, line: int, tokens: list[Token]) -> Plain:
        at = next((i for i, token in enumerate(tokens) if token[1] == "relation"), len(tokens))
        scale = self._scale(tokens)
        terms = self._terms(tokens[:at], scale)
        if at == len(tokens):
            raise self.text.error(line, "a constraint needs a bound, as in `+1 x1 >= 1 ;`")
        line, _, relation = tokens[at]
        right = [word for _, _, word in tokens[at + 1 : at + 4]]
        if right[:1] in (["+"], ["-"]):
            right[:2] = ["".join(right[:2])]
        if len(right) != 1 or tokens[-1][1] not in NUMBERS:
            raise self.text.error(line, f"one number and then `;` must follow `{relation}`")
        bound = self._number(line, right[0], scale)
        products = [(weight, self._product(factors)) for weight, factors in terms]
        return compared(products, relation, bound)

    def _terms(self, tokens: list[Token], scale: int) -> list[Term]:
        terms: list[Term] = []
        sign = polarity = 1
        is_open = False  # Whether a literal would join the last term.
        lacks_literal = is_bare = False
        for line, kind, word in self.budget.watch(tokens):
            if kind in LITERALS:
                if not is_open:
                    terms.append((sign * scale, []))
                elif is_bare:
                    cause = "some tools read variables side by side with no coefficient as a sum"
                    raise self.text.error(line, f"{cause}; write `+1 x1 +1 x2`, or `+1 x1 x2`")
                is_bare = not is_open
                terms[-1][1].append(polarity * self._literal(line, kind, word))
                sign, polarity, is_open, lacks_literal = 1, 1, True, False
            elif word == "~":
                polarity, lacks_literal = -polarity, True
            elif word == "*" and is_open:
                lacks_literal, is_bare = True, False
            elif kind in NUMBERS and not lacks_literal:
                terms.append((sign * self._number(line, word, scale), []))
                sign, is_open, lacks_literal, is_bare = 1, True, True, False
            elif word in ("+", "-") and not lacks_literal:
                sign, is_open = -sign if word == "-" else sign, False
            else:
                raise self.text.error(
                    line,
                    f"{excerpt(word)} does not belong here; a term is a number and "
                    "variables, like `+3 x1 ~x2`, and a constraint ends with `;`",
                )
        if tokens and tokens[-1][1] not in LITERALS:
            line, _, word = tokens[-1]
            raise self.text.error(line, f"a variable must follow {excerpt(word)}")
        return terms

    def _literal(self, line: int, kind: str | None, word: str) -> int:
        sign = 1
        if kind == "variable":
            sign = -1 if (word[0] == "~") != ("-" in word) else 1
            word = word.lstrip("~").replace("-", "")
        if self.numbers is not None:
            variable = self.numbers.setdefault(unquoted(word), len(self.numbers) + 1)
        elif kind == "name" or not (variable := parse_integer(word[1:], self.text.place(line))):
            raise _NotNumberedError
        if variable > self.remarks.largest:
            self.remarks.mention(line, variable)
            if variable > self.sizes.get("variable", (0, variable))[1]:
                shown = word if self.numbers is None else f"{variable}, {word},"
                raise self.text.error(line, out_of_range(shown, self.sizes["variable"][1]))
        return sign * variable

    def _product(self, factors: list[int]) -> int:
        """The literal that is true when all of these are."""
        if len(distinct := set(factors)) == 1:
            return factors[0]
        return self.products.setdefault(tuple(sorted(distinct)), HELPERS + len(self.products) + 1)

    def _formula(self, visible: int) -> Formula:
        """The constraints in order, and then the definitions of their products."""
        for factors, helper in self.budget.watch(self.products.items()):
            for constraint in reified(-helper, clause(-factor for factor in factors)):
                self.draft.add(constraint)
        self.draft.helpers = len(self.products)
        return self.draft.formula(visible)


def ends_in_bound(tokens: list[Token]) -> bool:
    """Whether the last tokens are a relation and a number."""
    before = [kind for _, kind, word in tokens[-3:-1] if word not in ("+", "-")]
    return tokens[-1][1] in NUMBERS and before[-1:] == ["relation"]


def is_meant_as_xor(tokens: list[Token], names: Container[str]) -> bool:
    """Whether what follows `* xor` is a constraint, well formed or not, and not a sentence.

    A word is a literal only if it is like `x1` or among the `names` of the file's variables.
    """
    shape = ""
    for _, kind, word in tokens:
        if kind == "variable" or (kind == "name" and unquoted(word) in names):
            shape += "L"  # a literal
        elif word.lower() in ("0", "1", "true", "false", "odd", "even"):
            shape += "P"  # a parity
        elif re.search(r"[^\W\d_]{2}|:", word):
            shape += "W"  # a word of prose
        elif word not in ("~", "-"):
            shape += "N" if is_integer(word) else "?"
    if "W" in shape:
        return bool(re.match(r"W?L+P|L.*P$", shape))
    return "L" in shape or bool(re.fullmatch(r"[NP]*P", shape))
