"""Belief revision gives up the fewest defaults; diagnosis is the case where they claim health."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from fptkc.budget import Budget
from fptkc.circuit import queries
from fptkc.compiled import Circuit, Name
from fptkc.errors import InputError
from fptkc.modelling.answers import ByVariable


@dataclass(frozen=True)
class Revision:
    """What is believed once the evidence has overturned as few defaults as it must.

    `cardinality` is that number: in a diagnosis, the fewest faults. `entailed` holds the values
    that all the ways of doing so agree on, and `circuit` has exactly their models.
    """

    cardinality: int
    entailed: dict[Name, bool]
    circuit: Circuit
    _defaults: tuple[int, ...] = field(repr=False)

    def alternatives(self, *, budget: Budget | None = None) -> Iterator[dict[Name, bool]]:
        """Each smallest set of overturned defaults once, lazily, with the values they now have."""
        variables = self.circuit.variables
        for overturned in self._overturned(budget or Budget()):
            yield ByVariable((variables[abs(literal) - 1], literal > 0) for literal in overturned)

    def _overturned(self, budget: Budget) -> Iterator[list[int]]:
        # Branching only on what some model allows, the search meets no dead end.
        def extensions(chosen: list[int]) -> Iterator[list[int]]:
            decided = chosen[-1] + 1 if chosen else 0
            lost = set(chosen)
            assumed = [-x if i in lost else x for i, x in enumerate(self._defaults[:decided])]
            possible = _possible(self.circuit, assumed, budget)
            for index, default in enumerate(self._defaults[decided:], decided):
                if -default not in possible:
                    continue
                is_last = len(chosen) + 1 == self.cardinality
                if is_last or self.circuit._count([*assumed, -default], budget):
                    yield [*chosen, index]
                assumed.append(default)

        pending: list[Iterator[list[int]]] = [iter([[]])]
        while pending:
            budget.check()
            if (chosen := next(pending[-1], None)) is None:
                pending.pop()
            elif len(chosen) == self.cardinality:
                yield [-self._defaults[index] for index in chosen]
            else:
                pending.append(extensions(chosen))


def revise(
    circuit: Circuit, defaults: object, *, assume: object = (), budget: Budget | None = None
) -> Revision | None:
    """Keep as many default literals as the evidence in `assume` allows.

    None means that the evidence contradicts the circuit whatever is given up.
    """
    circuit, budget = as_circuit(circuit), budget or Budget()
    wanted = list(dict.fromkeys(circuit._literals(defaults)))
    best = circuit._minimized(wanted, circuit._literals(assume), budget)
    cardinality = queries.least_false(best.gates, wanted, (), budget)
    if cardinality is None:
        return None
    possible = _possible(best, [], budget)
    entailed = ByVariable(
        (name, variable in possible)
        for variable, name in enumerate(best.variables[: best._naming.count], 1)
        if (variable in possible) != (-variable in possible)
    )
    return Revision(cardinality, entailed, best, tuple(wanted))


def diagnose(
    circuit: Circuit, healthy: object, *, assume: object = (), budget: Budget | None = None
) -> Revision | None:
    """Explain the observation in `assume` by the fewest false `healthy` literals.

    The result's `alternatives()` are the diagnoses, and `entailed` is what they all predict.
    """
    return revise(circuit, healthy, assume=assume, budget=budget)


def as_circuit(given: object) -> Circuit:
    """The argument, if it is a circuit."""
    if not isinstance(given, Circuit):
        fix = "to_circuit()" if hasattr(given, "to_circuit") else "system.compile()"
        raise InputError(f"expected a Circuit, not {type(given).__name__}; get one from {fix}")
    return given


def _possible(circuit: Circuit, assumed: list[int], budget: Budget) -> set[int]:
    """The literals that some model with the assumed ones has."""
    gates = queries.minimize(circuit.gates, (), assumed, budget) if assumed else circuit.gates
    # Smooth, and with no false gate left, a circuit has a model through each of its leaves.
    return set(gates.labels)
