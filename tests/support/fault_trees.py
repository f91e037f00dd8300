"""Open-PSA text from short descriptions, and random trees with their truth by enumeration."""

from fractions import Fraction
from itertools import product
from math import prod

import fptkc

TIME = "<system-mission-time/>"
MEANINGS = {
    "and": all,
    "or": any,
    "nand": lambda values: not all(values),
    "nor": lambda values: not any(values),
    "xor": lambda values: sum(values) % 2 == 1,
    "iff": lambda values: values.count(False) % 2 == 0,
    "not": lambda values: not values[0],
    "imply": lambda values: values[0] <= values[1],
    'atleast min="2"': lambda values: sum(values) >= 2,
    'atleast min="3"': lambda values: sum(values) >= 3,
    'cardinality min="1" max="2"': lambda values: 1 <= sum(values) <= 2,
    'cardinality min="0" max="0"': lambda values: not any(values),
}


def tag(opening, *inside):
    return f"<{opening}>{''.join(inside)}</{opening.split()[0]}>"


def gate(name, connective, *arguments):
    """An argument is XML, or the name of an event."""
    inside = (x if "<" in x else f'<event name="{x}"/>' for x in arguments)
    return tag(f'define-gate name="{name}"', tag(connective, *inside))


def number(value):
    return value if "<" in str(value) else f'<float value="{value}"/>'


def call(function, *arguments):
    return tag(function, *map(number, arguments))


def group(name, kind, members, probability, factors):
    """A common-cause group, whose `factors` are given by level."""
    levels = (tag(f'factor level="{level}"', number(x)) for level, x in factors.items())
    return tag(
        f'define-CCF-group name="{name}" model="{kind}"',
        tag("members", *(f'<basic-event name="{x}"/>' for x in members)),
        call("distribution", probability),
        tag("factors", *levels),
    )


def event(name, probability):
    return tag(f'define-basic-event name="{name}"', number(probability))


def model(*definitions):
    """The first definition is on line 2, and each has a line."""
    lines = "\n".join(definitions)
    return f'<opsa-mef><define-fault-tree name="T">\n{lines}\n</define-fault-tree></opsa-mef>\n'


def single(expression, *more, **options):
    """The system of a tree that has one basic event, on line 3."""
    return fptkc.parse(model(gate("top", "or", "a"), event("a", expression), *more), **options)


class RandomTree:
    """Gates over at most seven events and two house events. The last gate is the top."""

    def __init__(self, random, connectives=tuple(MEANINGS)):
        chances = {f"e{i}": Fraction(random.randint(0, 20), 20) for i in range(7)}
        self.gates, known = {}, [*chances] * 3 + ["on", "off"]
        for index in range(random.randint(1, 14)):
            connective = random.choice(connectives)
            size = {"not": 1, "imply": 2}.get(connective, random.randint(1, 4))
            self.gates[f"g{index}"] = connective, random.choices(known, k=size)
            known += [f"g{index}"] * (2 + index)
        self.top = known[-1]
        self.text = model(
            *(gate(name, kind, *arguments) for name, (kind, arguments) in self.gates.items()),
            *(event(name, float(p)) for name, p in chances.items()),
            '<define-house-event name="on"><constant value="true"/></define-house-event>',
            '<define-house-event name="off"/>',
        )
        below = {self.top}
        for name in reversed(self.gates):
            below.update(self.gates[name][1] if name in below else ())
        self.chances = {name: p for name, p in chances.items() if name in below}

    def failures(self):
        """The states in which the top event occurs."""
        for values in product([False, True], repeat=len(self.chances)):
            state = dict(zip(self.chances, values, strict=True))
            truth = state | {"on": True}
            for name, (connective, arguments) in self.gates.items():
                truth[name] = MEANINGS[connective]([truth.get(x, False) for x in arguments])
            if truth[self.top]:
                yield state

    def probability(self, **changed):
        chances = self.chances | changed
        weights = (
            prod(p if state[name] else 1 - p for name, p in chances.items())
            for state in self.failures()
        )
        return Fraction(sum(weights))
