"""What a caller asks, and how the caller wants it answered."""

from array import array
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, get_args

from fptkc.algebra.base import Algebra, Loose
from fptkc.algebra.numbers import Exact
from fptkc.constraints import Formula
from fptkc.errors import InputError
from fptkc.record import EMPTY, Record
from fptkc.tuning import TUNING, Tuning

if TYPE_CHECKING:
    from fptkc.modelling.encoding import Coding

Join: TypeAlias = Literal["auto", "naive", "transform"]
JOINS: tuple[Join, ...] = get_args(Join)

Forest: TypeAlias = "tuple[array[int], array[int]]"
"""The vertices of an incidence graph, children first, and each one's parent or -1."""


class Method(Record):
    """The caller's choices, none of which changes the answer.

    With a `forest` the formula is run as it stands, along that forest alone unless `replans`.
    Without `rewrites` a component gets no other forms. Long counts go to the `executor`.
    A slice is not sliced again. An engine is given by its name or its class.
    """

    engine: Any = "auto"
    without: tuple[Any, ...] = ()
    join: Join = "auto"
    seed: int = 0
    forest: "Forest | None" = None
    replans: bool = False
    rewrites: bool = True
    executor: Any = None
    slices: bool = True
    tuning: Tuning = TUNING
    decomposition: Any = None  # the one that the forest is of, whose joins a circuit follows

    @property
    def engines(self) -> tuple[Any, ...]:
        """The engines that were asked for. "auto" stands for all that are built in."""
        return self.engine if isinstance(self.engine, tuple) else (self.engine,)

    @property
    def compiles(self) -> bool:
        """Whether to answer on a circuit, which any engine may compile."""
        return "compile" in self.engines

    @property
    def is_forced(self) -> bool:
        """Whether engines were named. They then leave nothing to the others."""
        return "auto" not in self.engines and not self.compiles

    def _validate(self) -> None:
        if self.join not in JOINS:
            raise InputError(f"there is no join {self.join!r}; choose from {', '.join(JOINS)}")
        if self.executor is not None and not hasattr(self.executor, "submit"):
            raise InputError("the executor must be a Dask client or an Executor; cores go in jobs=")


class Source(Record):
    """The user's rules over integers, in a `coding` whose constraints begin the `formula`.

    For a component it also has that one's `variables`, and those that are `loose`.
    """

    coding: "Coding"
    formula: Formula
    variables: Sequence[int] = ()
    loose: Loose | None = None


class Question(Record):
    """The algebra's sum over the models that make the `assumptions` true, projected on `show`.

    The bits of each of the user's integers and choices share a number in `declared`.
    """

    algebra: Algebra[Any] = Exact()
    assumptions: Sequence[int] = ()
    show: frozenset[int] | None = None
    method: Method = Method()
    declared: Mapping[int, int] = EMPTY
    source: Source | None = None

    def on(self, variables: Sequence[int]) -> "Question":
        """The question for a part whose variable i is `variables[i - 1]`, its assumptions made."""
        show = self.show
        if show is not None:
            show = frozenset(new for new, old in enumerate(variables, 1) if old in show)
        everything = show is None or len(show) == len(variables)
        show, known = None if everything else show, self.declared
        declared = known and {new: known[v] for new, v in enumerate(variables, 1) if v in known}
        return Question(self.algebra.on(variables), (), show, self.method, declared)

    def size(self, variables: int) -> str:
        """So many of its variables, in the user's terms."""
        integers, bits = len(set(self.declared.values())), len(self.declared)
        own = f"{integers:,} integers or choices in {bits:,} bits"
        return f"{own} and {variables - bits:,} Booleans" if bits else f"{variables:,} variables"

    def by(self, **choices: Any) -> "Question":
        """The same question, with other choices of method."""
        return self.replace(method=self.method.replace(**choices))
