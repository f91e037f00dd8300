"""The time, memory and cores that one call may use."""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from time import monotonic
from typing import Self, TypeVar

from fptkc import machine
from fptkc.errors import CancelledError, InputError, MemoryLimitError, TimeLimitError

Item = TypeVar("Item")

_UNITS = "BKMGT"
_MOST_BYTES, _MOST_JOBS = 1 << 56, 1024  # More means no limit, and would overflow in the kernels.
_SECONDS_BETWEEN_LOOKS = 0.02
_GROWTH_BETWEEN_LOOKS = 24 << 20


def parse_bytes(size: int | str) -> int:
    """Read a memory size such as `4G`, `256 MiB` or a plain number of bytes."""
    found = re.fullmatch(r"(\d{1,20}(?:\.\d+)?) ?(?:([KMGT])I?)?B?", str(size).strip().upper())
    if not found or not float(found[1]):
        raise InputError(f"{size!r} is not a memory size; write it like 512M or 4G")
    return min(int(float(found[1]) * (1 << 10 * _UNITS.index(found[2] or "B"))), _MOST_BYTES)


def format_bytes(size: float) -> str:
    """Write a memory size for people."""
    power = min(int(math.log(max(size, 1), 1024)), len(_UNITS) - 1)
    return f"{size / 1024**power:.4g} {_UNITS[power]}{'B' if power else ''}"


def format_seconds(seconds: float) -> str:
    """Write an estimate of time for people."""
    if seconds < 0.01:
        return "under 0.01 s"
    if seconds > 365 * 86400:
        return "more than a year"
    size, unit = (3600, "h") if seconds > 7200 else (60, "min") if seconds > 120 else (1, "s")
    return f"about {float(f'{seconds / size:.2g}'):g} {unit}"


class Budget:
    """Limits that every stage of a call shares. Long loops, native ones too, call `check`.

    The clock starts now. `memory` bounds how much the process may grow from now; the default is
    three quarters of what is available. `progress` hears the stage and the fraction of it done.
    As a context manager, a budget turns a failed allocation into a `LimitError`. Only making one
    and passing it to a stage is public; the methods are for the stages.
    """

    def __init__(
        self,
        timeout: float | None = None,
        memory: int | str | None = None,
        jobs: int | None = None,
        progress: Callable[[str, float | None], None] | None = None,
    ) -> None:
        if timeout is not None and not (hasattr(timeout, "__float__") and timeout > 0):
            raise InputError(f"the timeout must be a positive number of seconds, not {timeout!r}")
        if jobs is not None and not (hasattr(jobs, "__index__") and jobs >= 1):
            raise InputError(f"jobs must be a whole number of at least 1, not {jobs!r}")
        self.timeout = math.inf if timeout is None or timeout > 1e100 else float(timeout)
        self.memory = machine.available_bytes() * 3 // 4 if memory is None else parse_bytes(memory)
        self.jobs = min(int(jobs or machine.cores()), _MOST_JOBS)
        self.started = monotonic()
        self._baseline = machine.resident_bytes()
        self._next_look = self.started
        self._progress = progress
        self._stage: tuple[str, float | None] = ("starting", None)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, MemoryError):
            raise MemoryLimitError(f"the machine ran out of memory while {self.stage}") from None

    @property
    def stage(self) -> str:
        """What is being done, as in "reading"."""
        return self._stage[0]

    def seconds_left(self) -> float:
        """The time until the limit; infinite without one."""
        return self.started + self.timeout - monotonic()

    def bytes_left(self) -> int:
        """How much more memory may be taken."""
        return self.memory - max(machine.resident_bytes() - self._baseline, 0)

    def report(self, stage: str, fraction: float | None = None) -> None:
        """Say what is being done and how far it has come, and check the limits."""
        self._stage = (stage, fraction)
        self.check()

    def check(self) -> None:
        """Raise a `LimitError` if a limit has been passed. Cheap enough for inner Python loops."""
        now = monotonic()
        if now - self.started > self.timeout:
            raise TimeLimitError(f"the time limit of {self.timeout:g} s passed while {self.stage}")
        if now >= self._next_look:
            self._next_look = now + _SECONDS_BETWEEN_LOOKS
            self.afford(0)
            if self._progress:
                self._progress(*self._stage)

    def count_whole_process(self) -> None:
        """Hold all of the process's memory against the limit, not only what it takes from now."""
        self._baseline = -min(self.memory // 12, _GROWTH_BETWEEN_LOOKS)

    def with_alarm(self, alarm: Callable[[], None]) -> "Budget":
        """The same limits, under which each check also calls `alarm`, which may raise."""
        return Allotment(self, alarm=alarm)

    def within(
        self, seconds: float, cause: str, kind: type[Exception] = TimeLimitError
    ) -> "Budget":
        """The same limits, under which a check also raises `kind(cause)` after so many seconds."""
        end = monotonic() + seconds

        def alarm() -> None:
            if monotonic() > end:
                raise kind(cause)

        return self.with_alarm(alarm)

    def afford(self, size: int) -> None:
        """Raise a `LimitError` unless `size` more bytes fit."""
        if size <= self.bytes_left():
            return
        machine.give_back_freed_memory()
        if size > self.bytes_left():
            limit = format_bytes(self.memory)
            raise MemoryLimitError(f"{self.stage} needs more than the memory limit of {limit}")

    def watch(self, items: Iterable[Item]) -> Iterator[Item]:
        """Yield the items, checking the limits on the way."""
        for index, item in enumerate(items):
            if not index & 63:
                self.check()
            yield item


class Allotment(Budget):
    """What one task gets of a budget. Setting `cancelled` stops the task at its next check.

    Its reports go to `listener`, or else to the parent. With a `room` it is for a kernel that
    accounts for its own memory, on any thread: the others' growth is not held against it. Each
    check also calls `alarm`, which may raise.
    """

    def __init__(
        self,
        parent: Budget,
        *,
        room: int | None = None,
        listener: Callable[[str, float | None], None] | None = None,
        alarm: Callable[[], None] | None = None,
    ) -> None:
        self.timeout, self.started = parent.timeout, parent.started
        self.memory, self.jobs = parent.memory, parent.jobs
        self._parent, self._room, self._listener, self._alarm = parent, room, listener, alarm
        self.cancelled = False

    @property
    def stage(self) -> str:
        return self._parent.stage

    def bytes_left(self) -> int:
        return self._parent.bytes_left() if self._room is None else self._room

    def report(self, stage: str, fraction: float | None = None) -> None:
        if self._room is None:
            (self._listener or self._parent.report)(stage, fraction)
        self.check()

    def check(self) -> None:
        if self.cancelled:
            raise CancelledError
        if self._alarm:
            self._alarm()
        if self._room is None or self.seconds_left() < 0:
            self._parent.check()
