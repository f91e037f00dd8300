"""Limits, read from mock /proc and /sys trees."""

import mmap
import os
import resource
import sys

import psutil
import pytest

from fptkc import machine

MB = 1 << 20
PAGE = os.sysconf("SC_PAGE_SIZE")
FREE = 900 * MB
NO_LIMIT_V1 = 9223372036854771712


@pytest.fixture
def linux(tmp_path, monkeypatch):
    """Sets up a Linux with 64 cores. A mount is (top group, folder, type, options)."""

    def set_up(groups="", mounts=(), files=None):
        lines = ["22 1 8:1 / /media/caf\udce9 rw shared:1 - ext4 /dev/sda1 rw"]
        for top, folder, kind, options in mounts:
            place = str(tmp_path / "sys" / folder).replace(" ", r"\040")
            lines.append(f"30 22 0:26 {top} {place} rw shared:4 - {kind} cgroup rw,{options}")
        tree = {
            "proc/meminfo": f"MemFree:  1 kB\nMemAvailable:   {FREE // 1024} kB",
            "proc/self/statm": f"{300 * MB // PAGE} {50 * MB // PAGE} 1 1 0 {100 * MB // PAGE} 0",
            "proc/self/cgroup": groups,
            "proc/self/mountinfo": "\n".join(lines),
        } | {f"sys/{name}": text for name, text in (files or {}).items()}
        for name, text in tree.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(os.fsencode(f"{text}\n"))

    monkeypatch.setattr(machine, "PROC", str(tmp_path / "proc"))
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(64), raising=False)
    monkeypatch.setattr(resource, "getrlimit", lambda kind: (resource.RLIM_INFINITY,) * 2)
    return set_up


V2 = [("/", "cg", "cgroup2", "nsdelegate")]
V1 = [
    ("/", "unified", "cgroup2", "nsdelegate"),
    ("/", "cpuset", "cgroup", "cpuset"),
    ("/", "cpu,cpuacct", "cgroup", "cpu,cpuacct"),
    ("/", "memory", "cgroup", "memory"),
]
SLURM_V1 = "5:cpuset:/other\n4:memory:/slurm/job/step\n3:cpu,cpuacct:/slurm/job/step\n0::/other"


def test_without_control_groups_the_machine_is_the_limit(linux):
    linux()
    assert (machine.cores(), machine.available_bytes()) == (64, FREE)
    assert machine.resident_bytes() == 50 * MB


def test_without_proc_there_are_still_answers(linux):
    assert machine.cores() == 64
    assert machine.available_bytes() == os.sysconf("SC_PHYS_PAGES") * PAGE
    assert machine.resident_bytes() > MB


@pytest.mark.parametrize("group", ["cg", "cg/a.slice", "cg/a.slice/b:c", "cg/a.slice/b:c/d"])
@pytest.mark.parametrize("limit", ["memory.max", "memory.high"])
def test_a_version_2_limit_binds_from_any_ancestor(linux, group, limit):
    files = {"cg/a.slice/b:c/d/memory.max": "max", "cg/a.slice/b:c/d/cpu.max": "max 100000"}
    files |= {"cg/a.slice/sibling/memory.max": 20 * MB, "cg/a.slice/sibling/cpu.max": "1 1"}
    files |= {f"{group}/{limit}": 200 * MB, f"{group}/cpu.max": "250000 100000"}
    linux("0::/a.slice/b:c/d", V2, files)
    assert (machine.cores(), machine.available_bytes()) == (3, 200 * MB)


@pytest.mark.parametrize("group", [".", "slurm", "slurm/job", "slurm/job/step"])
def test_a_version_1_limit_binds_from_any_ancestor(linux, group):
    files = {
        "memory/slurm/job/step/memory.limit_in_bytes": NO_LIMIT_V1,
        "cpu,cpuacct/slurm/job/step/cpu.cfs_quota_us": -1,
        "cpu,cpuacct/slurm/job/step/cpu.cfs_period_us": 100000,
        "memory/other/memory.limit_in_bytes": 20 * MB,
    }
    files[f"memory/{group}/memory.limit_in_bytes"] = 200 * MB
    files[f"cpu,cpuacct/{group}/cpu.cfs_quota_us"] = 200000
    files[f"cpu,cpuacct/{group}/cpu.cfs_period_us"] = 50000
    linux(SLURM_V1, V1, files)
    assert (machine.cores(), machine.available_bytes()) == (4, 200 * MB)


