"""The protocol between the engines and the portfolio, which schedules them.

An engine looks at a form of a component and proposes attempts, or says why not. All amounts of work
are in the unit of `fptkc.tuning`.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import Enum
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias, cast

from fptkc.algebra.base import Algebra, Route, Sums, Value
from fptkc.arithmetic.wire import Enclosure
from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.engines.question import Question
from fptkc.record import EMPTY, Record

if TYPE_CHECKING:
    from fptkc.plot.panels import Panel
    from fptkc.simplify.result import Step
    from fptkc.structure import Structure

WORK_BETWEEN_REPORTS = 1e8


class Form:
    """A formula with the component's value under the projection `show`, and how it came about.

    It is a `variant` if it was made for some engines' sake, and is not the simplest so far. Its
    `steps` lead back from its models to the component's.
    """

    def __init__(
        self,
        formula: Formula,
        show: frozenset[int] | None = None,
        origin: str = "",
        variant: bool = False,
        declared: Mapping[int, int] = EMPTY,
        steps: "Sequence[Step]" = (),
    ) -> None:
        self.formula, self.show, self.origin, self.variant = formula, show, origin, variant
        self.declared, self.steps = declared, steps

    @cached_property
    def structure(self) -> "Structure":
        """Its sums, its matrix and its recovered constraints."""
        from fptkc.structure import Structure

        return Structure(self.formula)

    @property
    def size(self) -> int:
        """The literals, less one of each constraint: units stand in for removed variables."""
        return max(len(self.formula.scopes) - 2 * len(self.formula), 0)

    @property
    def vertices(self) -> int:
        """Those of its incidence graph."""
        return self.formula.variables + len(self.formula)

    @property
    def clausal(self) -> bool:
        """Whether it is mostly clauses."""
        return 4 * len(self.formula.others) < len(self.formula)


class Status(Enum):
    """How an attempt stands after some work."""

    RUNNING = 1
    DONE = 2
    TOO_LARGE = 3


class Share(Record):
    """What an attempt without a forecast asks for: a `fraction` of the leader's work.

    It starts once that is above `least`, and the others have had the work of `delay`. While no
    short forecast is in sight, a round may give it `boost` times as much as the others.
    """

    fraction: float
    least: float = 0
    delay: float = 0
    boost: float = 1


class Attempt(ABC):
    """One way to find a component's value. Once it is done it is a `Route` for the algebra."""

    engine: str
    reason: str
    """What `plan` and the log say of it."""

    form = cast(Form, None)
    """What it works on. The portfolio sets that, unless the attempt has."""

    family = ""
    """Attempts of one family tend to be good or bad together."""

    estimate = math.inf
    bytes_estimate: float = 0
    """The work and the memory that it is expected to need, before it has run."""

    needs_trials = True
    """Whether running it for a while can show that its estimate is far too high."""

    gains_by_slices = True
    """Whether slices share out its work. Where they break a symmetry, each takes as long as all."""

    share: Share | None = None
    """Only for an open-ended attempt."""

    width = 0
    work: float = 0
    progress: float = 0
    bytes: float = 0
    """Its decomposition's width, the work done, the share done, and the most memory held."""

    @abstractmethod
    def advance(self, work: float, cores: int) -> Status:
        """Do about that much work. Raising `MemoryLimitError` is the same as `TOO_LARGE`."""

    def forecast(self) -> float:
        """The work that is left."""
        return max(self.estimate - self.work, 0)

    def bytes_forecast(self) -> float:
        """The most memory that it will hold."""
        return self.bytes_estimate

    def bounds(self) -> "Enclosure | None":
        """Proven bounds on a sum of weights of which none is negative, even after an error."""
        return None

    def release(self) -> None:  # noqa: B027
        """Give back all memory. If it is advanced again, it may start afresh."""

    def value(self, algebra: Algebra[Value]) -> Value:
        """The result, once it is done."""
        return algebra.read(cast(Route, self))

    def sums(self) -> Sums:
        """See `Route`, which has the other methods that an attempt may offer."""
        raise NotImplementedError

    def cutter(self, count: "Count", room: int) -> "Cutter | None":
        """Its own way to be cut into slices of `room` bytes, if it has one."""
        return None

    def panels(self, where: str, names: Sequence[str], budget: Budget) -> "list[Panel]":
        """Pictures for a plan, given the names of the component's variables."""
        return []


class Proposal(Record):
    """Attempts that take work to find, such as along a decomposition.

    `make` gives them, and any further proposals. It is called once the `price` is worth paying, or
    `at_once` unless an attempt in hand would finish for less. One with a `family` tries for a
    better plan of that kind, and waits longer unless its earlier plans have the lead.
    """

    price: float
    make: Callable[[], Iterable["Offer"]]
    family: str = ""
    at_once: bool = False


