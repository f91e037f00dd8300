"""An upper bound on a network of factors, and samples that it steers.

A bucket that is too large is eliminated in parts, by Hölder's inequality. The parts' conditional
distributions then mix to a proposal whose importance weights never exceed that bound (Liu, Fisher
and Ihler, "Probabilistic Variational Bounds for Graphical Models"). All tables hold logarithms.
"""

import math
from functools import reduce
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fptkc.arithmetic.bounds import from_log
from fptkc.budget import Budget
from fptkc.constraints.theory import Theory
from fptkc.engines.question import Question
from fptkc.engines.tables.elimination import weighted_graph
from fptkc.engines.tables.network import Axis, Network, TooLargeError
from fptkc.estimates.runs import Run
from fptkc.modelling.factors import Entries
from fptkc.td import orders

Logs: TypeAlias = NDArray[np.float64]
Table: TypeAlias = tuple[list[int], Logs]
"""Variables, by their places in the elimination order and rising, with an axis for each."""

_NEVER = -1e300  # stands for the log of 0 where that is subtracted
_FEWEST_SAMPLES = 64


class MiniBuckets:
    """Eliminates the variables 0, 1 and so on, in tables of at most so many `cells` if it can."""

    def __init__(self, sizes: list[int], tables: list[Table], cells: float, budget: Budget) -> None:
        self._sizes, self._tables, self._conditionals = sizes, tables, list[list[Table]]()
        buckets: list[list[Table]] = [[] for _ in range(len(sizes) + 1)]  # The last has constants.
        for table in tables:
            buckets[min(table[0], default=-1)].append(table)
        magnitude = sum(np.abs(logs[np.isfinite(logs)]).max(initial=0) + 1 for _, logs in tables)
        for variable, bucket in enumerate(buckets[:-1]):
            parts = _matched([self._product(part, budget) for part in self._split(bucket, cells)])
            self._conditionals.append([])
            for scope, logs in parts:
                message = _log_sum(logs := logs * len(parts), 0)
                chances = np.exp(logs - np.maximum(message, _NEVER)).reshape(sizes[variable], -1)
                self._conditionals[-1].append((scope[1:], chances))
                buckets[min(scope[1:], default=-1)].append((scope[1:], message / len(parts)))
            bucket.clear()
        self._log_bound = math.fsum(float(logs) for _, logs in buckets[-1])
        self._error = 1e-14 * float(magnitude) * (len(sizes) + len(tables))

    def run(self, resamples: bool, budget: Budget, size: int, seconds: float, seed: int) -> Run:
        """With resampling it is more precise, but the draws are no longer independent."""
        size, random = _FEWEST_SAMPLES * size, np.random.default_rng(seed)
        budget.afford(4 * size * (len(self._sizes) + 4 * max(self._sizes, default=0)))
        values = np.zeros((len(self._sizes), size), np.min_scalar_type(max(self._sizes, default=0)))
        weights, log, every = np.ones(size), self._log_bound, np.arange(size)
        for variable, parts in reversed(list(enumerate(self._conditionals))):
            budget.check()
            rows = [chances[:, self._place(scope, values)] for scope, chances in parts]
            ends = np.cumsum(mixture := sum(rows[1:], rows[0]), axis=0)
            picked = values[variable] = (ends[:-1] <= ends[-1] * random.random(size)).sum(axis=0)
            if len(parts) > 1:
                agreed = math.prod(row[picked, every] ** (1 / len(parts)) for row in rows)
                weights *= agreed * len(parts) / np.maximum(mixture[picked, every], 1e-300)
                if not (mean := weights.mean()):
                    log = -math.inf
                    break
                weights, log = weights / mean, log + math.log(mean)
                if resamples and weights @ weights > 2 * size:
                    kept = np.searchsorted(
                        np.cumsum(weights)[:-1], every + random.random(), "right"
                    )
                    values[variable:], weights = values[variable:, kept], np.ones(size)
        most = self._log_bound + self._error
        best = values[:, weights.argmax()]
        own = math.fsum(float(logs[tuple(best[scope])]) for scope, logs in self._tables)
        return Run(size, log, from_log(own - self._error), most, math.inf if resamples else most)

    def _place(self, scope: list[int], values: NDArray[np.generic]) -> NDArray[np.intp]:
        place = np.zeros(values.shape[1], np.intp)
        for variable in scope:
            place *= self._sizes[variable]
            place += values[variable]
        return place

    def _split(self, bucket: list[Table], cells: float) -> list[list[Table]]:
        parts: list[tuple[set[int], list[Table]]] = []
        for table in sorted(bucket, key=lambda table: -table[1].size):
            for scope, part in parts:
                both = scope.union(table[0])
                if both == scope or math.prod(self._sizes[v] for v in both) <= cells:
                    scope.update(table[0])
                    part.append(table)
                    break
            else:
                parts.append((set(table[0]), [table]))
        return [part for _, part in parts]

    def _product(self, part: list[Table], budget: Budget) -> Table:
        scope = sorted({v for own, _ in part for v in own})
        budget.check()
        budget.afford(32 * math.prod(self._sizes[v] for v in scope))
        spread = (
            logs.reshape([self._sizes[v] if v in own else 1 for v in scope])
            for own, logs in part[::-1]
        )
        return scope, reduce(np.add, spread)


def mini_buckets(
    theory: Theory, question: Question, cells: float, budget: Budget
) -> MiniBuckets | None:
    """With about so many cells in all. None if the constraints alone would have far more."""
    try:
        network = Network(theory, 10 * cells, budget)
        network.fill(question.assumptions)
    except TooLargeError:
        return None
    network.weigh(question.algebra.weights, each=False)
    sizes = [len(kept) for kept in network.kept]
    graph, bits = weighted_graph(network, budget)
    order = orders.min_fill(graph, weights=bits, budget=budget)
    places = {v: place for place, v in enumerate(v for v in order if sizes[v] > 1)}
    tables = [_table(axes, entries, places) for axes, entries in budget.watch(network.tables)]
    return MiniBuckets([sizes[v] for v in places], tables, cells / max(len(places), 1), budget)


def _table(axes: list[Axis], entries: Entries, places: dict[int, int]) -> Table:
    """A variable may stand on several axes, and one with a single value stands on none."""
    if entries.floats is None:
        ratios = (x.as_integer_ratio() for x in entries.exact)
        logs = np.array([math.log(p) - math.log(q) if p else -math.inf for p, q in ratios])
    else:
        with np.errstate(divide="ignore"):
            logs = np.log(entries.floats)
    scope = sorted({places[v] for v, _, _ in axes if v in places})
    picks = (
        np.reshape(own, [-1 if place == places.get(v) else 1 for place in scope])
        for v, _, own in axes
    )
    return scope, np.asarray(logs.reshape([length for _, length, _ in axes])[tuple(picks)])


def _log_sum(logs: Logs, axis: int) -> Logs:
    most = np.maximum(logs.max(axis, keepdims=True), _NEVER)
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(np.exp(logs - most).sum(axis)) + most.squeeze(axis))


def _matched(parts: list[Table]) -> list[Table]:
    """The same product, in parts that agree on their first variable, which tightens the bound."""
    if len(parts) == 1:
        return parts
    margins = [
        _log_sum(len(parts) * logs.reshape(len(logs), -1), 1) / len(parts) for _, logs in parts
    ]
    mean = np.mean(margins, axis=0)
    return [
        (scope, (logs.T + (mean - np.maximum(own, _NEVER))).T)
        for (scope, logs), own in zip(parts, margins, strict=True)
    ]
