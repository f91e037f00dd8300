"""The public `System`: a model that can be counted, planned, compiled and written."""

import os
from collections.abc import Callable, Iterable, Mapping, Sized
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, Unpack

from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.constraints.formula import FormulaLike, as_formula
from fptkc.constraints.theory import Theory
from fptkc.errors import InputError
from fptkc.files import Text, read_text
from fptkc.formats.detect import read_theory, write_theory
from fptkc.loading import circuit_of, load
from fptkc.modelling.arguments import integer
from fptkc.modelling.expressions import And, Expression, Reference
from fptkc.modelling.model import Model
from fptkc.questions.options import Limits, Options, listing_options
from fptkc.questions.public import Questions
from fptkc.questions.resolver import Resolver
from fptkc.questions.subject import OfTheory, narrowed
from fptkc.solve import asking

if TYPE_CHECKING:
    from fractions import Fraction

    from fptkc.circuit import Vtree
    from fptkc.compiled import Circuit
    from fptkc.estimates.result import Estimate
    from fptkc.solve.plan import Plan

Paths: TypeAlias = "str | os.PathLike[str] | Iterable[str | os.PathLike[str]]"


@listing_options
class System(Model, Questions):
    """Booleans, integers and choices, and constraints over them. Queries never change a system.

    Every query takes these keyword arguments:

    - `assume`: literals or any conditions, for the solutions to meet. All variables still count.
    - `show`: count distinct assignments to these variables only, in place of the system's own set.
    - `timeout` in seconds, and `memory` in bytes or as in "4G". Past one, `LimitError` is raised.
    - `jobs`: how many cores to use; all by default. `seed`: for samples, and for the planner.
    - `engine` and `join`: force a way of counting. The answer is the same. An engine is a name or
      a class of your own; those in a list compete. `without` lists engines to leave out.
    - `decomposition`: run along this decomposition of `fptkc.td.incidence_graph(self.formula)`.
    - `executor`: spread long counts over a Dask client or a `concurrent.futures.Executor`.
      `models` and `compile` work in this process, and refuse one.
    """

    def __init__(self, formula: FormulaLike | None = None) -> None:
        """An empty system, or one of a `Formula`, whose variables go by their numbers."""
        super().__init__()
        if isinstance(formula, Model):
            raise InputError("this is a System already; copy() gives an independent one")
        if isinstance(formula, str | os.PathLike):
            raise InputError("System takes a Formula; for a file use fptkc.read, for text parse")
        if formula is not None:
            formula = as_formula(formula)
            self._adopt(Theory(formula, formula.variables))

    def __str__(self) -> str:
        """The system as .cons text, or a comment that says why it has none."""
        from fptkc.formats.cons.writer import with_rules, write

        booleans, declared = self._booleans(), self._declared
        try:
            lines = with_rules(booleans, declared.rules()) if declared else write(booleans)
            return "".join(line for line in lines if line != "vars\n").rstrip()
        except InputError as error:
            return f"# {self!r}: {error}"

    @property
    def _vertex_names(self) -> Callable[[int], str]:
        from fptkc.formats.cons.printing import vertex_name

        return partial(vertex_name, self.theory())

    @property
    def formula(self) -> Formula:
        """The native constraints over numbered variables, which the stages take."""
        return self.theory().formula

    @property
    def notes(self) -> tuple[str, ...]:
        """Warnings about the file that the system was read from."""
        return self._base.notes

    @property
    def weights(self) -> dict[Any, Any]:
        """A copy of the stored weights. `weights=s.weights | {a: 0.02}` changes one for a query."""
        from fptkc.modelling.stored_weights import StoredWeights

        return StoredWeights(
            self._base.weights, self._naming, self._declared.weights if self._declared else {}
        )

    def polynomial(
        self,
        literals: object = None,
        *,
        symbol: Any = "z",
        weights: Mapping[Any, Any] | None = None,
        **options: Unpack[Options],
    ) -> Any:
        """`count_by_size` as a SymPy polynomial. For a linear code it is the weight enumerator.

        >>> fptkc.parse("a ^ b ^ c").polynomial().as_expr()
        z**3 + 3*z
        """
        import sympy

        if not isinstance(symbol, str | sympy.Expr):
            raise InputError(
                f"`symbol` is one name or SymPy symbol, not {type(symbol).__name__}; "
                "for several sums at once, see `distribution`"
            )
        counts = self.count_by_size(literals, weights=weights, **options)
        variable = sympy.Symbol(symbol) if isinstance(symbol, str) else symbol
        return sympy.Poly([sympy.Rational(count) for count in reversed(counts)], variable)

    def explain(self, **options: Unpack[Options]) -> list[str] | None:
        r"""A minimal list of rules that conflict; None if there is a solution.

        Without any one of them the others have a solution. A rule goes by the name that `add` gave
        it, else by FILE:LINE, else by its text. What is assumed always holds, and is not listed.

        >>> fptkc.parse("a -> b\nb | c\n~b").explain(assume="a")
        ['<string>:1', '<string>:3']
        """
        from fptkc.questions.explaining import called, conflict

        with self._asking(options) as resolver:
            subject = self._subject(resolver, options)
            found = conflict(subject.theory, len(self.formula), subject.question, resolver.budget)
            return found if found is None else called(found, subject.theory)

    def estimate(
        self,
        *,
        weighted: bool = False,
        weights: Any = None,
        confidence: float = 0.99,
        **options: Unpack[Options],
    ) -> "Estimate":
        """Bounds and a guess for `count`, or for `weighted_count` if `weighted` or given `weights`.

        It works until the exact count is known, or for the `timeout`, which is 10 s by default.

        >>> print(fptkc.parse("a + b + c <= 1").estimate())
        exactly 4
        """
        from fptkc.estimates.rounds import Rounds

        if options.get("timeout") is None:
            options["timeout"] = 10
        with self._asking(options, weights=weights) as resolver:
            given = resolver.weights(weights) if weighted or weights is not None else None
            rounds = Rounds(self._subject(resolver, options), given, confidence)
            rounds.run()
            return rounds.result()

    def plan(self, **options: Unpack[Options]) -> "Plan":
        """How `count` would go about it: components, widths, engines, time and memory.

        >>> fptkc.parse("a ^ b ^ c").plan().engine
        'gauss'
        """
        from fptkc.solve.plan import plan

        with self._asking(options) as resolver:
            subject = self._subject(resolver, options)
            return plan(subject.theory, subject.question, resolver.budget)

    def compile(
        self,
        *,
        via: Literal["direct", "tseitin"] = "direct",
        vtree: "Vtree | None" = None,
        **options: Unpack[Options],
    ) -> "Circuit":
        """A d-SDNNF of the solutions, with the system's names and weights, for repeated queries.

        The direct route compiles the constraints' own tables. "tseitin" goes through their CNF.
        Given a `vtree` of the variables' numbers, the circuit follows it, however large that is.

        >>> fptkc.parse("a -> b").compile().count(assume="b")
        2
        """
        # The vtree of an earlier circuit has more leaves, if that has a bit for each value.
        by_value = not isinstance(vtree, Sized) or len(vtree) > 2 * self.theory().visible
        with self._asking(options, by_value=by_value) as resolver:
            subject = self._subject(resolver, options)
            theory, question = subject.theory, subject.question
            return circuit_of(theory, question, via, resolver.budget, self._tag, vtree)

    def write(self, path: str | os.PathLike[str], **limits: Unpack[Limits]) -> None:
        """Write .cons, .cnf or .opb, as the extension says. The file has the same count.

        >>> fptkc.parse("a | b").write("either.opb")
        >>> fptkc.read("either.opb").count()
        3
        """
        with Budget(**limits) as budget:
            write_theory(self._encoding(budget) if self._declared else self.theory(), path, budget)

    def _condition(self, item: object) -> Expression:
        if not isinstance(item, str):
            return super()._condition(item)
        try:
            literals = [Reference((), number) for number in self.literals([item])]
        except InputError:
            from fptkc.formats.cons import phrases

            if not phrases.has_operator(item):
                raise
            return And(tuple(phrases.conditions(item, self._naming, Budget())))
        return And(tuple(literals)) if len(literals) > 1 else super()._condition(item)

    def _new_resolver(
        self, budget: Budget, about: tuple[object, ...], weights: Any, by_value: bool
    ) -> Resolver:
        if not self._declared:
            return Resolver(self._naming, self.theory(), budget)
        from fptkc.modelling import declared, encoding, rewriting

        naming = self._naming
        asked = [rewriting.rewritten(e, budget) for e in declared.expressions_in(about)]
        indicated = encoding.listable(naming.domains) if by_value else set()
        if weights is not None:
            indicated.update(naming.weights(weights, budget)[1])
        return Resolver(naming, self._encoding(budget, asked, indicated), budget)

    def _subject(self, resolver: Resolver, options: Options) -> OfTheory:
        is_steered = options.get("decomposition") is not None
        theory = narrowed(resolver.theory, resolver, has_decomposition=is_steered)
        question = asking.question_for(
            theory,
            resolver.budget,
            assumptions=resolver.assumed[:],
            show=resolver.show,
            engine=options.get("engine", "auto"),
            without=options.get("without") or (),
            join=options.get("join", "auto"),
            decomposition=options.get("decomposition"),
            seed=integer(options.get("seed") or 0),
            executor=options.get("executor"),
        )
        if resolver.is_weighted and theory.coding:
            from fptkc.questions.factored import Factored

            return Factored(resolver, theory, question)
        return OfTheory(resolver, theory, question)


