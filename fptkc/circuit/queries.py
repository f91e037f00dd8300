"""Queries on smooth d-DNNFs that mention every variable, in terms of numbered literals.

They follow Darwiche, "On the Tractable Counting of Theory Models and its Application to Truth
Maintenance and Belief Revision". A model is one byte for each variable.
"""

from array import array
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import reduce
from typing import TypeVar

from fptkc._native import circuit as native
from fptkc.arithmetic.semirings import Semiring
from fptkc.arithmetic.wire import from_words
from fptkc.budget import Budget
from fptkc.circuit.gates import AND, OR, GateList, Gates
from fptkc.errors import InputError
from fptkc.record import EMPTY

Value = TypeVar("Value")


def count(
    gates: Gates, assumed: Iterable[int], budget: Budget | None, weights: Mapping[int, int] = EMPTY
) -> int:
    """The models with the assumed literals (Theorem 1), in memory that follows the width."""
    semiring = Semiring("integers", weights).assuming(assumed)
    return from_words(native.evaluate(gates, semiring, budget))


def evaluate(
    gates: Gates,
    leaf: Callable[[int], Value],
    add: Callable[[Value, Value], Value],
    multiply: Callable[[Value, Value], Value],
    zero: Value,
    one: Value,
    budget: Budget,
) -> Value:
    """The sum over the models of the product of their literals, in a commutative semiring."""

    def value_of(gate: int, inputs: list[Value]) -> Value:
        budget.check()
        if label := gates.labels[gate]:
            return leaf(label)
        combine, neutral = (multiply, one) if gates.kinds[gate] == AND else (add, zero)
        return reduce(combine, inputs or [neutral])

    return at_root(gates, value_of, budget)


def upwards(
    gates: Gates, value_of: Callable[[int, list[Value]], Value], budget: Budget
) -> Iterator[tuple[int, Value]]:
    """The gates that the root reaches, each with a value made from its children's values.

    Values may be large, so each is dropped after its last use.
    """
    last_reader = array("i", [-1]) * len(gates)
    last_reader[-1] = len(gates)
    for gate in budget.watch(reversed(range(len(gates)))):
        for child in gates.inputs(gate) if last_reader[gate] >= 0 else ():
            last_reader[child] = max(last_reader[child], gate)
    values: dict[int, Value] = {}
    for gate, reader in budget.watch(enumerate(last_reader)):
        if reader >= 0:
            inputs = gates.inputs(gate)
            values[gate] = value_of(gate, [values[child] for child in inputs])
            yield gate, values[gate]
            for child in inputs:
                if last_reader[child] == gate:
                    values.pop(child, None)


def at_root(gates: Gates, value_of: Callable[[int, list[Value]], Value], budget: Budget) -> Value:
    """The last value of `upwards`."""
    return reduce(lambda _, later: later, upwards(gates, value_of, budget))[1]


def repeated(
    value: Value, times: int, add: Callable[[Value, Value], Value], zero: Value, budget: Budget
) -> Value:
    """The sum of that many copies of a value, by doubling."""
    total = value if times else zero
    for bit in budget.watch(f"{times:b}"[1:]):
        total = add(total, total)
        if bit == "1":
            total = add(total, value)
    return total


def least_false(
    gates: Gates, wanted: Iterable[int], assumed: Iterable[int], budget: Budget
) -> int | None:
    """The fewest wanted literals that a model makes false (Theorem 5); None without a model."""
    costs = Semiring("costs", {-literal: 1 for literal in wanted}).assuming(assumed)
    return native.least_cost(gates, costs, budget)


def minimize(gates: Gates, wanted: Iterable[int], assumed: Iterable[int], budget: Budget) -> Gates:
    """Keep the models with the assumed literals and the fewest wanted ones false (Theorem 6)."""
    return cheapest(gates, {-literal: 1 for literal in wanted}, assumed, budget)


def cheapest(
    gates: Gates, costs: Mapping[int, int], assumed: Iterable[int], budget: Budget
) -> Gates:
    """Keep the models with the assumed literals and the least sum of costs."""
    if sum(costs.values()) < 1 << 61:
        given = Semiring("costs", costs).assuming(assumed)
        return Gates(gates.variables, *native.minimize(gates, given, budget))
    gates = cheapest(gates, {}, assumed, budget)  # Now no gate below the root is false.
    kept, least = GateList(), list[int]()  # Costs beyond a machine word.
    for gate, label in budget.watch(enumerate(gates.labels)):
        kind, inputs = gates.kinds[gate], gates.inputs(gate)
        below = [least[child] for child in inputs]
        least.append(min(below, default=0) if kind == OR else sum(below, costs.get(label, 0)))
        kept._append(kind, label, (x for x in inputs if kind != OR or least[x] == least[-1]))
    return kept.finish(gates.variables, len(gates) - 1, budget)


def models(gates: Gates, assumed: Collection[int], budget: Budget) -> Iterator[bytes]:
    """Each model once, after a delay that is linear in the number of variables."""
    odometer = native.ModelOdometer(minimize(gates, (), assumed, budget) if assumed else gates)
    return _checked(odometer.next, budget)


def samples(
    gates: Gates, weights: dict[int, int], seed: int | None, budget: Budget, caution: float = 0.0
) -> Iterator[bytes]:
    """Independent models without end, each with a probability proportional to its weight.

    At `caution` 1, every choice is made from exact values: slowly, with the same distribution.
    """
    from random import Random

    random = Random(None if seed is None else hex(seed))
    words = array("i", [random.getrandbits(31) for _ in range(8)])
    sampler = native.Sampler(gates, Semiring("integers", weights), words, caution, budget)
    yield from _checked(sampler.next, budget)
    raise InputError("there is no model of positive weight to draw; loosen the assumptions")


def _checked(next_model: Callable[[], bytes | None], budget: Budget) -> Iterator[bytes]:
    for model in iter(next_model, None):
        budget.check()
        yield model