def test_the_group_with_the_least_room_binds_and_cached_files_are_room(linux):
    statistics = {"file": 150, "shmem": 80, "active_file": 30, "inactive_file": 40}
    statistics |= {"slab_reclaimable": 5, "slab_unreclaimable": 7}
    files = {
        "cg/job/memory.max": 500 * MB,
        "cg/job/memory.current": 480 * MB,
        "cg/job/memory.stat": "\n".join(f"{name} {n * MB}" for name, n in statistics.items()),
        "cg/job/step/memory.max": 200 * MB,
        "cg/job/step/memory.current": 10 * MB,
    }
    linux("0::/job/step", V2, files)
    assert machine.available_bytes() == (500 - 480 + 30 + 40 + 5) * MB


def test_version_1_counts_the_cached_files_of_the_groups_below(linux):
    statistics = {"inactive_file": 1, "total_cache": 300, "total_inactive_file": 100}
    files = {
        "memory/slurm/memory.limit_in_bytes": 500 * MB,
        "memory/slurm/memory.usage_in_bytes": 450 * MB,
        "memory/slurm/memory.stat": "\n".join(f"{name} {n * MB}" for name, n in statistics.items()),
    }
    linux(SLURM_V1, V1, files)
    assert machine.available_bytes() == 150 * MB


def test_a_container_that_mounts_only_its_own_group_knows_the_limit_above(linux):
    files = {
        "my memory/memory.limit_in_bytes": NO_LIMIT_V1,
        "my memory/memory.usage_in_bytes": 40 * MB,
        "my memory/memory.stat": f"hierarchical_memory_limit {300 * MB}",
        "my memory/docker/1/memory.limit_in_bytes": 20 * MB,
    }
    linux("4:memory:/docker/1", [("/docker/1", "my memory", "cgroup", "memory")], files)
    assert machine.available_bytes() == 260 * MB


@pytest.mark.parametrize(("group", "top"), [("/job10", "/job1"), ("/../outside", "/")])
def test_a_mount_that_does_not_hold_the_process_is_ignored(linux, group, top):
    linux(f"0::{group}", [(top, "cg", "cgroup2", "nsdelegate")], {"cg/memory.max": 20 * MB})
    assert machine.available_bytes() == FREE


@pytest.mark.parametrize(("quota", "cores"), [("1000 100000", 1), ("9900000 100000", 64), ("", 64)])
def test_a_quota_gives_at_least_one_core_and_none_that_is_not_there(linux, quota, cores):
    linux("0::/", V2, {"cg/cpu.max": quota})
    assert machine.cores() == cores


def test_a_group_over_its_limit_leaves_room_for_a_small_count(linux):
    linux("0::/", V2, {"cg/memory.high": 100 * MB, "cg/memory.current": 120 * MB})
    assert machine.available_bytes() == 16 * MB


@pytest.mark.parametrize(("kind", "left"), [(resource.RLIMIT_AS, 200), (resource.RLIMIT_DATA, 400)])
def test_what_the_process_has_mapped_counts_against_ulimit(linux, monkeypatch, kind, left):
    linux()
    limits = {kind: 500 * MB}
    monkeypatch.setattr(resource, "getrlimit", lambda k: (limits.get(k, resource.RLIM_INFINITY), 0))
    assert machine.available_bytes() == left * MB


def test_on_macos_memory_that_was_freed_is_no_longer_resident(linux, monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    with mmap.mmap(-1, 64 * MB) as block:
        block[::PAGE] = b"x" * (64 * MB // PAGE)
        full = machine.resident_bytes()
    assert 48 * MB < full - machine.resident_bytes() < 80 * MB


def test_on_macos_memory_in_use_is_not_available(linux, monkeypatch):
    report = psutil.virtual_memory()._replace(available=123 * MB)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: report)
    monkeypatch.setattr(sys, "platform", "darwin")
    assert machine.available_bytes() == 123 * MB
