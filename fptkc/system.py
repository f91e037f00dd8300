"""The public `System`: a model that can be counted, planned, compiled and written."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack, overload

from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.constraints.theory import Theory
from fptkc.engines.question import Question
from fptkc.errors import InputError
from fptkc.files import Text, read_text
from fptkc.formats.detect import read_theory, write_theory
from fptkc.loading import Compiled, circuit_of, load
from fptkc.modelling import Model
from fptkc.modelling.arguments import integer
from fptkc.solve import asking

if TYPE_CHECKING:
    from decimal import Decimal
    from fractions import Fraction

    from fptkc.compiled import Circuit
    from fptkc.solve.plan import Plan
    from fptkc.td import TreeDecomposition


class Options(TypedDict, total=False):
    """The keyword arguments that every query of a `System` takes."""

    assume: object
    show: object
    timeout: float | None
    memory: int | str | None
    jobs: int | None
    seed: int
    engine: str
    join: Literal["auto", "naive", "transform"]
    decomposition: "TreeDecomposition | None"
    executor: Any


class System(Model):
    """Boolean variables and constraints over them. Queries never change a system.

    Every query takes these keyword arguments:

    - `assume`: literals to fix. Their variables still count, with one value.
    - `show`: count distinct assignments to these variables only, in place of the system's own set.
    - `timeout` in seconds, and `memory` in bytes or as in "4G". Past one, `LimitError` is raised.
    - `jobs`: how many cores to use; all by default. `seed`: for the planner's random choices.
    - `engine` and `join`: force a way of counting. The answer is the same.
    - `decomposition`: run along this decomposition of `fptkc.td.incidence_graph(self.formula)`.
    - `executor`: spread long counts over a Dask client or a `concurrent.futures.Executor`.
    """

    @property
    def formula(self) -> Formula:
        """The native constraints over numbered variables, which the stages take."""
        return self.theory().formula

    @property
    def notes(self) -> tuple[str, ...]:
        """Warnings about the file that the system was read from."""
        return self.theory().notes

    def count(self, **options: Unpack[Options]) -> int:
        """The exact number of solutions. Weights do not apply."""
        with _budget(options) as budget:
            return int(asking.count(self.theory(), self._question(options, budget), budget).value)

    @overload
    def weighted_count(
        self,
        weights: Mapping[Any, Any] | None = None,
        *,
        exact: Literal[True] = True,
        **options: Unpack[Options],
    ) -> "Fraction": ...

    @overload
    def weighted_count(
        self, weights: Mapping[Any, Any] | None = None, *, exact: bool, **options: Unpack[Options]
    ) -> "Fraction | Decimal": ...

    def weighted_count(
        self,
        weights: Mapping[Any, Any] | None = None,
        *,
        exact: bool = True,
        **options: Unpack[Options],
    ) -> "Fraction | Decimal":
        """The sum over the solutions of the product of their literals' weights.

        `weights` takes the place of the system's own. With `exact=False` the result is a Decimal
        within 1e-12 of the truth, relatively, whatever its exponent.
        """
        from fractions import Fraction

        from fptkc.arithmetic.reals import context

        theory = self.theory()
        with _budget(options) as budget:
            given = (
                theory.weights if weights is None else self._naming.literal_weights(weights, budget)
            )
            question = asking.weighed(self._question(options, budget), given, budget, exact=exact)
            total = asking.count(theory, question, budget).value
        return Fraction(total) if exact else context(15).normalize(total)

    def count_by_size(
        self,
        literals: object = None,
        *,
        weights: Mapping[Any, Any] | None = None,
        **options: Unpack[Options],
    ) -> list[Any]:
        """Entry k counts the solutions in which k of the literals are true; by default, variables.

        The entries are ints. Given `weights`, they are exact weighted counts.
        """
        theory, show = self.theory(), self._show(options)
        everything = range(1, theory.visible + 1) if show is None else show
        counted = everything if literals is None else self.literals(literals)
        with _budget(options) as budget:
            given = {} if weights is None else self._naming.literal_weights(weights, budget)
            question = self._question(options | {"show": show and sorted(show)}, budget)
            mentioned = len(theory.formula.scopes)
            question = asking.weighed(question, given, budget, sizes=counted, mentioned=mentioned)
            sums = asking.count(theory, question, budget).value
        return [sums.get(size, 0) for size in range(len(counted) + 1)]

    def polynomial(
        self,
        literals: object = None,
        *,
        symbol: Any = "z",
        weights: Mapping[Any, Any] | None = None,
        **options: Unpack[Options],
    ) -> Any:
        """`count_by_size` as a SymPy polynomial. For a linear code it is the weight enumerator."""
        import sympy

        counts = self.count_by_size(literals, weights=weights, **options)
        variable = sympy.Symbol(symbol) if isinstance(symbol, str) else symbol
        return sympy.Poly([sympy.Rational(count) for count in reversed(counts)], variable)

    def plan(self, **options: Unpack[Options]) -> "Plan":
        """How `count` would go about it: components, widths, engines, time and memory."""
        from fptkc.solve.plan import plan

        with _budget(options) as budget:
            return plan(self.theory(), self._question(options, budget), budget)

    def compile(
        self, *, via: Literal["direct", "tseitin"] = "direct", **options: Unpack[Options]
    ) -> "Circuit":
        """A d-SDNNF of the solutions, with the system's names and weights, for repeated queries.

        The direct route compiles the constraints' own tables. "tseitin" goes through their CNF.
        """
        with _budget(options) as budget:
            question = self._question(options, budget)
            return circuit_of(self.theory(), question, via, budget, system=self._tag)

    def write(
        self,
        path: str | os.PathLike[str],
        *,
        timeout: float | None = None,
        memory: int | str | None = None,
    ) -> None:
        """Write .cons, .cnf or .opb, as the extension says. The file has the same count."""
        with Budget(timeout, memory) as budget:
            write_theory(self.theory(), path, budget)

    def _show(self, options: Options) -> frozenset[int] | None:
        show = options.get("show")
        return self.theory().show if show is None else frozenset(map(abs, self.literals(show)))

    def _question(self, options: Options, budget: Budget) -> Question:
        return asking.question_for(
            self.theory(),
            budget,
            assumptions=self.literals(options.get("assume", ())),
            show=self._show(options),
            engine=options.get("engine", "auto"),
            join=options.get("join", "auto"),
            decomposition=options.get("decomposition"),
            seed=integer(options.get("seed") or 0),
            executor=options.get("executor"),
        )


def _budget(options: Options) -> Budget:
    for name in options.keys() - Options.__annotations__:
        raise TypeError(
            f"there is no option {name!r}; there are {', '.join(Options.__annotations__)}"
        )
    return Budget(options.get("timeout"), options.get("memory"), options.get("jobs"))


def read(
    path: str | os.PathLike[str],
    *,
    variables: int | None = None,
    timeout: float | None = None,
    memory: int | str | None = None,
) -> "System | Compiled":
    """Read a system, a circuit, a tree or a diagram, in any format, told by content.

    `variables` is the number of variables of a d4 circuit, which its file does not state.
    """
    with Budget(timeout, memory) as budget:
        found = load(read_text(path, budget), variables, budget)
    return System.from_theory(found) if isinstance(found, Theory) else found


def parse(source: str, *, timeout: float | None = None, memory: int | str | None = None) -> System:
    """Read a system from text: the .cons language, or any other format of constraints."""
    if not isinstance(source, str):
        raise InputError(f"parse takes a str, not {type(source).__name__}; fptkc.read takes files")
    with Budget(timeout, memory) as budget:
        return System.from_theory(read_theory(Text("<string>", source), budget))
