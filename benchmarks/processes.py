"""Whole processes, with their time and peak memory."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from collections import deque
from dataclasses import dataclass
from pathlib import Path

FPTKC = [sys.executable, "-P", "-m", "fptkc"]
PEER = [sys.executable, Path(__file__).with_name("counters.py")]


@dataclass(frozen=True)
class Outcome:
    """`answer` is the last line printed, or None if the process failed or was stopped."""

    answer: str | None
    seconds: float
    peak_bytes: int
    status: int = 0


def run(command, limit=600):
    with tempfile.TemporaryFile() as out:
        started = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=out, stderr=subprocess.DEVNULL)
        timer = threading.Timer(limit, process.kill)
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        seconds = time.perf_counter() - started
        timer.cancel()
        out.seek(0)
        # A child's peak starts at this process's size, so a long output is not read at once.
        last = deque(filter(bytes.strip, out), maxlen=1)
        answer = b"".join(last).decode(errors="replace").strip()
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    if process.returncode:
        return Outcome(None, limit, peak, process.returncode)
    return Outcome(answer, seconds, peak)


def fastest(repeats, command, limit=600):
    return min((run(command, limit) for _ in range(repeats)), key=lambda outcome: outcome.seconds)
