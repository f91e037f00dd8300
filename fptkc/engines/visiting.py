"""Every question from a kernel that visits the models; see native/common/accumulator.hpp.

One visit gives sums and gradients. For models and optima it counts each piece's models by key, and
a second visit to a few pieces picks the models of some ranks.
"""

from abc import abstractmethod
from array import array
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import accumulate
from typing import Any, TypeAlias, TypeVar

from fptkc.algebra.base import Algebra, Best, Derivatives, Models, Sums
from fptkc.budget import Budget
from fptkc.engines.pieces import Pieces, Totals
from fptkc.engines.slacks import Fields
from fptkc.engines.worths import Keys, derivatives_of, losses_of, unscaled
from fptkc.record import Record

Result = TypeVar("Result")

Findings: TypeAlias = list[tuple[bytes, bytes]]
"""Keys, each with its picked rows, or else with its count and any tallies, in words."""

Term: TypeAlias = tuple[int, int, int, int]
"""A limb, a mask, the flipped places and a coefficient: the kernels' `MaskedSum`."""

_LIMB = (1 << 64) - 1
_WORK_OF_A_CALL = 2e8  # The keys of a longer range may not fit in memory.


class Request(Record):
    """What to do with rows of so many `limbs`. The `sums` of terms are the words of their keys.

    With `tallies` each column's ones are counted. A pick is a key and some rising ranks. A row is
    dropped if its `loss`, one more sum, is over the least so far by more than the `tolerance`.
    """

    limbs: int
    sums: Sequence[bytes] = ()
    tallies: bool = False
    picks: Sequence[tuple[bytes, bytes]] = ()
    loss: bytes = b""
    tolerance: int = 0


