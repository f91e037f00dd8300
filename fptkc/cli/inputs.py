"""From a command's FILE and shared options to a theory or a compiled form, and a question."""

from argparse import Action, ArgumentParser, Namespace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from fptkc.budget import Budget
from fptkc.cli import options
from fptkc.constraints.theory import IGNORED_OBJECTIVE, Theory
from fptkc.engines import MODULES
from fptkc.engines.question import JOINS, Question
from fptkc.errors import InputError
from fptkc.files import Text, read_text
from fptkc.loading import Compiled, circuit_of, load
from fptkc.solve.asking import ENGINES, question_for
from fptkc.tuning import TUNING

if TYPE_CHECKING:
    from fptkc.compiled import Circuit
    from fptkc.modelling.naming import Naming
    from fptkc.questions.resolver import Resolver
    from fptkc.td import TreeDecomposition


class _Tune(Action):
    def __call__(self, parser: Any, namespace: Namespace, value: Any, option: Any = None) -> None:
        if value == "help":
            from fptkc.cli.tune import listed

            print("\n".join(listed()))
            parser.exit()
        namespace.tune = [*namespace.tune, value]


def add_method(parser: ArgumentParser) -> None:
    """Add the options that force a way of counting."""
    parser.add_argument("--engine", choices=ENGINES, help="force an engine")
    parser.add_argument(
        "--without",
        choices=MODULES,
        metavar="ENGINE",
        action="append",
        help="leave out an engine; may be repeated",
    )
    parser.add_argument(
        "--tune",
        metavar="NAME=VALUE",
        action=_Tune,
        help="set a tuning number, or switch a rule off; `--tune help` lists them",
    )
    parser.add_argument(
        "--join", choices=JOINS, help="join tables by pairs of rows or by transforms"
    )


class Input:
    """What FILE holds, as `source`, after --unprojected and the conditions of --assume.

    The literals of --assume are not applied, but `assumed`. `declared` is the theory as it was
    read; of a compiled form, it has the variables and the weights.
    """

    def __init__(self, arguments: Namespace, budget: Budget, text: Text | None = None) -> None:
        """Read FILE, unless its `text` is in hand, and pass on the notes about it."""
        self.arguments, self.budget = arguments, budget
        text, choices = text or read_text(arguments.file, budget), options.choices(arguments)
        found = load(text, arguments.vars, budget, unweighted=arguments.unweighted, **choices)
        optimizes = hasattr(arguments, "minimize")
        notes = (n for n in found.notes if not (optimizes and IGNORED_OBJECTIVE in n))
        options.note(arguments, notes)
        self.vtree = None
        if arguments.by_value and (path := getattr(arguments, "vtree", None)):
            from fptkc.circuit import Vtree

            self.vtree = Vtree.read(path, budget=budget)
        if isinstance(found, Theory):
            # A decomposition is for the formula as it stands, and so is a vtree that fits it.
            is_fixed = arguments.td or (self.vtree and len(self.vtree) < 2 * found.visible)
            if found.coding and arguments.by_value and not is_fixed:
                from fptkc.modelling.encoding import encoded, listable

                booleans, rules = found.coding.booleans, found.coding.rules
                found = encoded(booleans, rules, budget, (), listable(rules.domains), found)
            found = found.replace(show=None) if arguments.unprojected else found
        elif arguments.td:
            raise InputError(f"{arguments.file} is compiled already; leave out --td")
        self.source: Theory | Compiled = found
        self.declared = found if isinstance(found, Theory) else found._declarations()
        self.assumed: list[int] = []
        if arguments.assume:
            try:
                self.assumed = self.naming.literals(" ".join(arguments.assume))
            except InputError:
                self._apply_conditions()

    @cached_property
    def naming(self) -> "Naming":
        """The variables that the user may name."""
        from fptkc.modelling.naming import Naming

        return Naming.of(self.declared)

    def new_resolver(self) -> "Resolver":
        """A resolver for a question, which holds the assumed literals."""
        from fptkc.questions.resolver import Resolver

        theory = self.source if isinstance(self.source, Theory) else self.declared
        resolver = Resolver(self.naming, theory, self.budget)
        resolver.assumed += self.assumed
        return resolver

    def theory(self) -> Theory:
        """The source, which must be constraints."""
        if not isinstance(self.source, Theory):
            name = self.arguments.file
            raise InputError(f"{name} is compiled already; this command takes constraints")
        return self.source

    def constraints(self, *, clauses: bool) -> Theory:
        """The source. A circuit gives the definitions of its gates, as `clauses` if asked."""
        if isinstance(self.source, Theory):
            return self.source
        from fptkc.encode.tseitin_cnf import formula_of_gates

        formula = formula_of_gates(self.circuit().gates, self.budget, clauses=clauses)
        return self.declared.replace(formula=formula, coding=None)

    def circuit(self) -> "Circuit":
        """The source as a d-DNNF. Only one that is compiled here has the assumed literals."""
        if isinstance(self.source, Theory):
            return self.compiled(self.source, self.question(self.source))
        if (as_circuit := getattr(self.source, "_as_circuit", None)) is None:
            raise InputError(
                f"{self.arguments.file} is an affine decision tree, which only `fptkc count` "
                "takes; give this command the system, or compile it --to d-sdnnf"
            )
        circuit: Circuit = as_circuit(self.budget)
        return circuit

    def whole_circuit(self) -> "Circuit":
        """`circuit`, for a command that needs every variable under its own number."""
        if isinstance(self.source, Theory) and self.question(self.source).show is not None:
            raise InputError("this command takes no projection; leave it out (--unprojected)")
        return self.circuit()

    def compiled(self, theory: Theory, question: Question, via: str = "direct") -> "Circuit":
        """A theory's circuit, with the notes about it passed on."""
        circuit = circuit_of(theory, question, via, self.budget, vtree=self.vtree)
        options.note(self.arguments, circuit.notes)
        return circuit

    def decomposition(self, theory: Theory) -> "TreeDecomposition | None":
        """The one of --td, if that is given."""
        if not self.arguments.td:
            return None
        from fptkc.formats.pace import read_decomposition
        from fptkc.td.graphs import BYTES_PER_VERTEX

        self.budget.afford(BYTES_PER_VERTEX * theory.formula.variables)
        text = read_text(self.arguments.td, self.budget)
        return read_decomposition(text, self.budget, formula=theory.formula)

    def question(self, theory: Theory) -> Question:
        """The plain count under the options that the command has."""
        arguments, tuning = self.arguments, TUNING
        if arguments.tune:
            from fptkc.cli.tune import tuned

            tuning = tuned(arguments.tune)
        return question_for(
            theory,
            self.budget,
            assumptions=self.assumed,
            show=theory.show,
            engine=arguments.engine,
            without=arguments.without,
            tuning=tuning,
            join=arguments.join,
            decomposition=self.decomposition(theory),
            seed=arguments.seed or 0,
        )

    def _apply_conditions(self) -> None:
        from fptkc.questions.subject import narrowed

        resolver = self.new_resolver()
        with options.naming_errors("--assume"):
            for text in self.arguments.assume:
                resolver.assume(text)
        self.assumed = resolver.assumed
        if isinstance(self.source, Theory):
            self.source = narrowed(self.source, resolver, has_decomposition=bool(self.arguments.td))
        elif hasattr(self.source, "_as_circuit"):
            self.source = self.circuit()._narrowed(resolver)
        else:
            raise InputError(
                "--assume: an affine decision tree takes only literals; use the system"
            )
