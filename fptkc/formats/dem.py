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
    pending = [(iter(block := _instructions(text, budget)), block, 1)]
    while pending:
        budget.check()
        if (instruction := next(pending[-1][0], None)) is None:
            _, block, times = pending.pop()
            pending += [(iter(block), block, times - 1)] * (times > 1)
            continue
        name, argument, targets = instruction
        if name == "repeat":
            pending += [(iter(argument), argument, targets)] * bool(targets and argument)
        elif name == "shift_detectors":
            shift += targets
        else:
            if name == "error":
                errors += 1
                weights[errors], weights[-errors] = argument, 1 - argument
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
    """Each is a name, a probability or a block, and a number or the targets."""
    blocks: list[tuple[int, int, list[Any]]] = [(0, 1, [])]  # its line, and how often it runs
    runs = 0
    for number, line in text.lines(budget):
        while (line := line.lstrip()) and line[0] != "#":
            if line[0] == "}" and len(blocks) > 1:
                blocks.pop()
                line = line[1:]
                continue
            found = _INSTRUCTION.match(line)
            if not found or (name := found[1].lower()) not in _FORMS:
                cause = f"{excerpt(line)} is no instruction of a detector error model"
                raise text.error(number, f"{cause}; those are {', '.join(_FORMS)}")
            words, (form, example), line = (
                found[3].strip().upper(),
                _FORMS[name],
                line[found.end() :],
            )
            if not re.fullmatch(form, words, re.ASCII) or (name == "repeat") != line.startswith(
                "{"
            ):
                raise text.error(number, f"this {name} is malformed; write it like {example!r}")
            argument: Any = [] if name == "repeat" else (found[2] or "").strip().lower()
            if name == "error" and not (
                re.fullmatch(_NUMBER, argument) and 0 <= (argument := Fraction(argument)) <= 1
            ):
                raise text.error(
                    number, f"an error needs one probability from 0 to 1, as in {example!r}"
                )
            targets = [(word[0], int(word[1:])) for word in words.split() if word[0] in "DL"]
            _, times, block = blocks[-1]
            block.append((name, argument, int(words) if words.isdigit() else targets))
            limits.require(
                runs := runs + times, limits.VARIABLES, "instructions to run", text.place(number)
            )
            if name == "repeat":
                blocks.append((number, times * int(words), argument))
                line = line[1:]
    if len(blocks) > 1:
        raise text.error(blocks[-1][0], "this repeat block is never closed; add a }")
    return blocks[0][2]
