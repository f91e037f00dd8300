"""The least slack that a long sum needs for the steps to come, by a Russian doll search.

The last steps are swept first, alone, from a state in which no other sum binds. If that finds no
way, no state with so little slack has one. Each such sweep is pruned by the floors of the shorter
ones. See Verfaillie, Lemaitre and Schiex, "Russian Doll Search" (1996).
"""

import math
from collections.abc import Iterator

from fptkc._native.layers import Sweep
from fptkc.budget import Budget
from fptkc.engines.layers.packing import Layout
from fptkc.engines.layers.steps import Step

_WORK_PER_STEP = 2e4


def raising_floors(steps: list[Step], target: int, budget: Budget) -> Iterator[float]:
    """Set the steps' `floors`, from the last back. It yields its work, and may stop anywhere."""
    layout, floor = Layout(steps, budget), 0
    packed, is_open = [*map(layout.packed, budget.watch(steps))], set[int]()
    two_sided = {i for step in steps for i in step.limits} - {target}
    for time in range(len(steps) - 1, 0, -1):
        is_open = is_open.union(steps[time].closes).difference(steps[time].opens)
        while target in is_open and is_open.isdisjoint(two_sided) and floor < layout.masks[target]:
            sweep = Sweep(layout.words, True, budget)
            start = layout.state({i: layout.masks[i] for i in is_open} | {target: floor})
            sweep.assign(start + (1).to_bytes(8, "little"), 1)
            for step in packed[time:]:
                before = sweep.work
                sweep.advance(step, math.inf, 1)
                yield sweep.work - before + _WORK_PER_STEP
            if sweep.rows:
                break
            floor += 1
            for earlier in steps[:time]:
                earlier.floors[target] = floor
        packed[time - 1] = layout.packed(steps[time - 1])
