"""The attempt that searches a tree of choices: a network's, or a program's.

The search only gives sums. Models and optima come from going down again, by the sums under each
option, of which the costly ones are in its cache.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import accumulate, chain, islice
from typing import TYPE_CHECKING, TypeAlias, cast

from fptkc._native import domains as kernel
from fptkc.algebra.base import Best, Derivatives, Sums
from fptkc.algebra.numbers import Exact
from fptkc.arithmetic.semirings import Semiring, each_labelled
from fptkc.arithmetic.wire import from_words
from fptkc.budget import Budget
from fptkc.engines.base import Attempt, Form, Offer, Proposal, Status
from fptkc.engines.question import Question
from fptkc.record import Record

if TYPE_CHECKING:
    from random import Random

    from fptkc._native.sampling import Tour

_BYTES_PER_STATE = 200
_FIRST_TASKS = 2  # These fill the cache, and so tell little about the others.

_Split: TypeAlias = Callable[[dict[int, bytes], int], Iterable[tuple[int, int]]]


class Choices(Record):
    """A `tree` with so many `options`, each of which makes its `literals` true.

    One bit of each list in `alike` is branched on for all of them.
    """

    tree: kernel.Tree
    form: Form
    reason: str
    options: int
    literals: Callable[[int], Sequence[int]]
    alike: Sequence[Sequence[int]] = ()


def offers(choices: Choices, beam: int, question: Question, budget: Budget) -> Iterator[Offer]:
    """The attempt, and a wider beam if that may see more paths meet."""
    tuning, foreseen = (
        question.method.tuning,
        choices.tree.forecast(beam, question.method.seed % (1 << 64)),
    )
    yield Branching(choices, foreseen, question, budget)
    if foreseen.states and foreseen.work > tuning.horizon and beam < tuning.domains_widest:
        yield Proposal(8 * foreseen.effort, partial(offers, choices, 8 * beam, question, budget))


class Branching(Attempt):
    """Its first estimate ignores the size of the numbers, which a trial shows."""

    engine, family = "domains", "branching"

    def __init__(
        self, choices: Choices, foreseen: kernel.Forecast, question: Question, budget: Budget
    ) -> None:
        self._choices, self._foreseen, self._budget = choices, foreseen, budget
        self._algebra, self._tuning = question.algebra, question.method.tuning
        self.form, self.reason, self.estimate = choices.form, choices.reason, foreseen.work + 1
        self.gains_by_slices = not question.source
        self._room = budget.bytes_left() // 2
        self.bytes_estimate = min(_BYTES_PER_STATE * foreseen.states, self._room)
        self._search: kernel.Search | None = None

    def advance(self, work: float, cores: int) -> Status:
        # An interrupted search cannot go on, so it is kept only if this call returns.
        search, self._search, choices = self._search, None, self._choices
        if search is None:
            self._history = list[tuple[int, int]]()
            self._semiring = self._algebra.witnessed(self._budget)
            owned = self._owned(self._semiring, self._budget)
            search = choices.tree.search(self._foreseen, self._semiring, owned, self._room)
        before = search.work
        done = search.advance(work, cores if work > self._tuning.quantum else 1)
        self.work += search.work - before
        self._search, self.bytes = search, search.bytes
        self._history.append((search.claimed, search.work))
        self._result = search.result() if done else b""
        self.progress = 1 if done else search.work / (search.work + self.forecast())
        return Status.DONE if done else Status.RUNNING

    def tour(self, semiring: Semiring, budget: Budget) -> "Tour":
        """A sampler of the same tree."""
        return self._choices.tree.tour(semiring, self._owned(semiring, budget), budget)

    def _owned(self, semiring: Semiring, budget: Budget) -> list[Sequence[int]]:
        weighed = range(self._choices.options if semiring.weights else 0)
        return list(map(self._choices.literals, budget.watch(weighed)))

    def forecast(self) -> float:
        """The estimate counts for a few tasks. Where paths meet, each is quicker than the last."""
        if self._search is None:
            return self.estimate
        spent, tasks = self._search.work, self._foreseen.tasks + 1
        done = min(self._search.claimed, tasks - 1)
        by_tasks = (spent + 4 * self.estimate / tasks) / (done + 4) * (tasks - done)
        if tasks > 1 and not self._foreseen.states:
            return by_tasks
        for claimed, work in reversed(self._history):
            if _FIRST_TASKS < claimed < done - 1:
                # The first tasks' pace can be far slower, so it must be far above the estimate.
                by_pace = (spent - work) / (done - claimed) * (tasks - done)
                return min(by_pace / 2, max(self.estimate - spent, by_pace * (done / tasks) ** 0.5))
        return max(min(self.estimate - spent, by_tasks), spent / 2, 1)

    def release(self) -> None:
        self._search, self.bytes = None, 0

    def sums(self) -> Sums:
        return self._semiring.sums(self._result)

    def gradient(self) -> Derivatives:
        """Interchangeable bits share out their derivatives."""
        found: Derivatives = self._semiring.value(self._result)
        by_literal, numbers = found.by_literal, cast(Exact, self._algebra.numbers)
        for own in (
            [sign * v for v in bits] for bits in self._choices.alike if bits for sign in (1, -1)
        ):
            with numbers.arithmetic():
                total, size = numbers.add([by_literal[x] for x in own]), len(own)
                by_literal.update(
                    dict.fromkeys(own, total // size if type(total) is int else total / size)
                )
        return found

    def models(self) -> "_Descent | None":
        assert self._search
        literals = self._choices.literals
        true = cache(lambda option: [x - 1 for x in literals(option) if x > 0])
        descent = _Descent(self._search, true, self.form.formula.variables, self._budget)
        return descent if any(self._result) else None

    def cheapest(self) -> Best | None:
        """The search's own witness may mix interchangeable values, so it is found again."""

        def first(sums: dict[int, bytes], _: int) -> Iterator[tuple[int, int]]:
            numbers = {
                x: [from_words(n) for _, n in islice(each_labelled(sums[x]), 3)] for x in sums
            }
            yield min(sums, key=lambda x: (numbers[x][1], -numbers[x][2])), 1

        best: Best | None = self._semiring.value(self._result)
        if not (best and (descent := self.models())):
            return None
        model = next(descent.paths(first, 1))
        if self._algebra.reads == "heaviest":
            return Best.weighed(model, self._algebra.gains, self._budget)
        return best.replace(model=model)

    heaviest = cheapest


