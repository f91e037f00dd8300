"""A model that is planned once, and then answers for whole arrays of weights and evidence."""

import math
import sys
import warnings
from collections.abc import Callable
from contextlib import ExitStack, closing
from typing import Any, TypedDict, Unpack

import numpy as np

from fptkc.batches.program import Array, Leaves
from fptkc.batches.runner import THREADED_WORK, Request, Rows, Runner
from fptkc.batches.schedule import GRADIENT, MOST_PROBABLE, SAMPLE, TOTAL
from fptkc.budget import Budget
from fptkc.errors import InputError
from fptkc.modelling.arguments import integer
from fptkc.modelling.naming import Naming
from fptkc.modelling.spelling import quote
from fptkc.progress import ProgressBar
from fptkc.questions.autograd import takes_tensors
from fptkc.questions.columns import Columns, as_array, checked
from fptkc.questions.resolver import Resolver
from fptkc.questions.subject import Subject, Weights

_WORK_PER_CHUNK = 2 * 10**8  # products, for each core
_NUMBERS_PER_CHUNK = 1 << 17
_KEPT_COLUMNS = 16


class Limits(TypedDict, total=False):
    """As for any question. A `budget` takes the place of the first three."""

    timeout: float | None
    memory: int | str | None
    jobs: int | None
    executor: Any
    budget: Budget


