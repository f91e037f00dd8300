"""The algebra whose value is the set of models itself, to draw from or to list.

A model has one byte for each variable. Only the bytes of the algebra's marked variables count.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain, islice, product, repeat
from random import Random
from typing import Any, Self

from fptkc.algebra.base import Algebra, Loose, Models, Value, renumbered, renumbered_set
from fptkc.algebra.numbers import Exact
from fptkc.arithmetic.wire import Weights, whole_weights
from fptkc.budget import Budget
from fptkc.record import EMPTY, Record
from fptkc.simplify.result import Step, restored

_MOST_KEPT = 1 << 16  # models of a part that are kept, so that it need not be listed again
_FIRST_BATCH, _LARGEST_BATCH = 256, 1 << 14


class OfModels(Algebra[Value | None]):
    """An algebra whose value holds models over the `wanted` variables, of `variables` in all.

    The value is None if there is no model. `by_literal` is what a subclass reads of the literals.
    """

    price = 3  # as for a gradient

    def __init__(
        self, variables: int, wanted: Collection[int], by_literal: Mapping[int, Any]
    ) -> None:
        self._variables, self._wanted, self._by_literal = variables, wanted, by_literal

    def marked(self) -> Collection[int]:
        return self._wanted

    def kept(self) -> Collection[int]:
        """The way back from a rewrite may read any variable, so it needs them all."""
        is_whole = len(self._wanted) == self._variables
        return set(map(abs, self._by_literal)) if is_whole else self._wanted

    def on(self, variables: Sequence[int]) -> Self:
        wanted = renumbered_set(self._wanted, variables)
        part = type(self)(len(variables), wanted, renumbered(self._by_literal, variables))
        part.draws, part.sliceable = self.draws, self.sliceable
        return part

    def zero(self) -> None:
        return None


class ModelSets(OfModels[Models]):
    """The models of positive weight. No weight may be negative."""

    reads = "models"
    repeatable = True  # A seed must give the same samples on any number of cores.

    def __init__(
        self, variables: int, wanted: Collection[int], weights: Weights = EMPTY, draws: int = 0
    ) -> None:
        super().__init__(variables, wanted, weights)
        self.weights, self.numbers, self.draws = weights, Exact(weights), draws
        self.sliceable = draws > 0  # Samples come from slices that are counted first.

    def restored(
        self, value: Models | None, steps: Sequence[Step], budget: Budget
    ) -> Models | None:
        return value and _Restored(value, partial(restored, steps, budget=budget))

    def multiply(self, parts: Sequence[Any], loose: Loose, budget: Budget) -> Models | None:
        weight, free = self.weights.get, sorted(loose.free_among(self._wanted))
        pairs = [(weight(-v, 1), weight(v, 1)) for v in free]
        if not all(map(any, pairs)) or not all(weight(x, 1) for x in loose.fixed):
            return None
        whole, _ = whole_weights({x: weight(x, 1) for v in free for x in (v, -v)}, budget)
        coins = _Independent([(whole[-v], whole[v]) for v in free], budget)
        start = assembled(self._variables, loose.fixed, ())
        return _Product(start, [*parts, coins], [*loose.parts, free], budget)


class Ranked(Record):
    """Models that share out the ranks below `total` by their weights. `at` finds some."""

    total: int
    at: Callable[[Sequence[int]], list[bytes]]

    def draw(self, n: int, random: Random) -> list[bytes]:
        return self.at([random.randrange(self.total) for _ in range(n)]) if n else []

    def __iter__(self) -> Iterator[bytes]:
        start, size = 0, _FIRST_BATCH
        while start < self.total:
            yield from self.at(range(start, start := min(start + size, self.total)))
            size = min(8 * size, _LARGEST_BATCH)


class _Restored(Record):
    models: Models
    restore: Callable[[list[bytes]], list[bytes]]

    def draw(self, n: int, random: Random) -> list[bytes]:
        return self.restore(self.models.draw(n, random))

    def __iter__(self) -> Iterator[bytes]:
        models = iter(self.models)
        while batch := list(islice(models, _FIRST_BATCH)):
            yield from self.restore(batch)


def assembled(
    start: int | bytes, true: Iterable[int], parts: Iterable[tuple[Sequence[int], bytes]]
) -> bytes:
    """These literals and each part's values, written over a model or over that many zeros."""
    model = bytearray(start)
    for literal in true:
        model[abs(literal) - 1] = literal > 0
    for variables, values in parts:
        for variable, value in zip(variables, values, strict=False):
            model[variable - 1] = value
    return bytes(model)


class _Independent:
    """Free variables, each with the whole weights of false and of true."""

    def __init__(self, pairs: Sequence[tuple[int, int]], budget: Budget) -> None:
        self._pairs, self._budget = pairs, budget

    def draw(self, n: int, random: Random) -> list[bytes]:
        below, samples = random.randrange, self._budget.watch(range(n))
        return [bytes(below(no + yes) >= no for no, yes in self._pairs) for _ in samples]

    def __iter__(self) -> Iterator[bytes]:
        return map(bytes, product((0, 1), repeat=len(self._pairs)))


class _Product:
    """One model of each part, written over `start`."""

    def __init__(
        self, start: bytes, parts: list[Models], variables: list[Sequence[int]], budget: Budget
    ) -> None:
        self._start, self._parts, self._variables, self._budget = start, parts, variables, budget

    def draw(self, n: int, random: Random) -> list[bytes]:
        drawn = zip(*(part.draw(n, random) for part in self._parts), strict=True)
        return [self._model(values) for values in self._budget.watch(drawn)]

    def __iter__(self) -> Iterator[bytes]:
        """Like an odometer: a part starts again whenever one before it moves on."""
        wheels = [_again_and_again(part) for part in self._parts]
        values = [next(wheel) or b"" for wheel in wheels]
        while True:
            self._budget.check()
            yield self._model(values)
            for index in reversed(range(len(wheels))):
                moved = next(wheels[index])
                values[index] = next(wheels[index]) or b"" if moved is None else moved
                if moved is not None:
                    break
            else:
                return

    def _model(self, values: Sequence[bytes]) -> bytes:
        return assembled(self._start, (), zip(self._variables, values, strict=True))


def _again_and_again(part: Models) -> Iterator[bytes | None]:
    """The models and then None, without end."""
    kept: list[bytes] = []
    for model in part:
        if len(kept) <= _MOST_KEPT:
            kept.append(model)
        yield model
    for models in repeat(kept if len(kept) <= _MOST_KEPT else part):
        yield from chain([None], models)
