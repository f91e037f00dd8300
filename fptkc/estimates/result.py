"""What `estimate` returns."""

from decimal import Decimal

from fptkc.arithmetic.bounds import Bounds
from fptkc.arithmetic.reals import text
from fptkc.record import Record


class Estimate(Record):
    """What is known of a count. It is no number, so it cannot be mistaken for one.

    `at_least` and `at_most` are proven. `low` and `high` hold the count with the probability
    `confidence`; an end that no method can vouch for is the proven bound. `value` is the best
    guess, or None. If the count finished, it is `exact`, and all five are that count. Only a
    fraction with no end to its decimals is then rounded, and its bounds outward.
    """

    value: Decimal | None
    low: Decimal
    high: Decimal
    at_least: Decimal
    at_most: Decimal
    confidence: float
    exact: bool = False

    def __str__(self) -> str:
        if self.exact and self.at_least == self.at_most:
            return f"exactly {self.at_least:f}"
        low, high = map(text, Bounds(self.low, self.high).shortened())
        guess = "no estimate" if self.value is None else f"about {text(self.value)}"
        sure = f"from {low} to {high} with confidence {self.confidence}"
        return f"{guess}; {sure}; proven {Bounds(self.at_least, self.at_most)}"
