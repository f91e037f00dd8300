"""A one-line progress bar, shown only on a terminal and only once a run feels slow."""

from time import monotonic
from typing import TextIO

_DELAY = 0.5
_REFRESH = 0.1
_CELLS = 24


class ProgressBar:
    """Draws what a `Budget` reports, and wipes itself when it is closed."""

    def __init__(self, stream: TextIO, enabled: bool = True) -> None:
        self._stream = stream
        self._enabled = enabled and stream.isatty()
        self._started = monotonic()
        self._due = self._started + _DELAY
        self._drawn = self.closed = False

    def show(self, stage: str, fraction: float | None) -> None:
        """Redraw, if it is time to."""
        now = monotonic()
        if not self._enabled or now < self._due:
            return
        self._due, self._drawn = now + _REFRESH, True
        bar = ""
        if fraction is not None:
            bar = f" [{'#' * int(fraction * _CELLS):{_CELLS}}] {min(int(fraction * 100), 99):3}%"
        self._stream.write(f"\r{stage}{bar} {now - self._started:.1f} s\x1b[K")
        self._stream.flush()

    def clear(self) -> None:
        """Wipe the line, so that other text can be printed."""
        if self._drawn:
            self._stream.write("\r\x1b[K")
            self._stream.flush()
            self._drawn = False

    def close(self) -> None:
        """Wipe the line and draw no more."""
        self.clear()
        self._enabled, self.closed = False, True
