"""A count in each of the forms that `fptkc count` prints."""

from fptkc.arithmetic.wire import Number
from fptkc.budget import Budget
from fptkc.formats.numbers import format_integer
from fptkc.record import Record
from fptkc.solve.answers import Answer


class Result(Record):
    """An answer of some `kind` (mc, wmc, pmc or pwmc), to be printed in full if it is `exact`."""

    answer: Answer
    kind: str
    exact: bool
    budget: Budget

    @property
    def total(self) -> str:
        """The count over all sizes."""
        value = self.answer.value
        return self.text(sum(value.values()) if isinstance(value, dict) else value)

    def text(self, number: Number) -> str:
        """The number as this result prints it."""
        return number_text(number, self.exact, self.budget)


def number_text(number: Number, exact: bool, budget: Budget) -> str:
    """An integer or `p/q` if it is `exact`, else 15 digits with an unbounded exponent."""
    if exact:
        parts = [number.numerator] + [number.denominator] * (number.denominator != 1)
        return "/".join([format_integer(part, budget) for part in parts])
    from fptkc.arithmetic.reals import context, rounded

    short = context(15).normalize(rounded(number))
    return format(short, "f" if -5 < short.adjusted() < 15 else "e") if short else "0"


def size_lines(result: Result) -> list[str]:
    """`k count` for each size whose count is not 0."""
    return [f"{size} {result.text(n)}" for size, n in sorted(result.answer.value.items()) if n]


def json_line(result: Result, by_size: bool, seconds: float) -> str:
    """One object. Counts are strings, since JSON readers round large numbers."""
    import json

    fields: dict[str, object] = {
        "count": result.total,
        "exact": result.exact,
        "type": result.kind,
        "engine": result.answer.engine,
        "width": result.answer.width,
        "seconds": round(seconds, 4),
    }
    if by_size:
        fields["by_size"] = dict(line.split() for line in size_lines(result))
    return json.dumps(fields)


def competition_lines(result: Result, satisfiable: bool) -> list[str]:
    """The output of the Model Counting Competition."""
    from fptkc.arithmetic.reals import context, rounded

    value = rounded(result.answer.value)
    logarithm = format(context(15).log10(value.copy_abs()), "f") if value else "-inf"
    form = (
        "double prec-sci" if not result.exact else "arb frac" if "w" in result.kind else "arb int"
    )
    total = result.total
    if not result.exact:
        total = format(context(15).normalize(value), "e") if value else "0e+0"
    total += "/1" * (form == "arb frac" and "/" not in total)
    return [
        "s SATISFIABLE" if satisfiable else "s UNSATISFIABLE",
        f"c s type {result.kind}",
        f"c s {'neg' * (value < 0)}log10-estimate {logarithm}",
        f"c s exact {form} {total}",
    ]
