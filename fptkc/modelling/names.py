"""The names of variables, in which a long range such as `x1..x10000000` takes no room."""

import itertools
import math
import re
from bisect import bisect_right
from collections.abc import Container, Iterator, Mapping

from fptkc import limits
from fptkc.errors import InputError
from fptkc.modelling.spelling import excerpt, quote

_LONG = 50_000


class Run:
    """Names that differ in their last number, which is padded with zeros to `width` digits."""

    def __init__(self, prefix: str, numbers: range, suffix: str, width: int = 1) -> None:
        self.prefix, self.numbers, self.suffix, self.width = prefix, numbers, suffix, width

    def __iter__(self) -> Iterator[str]:
        return map(self.name, self.numbers)

    def name(self, number: int) -> str:
        """The name that holds this number."""
        return f"{self.prefix}{str(number).zfill(self.width)}{self.suffix}"

    def position(self, name: str) -> int | None:
        """Where in the run the name stands, if it does."""
        digits = name[len(self.prefix) : len(name) - len(self.suffix)]
        if digits.isdecimal() and len(digits) < 19:
            number = int(digits)
            if number in self.numbers and self.name(number) == name:
                return number - self.numbers.start
        return None


def name_range(first: str, last: str) -> Iterator[Run]:
    """The names of `x1..x9`, `x01..x12` or `x[0]..x[8]`, or of the box `g[0,0]..g[2,3]` by rows."""
    written = f"{excerpt(first)}..{excerpt(last)}"
    parts, ends = (re.split(r"([0-9]+)", name) for name in (first, last))
    if len(parts) == 1 or parts[::2] != ends[::2] or max(map(len, parts[1::2])) > 18:
        raise InputError(f"the ends of {written} must differ only in numbers, as in x1..x20")
    axes = []
    for low, high in zip(parts[1::2], ends[1::2], strict=True):
        limits.require(int(high[:40]) - int(low) + 1, limits.VARIABLES, "variables in a range")
        if int(low) > int(high[:40]) or str(int(high[:40])).zfill(len(low)) != high:
            raise InputError(f"{written} must count upwards, with both ends padded alike")
        axes.append(range(int(low), int(high) + 1))
    if any(
        len(axis) > 1 and text.endswith("-") and "[" in first
        for axis, text in zip(axes, parts[::2], strict=False)
    ):
        raise InputError(f"{written} runs over negative indices; list these names one by one")
    limits.require(math.prod(map(len, axes)), limits.VARIABLES, "variables in a range")
    widths = [len(low) for low in parts[1::2]]
    for outer in itertools.product(*axes[:-1]):
        parts[1:-2:2] = [str(n).zfill(width) for n, width in zip(outer, widths, strict=False)]
        yield Run("".join(parts[:-2]), axes[-1], parts[-1], widths[-1])


class Names(Mapping[int, str]):
    """Names by variable, and variables by name. Variables are added in rising order."""

    def __init__(self, names: Mapping[int, str] | None = None) -> None:
        self._runs: list[tuple[int, Run]] = []
        self._names: dict[int, str] = {}
        if isinstance(names, Names):
            self._runs, self._names = names._runs.copy(), names._names.copy()
        elif names:
            self._names = dict(names)
        self._numbers = {name: variable for variable, name in reversed(self._names.items())}

    def __getitem__(self, variable: int) -> str:
        if variable in self._names:
            return self._names[variable]
        if index := bisect_right(self._runs, variable, key=lambda entry: entry[0]):
            first, run = self._runs[index - 1]
            if variable - first < len(run.numbers):
                return run.name(run.numbers[variable - first])
        raise KeyError(variable)

    def __iter__(self) -> Iterator[int]:
        if not self._runs:
            return iter(self._names)
        import heapq

        spans = (range(first, first + len(run.numbers)) for first, run in self._runs)
        # `merge` yields its last range from C code, which does not check for signals.
        return (variable for variable in heapq.merge(self._names, *spans))

    def __len__(self) -> int:
        return len(self._names) + sum(len(run.numbers) for _, run in self._runs)

    def number(self, name: str) -> int | None:
        """The variable with exactly this name, if there is one."""
        if name in self._numbers:
            return self._numbers[name]
        for first, run in self._runs:
            if (position := run.position(name)) is not None:
                return first + position
        return None

    def require_new(self, name: str, others: Container[str] = ()) -> None:
        """Refuse a name that is taken, here or among the `others`."""
        if self.number(name) is not None or name in others:
            raise InputError(
                f"{excerpt(quote(name))} is declared twice; give each variable its own name"
            )

    def add(self, variable: int, name: str) -> None:
        """Name one variable."""
        self.require_new(name)
        self._names[variable], self._numbers[name] = name, variable

    def add_run(self, first: int, run: Run) -> None:
        """Name the variables from `first` on."""
        if len(run.numbers) < _LONG:
            for variable, name in enumerate(run, first):
                self.add(variable, name)
            return
        # If two runs share a name, they share the last name of one of them.
        self.require_new(run.name(run.numbers[-1]))
        for name in itertools.chain(self._numbers, (r.name(r.numbers[-1]) for _, r in self._runs)):
            if run.position(name) is not None:
                self.require_new(name)
        self._runs.append((first, run))

    def suggestion(self, name: str) -> str:
        """The question to ask about an unknown name; empty if no name is near it."""
        import difflib

        name = name[:200]
        known = list(itertools.islice(self._numbers, 20_000))
        digits = "".join(re.findall("[0-9]", name))[-18:]
        for _, run in self._runs:
            known.append(run.name(min(max(int(digits or 0), run.numbers[0]), run.numbers[-1])))
        near = [other for other in known if other.casefold() == name.casefold()]
        near = near or difflib.get_close_matches(name, known, n=1, cutoff=0.5)
        return f"did you mean {excerpt(quote(near[0]))}?" if near else ""
