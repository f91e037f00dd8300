"""Stim's detector error models: independent errors, each of which flips detectors and observables.

Error i is the variable `Ei`, weighed by its probability. `Di` and `Li` are the parities of the
errors that flip them.
"""

import re
from collections import defaultdict
from fractions import Fraction
from typing import Any

from fptkc import limits
from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.constraints.sums import Xor
from fptkc.constraints.theory import Theory
from fptkc.files.text import Text, excerpt

_NUMBER = r"[-+]?(?:\d{1,400}\.?\d{0,400}|\.\d{1,400})(?:e[-+]?\d{1,4})?"
_INSTRUCTION = re.compile(r"\s*(\w+)(?:\[[^\]]*\])?(?:\(([^)#]*)\))?(?![^\s#])([^#{}]*)", re.ASCII)
_FLIPS = r"[DL]\d{1,18}(?:\s+(?:\^\s+)?[DL]\d{1,18})*"
_FORMS = {
    "error": (f"(?:{_FLIPS})?", "error(0.1) D0 D1 ^ D2 L0"),
    "detector": (r"D\d{1,18}", "detector(1, 2) D0"),
    "logical_observable": (r"L\d{1,18}", "logical_observable L0"),
    "shift_detectors": (r"\d{1,18}", "shift_detectors(0, 1) 8"),
    "repeat": (r"\d{1,18}", "repeat 10 {"),
}
_BYTES_PER_VARIABLE = 600


def read(text: Text, budget: Budget) -> Theory:
    """Read a .dem file. Each `error` that runs is a variable, even if another flips the same."""
    flipped_by = {kind: defaultdict[int, list[int]](list) for kind in "DL"}
    weights, shift, errors = {}, 0, 0
    for name, probability, targets in budget.watch(_instructions(text, budget)):
        if name == "shift_detectors":
            shift += targets
            continue
        if name == "error":
            errors += 1
            weights[errors], weights[-errors] = probability, 1 - probability
        for kind, number in targets:
            flips = flipped_by[kind][number + shift * (kind == "D")]
            if name == "error":  # A target that is named twice cancels.
                flips.pop() if flips[-1:] == [errors] else flips.append(errors)
    sizes = {"E": errors} | {kind: max(flipped_by[kind], default=-1) + 1 for kind in "DL"}
    limits.require(total := sum(sizes.values()), limits.VARIABLES, "variables", text.name)
    budget.afford(_BYTES_PER_VARIABLE * total)
    names = dict(enumerate((f"{kind}{i}" for kind, size in sizes.items() for i in range(size)), 1))
    parities = (flipped_by[kind][i] for kind in "DL" for i in range(sizes[kind]))
    xors = (Xor((*each, own), False) for own, each in enumerate(parities, errors + 1))
    return Theory(Formula.of(total, budget.watch(xors)), total, names, weights)


def _instructions(text: Text, budget: Budget) -> list[Any]:
    """Each as often as it runs: a name, an error's probability, and a number or the targets."""
    run: list[Any] = []
    blocks: list[tuple[int, int, int]] = []  # each open one's line, start in `run`, and repeats
    for number, line in text.lines(budget):
        while (line := line.lstrip()) and line[0] != "#":
            if line[0] == "}" and blocks:
                opened, start, times = blocks.pop()
                size = start + times * (len(run) - start)
                limits.require(size, limits.VARIABLES, "instructions to run", text.place(opened))
                budget.afford(16 * (size - start))
                run[start:], line = run[start:] * times, line[1:]
                continue
            found = _INSTRUCTION.match(line)
            if not found or (name := found[1].lower()) not in _FORMS:
                cause = f"{excerpt(line)} is no instruction of a detector error model"
                raise text.error(number, f"{cause}; those are {', '.join(_FORMS)}")
            form, example = _FORMS[name]
            words, line = found[3].strip().upper(), line[found.end() :]
            if not re.fullmatch(form, words, re.ASCII) or (name == "repeat") != (line[:1] == "{"):
                raise text.error(number, f"this {name} is malformed; write it like {example!r}")
            argument: Any = (found[2] or "").strip().lower()
            if name == "error" and not (
                re.fullmatch(_NUMBER, argument) and 0 <= (argument := Fraction(argument)) <= 1
            ):
                cause = "an error needs one probability from 0 to 1"
                raise text.error(number, f"{cause}, as in {example!r}")
            if name == "repeat":
                never_runs = blocks and not blocks[-1][2]
                blocks.append((number, len(run), 0 if never_runs else int(words)))
                line = line[1:]
            else:
                targets = [(word[0], int(word[1:])) for word in words.split() if word[0] in "DL"]
                run.append((name, argument, int(words) if words.isdigit() else targets))
    if blocks:
        raise text.error(blocks[-1][0], "this repeat block is never closed; add a }")
    return run
