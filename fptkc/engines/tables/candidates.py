"""Elimination forests worth trying, the cheap ones first. No one heuristic suits all systems.

Min-fill suits branching structure, and FlowCutter finds the separators that it misses. A sweep has
no joins, which a global counter makes dear, and lets the constraints prune from the first step.
"""

import math
from array import array
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import count

from fptkc.budget import Budget
from fptkc.constraints import Formula, Linear
from fptkc.constraints.packing import body_of
from fptkc.engines.base import Form
from fptkc.engines.question import Forest, Method
from fptkc.engines.tables.plans import DIGIT_SWEEP, Task
from fptkc.record import Record
from fptkc.td import orders
from fptkc.td.beam import beam_sweep
from fptkc.td.forests import one_chain
from fptkc.td.graphs import Graph, mixed_graph
from fptkc.td.spreading import gathered, spread
from fptkc.tuning import Tuning

FLOW_CUTTER = "FlowCutter"


class Candidate(Record):
    """A way to find a forest, and roughly the work that finding it takes."""

    origin: str
    price: float
    draw: Callable[[], "Forest | None"]

    @property
    def family(self) -> str:
        """A sweep is one chain, without joins."""
        return "sweep" if "sweep" in self.origin else "tree"


def greedy_price(formula: Formula, tuning: Tuning) -> float:
    """What finding and scheduling one greedy order takes."""
    return tuning.plan_price + tuning.plan_price_per_literal * len(formula.scopes)


def candidates(task: Task, method: Method, budget: Budget) -> Iterator[Candidate]:
    """An endless sequence of rising price.

    goatd's own choice of heuristics goes by the clock. So a route that must repeat does without
    it: on one core, and for a circuit, it takes a counted number of FlowCutter's steps.
    """
    seed, tuning = method.seed, method.tuning
    formula, n = task.formula, task.formula.variables
    vertices, others = n + len(formula), formula.others
    shape = spread(formula, budget) if task.graphs else formula
    graph = cache(lambda short: mixed_graph(shape, short, budget=budget))
    mostly_clauses = 4 * len(others) < len(formula)
    usual, unusual = (tuning.clique_literals, 0) if mostly_clauses else (0, 3)
    tallied = bool(task.algebra.degrees) and not task.counter

    @cache
    def weights() -> "array[float]":
        bits = array("d", [1]) * (n + len(shape))
        for index, constraint in shape.others.items():
            bits[n + index] = max(1, math.log2(constraint.states))
        return bits

    def tree(short: int, find: Callable[[Graph], "array[int] | None"]) -> "Forest | None":
        order = find(graph(short))
        if order is None:
            return None
        if short:  # A constraint that stands as a clique is eliminated before its variables.
            ends = graph(short).offsets
            cliques = [v for v in range(n, len(order)) if ends[v] == ends[v + 1]]
            order = array("i", cliques + [v for v in order if v < n or ends[v] != ends[v + 1]])
        if tallied:
            order.remove(vertices - 1)
            order.append(vertices - 1)
        forest = order, orders.elimination_tree(graph(0), order, budget=budget)
        return gathered(forest, formula, budget) if task.graphs else forest

    def min_fill(short: int, seed: int) -> "Forest | None":
        return tree(
            short, lambda g: orders.min_fill(g, weights=weights(), seed=seed, budget=budget)
        )

    first_tree = cache(partial(min_fill, usual, seed))

    @cache
    def surcharge() -> float:
        """Separators take longer to find the larger they are, and then no plan comes of it."""
        forest = first_tree()
        assert forest is not None
        width = 0 if task.graphs else orders.forest_width(graph(0), *forest, budget)
        return min(max(width / tuning.promising_width, 1), 4) ** 3

    def breadth_first(smooth: bool) -> Forest:
        order = [v for v in orders.breadth_first(graph(0), budget=budget) if v < n]
        return sweep(orders.smoothed(graph(0), order, budget) if smooth else order, vertices)

    def beam_search(beam: int) -> Iterator[Candidate]:
        if task.graphs and tuning.uses("beam_sweep"):
            work = beam * len(shape) ** 1.5 * (3 + len(shape) / 500) * tuning.python_step
            yield Candidate(
                "beam sweep", work, lambda: sweep(beam_sweep(graph(0), n, beam, budget), vertices)
            )

    price = greedy_price(formula, tuning)

    trees = [Candidate("min-fill", price, first_tree)]
    graph_name = "the incidence graph" if mostly_clauses else "cliques"
    other = Candidate(f"min-fill on {graph_name}", price, partial(min_fill, unusual, seed))
    sweeps = [Candidate("sweep in variable order", price, partial(sweep, range(n), vertices))]
    if task.graphs:  # Under a hopeless first plan, the search would start to encode them.
        yield Candidate("breadth-first sweep", price, partial(breadth_first, False))
    yield from trees + sweeps if mostly_clauses else sweeps + trees
    if tuning.uses("second_graph"):
        yield other
    for name, smooth in (("breadth_first_sweep", False), ("smoothed_sweep", True)):
        if tuning.uses(name):
            origin = "smoothed sweep" if smooth else "breadth-first sweep"
            yield Candidate(origin, price, partial(breadth_first, smooth))
    yield from beam_search(4)
    for attempt in count():
        yield from beam_search(16 * 2**attempt)
        for short in (usual, usual, 4) if tuning.uses("random_min_fill") else ():
            seed += 1
            yield Candidate("min-fill", 4 * price * 2**attempt, partial(min_fill, short, seed))
        work = max(tuning.first_decomposing, 10 * price) * 3**attempt
        seconds, short = work * tuning.seconds_per_work, unusual if attempt % 3 == 2 else usual
        if task.algebra.repeatable or budget.jobs == 1:
            origin, find = FLOW_CUTTER, partial(orders.cut, seconds=seconds, budget=budget)
        else:
            origin = "goatd"
            find = partial(orders.portfolio, seconds=seconds, seed=seed, budget=budget)
        draw = partial(tree, short, find)
        yield Candidate(origin, surcharge() * (work + tuning.first_decomposing), draw)


def digit_sweeps(form: Form, tuning: Tuning, budget: Budget) -> Iterator[Candidate]:
    """The sweeps for a formula whose sums hold binary numbers. A variant would repeat them."""
    formula = form.formula
    bodies = (body_of(each) for each in budget.watch(formula.others.values()))
    sums = [x for x in bodies if isinstance(x, Linear) and x.digits >= tuning.fewest_digits]
    # Among a knapsack's many unrelated weights, a few double each other by chance.
    is_meant = any(2 * x.digits > len({w // (w & -w) for w in x.weights}) for x in sums)
    if not is_meant or form.variant or not tuning.uses("digit_sweep"):
        return
    from fptkc.structure.digits import digit_orders

    for order in dict.fromkeys(map(tuple, digit_orders(formula, sums, budget))):
        draw = partial(sweep, [v - 1 for v in order], form.vertices)
        yield Candidate(DIGIT_SWEEP, greedy_price(formula, tuning), draw)


def sweep(variables: Sequence[int], vertices: int) -> Forest:
    """One chain through the variables. The constraints, all read by then, follow as roots."""
    return one_chain(variables, range(len(variables), vertices))
