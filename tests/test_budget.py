"""A budget holds memory in use against its limit, and not memory that has been freed."""

import platform
import subprocess
import sys

import pytest

from fptkc import machine
from fptkc.budget import Allotment, Budget
from fptkc.errors import MemoryLimitError, TimeLimitError

# Every hundredth block stays, so the allocator returns none of the others by itself.
SCATTERED = """
from fptkc.budget import Budget

budget = Budget(memory="32M")
blocks = [b"x" * (10_000 + number) for number in range(4000)]
assert budget.bytes_left() < 0
blocks = blocks[99::100]
budget.afford(16 << 20)
print("fits")
"""


@pytest.mark.tight_memory
@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only glibc can be told to trim")
def test_freed_memory_is_not_held_against_the_limit():
    done = subprocess.run([sys.executable, "-P", "-c", SCATTERED], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("fits\n", "")


def test_a_process_that_shrinks_gets_no_more_than_its_limit(monkeypatch):
    monkeypatch.setattr(machine, "resident_bytes", lambda: 500 << 20)
    budget = Budget(memory="10M")
    monkeypatch.setattr(machine, "resident_bytes", lambda: 100 << 20)
    assert budget.bytes_left() == 10 << 20
    with pytest.raises(MemoryLimitError, match="limit of 10 MB"):
        budget.afford(11 << 20)


def test_each_check_calls_the_alarm():
    calls = []
    budget = Allotment(Budget(60), alarm=lambda: calls.append(1))
    budget.check()
    budget.check()
    assert (calls, budget.timeout) == ([1, 1], 60)


def test_the_end_of_a_share_leaves_the_whole_budget():
    whole = Budget(60)
    whole.within(60, "late").check()
    with pytest.raises(TimeLimitError, match="late"):
        whole.within(-1, "late").check()
    whole.check()
