"""A measure in the words of native/numbers: weights go in, and counts come out."""

from fptkc._native.search import Values
from fptkc.budget import Budget
from fptkc.dp.measure import Counts, Measure
from fptkc.dp.runs import integer_weights


class Coding:
    """The `kind` of value that sums a measure, and its `weights`. Floats never have to cancel."""

    def __init__(self, measure: Measure, budget: Budget) -> None:
        self._measure = measure
        self.weights: dict[int, bytes | list[bytes]]
        given = measure.weights
        if given and not measure.exact and all(w.numerator >= 0 for w in given.values()):
            from fptkc.dp.reals import to_words

            self.kind = Values.FLOATS
            self.weights = {x: to_words(weight) for x, weight in budget.watch(given.items())}
            return
        integers, self._denominator = integer_weights(given, budget)
        if not measure.tally:
            self.kind = Values.INTEGERS
            self.weights = {x: _integer(weight) for x, weight in budget.watch(integers.items())}
            return
        self.kind, self.weights = Values.POLYNOMIALS, {}
        for variable in budget.watch(measure.marked()):
            for x in (variable, -variable):
                coefficients = [0] * (x in measure.tally) + [integers.get(x, 1)]
                self.weights[x] = [_integer(each) for each in coefficients]

    def counts(self, words: list[bytes]) -> Counts:
        """What a search's result stands for."""
        if self.kind == Values.FLOATS:
            from fptkc.dp.reals import from_words

            return [from_words(words[0])]
        totals = (int.from_bytes(each, "little", signed=True) for each in words)
        return [self._measure.number(total, self._denominator) for total in totals]


def _integer(number: int) -> bytes:
    return number.to_bytes(8 * (number.bit_length() // 64 + 1), "little", signed=True)
