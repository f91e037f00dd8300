"""Comments that name variables, such as `c 12 Engine`, told from those like `c 12 clauses`."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from fptkc.budget import Budget
from fptkc.formats.numbers import is_integer

_TYPED = r"(\S+)\s+(?:(?:hidden|choice)_)?(?:bool|nonbool|tristate)(?:\s.*)?"


def names_among(
    comments: Sequence[tuple[int, str]],
    declared: Sequence[tuple[int, str]],
    variables: int,
    budget: Budget,
) -> Mapping[int, str]:
    """The `declared` names, and those in comments that open with a number, given with the rest.

    A quoted text or a single word is a name, and so is a word before one of Kclause's types. A
    lower-case plural is one only among many others, and several words only if every variable has
    a comment.
    """
    comments = [
        (number, rest)
        for number, rest in budget.watch(comments)
        if 0 < number <= variables and not is_integer(rest.split(None, 1)[0])
    ]
    typed = [
        (number, found)
        for number, rest in budget.watch(comments)
        if ("bool" in rest or "tristate" in rest) and not _is_quoted(rest)
        if (found := re.fullmatch(_TYPED, rest))
    ]
    certain = [pair for pair in declared if 0 < pair[0] <= variables]
    certain += [(number, found[1]) for number, found in typed]
    sure = [pair for pair in budget.watch(comments) if _is_quoted(pair[1]) or _is_word(pair[1])]
    plurals = [pair for pair in sure if _is_plural(pair[1])]
    if plurals:
        sure = [pair for pair in sure if not _is_plural(pair[1])]
    if variables > 1 and len(dict(comments)) == variables:
        sure += comments
    elif len(sure) > 2 * len(plurals):
        sure += plurals
    names: dict[int, str] = {}
    taken = set()
    for number, rest in budget.watch(certain + sure):
        if number not in names and (name := unquoted(rest)) not in taken:
            names[number] = name
            taken.add(name)
    if not typed:
        return names
    from fptkc.formats.typed_names import TypedNames

    return TypedNames(names, {unquoted(found[0]): number for number, found in reversed(typed)})


def name_comments(names: Mapping[int, str], mark: str) -> Iterator[str]:
    """Comment lines, opened by `mark`, from which `names_among` gets exactly these names."""
    for variable, name in sorted(names.items()):
        is_plain = name.isascii() and name.isprintable() and _is_word(name) and '"' not in name
        if not is_plain or is_integer(name) or _is_plural(name):
            import json

            name = json.dumps(name, ensure_ascii=not name.isprintable())
        yield f"{mark} {variable} {name}\n"


def _is_word(text: str) -> bool:
    return len(text.split(None, 1)) == 1 and text == text.strip()


def _is_plural(text: str) -> bool:
    return text.endswith("s") and text.isalpha() and text.islower()


def _is_quoted(text: str) -> bool:
    return len(text) > 1 and text[0] == text[-1] == '"'


def unquoted(text: str) -> str:
    """The name that a word or a quoted text stands for."""
    name = text[1:-1] if _is_quoted(text) else text
    if "\\" in text and _is_quoted(text):
        import json

        with suppress(ValueError):
            name = json.loads(text)
    if name.isascii():
        return name
    from fptkc.modelling.spelling import composed

    return composed(name)