class Prepared:
    """What `prepare` returns. It never changes, and can be pickled and shared by threads.

    `weights` and `given` are arrays whose shapes end in those of their variables. Their leading
    axes broadcast, and are those of the answer. A weight is the probability of true, and a tuple
    `(p, q)` weighs true and false apart. Integers and choices have an axis for their values'
    weights. A row without a solution gives 0, -inf or nan.
    """

    def __init__(
        self,
        resolver: Resolver,
        stored: Weights,
        subject: Callable[[], Subject],
        weights: object,
        given: object,
        limits: Any,
    ) -> None:
        self._naming, self._limits = Naming.of(resolver.theory, resolver.naming.system), limits
        self._codes = dict(resolver.valued.codes) if resolver.valued else {}
        self._show, self._asked = resolver.show, dict[Any, Any]()
        self._weighed = self._shown("weights", [] if weights is None else weights)
        self._given = Columns([] if given is None else given, self._naming, self._codes)
        for name, columns in ("weights", self._weighed), ("given", self._given):
            if len(set(columns.bits)) < len(columns.bits):
                twice = next(x for x in columns.names if columns.names.count(x) > 1)
                raise InputError(f"`{name}` lists {quote(twice)} twice; keep one")
        self._tail, cells = self._weighed.by_value()
        if not self._weighed.is_valued:
            self._tail, cells = self._weighed.shape, cells[1::2] + cells[::2]
        self._gradient: Request = GRADIENT, cells, ()
        # The entries that weigh each bit's truth, and its falsity; a 1 follows the last entry.
        entry = {cell: index for index, cell in enumerate(cells)}
        self._entries = [[entry.get(2 * v + x, -1) for v in self._weighed.bits] for x in (1, 0)]
        shown = {*resolver.shown, *self._given.bits}
        if self._show is not None:
            stored = {
                x: weight
                for x, weight in stored.items()
                if abs(x) in self._show or x in resolver.theory.factor_weights
            }
            resolver.reveal(self._given.bits)  # Each has one value in a row.
        one_hot = {
            v for code in self._codes.values() if code.encoding == "one-hot" for v in code.bits
        }
        listed = frozenset(shown | {-v for v in shown - one_hot})
        inputs, made = (self._weighed.bits, self._given.bits), subject()
        leaves = Leaves(stored, made.multiplier, frozenset(sum(inputs, ())), listed)
        self._runner = Runner(made.program(leaves), inputs)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_asked": {}, "_limits": {}}

    def __repr__(self) -> str:
        program = self._runner.program
        return f"<Prepared: {program.way}, {program.cost:,} products a row>"

    @takes_tensors
    def weighted_count(
        self, weights: Any = None, given: Any = None, **limits: Unpack[Limits]
    ) -> Any:
        """The weight of the solutions with the given values. It warns if no double holds it."""

        def count(totals: Array, _: Array) -> Array:
            if (np.isfinite(logs := totals[:, 1]) & (abs(logs - 0.69) > 709.09)).any():
                warnings.warn(
                    "a count is outside the range of doubles; use log_count", RuntimeWarning, 5
                )
            return totals[:, 0]

        return self._answer((TOTAL, (), ()), (), count, weights, given, limits)

    @takes_tensors
    def log_count(self, weights: Any = None, given: Any = None, **limits: Unpack[Limits]) -> Any:
        """The natural logarithm of `weighted_count`, which neither overflows nor underflows."""
        return self._answer((TOTAL, (), ()), (), lambda t, _: t[:, 1], weights, given, limits)

    @takes_tensors
    def gradient(self, weights: Any = None, given: Any = None, **limits: Unpack[Limits]) -> Any:
        """The derivatives of `log_count` by the weights. For a pair of weights it is a pair."""
        if weights is None:
            raise InputError("a gradient is by the weights; give `weights` to `prepare`, and here")
        return self._differentiated(weights, given, limits)[1]

    @takes_tensors
    def marginals(
        self, variables: object, weights: Any = None, given: Any = None, **limits: Unpack[Limits]
    ) -> Any:
        """The probability that each variable is true, or that it has each of its values."""
        columns = self._columns(variables)
        return self._answer(*columns.marginals, lambda _, a: a, weights, given, limits)

    @takes_tensors
    def most_probable(
        self, variables: object, weights: Any = None, given: Any = None, **limits: Unpack[Limits]
    ) -> Any:
        """The values of these variables in a solution of the greatest weight."""
        return self._model(MOST_PROBABLE, variables, weights, given, limits, 0)

    @takes_tensors
    def sample(
        self,
        variables: object,
        weights: Any = None,
        given: Any = None,
        *,
        seed: int | None = None,
        **limits: Unpack[Limits],
    ) -> Any:
        """Their values in a solution drawn by weight, for each row independently."""
        from random import Random

        start = Random(None if seed is None else hex(integer(seed))).getrandbits(64)
        return self._model(SAMPLE, variables, weights, given, limits, start)

    def _differentiated(self, weights: Any, given: Any, limits: Limits) -> tuple[Any, Any]:
        """`log_count` and `gradient`, from one pass."""
        size, is_pair = math.prod(self._tail), isinstance(weights, tuple)

        def joined(totals: Array, found: Array) -> Array:
            if not (is_pair or self._weighed.is_valued):
                found = found[:, :size] - found[:, size:]
            return np.concatenate([found, totals[:, 1:]], axis=1)

        found = self._answer(
            self._gradient, (size * (1 + is_pair) + 1,), joined, weights, given, limits
        )
        shape = found.shape[:-1] + self._tail
        parts = [
            found[..., i * size : (i + 1) * size].reshape(shape)[()] for i in range(1 + is_pair)
        ]
        return found[..., -1], tuple(parts) if is_pair else parts[0]

    def _model(
        self, question: int, variables: object, weights: Any, given: Any, limits: Limits, seed: int
    ) -> Any:
        columns = self._columns(variables)
        request = question, tuple(2 * bit + 1 for bit in columns.bits), ()
        return self._answer(
            request, columns.shape, lambda _, a: columns.decoded(a), weights, given, limits, seed
        )

    def _shown(self, name: str, variables: object) -> Columns:
        columns = Columns(variables, self._naming, self._codes)
        for called, code in zip(columns.names, columns.codes, strict=True):
            if self._show is not None and not self._show.issuperset(code.bits):
                raise InputError(f"`{name}` has {quote(called)}, which is hidden; show it too")
        return columns

    def _columns(self, variables: object) -> Columns:
        """The variables of a question. They are remembered, since naming them outlasts a row."""
        array = np.array(variables, dtype=object)
        if not (known := self._asked.get(key := (array.shape, array.tobytes()))):
            if len(self._asked) >= _KEPT_COLUMNS:
                self._asked = {}
            # The key holds addresses, which the array keeps from being used again.
            known = self._asked[key] = self._shown("variables", variables), array
        columns: Columns = known[0]
        return columns

    def _arguments(self, weights: Any, given: Any) -> list[tuple[Array, tuple[int, ...]]]:
        """The arrays of the weights and then of the evidence, each with its leading axes."""
        for name, value, columns in (
            ("weights", weights, self._weighed),
            ("given", given, self._given),
        ):
            if value is None and columns.names:
                raise InputError(
                    f"`{name}` is missing; it was prepared with the shape {columns.shape}"
                )
            if value is not None and columns.shape == (0,) and np.size(value):
                raise InputError(f"`{name}` was not prepared; name its variables to `prepare`")
        parts = [] if weights is None else [weights]
        if isinstance(weights, tuple):
            if len(weights) != 2 or self._weighed.is_valued:
                raise InputError(
                    "a tuple of `weights` is the pair (p, q) of Booleans; give an array"
                )
            parts = [np.full(self._tail, x) if isinstance(x, int | float) else x for x in weights]
        found = [(as_array("weights", x, self._weighed, self._tail), self._tail) for x in parts]
        if given is not None:
            found.append(
                (as_array("given", given, self._given, self._given.shape), self._given.shape)
            )
        return [(array, array.shape[: array.ndim - len(tail)]) for array, tail in found]

    def _answer(
        self,
        request: Request,
        tail: tuple[int, ...],
        finish: Callable[[Array, Array], Array],
        weights: Any,
        given: Any,
        limits: Limits,
        seed: int = 0,
    ) -> Any:
        """Cuts the rows into chunks. `finish` turns their results into rows of the `tail`."""
        arguments = self._arguments(weights, given)
        leads = {lead for _, lead in arguments}
        try:
            lead = next(iter(leads)) if len(leads) == 1 else np.broadcast_shapes(*leads)
        except ValueError:
            shapes = " and ".join(str(lead) for _, lead in arguments)
            raise InputError(
                f"the leading axes of `weights` and `given` do not broadcast: {shapes}"
            ) from None
        count, runner, limits = math.prod(lead), self._runner, self._limits | limits

        def rows(first: int, last: int) -> Rows:
            def place(name: str) -> Callable[[int], str]:
                return lambda row: (
                    f"`{name}`"
                    + ", row " * bool(lead)
                    + ", ".join(map(str, np.unravel_index(first + row, lead)))
                )

            parts = [_rows(array, own, lead, first, last) for array, own in arguments]
            bits = None if given is None else self._given.encoded(parts.pop(), place("given"))
            most = sys.float_info.max if len(parts) == 2 or self._weighed.is_valued else 1
            parts = [checked(part, most, place("weights")) for part in parts]
            if self._weighed.is_valued:
                padded = np.concatenate([parts[0], np.ones((last - first, 1))], axis=1)
                parts = [padded.take(entries, axis=1) for entries in self._entries]
            true, false = [*parts, None, None][:2]
            return last - first, seed + first, true, false, bits

        numbers = len(request[1]) + 2 * len(self._weighed.bits) + len(self._given.bits) + 2
        if not limits and 0 < count * (runner.program.cost + 8 * numbers) < THREADED_WORK:
            return finish(*runner.answer(request, rows(0, count), None)).reshape(lead + tail)[()]
        for name in limits.keys() - Limits.__annotations__:
            raise TypeError(
                f"there is no option {name!r}; there are {', '.join(Limits.__annotations__)}"
            )
        with ExitStack() as stack:
            stack.callback(runner.release)
            bar = stack.enter_context(closing(ProgressBar(sys.stderr, sys.stderr is not None)))
            own = limits.get("timeout"), limits.get("memory"), limits.get("jobs"), bar.show
            budget, executor = (
                stack.enter_context(limits.get("budget") or Budget(*own)),
                limits.get("executor"),
            )
            budget.report("answering the rows", 0)
            budget.afford(8 * count * math.prod(tail))
            size = min(_WORK_PER_CHUNK // runner.program.cost, _NUMBERS_PER_CHUNK // numbers)
            size = (size // 16 + 1) * 16 * (budget.jobs if executor is None else 1)
            chunks = (rows(first, min(first + size, count)) for first in range(0, count, size))
            answers: Any = (runner.answer(request, chunk, budget) for chunk in chunks)
            if executor is not None:
                answers = stack.enter_context(
                    closing(runner.spread(request, chunks, executor, budget))
                )
            found = np.empty((count, *tail))
            for first, answer in zip(range(0, count, size), answers, strict=True):
                found[first : first + size] = finish(*answer).reshape(len(answer[0]), *tail)
                budget.report("answering the rows", min((first + size) / count, 1))
        return found.reshape(lead + tail)[()]


def _rows(
    array: Array, own: tuple[int, ...], lead: tuple[int, ...], first: int, last: int
) -> Array:
    """Some rows as a matrix, once the array's `own` leading axes are broadcast to the `lead`."""
    tail = array.shape[len(own) :]
    if own != lead:
        array = np.broadcast_to(array, lead + tail)
    if lead:
        array = array[
            slice(first, last) if len(lead) == 1 else np.unravel_index(np.arange(first, last), lead)
        ]
    return array.reshape(last - first, math.prod(tail))
