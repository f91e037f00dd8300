"""Dense tables, contracted in pairs, in which an XOR is an axis that adds without a carry.

An axis is a variable or an XOR. A table is indexed by its variables' values, and by the partial
sums of its XORs, which range over a space with a `basis`. So an error mechanism that flips ten
detectors has two cells, and applying it shifts an index by a mask. No term is ever subtracted.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import combinations, pairwise
from typing import TypeAlias

import numpy as np

from fptkc.batches.program import Array, Step
from fptkc.budget import Budget
from fptkc.record import EMPTY, Record
from fptkc.td import orders
from fptkc.td.graphs import Graph

_Digit: TypeAlias = tuple[tuple[int, int], ...]
"""For each value of a variable or of a basis vector's coefficient, an offset into each operand."""

HOPELESS = 10**24  # products a row, beyond which no plan is finished
_FAR_OFF = 10**13  # From here on, more orders will not bring it within reach.
_COST_PER_STEP = 20  # to start one, in products
_COST_PER_ORDER = 200  # for each table: another order is tried while a row costs that much
_MOST_ORDERS = 12


class Table(Record):
    """`held` counts, for each axis, the first tables in this one that have it.

    XOR i is axis i, and bit i of a basis vector. Vector j is bit j of a cell's number, and `axes`
    has the rest: an offset for each value of each variable. A first table starts at `cell` of table
    0, and `reads` the weights of some variables. Any other is the product of its `operands`.
    """

    held: Mapping[int, int]
    axes: Mapping[int, Sequence[int]] = EMPTY
    basis: Sequence[int] = ()
    cell: int = 0
    reads: frozenset[int] = frozenset()
    operands: "tuple[Table, ...]" = ()
    digits: tuple[tuple[_Digit, ...], ...] = ()  # of the cells, and of the terms
    cost: int = 0
    largest: int = 0

    @property
    def cells(self) -> int:
        """Its size."""
        return math.prod(map(len, self.axes.values())) << len(self.basis)


ONE = Table({}, cell=1)


