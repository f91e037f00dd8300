"""F.nnf.vars holds what F.nnf cannot: names and weights in .cons syntax, and a multiplier.

Two files cannot be replaced in one step. So this one carries its circuit's checksum and is put in
place first: a run that is killed in between leaves a pair that the reader refuses.
"""

import hashlib
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction

from fptkc.budget import Budget
from fptkc.constraints.theory import Theory
from fptkc.errors import InputError
from fptkc.files import Text, read_text
from fptkc.files.compression import BLOCK, SUFFIXES
from fptkc.files.writing import Output, is_stream, write_together
from fptkc.formats.numbers import format_integer, format_weight, parse_integer, parse_weight

_SUFFIX = ".vars"
_MULTIPLIER = "# every count is multiplied by "
_FACTOR = "# one more variable, for the factors, weighs "
_CHECKSUM = "# belongs to the circuit with checksum "
_CHECKSUM_DIGITS = 16


def _places(name: str) -> Iterator[str]:
    """Where the file may lie, also if the circuit has since been linked to or compressed."""
    for path in (name, os.path.realpath(name)) if os.path.islink(name) else (name,):
        yield path + _SUFFIX
        stem, suffix = os.path.splitext(path)
        if suffix.lower() in SUFFIXES and not os.path.lexists(stem):
            yield from (stem + _SUFFIX, stem + _SUFFIX + suffix)


def read_beside(circuit: Text, budget: Budget) -> Theory | None:
    """What the file beside a circuit says of its variables, if there is one."""
    if not (beside := next(filter(os.path.isfile, _places(circuit.name)), None)):
        return None
    from fptkc.formats.cons.reader import read

    text = read_text(beside, budget)
    stated = re.search(rf"(?mi)^[ \t]*{_CHECKSUM}(\S*)", text.content)
    if stated and not _has_checksum(circuit, stated[1].lower(), budget):
        raise text.error(
            text.line_at(stated.start()),
            f"this file was written for another circuit than {circuit.name}, which is older, cut "
            "short or changed; compile again, or remove this line if the two do belong together",
        )
    theory = read(text, budget)
    booleans, rules = (
        (theory.coding.booleans, theory.coding.rules) if theory.coding else (theory, None)
    )
    if (
        len(booleans.formula)
        or theory.show is not None
        or (rules and rules.condition.operands)
        or theory.has_tables
    ):
        raise InputError(
            f"{text.name}: only `vars` and `weight` lines can go beside a circuit, "
            "and those that declare integers and choices"
        )
    for name, domain in rules.domains.items() if rules else ():
        if domain.encoding != theory.coding.codes[name].encoding:
            raise InputError(
                f"{text.name}: the encoding of {name} must be stated, as in `as binary`, "
                "and be one-hot under weights"
            )
    multiplier = 1
    for found in re.finditer(f"(?mi)^ *{_MULTIPLIER}(.*)", text.content):
        multiplier *= parse_integer(found[1].strip(), text.place(text.line_at(found.start())))
    theory = _with_factors(theory, text, budget)
    return theory.replace(multiplier=multiplier, notes=text.notes + theory.notes)


def _with_factors(theory: Theory, text: Text, budget: Budget) -> Theory:
    """The variables that stand for the entries of factors follow all others."""
    weights, last = {}, theory.visible
    for number, line in text.lines(budget) if _FACTOR in text.content else ():
        if line.startswith(_FACTOR):
            last += 1
            weights[last] = weight = parse_weight(line[len(_FACTOR) :], text.place(number))
            weights[-last] = weight**0
    if not weights:
        return theory
    from fptkc.modelling.declared import Rules
    from fptkc.modelling.encoding import encoded

    coding = (theory.coding or encoded(theory, Rules(), budget).coding).replace(
        factor_weights=weights
    )
    return theory.replace(visible=last, weights={**theory.weights, **weights}, coding=coding)


def _has_checksum(circuit: Text, checksum: str, budget: Budget) -> bool:
    """Whether the circuit is the one that was written, but for comments, spacing and case."""
    content = circuit.content
    verbatim = (content[start : start + BLOCK] for start in range(0, len(content), BLOCK))
    lines = (line.split() for _, line in circuit.lines(budget))
    respaced = (" ".join(words) + "\n" for words in lines if words and words[0][0] not in "cC%#")
    for pieces in (verbatim, respaced):
        digest = hashlib.sha256()
        for piece in pieces:
            digest.update(piece.lower().encode())
        if digest.hexdigest()[:_CHECKSUM_DIGITS] == checksum:
            return True
    return False


def write_both(
    name: str, circuit: Iterable[str], theory: Theory, budget: Budget, others: Sequence[Output] = ()
) -> None:
    """Write a circuit's lines, and beside them the variables of a theory without constraints.

    A stream has nothing beside it. It goes without names, and is refused if counts would change.
    The `others` are written with the two, all or none.
    """
    beside = name + _SUFFIX
    if is_stream(name) and (theory.weights or theory.multiplier != 1):
        raise InputError("this circuit's weights or multiplier need a second file; name a file")
    if is_stream(name) and theory.coding and theory.coding.codes:
        raise InputError("this circuit's integers and choices need a second file; name a file")
    # A file that belongs to an earlier circuit must not be taken for this one's.
    misleading = any(os.path.isfile(place) for place in _places(name) if place != beside)
    is_needed = (
        theory.names or theory.coding or theory.weights or theory.multiplier != 1 or misleading
    )
    if is_stream(name) or not (is_needed or os.path.isfile(beside)):
        write_together([(name, budget.watch(circuit)), *others])
        return
    from fptkc.formats.cons.writer import write

    digest = hashlib.sha256()

    def summed() -> Iterator[str]:
        for piece in budget.watch(circuit):
            digest.update(piece.lower().encode())
            yield piece

    def variables() -> Iterator[str]:
        yield f"{_CHECKSUM}{digest.hexdigest()[:_CHECKSUM_DIGITS]}\n"
        if theory.multiplier != 1:
            yield f"{_MULTIPLIER}{format_integer(theory.multiplier)}\n"
        yield from budget.watch(write(theory.replace(multiplier=1)))
        if coding := theory.coding:
            own = coding.booleans.visible + sum(len(code.bits) for code in coding.codes.values())
            for variable in budget.watch(range(own + 1, theory.visible + 1)):
                yield f"{_FACTOR}{format_weight(theory.weights.get(variable, Fraction(1)))}\n"

    write_together([(name, summed()), (beside, variables()), *others])
    if not is_needed:
        # It was there to guard the change of circuits, and does no harm if it stays.
        with suppress(OSError):
            os.remove(beside)
