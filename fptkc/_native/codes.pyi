from array import array
from typing import TypeAlias

from fptkc.budget import Budget
from fptkc.engines.codes.congruences import ModularCode
from fptkc.engines.visiting import Findings, Request

_Cosets: TypeAlias = tuple[int, bytes, bytes]  # the limbs of a word, the basis and the starts
_Share: TypeAlias = tuple[int, int, int]  # the pieces from a start up to a stop, out of so many
_Machine: TypeAlias = tuple[int, int, Budget]  # the vector unit and the jobs

def vector_units() -> list[str]: ...
def spectrum(cosets: _Cosets, coefficients: array[int], machine: _Machine, /) -> list[int]: ...
def visit(
    cosets: _Cosets, checks: list[tuple[bytes, bytes]], request: Request, machine: _Machine, /
) -> Findings: ...
def sum_of_products(
    code: ModularCode, entries: array[int], prime: int, start: int, stop: int, machine: _Machine, /
) -> int: ...
def light_words(
    cosets: _Cosets, most: int, earlier: bytes, highest: int, share: _Share, machine: _Machine, /
) -> list[int]: ...
def matches(
    columns: _Cosets, stored: int, sought: int, share: _Share, machine: _Machine, /
) -> list[int]:
    """The basis has the columns, and the one start is the target."""
