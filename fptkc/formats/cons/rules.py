"""Writing integers and choices as they were declared, and the conditions on them as expressions."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from math import inf

from fptkc.constraints import Constraint
from fptkc.constraints.ranges import clipped
from fptkc.errors import InputError
from fptkc.formats.numbers import format_integer, format_weight
from fptkc.modelling.declared import Rules
from fptkc.modelling.domains import Domain
from fptkc.modelling.expressions import (
    And,
    Comparison,
    Element,
    Expression,
    Function,
    Literal,
    Not,
    Or,
    Parity,
    Reference,
    Remainder,
    Sum,
)
from fptkc.modelling.factors import Factor, shape_of
from fptkc.modelling.integers import (
    Accepted,
    Distinct,
    Integer,
    Labelled,
    Listed,
    labels_of,
    triples,
)
from fptkc.modelling.lowering import linear_terms
from fptkc.modelling.rewriting import bounds
from fptkc.modelling.spelling import excerpt, quote
from fptkc.modelling.usage import excluded
from fptkc.modelling.walking import bottom_up

_DEPTH = 12
"""A part that lies deeper than this gets a `let` line, as does one that is used twice."""

_CONNECTIVES = {And: (" & ", "true"), Or: (" | ", "false"), Parity: (" ^ ", "false")}
_NAMES_IN_A_LINE = 10


def declarations(domains: Iterable[Domain]) -> Iterator[str]:
    """The `integer` and `choice` lines."""
    for (values, encoding), group in groupby(domains, lambda domain: domain[1:]):
        names = [quote(domain.name) for domain in group]
        if isinstance(values, range):
            keyword, listed = "integer", f"{values.start}..{values.stop - 1}"
        else:
            keyword, listed = "choice", f"{{{_labels(values)}}}"
        for start in range(0, len(names), _NAMES_IN_A_LINE):
            some = " ".join(names[start : start + _NAMES_IN_A_LINE])
            yield f"{keyword} {some} in {listed}{f' as {encoding}' if encoding else ''}\n"


def weights(rules: Rules) -> Iterator[str]:
    """The `weight` lines."""
    for name, listed in rules.weights.items():
        for value, weight in zip(rules.domains[name].values, listed, strict=True):
            yield f"weight {quote(name)} = {_labels([value])} {format_weight(weight)}\n"


class Statements:
    """Writes conditions. `leaf` writes a literal, and `native` a constraint over texts."""

    def __init__(
        self,
        stem: str,
        leaf: Callable[[Expression], str],
        native: Callable[[Constraint, list[str]], str],
    ) -> None:
        self._stem, self._leaf, self._native = stem, leaf, native
        self._texts: dict[int, str] = {}
        self._lets = 0

    def lines(self, whole: Expression, factors: Sequence[Factor] = ()) -> Iterator[str]:
        """A statement for each operand and each factor, after the `let` lines that it needs."""
        nodes = bottom_up(And((*whole.operands, *(x for f in factors for x in f.operands))))[:-1]
        inner = {id(o) for n in nodes if not isinstance(n, Sum | Comparison) for o in n.operands}
        inner.update(map(id, whole.operands))
        nodes = [node for node in nodes if id(node) in inner or not isinstance(node, Sum)]
        parts = {id(node): _parts(node) for node in nodes}
        uses = Counter(id(part) for listed in parts.values() for part in listed)
        uses.update(stated := Counter(map(id, whole.operands)))
        depths: dict[int, int] = {}
        for node in nodes:
            text = self._text(node)
            depth = max((depths[id(part)] + 1 for part in parts[id(node)]), default=0)
            if depth > _DEPTH or (depth and uses[id(node)] > 1):
                self._lets += 1
                yield f"let {self._stem}{self._lets} = {text}\n"
                text, depth = f"{self._stem}{self._lets}", 0
            if id(node) in stated:
                yield text + "\n"
            is_bare = not depth and not isinstance(node, Sum | Comparison)
            is_call = isinstance(node, Distinct | Listed | Accepted | Element | Labelled | Not) or (
                isinstance(node, Function) and node.data.isalpha()
            )
            self._texts[id(node)] = text if is_bare or is_call else f"({text})"
            depths[id(node)] = depth
        for factor in factors:
            shape, texts = shape_of(factor.operands), list(map(format_weight, factor.entries.exact))
            length, gap = max(shape[-1:], default=1), "\n    " if len(texts) > 8 else " "
            rows = (" ".join(texts[i : i + length]) for i in range(0, len(texts), length))
            listed = ", ".join(self._texts[id(operand)] for operand in factor.operands)
            yield f"factor {listed}:{gap}{f',{gap}'.join(rows)}\n"

    def _text(self, node: Expression) -> str:
        if isinstance(node, Literal | Reference):
            return self._leaf(node)
        if isinstance(node, Integer):
            return quote(node.name)
        if isinstance(node, Sum):
            return self._sum(*linear_terms(node))
        if isinstance(node, Comparison):
            return self._comparison(node)
        texts = [self._texts[id(operand)] for operand in node.operands]
        listed = ", ".join(texts)
        if isinstance(node, Not):
            return "~" + texts[0]
        if isinstance(node, And | Or | Parity):
            sign, neutral = _CONNECTIVES[type(node)]
            return sign.join(texts) or neutral
        if isinstance(node, Remainder):
            return f"{texts[0]} % {format_integer(node.data)}"
        if isinstance(node, Function):
            if node.data.isalpha():
                return f"{node.data}({', '.join(map(_bare, texts))})"
            return f" {node.data} ".join(texts)
        if isinstance(node, Distinct):
            return f"distinct({listed}{f': {_labels(node.data)}' if node.data else ''})"
        if isinstance(node, Labelled):
            return f"{{{_labels(node.data.values)}}}[{listed}]"
        if isinstance(node, Element):
            return _element(node.data, texts)
        if isinstance(node, Listed):
            return f"table({listed}: {', '.join(f'({_labels(row)})' for row in node.data)})"
        if isinstance(node, Accepted):
            steps = (f"({_labels(step)})" for step in triples(node.data[0]))
            return f"automaton({listed}: {', '.join(steps)}: 0: {_labels(sorted(node.data[1]))})"
        return self._native(node.data(list(range(1, len(texts) + 1))), texts)

    def _sum(self, terms: list[tuple[int, Expression]], offset: int) -> str:
        words = []
        for coefficient, node in terms:
            # Alone, `a` or `-a` would read as a condition.
            is_plain = abs(coefficient) == 1 and (
                isinstance(node, Integer | Element | Function) or len(terms) > 1
            )
            factor = "" if is_plain else f"{format_integer(abs(coefficient))} * "
            words.append(f"{'-' if coefficient < 0 else '+'} {factor}{self._texts[id(node)]}")
        if offset or not words:
            words.append(f"{'-' if offset < 0 else '+'} {format_integer(abs(offset))}")
        text = " ".join(words)
        return text[2:] if text[0] == "+" else "-" + text[2:]

    def _comparison(self, node: Expression) -> str:
        (spans, modulus), terms = node.data, linear_terms(node.operands[0])
        if terms[0] and (labels := labels_of(first := terms[0][0][1])):
            name = self._texts[id(first)]
            if first is not node.operands[0]:
                other = self._texts[id(second := terms[0][-1][1])]
                is_label = isinstance(second, Integer) and second.name in labels
                return f"{name} = {f'({other})' if is_label else other}"
            return f"{name} in {{{_labels(labels[low] for low, _ in spans)}}}"
        total = self._sum(*terms)
        if modulus:
            total = f"{total if total.isidentifier() else f'({total})'} % {format_integer(modulus)}"
        elif len(points := excluded(spans)) == 1:
            return f"{total} != {format_integer(points[0])}"
        elif len(spans) == 1 and (spans[0][0] == -inf) != (spans[0][1] == inf):
            low, high = spans[0]
            relation, bound = (">=", low) if high == inf else ("<=", high)
            return f"{total} {relation} {format_integer(bound)}"
        least, most = (0, modulus - 1) if modulus else bounds(node.operands[0])
        inside = (
            (max(low, least) - least, min(high, most) - least)
            for low, high in spans
            if low <= most and high >= least
        )
        ends = [
            [format_integer(least + end) for end in span] for span in clipped(inside, most - least)
        ]
        if len(ends) == 1 and ends[0][0] == ends[0][1]:
            return f"{total} = {ends[0][0]}"
        return f"{total} in {{{', '.join(a if a == b else f'{a}..{b}' for a, b in ends)}}}"


def _bare(text: str) -> str:
    return text[1:-1] if text[0] == "(" else text


def _element(shape: tuple[int, ...], texts: list[str]) -> str:
    """A list, or a list of rows, and its indices."""
    bare = list(map(_bare, texts))
    indices, rows = bare[: len(shape)], bare[len(shape) :]
    for size in reversed(shape):
        rows = [f"[{', '.join(rows[i : i + size])}]" for i in range(0, len(rows), size)]
    return f"{rows[0]}[{', '.join(indices)}]"


def _parts(node: Expression) -> list[Expression]:
    """The nodes whose texts that of this one holds."""
    if isinstance(node, Sum | Comparison):
        return [
            part for _, part in linear_terms(node if isinstance(node, Sum) else node.operands[0])[0]
        ]
    return list(node.operands)


def _labels(values: Iterable[object]) -> str:
    words = []
    for value in values:
        if not isinstance(value, str | int):
            raise InputError(
                f"a .cons file cannot hold the label {excerpt(repr(value))}; "
                "use text or integers, or write .cnf"
            )
        words.append(quote(value) if isinstance(value, str) else format_integer(int(value)))
    return ", ".join(words)