def read(
    path: str | os.PathLike[str],
    *,
    variables: int | None = None,
    top: str | None = None,
    mission_time: "float | Fraction | str | None" = None,
    also: "Paths" = (),
    generator: bool = False,
    transpose: bool = False,
    evidence: str | os.PathLike[str] | None = None,
    timeout: float | None = None,
    memory: int | str | None = None,
) -> System | Any:
    """Read a system, a circuit, a tree or a diagram, in any format, told by content.

    `variables` is the number of variables of a d4 circuit, which its file does not state.
    Of a fault tree, `top` names the gate that is to be true, and `mission_time` is the time that
    its probabilities refer to; `also` names the model's further files. `generator` takes a matrix's
    rows to span a code, not to check it, and `transpose` swaps its rows and columns first.
    `evidence` names a UAI evidence file, whose observations become constraints of a network.
    A type checker takes the result for a `System`, unless `isinstance` tells it otherwise.

    >>> fptkc.read("examples/roster.cons").count()
    220
    """
    tree: dict[str, Any] = {"top": top, "mission_time": mission_time, "also": _paths(also)}
    others: dict[str, Any] = {"generator": generator, "transpose": transpose, "evidence": evidence}
    with Budget(timeout, memory) as budget:
        text = read_text(path, budget)
        found = load(text, variables, budget, **tree, **others)
    return System.from_theory(found) if isinstance(found, Theory) else found


