"""Recursion without Python's stack: a generator yields the calls that it would have made."""

from collections.abc import Generator
from typing import Any, TypeAlias

from fptkc.budget import Budget

Descent: TypeAlias = Generator["Descent", Any, Any]
"""A call that returns a node or a number. It is sent the result of each call that it yields."""


def finish(descent: Descent, budget: Budget) -> int:
    """The result of a descent."""
    calls = [descent]
    result: int | None = None
    while calls:
        budget.check()
        try:
            calls.append(calls[-1].send(result))
            result = None
        except StopIteration as finished:
            calls.pop()
            result = finished.value
    assert result is not None
    return result
