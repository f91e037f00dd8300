"""A circuit in negation normal form as flat arrays, and the rewrites that replace its leaves."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from fptkc._native import circuit as native
from fptkc.budget import Budget
from fptkc.constraints.base import number_of
from fptkc.errors import InputError, require_kind

LITERAL, AND, OR = range(3)

_KINDS = ("literal", "literal"), ("and", "true"), ("or", "false")  # with inputs, and without
_FORGOTTEN, _TRUE = 0, 2**31 - 1


@dataclass(frozen=True, repr=False)
class Gates:
    """A circuit over the variables 1 to `variables`, which it need not all mention.

    Children come first and the root is last. Gate g is of kind `kinds[g]` (LITERAL, AND or OR) and
    reads `children[offsets[g]:offsets[g + 1]]`. `labels[g]` is a leaf's literal, and otherwise 0.
    An AND of nothing is true and an OR of nothing is false. The arrays have the type codes B, i, q
    and i, and must not be changed.
    """

    variables: int
    kinds: array[int]
    labels: array[int]
    offsets: array[int]
    children: array[int]

    def __post_init__(self) -> None:
        if flaw := native.flaw(self, self.variables):
            raise InputError(f"these gates are not a circuit: {flaw}")

    def __len__(self) -> int:
        return len(self.kinds)

    def __repr__(self) -> str:
        return f"<Gates: {self.variables} variables, {len(self)} gates, {self.edges} edges>"

    @property
    def edges(self) -> int:
        """The size of the circuit, as the literature measures it."""
        return len(self.children)

    def inputs(self, gate: int) -> array[int]:
        """The children of a gate."""
        return self.children[self.offsets[gate] : self.offsets[gate + 1]]

    def nodes(self, label: Callable[[int], str]) -> Iterator[tuple[int, str, str]]:
        """The gates as in `Circuit.nodes`, given the label of a literal."""
        for number, gate in enumerate(reversed(range(len(self)))):
            kind = _KINDS[self.kinds[gate]][self.offsets[gate] == self.offsets[gate + 1]]
            yield number, kind, label(self.labels[gate]) if kind == "literal" else kind

    def wires(self) -> Iterator[tuple[int, int, None]]:
        """The edges as in `Circuit.edges`."""
        for number, gate in enumerate(reversed(range(len(self)))):
            yield from ((number, len(self) - 1 - child, None) for child in self.inputs(gate))

    def below(self, tops: Iterable[int]) -> Iterator[int]:
        """These gates and all that they reach, once each."""
        seen = set(tops)
        pending = list(seen)
        while pending:
            yield (gate := pending.pop())
            new = set(self.inputs(gate)) - seen
            seen |= new
            pending += new


def require_gates(gates: object) -> None:
    """Refuse anything else, such as the `Circuit` that holds them."""
    require_kind(gates, Gates, "gates", "a Circuit has them as circuit.gates")


class GateList:
    """Collects gates one at a time. Each method returns the number of the new gate."""

    def __init__(self) -> None:
        self._kinds, self._labels = array("B"), array("i")
        self._offsets, self._children = array("q", [0]), array("i")

    def __len__(self) -> int:
        return len(self._kinds)

    def literal(self, literal: int) -> int:
        """Add a leaf."""
        return self._append(LITERAL, literal, ())

    def conjoin(self, inputs: Iterable[int]) -> int:
        """Add an AND; of no inputs, it is true."""
        return self._append(AND, 0, inputs)

    def disjoin(self, inputs: Iterable[int]) -> int:
        """Add an OR; of no inputs, it is false."""
        return self._append(OR, 0, inputs)

    def verbatim(self, variables: int, root: int) -> Gates:
        """The gates up to `root`, under the numbers they were given."""
        end = root + 1
        children = self._children[: self._offsets[end]]
        return Gates(
            variables, self._kinds[:end], self._labels[:end], self._offsets[: end + 1], children
        )

    def finish(self, variables: int, root: int, budget: Budget | None = None) -> Gates:
        """The circuit below `root`, without constants and without dead or duplicate gates."""
        return forget(self.verbatim(variables, root), variables, budget)

    def _append(self, kind: int, label: int, inputs: Iterable[int]) -> int:
        # The inputs may come from a generator that adds gates itself.
        self._children.fromlist(list(inputs))
        self._offsets.append(len(self._children))
        self._labels.append(label)
        self._kinds.append(kind)
        return len(self._kinds) - 1


def forget(gates: Gates, keep: int, budget: Budget | None = None) -> Gates:
    """Quantify away the variables above `keep`: their literals become true (Lemma 8).

    A deterministic circuit stays so if the kept variables define the forgotten ones. Otherwise it
    may not, and a `Circuit` then refuses to count it.
    """
    require_gates(gates)
    if not hasattr(keep, "__index__") or keep < 0:
        raise InputError(
            f"`keep` is the number of the last variable to keep, not {keep!r}; "
            "to forget others, give them the image 0 in `rename`"
        )
    images = array("i", range(1, min(keep, gates.variables) + 1))
    images += array("i", [_FORGOTTEN]) * (gates.variables - keep)
    return Gates(keep, *native.combine([(gates, images)], budget or Budget()))


def condition(gates: Gates, literals: Iterable[Any], budget: Budget | None = None) -> Gates:
    """Replace the variables of consistent literals by constants. They stay in the universe."""
    require_gates(gates)
    images = array("i", range(1, gates.variables + 1))
    for literal in map(number_of, literals):
        if not 0 < abs(literal) <= gates.variables:
            raise InputError(f"{literal} is no literal of the variables 1 to {gates.variables}")
        value = _TRUE if literal > 0 else -_TRUE
        if images[abs(literal) - 1] == -value:
            raise InputError(f"variable {abs(literal)} cannot be replaced by both values; keep one")
        images[abs(literal) - 1] = value
    return Gates(gates.variables, *native.combine([(gates, images)], budget or Budget()))


def rename(
    gates: Gates, images: Sequence[int], variables: int, budget: Budget | None = None
) -> Gates:
    """Turn variable v into the literal `images[v - 1]` of a new universe; 0 forgets it."""
    return conjoin([(gates, images)], variables, budget)


def conjoin(
    parts: Iterable[tuple[Gates, Sequence[int]]], variables: int, budget: Budget | None = None
) -> Gates:
    """Conjoin circuits, each renamed by its images as in `rename`, onto disjoint variables.

    If each part follows a vtree, the result follows `Vtree.joined` of those, in the same order.
    """
    if not hasattr(variables, "__index__"):
        raise InputError(f"`variables` is the number of the new variables, not {variables!r}")
    renamed = [(gates, array("i", images)) for gates, images in parts]
    taken = bytearray(variables + 1)
    for gates, images in renamed:
        require_gates(gates)
        if len(images) != gates.variables:
            raise InputError(f"{gates.variables} variables need as many images, not {len(images)}")
        for variable in map(abs, filter(None, images)):
            if variable > variables or taken[variable]:
                raise InputError(f"the image {variable} is used twice, or is above {variables}")
            taken[variable] = True
    return Gates(variables, *native.combine(renamed, budget or Budget()))
