"""A circuit as the subject of a question."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING, Any

from fptkc.algebra.base import Algebra
from fptkc.algebra.on_gates import evaluate
from fptkc.arithmetic.wire import whole_weights
from fptkc.circuit import queries
from fptkc.constraints.theory import Theory
from fptkc.errors import InputError
from fptkc.questions.resolver import Resolver
from fptkc.questions.subject import OfTheory, Subject, Weights
from fptkc.solve.asking import question_for

if TYPE_CHECKING:
    from fptkc.batches.program import Leaves, Program
    from fptkc.compiled.circuit import Circuit


def subject_of(circuit: "Circuit", resolver: Resolver, seed: int | None) -> Subject:
    """Passes over the gates cannot project, so under a projection the engines get their clauses."""
    budget, visible = resolver.budget, circuit._gates.variables
    if resolver.show is None or len(resolver.shown) == visible:
        return _OfGates(resolver, circuit._restricted(resolver.conditions(), budget))
    if resolver.is_weighted and resolver.theory.factor_weights:
        raise InputError("a circuit with factors takes no show=; give that to `compile`")
    from fptkc.encode.tseitin_cnf import formula_of_gates

    conditions = resolver.conditions()
    gates = replace(circuit._gates, variables=conditions.variables)
    formula = formula_of_gates(gates, budget).extended(conditions)
    theory = Theory(formula, visible, multiplier=circuit._multiplier)
    question = question_for(
        theory, budget, assumptions=resolver.assumed[:], show=resolver.show, seed=int(seed or 0)
    )
    return OfTheory(resolver, theory, question)


class _OfGates(Subject):
    def __init__(self, resolver: Resolver, circuit: "Circuit") -> None:
        super().__init__(resolver, circuit._gates.variables, circuit._multiplier)
        self._circuit, self._assumed = circuit, resolver.assumed[:]

    def value(self, algebra: Algebra[Any]) -> Any:
        circuit, budget = self._circuit, self.budget
        gates = circuit._dnnf(budget) if algebra.reads == "heaviest" else circuit._smoothed(budget)
        return evaluate(gates, range(1, self.variables + 1), algebra, self._assumed, budget)

    def total(self, weights: Weights, exact: bool = True) -> Any:
        if weights:
            return super().total(weights, exact)
        return self._circuit._count(self._assumed, self.budget) * self.multiplier

    def program(self, leaves: "Leaves") -> "Program":
        from fptkc.batches.program import of_gates

        gates = self._circuit._smoothed(self.budget)
        return of_gates(gates, range(1, self.variables + 1), leaves, self._assumed, self.budget)

    def models(self) -> Iterator[bytes]:
        self._listed()
        return queries.models(self._circuit._smoothed(self.budget), self._assumed, self.budget)

    def _draw(self, n: int, seed: int | None, weights: Weights) -> Iterator[bytes]:
        self._listed()
        whole, _ = whole_weights(weights, self.budget, self._assumed)
        gates = self._circuit._smoothed(self.budget)
        return islice(queries.samples(gates, whole, seed, self.budget), n)
