"""Why a count went as it did: the lines of the `fptkc` logger, and the messages of limits."""

import math
import sys
from time import monotonic

from fptkc.budget import Budget, format_bytes, format_seconds
from fptkc.engines.base import Attempt, Form, Refusal
from fptkc.errors import InputError, LimitError
from fptkc.solve.forecasts import Forecast
from fptkc.tuning import Tuning


def log(budget: Budget, text: str) -> None:
    """Nobody can listen without `logging`, so a count does not pay for importing it."""
    if logging := sys.modules.get("logging"):
        logging.getLogger("fptkc").info("%7.3f s  %s", monotonic() - budget.started, text)


class Report:
    """Follows the attempts on one component."""

    def __init__(self, tuning: Tuning, budget: Budget) -> None:
        self._tuning, self._budget = tuning, budget
        self._numbers: dict[Attempt, int] = {}
        self._refusals: dict[str, str] = {}
        self._is_projected = False

    def form(self, form: Form) -> None:
        """The engines get a new form."""
        constraints = len(form.formula)
        size = f"{constraints:,} constraints, {len(form.formula.scopes) - constraints:,} literals"
        shown = "" if form.show is None else f", {len(form.show):,} variables shown"
        log(self._budget, f"form {form.origin or 'as given'}: {size}{shown}")
        self._is_projected |= form.show is not None

    def refused(self, refusal: Refusal) -> None:
        """An engine does not take a form. Its first reason is about the system as it was given."""
        if refusal.engine not in self._refusals:
            self._refusals[refusal.engine] = refusal.reason
            log(self._budget, f"  {refusal.engine} refuses: {refusal.reason}")

    def all_refused(self) -> InputError:
        """The error when no attempt was made."""
        task = "project" if self._is_projected else "take"
        lines = [
            f"the engine {x} cannot {task} this system: {why}" for x, why in self._refusals.items()
        ]
        said = ";\n".join(lines) or "no engine proposed an attempt"
        return InputError(f"{said}; use the engine auto")

    def entered(self, attempt: Attempt) -> None:
        """An attempt comes into consideration."""
        if attempt not in self._numbers:
            self._numbers[attempt] = len(self._numbers) + 1
            ahead = f"width {attempt.width}, estimate {attempt.estimate:.2g}"
            self._say(attempt, f"{attempt.reason}, {'no forecast' if attempt.share else ahead}")

    def advanced(self, forecast: Forecast) -> None:
        """An attempt has worked."""
        drift = f", drift {forecast.drift:.3g}" * (forecast.drift > 1)
        text = f"work {forecast.attempt.work:.2g}, forecast {forecast.left:.2g} more{drift}"
        self._say(forecast.attempt, text)

    def searched(self, attempt: Attempt) -> None:
        """An open-ended attempt has been waited for."""
        self._say(attempt, f"work {attempt.work:.2g}, {_done(attempt)}")

    def did_not_fit(self, forecast: Forecast) -> None:
        """An attempt has run out of memory."""
        self._say(forecast.attempt, f"out of memory after work {forecast.attempt.work:.2g}")

    def won(self, winner: Attempt, forecasts: list[Forecast]) -> None:
        """An attempt is done, and the others lose."""
        self._say(winner, f"won after work {winner.work:.2g}, by {winner.reason}")
        left = {forecast.attempt: forecast.left for forecast in forecasts}
        for attempt in self._numbers:
            if attempt in left and attempt is not winner:
                why = f"{'forecast' if attempt.work else 'estimate'} {left[attempt]:.2g} more"
                self._say(attempt, f"lost after work {attempt.work:.2g}, with the {why}")
            elif attempt.share and attempt is not winner:
                self._say(attempt, f"lost after work {attempt.work:.2g}, {_done(attempt)}")

    def instead_of(self, best: Forecast | None) -> str:
        """What to add to the reason for an open-ended attempt."""
        seconds = best.left * self._tuning.seconds_per_work if best else 0
        return f"; {best.attempt.engine} would take {format_seconds(seconds)}" if best else ""

    def too_large(self) -> str:
        """The cause, when no attempt fits."""
        return f"too wide for the memory limit of {format_bytes(self._budget.memory)}"

    def explained(self, error: LimitError, best: Forecast | None, seconds: float) -> LimitError:
        """The error, with what was tried, the `seconds` to go, and what the user could change."""
        tried = [f"{each.engine} ({_done(each)})" for each in self._numbers if each.share]
        if best:
            attempt, size = best.attempt, best.bytes
            memory = f"about {format_bytes(size)}" if size < 2**53 else "more than any machine has"
            needs = f"width {attempt.width}, memory {memory}"
            tried.insert(0, f"{attempt.engine} ({attempt.reason}; {needs})")
        cause, more = str(error), "memory"
        if not tried or "\nTried " in cause or "limit" not in cause:
            return error
        said = f"Tried {' and '.join(tried)}."
        if "time limit" in cause:
            left = format_seconds(seconds) if seconds < math.inf else "unknown"
            said, more = f"{said}\nThe time still to go is {left}.", "time or jobs, use a cluster"
        advice = f"allow more {more}, fix some variables (assume), or leave the engine to auto"
        return type(error)(f"{error}\n{said}\nYou could {advice}.")

    def _say(self, attempt: Attempt, text: str) -> None:
        log(self._budget, f"  #{self._numbers.get(attempt, 0)} {attempt.engine}: {text}")


def _done(attempt: Attempt) -> str:
    return f"{min(attempt.progress, 0.99):.0%} done"
