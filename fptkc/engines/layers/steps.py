"""The steps of a sweep, with their options, their bounds and the swaps that hold after them.

A state has the slack of each open sum: its upper end, less what has been added, less the least
that the steps to come will add. So slack only falls, and must never be negative.
"""

import math
from collections import Counter, defaultdict

from fptkc.budget import Budget
from fptkc.engines.layers.orders import Order
from fptkc.engines.worths import Worth
from fptkc.record import Record
from fptkc.structure.matrix import Matrix
from fptkc.structure.symmetry import Swap


class Option(Record):
    """One way to set a step's variables: these are `true`. It `takes` slack from some sums."""

    takes: dict[int, int]
    weight: int
    degree: int
    true: tuple[int, ...]


class Step(Record):
    """It `opens` sums with their slack, takes an option, and `closes` sums.

    In between, less slack than in `floors` or more than in `limits` ends a state, and more than in
    `clamps` is cut to that. Last, a swap is made if it raises the first sum of the first of its
    pairs that differ. For each swap, these pairs of variables are `exchanged`.
    """

    opens: dict[int, int]
    floors: dict[int, int]
    options: list[Option]
    limits: dict[int, int]
    clamps: dict[int, int]
    closes: list[int]
    swaps: list[list[tuple[int, int]]]
    exchanged: list[list[tuple[int, int]]]
    variables: list[int]


def steps_of(
    matrix: Matrix, worths: dict[int, Worth], order: Order, chains: list[list[Swap]], budget: Budget
) -> list[Step]:
    """The steps of an order that has every variable once."""
    sums, times = matrix.rows, {v: time for time, step in enumerate(order) for v in step}
    spans = [(min(own), max(own)) for own in ([times[v] for v in s.terms] or [-1] for s in sums)]
    least, spread = [0] * len(sums), [0] * len(sums)
    rests: list[dict[int, int]] = [{} for _ in sums]  # the least to come, from each step on
    steps = []
    for time in budget.watch(range(len(order) - 1, -1, -1)):
        options = _options(matrix, worths, order[time], spans)
        step = Step({}, {}, options, {}, {}, [], [], [], order[time])
        added = defaultdict[int, list[int]](list)
        for option in step.options:
            for i, c in option.takes.items():
                added[i].append(c)
        for i in {i for v in order[time] for i in matrix.columns[v] if spans[i][0] < spans[i][1]}:
            if sums[i].width < math.inf:
                step.limits[i] = spread[i] + int(sums[i].width)
            else:
                step.clamps[i] = spread[i]
            values = added[i] + [0] * (len(added[i]) < max(len(step.options), 1))
            if lowest := min(values):
                for option in step.options:
                    option.takes[i] = option.takes.get(i, 0) - lowest
            rests[i][time] = least[i] = least[i] + lowest
            spread[i] += max(values) - lowest
            if time == spans[i][0]:
                step.opens[i] = sums[i].high - least[i]
            if time == spans[i][1]:
                step.closes.append(i)
        steps.append(step)
    steps.reverse()
    if any(slack < 0 for step in steps for slack in step.opens.values()) or any(
        not row.ranges for row in sums
    ):
        return [Step({}, {}, [], {}, {}, [], [], [], [])]
    ranks = _ranks(chains, len(sums))
    for swap in (swap for chain in chains for swap in chain):
        budget.check()
        pairs = [(a, b) if ranks[a] < ranks[b] else (b, a) for a, b in swap.sums]
        pairs.sort(key=lambda pair: ranks[pair[0]])
        broken = _broken(swap, matrix, times, rests)
        for time in (time for time in range(len(steps)) if not broken >> time & 1):
            if held := [x for x in pairs if spans[x[0]][0] <= time < spans[x[0]][1]]:
                steps[time].swaps.append(held)
                steps[time].exchanged.append(swap.variables)
    return steps


def _options(
    matrix: Matrix, worths: dict[int, Worth], variables: list[int], spans: list[tuple[int, int]]
) -> list[Option]:
    """The ways to set the variables that the sums within the step allow."""
    columns, options = matrix.columns, []
    inner = {i: matrix.rows[i] for v in variables for i in columns[v] if spans[i][0] == spans[i][1]}
    marked = [v for v in variables if worths[v] != Worth()]
    values = matrix.values(variables)
    assert values is not None
    for true in values:
        added = Counter[int]()
        for v in true:
            added.update(columns[v])
        weight = math.prod(worths[v].weights[v in true] for v in marked)
        if weight and all(0 <= s.high - added[i] <= s.width for i, s in inner.items()):
            degree = sum(worths[v].degrees[v in true] for v in marked)
            takes = {i: added[i] for i in added if i not in inner}
            options.append(Option(takes, weight, degree, true))
    return options


def _broken(swap: Swap, matrix: Matrix, times: dict[int, int], rests: list[dict[int, int]]) -> int:
    """A bit for each step after which the swap is no symmetry of what is still to come.

    Paired variables must both be set or both be to come. Paired sums must both be closed, or both
    be unopened with equal ends, or both be open with the same least to come.
    """
    broken = 0
    for v, w in swap.variables:
        broken |= abs((1 << times[v]) - (1 << times[w]))
    for a, b in swap.sums:
        starts = [min(times[v] for v in matrix.rows[i].terms) for i in (a, b)]
        equal = matrix.rows[a].high == matrix.rows[b].high
        broken |= (1 << max(starts)) - (1 << min(starts) if equal else 1)
        ours = theirs = until = 0
        for time in sorted(rests[a].keys() | rests[b].keys(), reverse=True):
            if ours != theirs:
                broken |= (1 << until) - (1 << time)
            ours, theirs, until = rests[a].get(time, ours), rests[b].get(time, theirs), time
    return broken


def _ranks(chains: list[list[Swap]], sums: int) -> list[tuple[int, ...]]:
    """One order of the sums for all swaps, so that swapping ends: by their block in each chain."""
    places = [[0] * sums for _ in chains]
    for chain, place in zip(chains, places, strict=True):
        for a, b in (pair for swap in chain for pair in swap.sums):
            a, b = (b, a) if place[b] > place[a] else (a, b)
            place[a] = place[a] or 1
            place[b] = place[a] + 1
    last = [[place[i] or sums for place in places] for i in range(sums)]
    return [(*last[i], i) for i in range(sums)]
