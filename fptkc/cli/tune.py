"""`--tune`: set the tuning numbers and switches from the command line, or list them."""

import inspect
import math
import re
from collections.abc import Iterable, Iterator
from difflib import get_close_matches

from fptkc.errors import InputError
from fptkc.switches import SWITCHES
from fptkc.tuning import TUNING, Tuning

_NUMBERS = [name for name in Tuning.__annotations__ if Tuning.__annotations__[name] in (int, float)]


def tuned(settings: Iterable[str]) -> Tuning:
    """The default tuning, with each NAME=VALUE applied."""
    tuning = TUNING
    for setting in settings:
        name, _, value = setting.partition("=")
        if name in SWITCHES:
            if value not in ("on", "off"):
                raise InputError(f"--tune {setting}: {name} is a switch; write {name}=off")
            tuning = tuning.replace(off=tuning.off - {name} | ({name} if value == "off" else set()))
        elif name in _NUMBERS:
            tuning = tuning.replace(**{name: _number(name, value)})
        else:
            near = get_close_matches(name, [*_NUMBERS, *SWITCHES], 1)
            hint = f"did you mean {near[0]}?" if near else "--tune help lists the names"
            raise InputError(f"--tune {setting}: there is no number or switch {name!r}; {hint}")
    return tuning


def _number(name: str, text: str) -> float:
    kind = Tuning.__annotations__[name]
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value < (1 << 31 if kind is int else 1e100) or (kind is int and value % 1):
        wanted = "a whole number from 1 to 2^31" if kind is int else "a number above 0, below 1e100"
        raise InputError(f"--tune {name}={text}: the value must be {wanted}")
    return int(value) if kind is int else value


def listed() -> Iterator[str]:
    """Each number with its value and the comment above it, and each switch with where it pays."""
    comment = ""
    for line in inspect.getsource(Tuning).splitlines():
        if said := re.fullmatch(r" +# (?!-)(.*)", line):
            comment += f" {said[1]}"
        elif (name := line.partition(":")[0].strip()) in _NUMBERS:
            yield f"{name}={getattr(TUNING, name):.9g}".ljust(35) + (comment or " As above.")
            comment = ""
    for name, pays in SWITCHES.items():
        yield f"{name}=on".ljust(35) + f" Pays on {pays}."
