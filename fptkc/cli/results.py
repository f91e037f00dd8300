"""A count in each of the forms that `fptkc count` prints."""

from time import monotonic

from fptkc.arithmetic.wire import Number
from fptkc.budget import Budget
from fptkc.formats.numbers import format_integer
from fptkc.solve.answers import Answer


def number_text(number: Number, exact: bool, budget: Budget) -> str:
    """An integer or `p/q` if it is `exact`, else 15 digits with an unbounded exponent."""
    if exact:
        parts = [number.numerator] + [number.denominator] * (number.denominator != 1)
        return "/".join([format_integer(part, budget) for part in parts])
    from fptkc.arithmetic.reals import context, rounded, text

    return text(context(15).plus(rounded(number)), 15)


def size_lines(sums: dict[int, Number], exact: bool, budget: Budget) -> list[str]:
    """`k count` for each size whose count is not 0."""
    return [f"{size} {number_text(n, exact, budget)}" for size, n in sorted(sums.items()) if n]


def json_line(answer: Answer, kind: str, exact: bool, budget: Budget) -> str:
    """One object. Counts are strings, since JSON readers round large numbers."""
    import json

    seconds, value = monotonic() - budget.started, answer.value
    by_size = isinstance(value, dict)
    fields: dict[str, object] = {
        "count": number_text(sum(value.values()) if by_size else value, exact, budget),
        "exact": exact,
        "type": kind,
        "engine": answer.engine,
        "width": answer.width,
        "seconds": round(seconds, 4),
    }
    if by_size:
        fields["by_size"] = dict(line.split() for line in size_lines(value, exact, budget))
    return json.dumps(fields)


def competition_lines(
    count: Number, kind: str, exact: bool, satisfiable: bool, budget: Budget
) -> list[str]:
    """The output of the Model Counting Competition, whose kinds are mc, wmc, pmc and pwmc."""
    from fptkc.arithmetic.reals import context, rounded

    value = rounded(count)
    logarithm = format(context(15).log10(value.copy_abs()), "f") if value else "-inf"
    if exact:
        form, total = "arb frac" if "w" in kind else "arb int", number_text(count, True, budget)
        total += "/1" * ("w" in kind and "/" not in total)
    else:
        form = "double prec-sci"
        total = format(context(15).normalize(value), "e") if value else "0e+0"
    return [
        "s SATISFIABLE" if satisfiable else "s UNSATISFIABLE",
        f"c s type {kind}",
        f"c s {'neg' * (value < 0)}log10-estimate {logarithm}",
        f"c s exact {form} {total}",
    ]