class Refusal(Record):
    """Why an engine makes no attempt. The log shows it, and so does the error if none is made."""

    engine: str
    reason: str


Offer: TypeAlias = Attempt | Proposal | Refusal

EVERY_QUESTION = frozenset({"sums", "gradient", "models", "cheapest", "heaviest"})
EVERY_READING = EVERY_QUESTION | {"circuit"}


class Engine(ABC):
    """A method of counting. An instance serves one component, in all its forms."""

    name = ""
    """What `engine=` and `without=` call it; by default, the class's name in lower case."""

    takes: frozenset[str] = frozenset()
    """What a question may have for `propose` to be called: weights, degrees, and a projection.

    With "joins" it follows a given decomposition and kind of join.
    """

    most_degree: float = math.inf
    """The greatest sum of all degrees that it takes."""

    reads = frozenset({"sums"})
    """The methods of `Route` that its attempts have. The others are had by recounting.

    With "vtree" its circuits are structured.
    """

    recounts: frozenset[str] = frozenset()
    """Those of its `reads` that not all its ways have, so that recounting competes as well."""

    fallback: "type[Engine] | None" = None
    """The engine that is allowed along with it under a projection."""

    def __init_subclass__(cls) -> None:
        cls.name = vars(cls).get("name", cls.__name__.lower())

    def __init__(self, question: Question, budget: Budget) -> None:
        self.question, self.budget = question, budget
        self.algebra, self.tuning = question.algebra, question.method.tuning

    @property
    def alone(self) -> bool:
        """Whether it is the one engine that was asked for."""
        return self.question.method.engines in ((self.name,), (type(self),))

    def offers(self, form: Form) -> Iterable[Offer]:
        """What it proposes, if it declares that it takes the question."""
        algebra = self.algebra
        if form.show is not None and "projection" not in self.takes:
            return [self.refusal("it takes no projection")]
        if algebra.weights and "weights" not in self.takes:
            return [self.refusal("it takes no weights")]
        if algebra.degrees and "degrees" not in self.takes:
            return [self.refusal("it does not count by size or cost")]
        if sum(algebra.degrees.values()) > self.most_degree:
            return [self.refusal(f"it takes costs that add up to at most {self.most_degree:,}")]
        if algebra.reads not in self.reads:
            return [self.refusal(f"it gives no {algebra.reads}")]
        return self.propose(form)

    def refusal(self, reason: str) -> Refusal:
        """What `propose` gives for a form that it cannot take, or leaves to other engines."""
        return Refusal(self.name, reason)

    @abstractmethod
    def propose(self, form: Form) -> Iterable[Offer]:
        """What it can do with this form, or why not. Whatever takes time goes into a proposal."""


Count = Callable[[Formula, Question, Budget], tuple[Any, float]]
"""Answers a question from the start. It gives the value, and the most memory that was held."""


class Slice(Record):
    """A part of the models, which its cutter knows by the `key`, with estimates of its cost.

    It can be cut by any of its `candidates`. `log_bytes` is a smooth log2 of its memory, which also
    falls when one of many equal peaks does. The slice is about a `share` of all the work, and the
    whole would have about `parts` slices if it were cut this finely everywhere.
    """

    key: tuple[int, ...]
    work: float
    candidates: Sequence[int]
    bytes: float = 0
    log_bytes: float = 0
    share: float = 1
    parts: float = 1


Job = Callable[[tuple[int, ...], Budget], tuple[Any, float]]
"""Counts the slice that has this key, as `Count` does. It can be pickled."""


class Cutter(ABC):
    """Cuts a component into slices that share no model, so that their values add."""

    job: Job

    foresees = True
    """Whether its slices' work is a true estimate, and not only a rank."""

    @abstractmethod
    def slice(self, key: tuple[int, ...]) -> Slice | None:
        """The slice of that key, unless it is plainly empty. The whole has the key ()."""

    @abstractmethod
    def halves(self, whole: Slice, *, for_memory: bool) -> list[Slice]:
        """The halves that may have models, the heavier first. The slice must have candidates."""

    def total(self, values: Sequence[Any], algebra: Algebra[Value]) -> Value:
        """The value of the whole, from what the job gave for each slice."""
        return algebra.add(values)

    def choose_again(self) -> None:  # noqa: B027
        """Have the job give each slice the choice of engines, if it can."""

    def both(self, whole: Slice, candidate: int) -> list[Slice]:
        """The halves whose keys go on with the candidate and with its negative."""
        found = (self.slice((*whole.key, x)) for x in (candidate, -candidate))
        halves = sorted((half for half in found if half), key=lambda half: -half.work)
        total = sum(half.work for half in halves)
        return [
            half.replace(
                share=whole.share * half.work / total, parts=whole.parts * total / halves[0].work
            )
            for half in halves
        ]
