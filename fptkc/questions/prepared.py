"""A model that is planned once, and then answers for whole arrays of weights and evidence."""

import math
import warnings
from collections.abc import Callable
from random import Random
from typing import Any

import numpy as np

from fptkc.batches.program import Array, Leaves
from fptkc.batches.runner import Runner
from fptkc.batches.schedule import (
    GRADIENT,
    MARGINALS,
    MOST_PROBABLE,
    SAMPLE,
    SLOPES,
    TOTAL,
    Request,
)
from fptkc.errors import InputError
from fptkc.modelling.arguments import integer
from fptkc.modelling.naming import Naming
from fptkc.modelling.spelling import quote
from fptkc.questions.autograd import takes_tensors
from fptkc.questions.columns import Columns
from fptkc.questions.resolver import Resolver
from fptkc.questions.rows import Rows
from fptkc.questions.subject import Subject

_KEPT_COLUMNS = 16
_OUT_OF_RANGE = "a count is outside the range of doubles; use log_count"


class Prepared:
    """What `prepare` returns. It never changes, and can be pickled and shared by threads.

    `weights` and `given` are arrays whose shapes end in those of their variables. Their leading
    axes broadcast, and are those of the answer. A weight is the probability of true, and a tuple
    `(p, q)` weighs true and false apart. Integers and choices have an axis for their values'
    weights. A row without a solution gives 0, -inf or nan. The `limits` are `timeout`, `memory`,
    `jobs` and `executor`, or a `budget` in place of the first three.
    """

    def __init__(
        self,
        resolver: Resolver,
        subject: Callable[[], Subject],
        varied: tuple[Any, Any],
        **limits: Any,
    ) -> None:
        """`varied` has the variables that are weighed, and those that are given."""
        theory, show = resolver.theory, resolver.show
        self._naming, self._limits = Naming.of(theory, resolver.naming.system), limits
        self._codes = dict(resolver.valued.codes) if resolver.valued else {}
        self._show, self._asked = show, dict[Any, Any]()
        weights, given = (() if variables is None else variables for variables in varied)
        self._weighed = self._shown("weights", weights)
        self._given = Columns(given, self._naming, self._codes)
        for name, columns in ("weights", self._weighed), ("given", self._given):
            if len(set(columns.bits)) < len(columns.bits):
                twice = next(x for x in columns.names if columns.names.count(x) > 1)
                raise InputError(f"`{name}` lists {quote(twice)} twice; keep one")
        shown = {*resolver.shown, *self._given.bits}
        stored = theory.weights if resolver.is_weighted else {}
        if show is not None:
            stored = {**{x: stored[x] for x in stored if abs(x) in show}, **theory.factor_weights}
            resolver.reveal(self._given.bits)  # Each has one value in a row.
        one_hot = (code.bits for code in self._codes.values() if code.encoding == "one-hot")
        listed = frozenset(shown | {-v for v in shown.difference(*one_hot)})
        inputs, made = (self._weighed.bits, self._given.bits), subject()
        observed = frozenset(inputs[1]).difference(inputs[0], stored)
        leaves = Leaves(stored, made.multiplier, frozenset(sum(inputs, ())), listed, observed)
        self._cells = self._weighed.cells
        self._runner = Runner(made.program(leaves), inputs)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_asked": {}, "_limits": {}}

    def __repr__(self) -> str:
        program = self._runner.program
        return f"<Prepared: {program.way}, {program.cost:,} products a row>"

    @takes_tensors
    def weighted_count(self, weights: Any = None, given: Any = None, **limits: Any) -> Any:
        """The weight of the solutions with the given values. It warns if no double holds it."""

        def counts(found: Array) -> Array:
            lost = found[:, 0][(found[:, 1] < np.finfo(float).tiny) | (found[:, 1] == math.inf)]
            if np.isfinite(lost).any():
                warnings.warn(_OUT_OF_RANGE, RuntimeWarning, stacklevel=6)
            return found[:, 1]

        return self._answer((TOTAL, (), 2), (), weights, given, limits, counts)

    @takes_tensors
    def log_count(self, weights: Any = None, given: Any = None, **limits: Any) -> Any:
        """The natural logarithm of `weighted_count`, which neither overflows nor underflows."""
        return self._answer((TOTAL, (), 1), (), weights, given, limits)

    @takes_tensors
    def gradient(self, weights: Any = None, given: Any = None, **limits: Any) -> Any:
        """The derivatives of `log_count` by the weights. For a pair of weights it is a pair."""
        if weights is None:
            raise InputError("a gradient is by the weights; give `weights` to `prepare`, and here")
        return self._differentiated(weights, given, limits, with_logs=False)[0]

    @takes_tensors
    def marginals(self, of: object, weights: Any = None, given: Any = None, **limits: Any) -> Any:
        """The probability that each variable is true, or that it has each of its values."""
        columns = self._columns(of)
        return self._answer((MARGINALS, columns.cells, 0), columns.tail, weights, given, limits)

    @takes_tensors
    def most_probable(
        self, of: object, weights: Any = None, given: Any = None, **limits: Any
    ) -> Any:
        """The values of these variables in a solution of the greatest weight."""
        columns = self._columns(of)
        request = MOST_PROBABLE, columns.truths, 0
        return self._answer(request, columns.shape, weights, given, limits, columns.decoded)

    @takes_tensors
    def sample(
        self, of: object, weights: Any = None, given: Any = None, *, seed: Any = None, **limits: Any
    ) -> Any:
        """Their values in a solution drawn by weight, for each row independently."""
        columns, random = self._columns(of), Random(None if seed is None else hex(integer(seed)))
        request, start = (SAMPLE, columns.truths, 0), random.getrandbits(63)
        return self._answer(request, columns.shape, weights, given, limits, columns.decoded, start)

    def _differentiated(self, weights: Any, given: Any, limits: Any, with_logs: bool) -> Any:
        """`gradient`, and perhaps `log_count` from the same pass."""
        cells, tail, is_pair = self._cells, self._weighed.tail, isinstance(weights, tuple)
        question = GRADIENT if is_pair or self._weighed.is_valued else SLOPES
        asked = cells + tuple(cell - 1 for cell in cells) if is_pair else cells
        request = question, asked, int(with_logs)
        found = self._answer(request, (len(asked) + with_logs,), weights, given, limits)
        true = found[..., : len(cells)].reshape(shape := found.shape[:-1] + tail)[()]
        slopes = (true, found[..., len(cells) : len(asked)].reshape(shape)[()]) if is_pair else true
        return slopes, found[..., -1] if with_logs else None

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
            known = self._asked[key] = self._shown("of", variables), array
        columns: Columns = known[0]
        return columns

    def _answer(
        self,
        request: Request,
        tail: tuple[int, ...],
        weights: Any,
        given: Any,
        limits: Any,
        *rest: Any,
    ) -> Any:
        rows = Rows(self._weighed, self._given, weights, given)
        own: Any = request, rows.between, math.prod(rows.lead), math.prod(tail), *rest
        return self._runner.answer(*own, **self._limits | limits).reshape(rows.lead + tail)[()]