def parse(
    source: str,
    *,
    top: str | None = None,
    mission_time: "float | Fraction | str | None" = None,
    also: "Paths" = (),
    generator: bool = False,
    transpose: bool = False,
    evidence: str | os.PathLike[str] | None = None,
    timeout: float | None = None,
    memory: int | str | None = None,
) -> System:
    r"""Read a system from text: the .cons language, or any other format of constraints.

    The other arguments are as in `read`.

    >>> fptkc.parse("p cnf 3 1\n1 -2 0").count()
    6
    """
    if not isinstance(source, str):
        raise InputError(f"parse takes a str, not {type(source).__name__}; fptkc.read takes files")
    tree: dict[str, Any] = {"top": top, "mission_time": mission_time, "also": _paths(also)}
    others: dict[str, Any] = {"generator": generator, "transpose": transpose, "evidence": evidence}
    with Budget(timeout, memory) as budget:
        text = Text("<string>", source)
        theory = read_theory(text, budget, **tree, **others)
    return System.from_theory(theory)


def _paths(also: "Paths") -> tuple[str | os.PathLike[str], ...]:
    """One path stands for a list of it."""
    paths = tuple(also) if isinstance(also, Iterable) and not isinstance(also, str) else (also,)
    if wrong := [path for path in paths if not isinstance(path, str | os.PathLike)]:
        raise InputError(f"`also` takes a list of paths, not {type(wrong[0]).__name__}")
    return paths
