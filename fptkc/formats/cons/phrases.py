"""One condition or expression in the .cons language, over variables that exist already."""

from fptkc.budget import Budget
from fptkc.errors import InputError
from fptkc.formats.cons.parser import Parser
from fptkc.formats.cons.scope import Scope
from fptkc.formats.cons.tokens import END, Source, Token
from fptkc.modelling.expressions import Condition, Expression
from fptkc.modelling.naming import Naming
from fptkc.modelling.spelling import composed, quote


def condition(text: str, naming: Naming, budget: Budget) -> Condition:
    """A condition such as `a + b <= 1`."""
    return Parser(iter([*_tokens(text, budget), END]), _Known(naming)).condition()


def expression(text: str, naming: Naming, budget: Budget) -> Expression:
    """An expression such as `3 a - (b & c)`. It is read as the left side of `(...) + 0 = 0`."""
    zero = ("number", "0")
    tokens = [("(", "("), *_tokens(text, budget), (")", ")"), ("+", "+"), zero, ("=", "="), zero]
    return Parser(iter([*tokens, END]), _Known(naming)).condition().operands[0]


def _tokens(text: str, budget: Budget) -> list[Token]:
    source = Source(composed(text.strip()), budget)
    tokens = list(source.tokens(next(source.lines(), "")))[:-1]
    if not tokens or next(source.lines(), None):
        raise InputError("expected one line of the .cons language, such as a + 2 b")
    return tokens


class _Known(Scope):
    def __init__(self, naming: Naming) -> None:
        super().__init__()
        self._naming = naming
        if naming.domains:
            from fptkc.modelling.integers import variable

            self.valued = {name: variable(0, domain) for name, domain in naming.domains.items()}

    def variable(self, name: str) -> int:
        return self._naming.index.number(name) or self._naming.literal(quote(name))

    def numbered(self, number: int) -> int:
        return self._naming.literal(number)
