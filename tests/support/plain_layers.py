"""The sweep in plain Python, which the tests hold the kernel against."""

from collections import Counter

from fptkc.engines.layers.steps import Option, Step


def sweep(steps: list[Step]) -> tuple[dict[int, int], list[int]]:
    """The total weight of each degree, and the number of states after each step."""
    layer: dict[tuple[frozenset[tuple[int, int]], int], int] = {(frozenset(), 0): 1}
    sizes = []
    for step in steps:
        before, layer = layer, Counter()
        for (state, degree), weight in before.items():
            for option in step.options:
                if (slack := _successor(dict(state), step, option)) is not None:
                    layer[frozenset(slack.items()), degree + option.degree] += (
                        weight * option.weight
                    )
        sizes.append(len(layer))
    return {degree: weight for (_, degree), weight in layer.items() if weight}, sizes


def _successor(state: dict[int, int], step: Step, option: Option) -> dict[int, int] | None:
    slack = {i: left - option.takes.get(i, 0) for i, left in (state | step.opens).items()}
    if not all(0 <= left <= step.limits.get(i, left) for i, left in slack.items()):
        return None
    slack = {i: min(x, step.clamps.get(i, x)) for i, x in slack.items() if i not in step.closes}
    before = None
    while slack != before:
        before = dict(slack)
        for swap in reversed(step.swaps):
            if [slack[a] for a, _ in swap] < [slack[b] for _, b in swap]:
                for a, b in swap:
                    slack[a], slack[b] = slack[b], slack[a]
    return slack