class _Descent(Record):
    """The models of a search that is done. `true` has the places of each option's true bits."""

    search: kernel.Search
    true: Callable[[int], list[int]]
    variables: int
    budget: Budget

    def draw(self, n: int, random: "Random") -> list[bytes]:
        def split(sums: dict[int, bytes], times: int) -> Iterable[tuple[int, int]]:
            options, ends = list(sums), list(accumulate(map(from_words, sums.values())))
            places = (bisect_right(ends, random.randrange(ends[-1])) for _ in range(times))
            return Counter(map(options.__getitem__, places)).items()

        return random.sample(list(self.paths(split, n)), n)

    def __iter__(self) -> Iterator[bytes]:
        return self.paths(lambda sums, _: [(option, 1) for option in reversed(sums)], 1)

    def paths(self, split: _Split, n: int) -> Iterator[bytes]:
        """Given the sum under each option, `split` says how many of the models take which."""
        stack, path = [(0, 0, n)], list[tuple[int, list[int]]]()
        while stack:
            self.budget.check()
            level, option, times = stack.pop()
            path[level:] = [(option, self.search.take(level, option))]
            if sums := self.search.options(level + 1):
                stack += ((level + 1, *each) for each in split(sums, times))
                continue
            model = bytearray(self.variables)
            for place in chain.from_iterable(self.true(x) for _, taken in path for x in taken):
                model[place] = 1
            yield from [bytes(model)] * times
            for level, (option, _) in enumerate(path):  # Another descent may have run meanwhile.
                self.search.take(level, option)