class Visiting(Pieces):
    """Bit c of a row says whether `columns[c]` is true. A row stands for 2^`doublings` models."""

    doublings = 0

    def __init__(self, algebra: Algebra[Any], variables: int, budget: Budget) -> None:
        self._algebra, self._variables, self.keys = algebra, variables, Keys(algebra, budget)

    @abstractmethod
    def visit(
        self, start: int, stop: int, request: Request, cores: int, budget: Budget
    ) -> Findings:
        """Visit the models of some pieces. On one core they must always come in the same order."""

    def lay_out(self, columns: Sequence[int], digits: Sequence[int] | None = None) -> None:
        """Set the columns. The accumulator adds up keys, unless the kernel's have such `digits`."""
        self.columns, sums = columns, defaultdict[int, list[Term]](list)
        self._digits = digits or [(size - 1).bit_length() for size in self.keys.sizes]
        self._places = [*accumulate(self._digits, initial=0)][:-1]
        loss, tolerance = b"", 0
        if digits is None:
            fields, place_of = Fields(), {x: c for c, x in enumerate(columns)}
            for i, terms in enumerate(self.keys.terms):
                fields.open(i, self._digits[i])
                self._places[i] = place = fields.places[i]
                sums[place // 64] += terms_of({x: c << place % 64 for c, x in terms}, place_of)
            losses, tolerance = losses_of(self._algebra)
            loss = flat(terms_of(losses, place_of))
        limbs, keys = -(-len(columns) // 64), [*map(flat, sums.values())]
        self._request = Request(limbs, keys, loss=loss, tolerance=tolerance)

    def price(self, models: float, pieces: float) -> tuple[float, float]:
        """The work and the bytes that Python takes for the keys of that many models."""
        reads, terms = self._algebra.reads, len(self.keys.terms)
        columns, keys = len(self.columns) * (reads == "gradient"), self.keys.most * pieces
        keys = min(models + pieces, 16 * pieces if self._request.loss else keys, keys)
        held = keys if reads == "models" else keys / pieces
        return keys * (800 + 400 * terms + 400 * columns), held * (300 + terms + 30 * columns)

    def decoded(self, key: bytes) -> tuple[Sequence[int], int]:
        """The digits of a key, and how many of the last columns take both values in its rows."""
        number, fields = int.from_bytes(key, "little"), zip(self._places, self._digits, strict=True)
        return [number >> place & (1 << bits) - 1 for place, bits in fields], 0

    def run(self, start: int, stop: int, cores: int, budget: Budget) -> Totals:
        reads, totals = self._algebra.reads, Counter[Any]()
        if reads not in ("sums", "gradient"):
            counted = partial(self._by_key, budget=budget)
            for found in _on_threads(counted, range(start, stop), cores):
                totals.update(found)
            return totals if reads == "models" else self._best(totals)
        request = self._request.replace(tallies=reads == "gradient")
        step = cores * int(_WORK_OF_A_CALL / self.work_per_piece + 1)
        for first in range(start, stop, step):
            findings = self.visit(first, min(first + step, stop), request, cores, budget)
            for key, words in budget.watch(findings):
                self._add(totals, key, array("Q", words))
        return totals

    def sums(self, totals: Totals, budget: Budget) -> Sums:
        return unscaled(totals, self._algebra, budget)

    def gradient(self, totals: Totals, budget: Budget) -> Derivatives:
        """See `Route`, as for the methods below."""
        return derivatives_of(totals, self._algebra, budget)

    def models(self, totals: Totals, budget: Budget) -> Models | None:
        from fptkc.algebra.models import Ranked

        def weight(key: bytes) -> int:
            digits, free = self.decoded(key)
            return self.keys.worth(digits)[1] << free

        groups = sorted(totals)
        weights = [weight(key) for _, key in budget.watch(groups)]
        starts = [0, *accumulate(w * totals[x] for x, w in zip(groups, weights, strict=True))]

        def at(ranks: Sequence[int]) -> list[bytes]:
            found = ((bisect_right(starts, rank) - 1, rank) for rank in ranks)
            places: list[Any] = [
                (*groups[i], *divmod(rank - starts[i], weights[i])) for i, rank in found
            ]
            return self._picked(places, budget)

        return Ranked(starts[-1], at) if starts[-1] else None

    def cheapest(self, totals: Totals, budget: Budget) -> Best | None:
        if not (best := self._best(totals)):
            return None
        count = sum(rows << self.decoded(key)[1] for (_, key), rows in best.items())
        piece, key = min(best)
        (model,) = self._picked([(piece, key, 0, 0)], budget)
        return Best(self.keys.worth(self.decoded(key)[0])[0], count << self.doublings, model)

    def heaviest(self, totals: Totals, budget: Budget) -> Best | None:
        best = self.cheapest(totals, budget)
        return best and Best.weighed(best.model, self._algebra.gains, budget)

    def _add(self, totals: Counter[int], key: bytes, words: Sequence[int]) -> None:
        digits, free = self.decoded(key)
        (degree, weight), rows = self.keys.worth(digits), words[0]
        scale = free + self.doublings
        totals[degree] += weight * rows << scale
        if len(words) > 1:
            cofactor, fixed = self.keys.cofactors(digits).get, len(self.columns) - free
            for c, x in enumerate(self.columns):
                true = words[1 + c] << scale if c < fixed else rows << scale - 1
                totals[x] += true * cofactor(x, weight)
                totals[-x] += ((rows << scale) - true) * cofactor(-x, weight)

    def _by_key(self, piece: int, budget: Budget) -> dict[tuple[int, bytes], int]:
        budget.check()
        found = self.visit(piece, piece + 1, self._request, 1, budget)
        counts = {(piece, key): int.from_bytes(count, "little") for key, count in found}
        return counts if self._algebra.reads == "models" else self._best(counts)

    def _best(self, totals: Totals) -> dict[tuple[int, bytes], int]:
        """The groups of the least degree, and among those of the greatest weight."""
        worths = (self.keys.worth(self.decoded(key)[0]) for _, key in totals)
        merits = [(-degree, weight) for degree, weight in worths]
        best = max(merits, default=None)
        return {x: totals[x] for x, merit in zip(totals, merits, strict=True) if merit == best}

    def _picked(self, places: Sequence[tuple[int, bytes, int, int]], budget: Budget) -> list[bytes]:
        """A place is a piece, a key, a rank, and a number whose low bits fill the free columns."""
        wanted = defaultdict[int, dict[bytes, set[int]]](lambda: defaultdict(set))
        for piece, key, rank, _ in places:
            wanted[piece][key].add(rank)
        size, rows = 8 * self._request.limbs, {}

        def pick(piece: int) -> Findings:
            picks = [(key, array("Q", sorted(x)).tobytes()) for key, x in wanted[piece].items()]
            return self.visit(piece, piece + 1, self._request.replace(picks=picks), 1, budget)

        for piece, found in zip(wanted, _on_threads(pick, wanted, budget.jobs), strict=True):
            for key, words in found:
                for i, rank in enumerate(sorted(wanted[piece][key])):
                    rows[piece, key, rank] = words[i * size : (i + 1) * size]
        return [
            self._model(int.from_bytes(rows[piece, key, rank], "little"), key, rest)
            for piece, key, rank, rest in budget.watch(places)
        ]

    def _model(self, row: int, key: bytes, rest: int) -> bytes:
        row |= rest << len(self.columns) - self.decoded(key)[1]
        model = bytearray(self._variables)
        for x, bit in zip(self.columns, f"{row:0{len(self.columns)}b}"[::-1], strict=False):
            if abs(x) <= len(model):
                model[abs(x) - 1] = (bit == "1") == (x > 0)
        return bytes(model)


def _on_threads(
    task: Callable[[int], Result], items: Iterable[int], cores: int
) -> Iterator[Result]:
    if cores == 1 or len(items := list(items)) < 2:
        yield from map(task, items)
        return
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(cores) as pool:
        yield from pool.map(task, items)


def terms_of(coefficients: Mapping[int, int], place_of: Mapping[int, int]) -> list[Term]:
    """A sum over literals, grouped by the values of the coefficients or by their binary digits."""
    by_value, by_digit, flips = Counter[int](), Counter[int](), 0
    for x, coefficient in coefficients.items():
        bit = 1 << place_of[x if x in place_of else -x]
        by_value[coefficient] |= bit
        flips |= bit * (x not in place_of)
    for value, mask in by_value.items():
        for digit in (1 << i for i in range(value.bit_length()) if value >> i & 1):
            by_digit[digit] |= mask
    masks = min(by_value, by_digit, key=len)
    return [
        (shift // 64, mask >> shift & _LIMB, flips >> shift & _LIMB, value)
        for value, mask in masks.items()
        for shift in range(0, mask.bit_length(), 64)
        if mask >> shift & _LIMB
    ]


def flat(terms: Iterable[Term]) -> bytes:
    """Terms as the kernels take them."""
    return array("Q", [number for term in terms for number in term]).tobytes()
