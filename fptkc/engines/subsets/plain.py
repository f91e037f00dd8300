"""A projected sum by the subset construction, as plainly as it can be written.

Read the variables in order. Two assignments to the shown ones have the same future if the hidden
ones can bring the constraints to the same set of states, so one row stands for both (Capelli and
Mengel, "Tractable QBF by Knowledge Compilation"). The tests hold `native/subsets` against this.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping

from fptkc.arithmetic.wire import Number
from fptkc.constraints import Formula
from fptkc.constraints.base import State

Row = frozenset[tuple[State, ...]]


def projected_sum(formula: Formula, show: Collection[int], weights: Mapping[int, Number]) -> Number:
    """The total weight of the assignments to `show` that some model has."""
    constraints = list(formula)
    if not all(each.variables or each.accepts(each.start) for each in constraints):
        return 0

    def successors(row: Row, variable: int, value: bool) -> Iterator[tuple[State, ...]]:
        for states in map(list, row):
            for index, each in enumerate(constraints):
                if variable in each.variables:
                    element = each.element(each.variables.index(variable), value)
                    states[index] = each.combine(states[index], element)
                    if variable == max(each.variables):
                        if not each.accepts(states[index]):
                            break
                        states[index] = None
            else:
                yield tuple(states)

    table = Counter([frozenset([tuple(each.start for each in constraints)])])
    for variable in range(1, formula.variables + 1):
        before, table = table, Counter()
        for row, worth in before.items():
            no, yes = (frozenset(successors(row, variable, value)) for value in (False, True))
            if variable in show:
                table[no] += worth * weights.get(-variable, 1)
                table[yes] += worth * weights.get(variable, 1)
            else:
                table[no | yes] += worth
        del table[frozenset()]
    return table.total()
