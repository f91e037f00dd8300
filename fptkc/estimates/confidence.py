"""The inequalities behind `low` and `high`. All numbers but `risk` and `hits` are logarithms.

Both are Ville's inequality, which is Markov's for a whole sequence: a martingale that starts at 1
and is never negative reaches 1/risk with a probability of at most risk. So they hold whenever the
sampling stops, and assume nothing of the variance. See Waudby-Smith and Ramdas, "Estimating Means
of Bounded Random Variables by Betting".
"""

import math
from collections.abc import Sequence

_STAKES = (0.95, 0.5, 0.1)
_TILTS = [2 ** (3 - k / 2) for k in range(32)]


def low_end(runs: Sequence[float], risk: float) -> float:
    """For the common mean of runs that are never negative.

    If the mean is at most m, then 1 - s + s * run / m has a mean of at most 1, for any stake s. The
    martingale mixes the products of those over three stakes, and over the run at which they begin,
    so that poor early runs do little harm.
    """

    def refutes(mean: float) -> bool:
        ratios = [math.exp(min(run - mean, 100)) for run in runs]
        for stake in _STAKES:
            capital = 0.0
            for count, ratio in enumerate(ratios, 1):
                capital = (capital + 1 / count / (count + 1)) * (1 - stake + stake * ratio)
                if capital * risk >= len(_STAKES):
                    return True
        return False

    high = max(runs, default=-math.inf)
    if high == -math.inf or not refutes(low := high - 60):
        return -math.inf
    while high - low > 1e-4:  # Bisect for the greatest mean that is seen to be refuted.
        middle = (low + high) / 2
        low, high = (middle, high) if refutes(middle) else (low, middle)
    return low


def both_ends(hits: float, tries: float, risk: float) -> tuple[float, float]:
    """For the mean of numbers in [0, 1] whose sum is `hits`. Each end has that risk.

    If the mean is m, then exp(t * number) has a mean of at most 1 - m + m * exp(t), as Hoeffding
    showed. The martingale mixes the products of those quotients over the tilts t.
    """
    enough = math.log(len(_TILTS) / risk)

    def end(tilt: float) -> float:
        return math.expm1(min((tilt * hits - enough) / tries, 100)) / math.expm1(tilt)

    low, high = max(map(end, _TILTS)), min(end(-tilt) for tilt in _TILTS)
    return math.log(low) if low > 0 else -math.inf, math.log(min(high, 1))