class Contraction:
    """Looks for a cheap way to multiply the tables, and to sum over all axes."""

    def __init__(self, tables: Sequence[Table], budget: Budget) -> None:
        self._tables, self._budget = tables, budget
        self._holders = Counter(axis for table in tables for axis in table.held)

    def cheapest(self) -> Table | None:
        """The product, which is a single cell. None if each order is hopeless."""
        best = None
        for tried, (order, sweeps) in enumerate(self._orders()):
            cost = best.cost if best else HOPELESS
            if tried > 2 and not _COST_PER_ORDER * tried * len(self._tables) < cost < _FAR_OFF:
                break
            best = self._along(order, sweeps, cost) or best
        return best

    def _orders(self) -> Iterator[tuple[Sequence[int], bool]]:
        """Orders of the axes. Two tables that share XORs are dear to join, so those are swept."""
        size, budget = max(self._holders, default=0) + 1, self._budget
        pairs = (
            x
            for t in self._tables
            for x in (combinations(t.held, 2) if len(t.held) < 100 else pairwise(t.held))
        )
        graph = Graph.of(size, pairs, budget=budget)
        bits = {a: math.log2(len(x)) for table in self._tables for a, x in table.axes.items()}
        weights = [bits.get(axis, 1) for axis in range(size)]
        sweeps = len(bits) < len(self._holders)
        yield orders.breadth_first(graph, budget=budget), sweeps
        for seed in range(_MOST_ORDERS):
            yield orders.min_fill(graph, weights=weights, seed=seed, budget=budget), False
            if sweeps and not seed:
                yield range(size), True
            elif sweeps and seed < 4:
                yield orders.breadth_first(graph, start=size * seed // 4, budget=budget), True

    def _along(self, order: Sequence[int], sweeps: bool, bound: int) -> Table | None:
        """Bucket elimination. A sweep hands each product to the very next bucket."""
        position, end = {axis: i for i, axis in enumerate(order)}, len(order)
        buckets = defaultdict[int, list[Table]](list)
        for table in self._tables:
            buckets[min(map(position.__getitem__, table.held), default=end)].append(table)
        for index, axis in enumerate(order):
            if not (bucket := buckets.pop(index, [])):
                continue
            made = self._product(bucket) if any(axis in t.held for t in bucket) else bucket[0]
            if made.cost >= bound:
                return None
            following = min(map(position.__getitem__, made.held), default=end)
            buckets[index + 1 if sweeps and made.held else following].append(made)
        made = self._product(buckets[end] or [ONE])
        return made if made.cost < bound else None

    def _product(self, tables: list[Table]) -> Table:
        """From the smallest up, or from the largest on, adding the fewest axes at each step."""
        tables, found = sorted(tables, key=lambda table: table.cells), list[Table]()
        for start in (0, -1) if 2 < len(tables) < 200 else (0,):
            made = (left := tables[:]).pop(start)
            left = (left or [ONE])[::-1]
            while left and made.cost < (found[0].cost if found else HOPELESS):
                new = [len(table.held.keys() - made.held.keys()) for table in left] if start else []
                made = self._pair(made, left.pop(new.index(min(new)) if start else -1))
            found.append(made)
        return min(found, key=lambda table: table.cost)

    def _pair(self, a: Table, b: Table) -> Table:
        self._budget.check()
        a, b = (a, b) if a.cells >= b.cells else (b, a)
        held = {**a.held, **{axis: a.held.get(axis, 0) + n for axis, n in b.held.items()}}
        closed = [axis for axis, n in held.items() if n == self._holders[axis]]
        for axis in closed:
            del held[axis]
        # Each vector of partial sums goes with the cells of the operands that make it up.
        vectors = [(x, 1 << j, 0) for j, x in enumerate(a.basis)]
        vectors += [(x, 0, 1 << j) for j, x in enumerate(b.basis)]
        finished = sum(1 << axis for axis in closed if axis not in a.axes and axis not in b.axes)
        pivots: dict[int, tuple[int, int, int]] = {}
        basis, cells, terms = [], list[_Digit](), list[_Digit]()
        for x, i, j in vectors:
            while x and (pivot := pivots.get(bit := (x & finished or x).bit_length())):
                x, i, j = x ^ pivot[0], i ^ pivot[1], j ^ pivot[2]
            if x:
                pivots[bit] = x, i, j
            if not x & finished:  # A finished XOR's sum must be 0.
                (cells if x else terms).append(((0, 0), (i, j)))
                basis += [x] if x else []
        axes, size = {}, 1 << len(basis)
        for axis in {**a.axes, **b.axes}:
            zeros = (0,) * len(a.axes.get(axis) or b.axes[axis])
            digit = tuple(zip(a.axes.get(axis, zeros), b.axes.get(axis, zeros), strict=True))
            (cells if axis in held else terms).append(digit)
            if axis in held:
                axes[axis] = range(0, size * len(digit), size)
                size *= len(digit)
        width = math.prod(map(len, terms))
        cost = a.cost + b.cost + size * width + _COST_PER_STEP
        digits, largest = (tuple(cells), tuple(terms)), max(a.largest, b.largest, size, width)
        return Table(held, axes, basis, 0, ONE.reads, (a, b), digits, cost, largest)


def steps_of(product: Table, budget: Budget) -> list[Step]:
    """A step for each product in the tree, with the larger operand's steps first."""

    @cache
    def offsets(digits: tuple[_Digit, ...], masks: tuple[int, ...]) -> Array:
        found, mask = np.zeros((1, 2), np.int32), np.array(masks, np.int32)
        for digit in (np.array(digit, np.int32)[:, None] for digit in digits):
            found = ((found + (digit & ~mask)) ^ (digit & mask)).reshape(-1, 2)
        return found

    pending, made = [product], []
    while pending:
        made.append(pending.pop())
        pending += (table for table in made[-1].operands if table.operands)
    numbers, steps = {id(table): len(made) - i for i, table in enumerate(made)}, []
    for table in budget.watch(reversed(made)):
        (cells, terms), (a, b), cut = table.digits, table.operands, 0
        while cut < len(cells) and math.prod(map(len, cells[:cut])) ** 2 < max(table.cells, 4096):
            cut += 1
        masks = (1 << len(a.basis)) - 1, (1 << len(b.basis)) - 1
        places = (numbers.get(id(a), 0), a.cell), (numbers.get(id(b), 0), b.cell)
        low, high = offsets(cells[:cut], masks), offsets(cells[cut:], masks)
        arrays = offsets(terms, masks), np.array(masks, np.int32), low, high
        out = numbers[id(table)], 0
        steps.append(Step(out, table.cells, places, (a.reads, b.reads), *arrays))
    return steps
