"""The listing, one assignment at a time: what the tests hold the kernel against."""

from collections import Counter
from collections.abc import Iterator, Sequence

from fptkc.constraints import Formula
from fptkc.constraints.base import is_true


def count(
    formula: Formula,
    inputs: Sequence[int],
    assignments: range,
    tallies: Sequence[Sequence[tuple[int, int]]],
) -> Counter[tuple[int, ...]]:
    """The models by the values of the tallies. Input i has bit i of an assignment."""
    found: Counter[tuple[int, ...]] = Counter()
    for number in assignments:
        models = list(
            _completions(formula, {v: bool(number >> i & 1) for i, v in enumerate(inputs)})
        )
        assert len(models) <= 1, "the inputs do not define all other variables"
        for model in models:
            found[tuple(sum(w for w, x in terms if is_true(x, model)) for terms in tallies)] += 1
    return found


def _completions(formula: Formula, values: dict[int, bool]) -> Iterator[dict[int, bool]]:
    if all(each.holds(values) for each in formula if values.keys() >= set(each.variables)):
        missing = next((v for v in range(1, formula.variables + 1) if v not in values), None)
        if missing is None:
            yield values
        else:
            for value in (False, True):
                yield from _completions(formula, values | {missing: value})
