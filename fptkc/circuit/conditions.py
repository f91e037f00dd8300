"""A circuit and a constraint together, as one circuit."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from itertools import product

from fptkc.budget import Budget
from fptkc.circuit.gates import AND, GateList, Gates
from fptkc.constraints import Constraint

_Split = dict[Hashable, int]
"""For each state of the constraint, a gate with those of an old gate's models that reach it."""


def restricted(gates: Gates, constraint: Constraint, budget: Budget) -> Gates:
    """The models of a smooth circuit that meet the constraint, as a smooth circuit.

    A gate that has some of the constraint's variables is split by state. The lowest gates that have
    them all keep the accepted states, and take in any variables that the circuit lacks so far.
    """
    made = GateList()
    place = {variable: position for position, variable in enumerate(constraint.variables)}
    new = range(gates.variables + 1, max(place, default=0) + 1)
    needed, start = sum(v <= gates.variables for v in place), constraint.start

    def leaf(literal: int) -> _Split:
        position = place.get(abs(literal))
        state = start if position is None else constraint.element(position, literal > 0)
        return {state: made.literal(literal)}

    def plus(terms: Iterable[tuple[Hashable, int]]) -> _Split:
        ors = defaultdict(list)
        for state, gate in terms:
            ors[state].append(gate)
        return {state: made.disjoin(inputs) for state, inputs in ors.items()}

    def times(first: _Split, second: _Split) -> _Split:
        pairs = budget.watch(product(first.items(), second.items()))
        return plus((constraint.combine(a, b), made.conjoin((g, h))) for (a, g), (b, h) in pairs)

    def closed(split: _Split) -> _Split:
        for variable in new:
            yes, no = leaf(variable), leaf(-variable)
            split = plus([*times(split, yes).items(), *times(split, no).items()])
        return {start: made.disjoin(g for state, g in split.items() if constraint.accepts(state))}

    splits: list[_Split] = []
    sizes: list[int] = []  # How many of the constraint's variables each gate has.
    for gate, label in budget.watch(enumerate(gates.labels)):
        inputs = gates.inputs(gate)
        size = most = max(map(sizes.__getitem__, inputs), default=0)
        if label:
            split, size = leaf(label), int(abs(label) in place)
        elif gates.kinds[gate] == AND:
            size = sum(map(sizes.__getitem__, inputs))
            whole = [c for c in inputs if splits[c].keys() == {start}]
            split = {start: made.conjoin(splits[c][start] for c in whole)}
            for child in (c for c in inputs if splits[c].keys() != {start}):
                split = times(split, splits[child])
        else:
            split = plus(term for child in inputs for term in splits[child].items())
        splits.append(closed(split) if most < size == needed else split)
        sizes.append(size)
    root = splits[-1] if needed else closed(splits[-1])
    return made.finish(gates.variables + len(new), made.disjoin(root.values()), budget)
