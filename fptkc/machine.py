"""What the operating system says about cores and memory.

On Linux, containers, Slurm and systemd set their limits on control groups. A limit binds all the
groups below its own, so each group from this process's up to the root is read.
"""

import os
import re
import resource
import sys
from collections.abc import Iterator
from functools import cache

PROC = "/proc"
"""Where the kernel's reports are mounted."""

_PAGE = os.sysconf("SC_PAGE_SIZE")
_LEAST_BYTES = 16 << 20  # A group that looks full can often swap, so small counts are still tried.
_MEMORY_LIMITS = ("memory.max", "memory.high", "memory.limit_in_bytes")
_STATM_FIELDS = {resource.RLIMIT_AS: 0, resource.RLIMIT_DATA: 5}  # What counts against each limit.


def cores() -> int:
    """The number of cores that this process may use. A CPU quota is rounded up."""
    bounds = [len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1]
    for group in _groups("cpu"):
        match _numbers(group, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"):
            case [quota, period] if quota and period:
                bounds.append(-(-quota // period))
    return min(bounds)


def resident_bytes() -> int:
    """The memory that this process holds. On a Linux without /proc, the most it has ever held."""
    if sys.platform != "linux":
        import psutil

        return int(psutil.Process().memory_info().rss)
    if pages := _text(f"{PROC}/self/statm").split():
        return int(pages[1]) * _PAGE
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024


def give_back_freed_memory() -> None:
    """Have the allocator return what it has kept of freed memory, if it is one that can."""
    import ctypes

    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(ctypes.c_size_t(0))


def available_bytes() -> int:
    """How much more memory this process could take without swapping or being killed."""
    physical = os.sysconf("SC_PHYS_PAGES") * _PAGE
    bounds = [physical, *_room_in_groups(physical)]
    if sys.platform != "linux":
        import psutil

        bounds.append(psutil.virtual_memory().available)
    elif found := re.search(r"MemAvailable: *(\d+)", _text(f"{PROC}/meminfo")):
        bounds.append(int(found[1]) * 1024)
    pages = _numbers(f"{PROC}/self", "statm")
    for kind, field in _STATM_FIELDS.items():
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            bounds.append(limit - (pages[field] * _PAGE if pages else 0))
    return max(min(bounds), _LEAST_BYTES)


def _room_in_groups(physical: int) -> Iterator[int]:
    """What each limit leaves. Cached files give way when memory is needed; tmpfs does not."""
    for height, group in enumerate(_groups("memory")):
        limits = _numbers(group, *_MEMORY_LIMITS)
        if height and min(limits, default=physical) >= physical:
            continue  # It does not bind, and the statistics of a large group are slow to read.
        words = _text(f"{group}/memory.stat").split()
        statistics = dict(zip(words[::2], words[1::2], strict=False))
        # Version 1 also tells of limits above the part of the tree that is mounted.
        limits.append(int(statistics.get("hierarchical_memory_limit", physical)))
        cached = sum(
            int(statistics.get(f"total_{name}", statistics.get(name, 0)))
            for name in ("active_file", "inactive_file", "slab_reclaimable")
        )
        used = sum(_numbers(group, "memory.current", "memory.usage_in_bytes"))
        yield min(limits) - max(used - cached, 0)


def _groups(controller: str) -> list[str]:
    """The folders of this process's control group and of its ancestors, from the bottom up."""
    paths = {
        name: path
        for names, path in re.findall(r"(?m)^\d+:(.*?):(.*)$", _text(f"{PROC}/self/cgroup"))
        for name in names.split(",")
    }
    # A controller is either in a version 1 tree, or in the version 2 tree, which has no name.
    tree = controller if controller in paths else ""
    steps = paths.get(tree, "..").rstrip("/").split("/")
    found: list[str] = []
    for trees, top, folder in _mounts(PROC):
        if tree in trees and steps[: len(top)] == top and ".." not in steps[len(top) :]:
            ends = range(len(steps), len(top) - 1, -1)
            found += ["/".join([folder, *steps[len(top) : end]]) for end in ends]
    return found


@cache
def _mounts(proc: str) -> list[tuple[list[str], list[str], str]]:
    """For each mount of control groups: its trees' names, the path to its top group, its folder."""
    mounts = []
    for line in _text(f"{proc}/self/mountinfo").split("\n"):
        if " - cgroup" in line:
            fields = line.split(" ")
            top, folder = (
                re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), path)
                for path in fields[3:5]
            )
            trees = [""] if " - cgroup2 " in line else fields[-1].split(",")
            mounts.append((trees, top.rstrip("/").split("/"), folder))
    return mounts


def _numbers(folder: str, *names: str) -> list[int]:
    """The numbers in those of the files that exist, less the "max" or -1 that means no limit."""
    words = (word for name in names for word in _text(f"{folder}/{name}").split())
    return [int(word) for word in words if word.isdecimal()]


def _text(path: str) -> str:
    try:
        with open(path, "rb", buffering=0) as file:
            return os.fsdecode(file.read())
    except OSError:
        return ""
