"""What the commands share that ask a question about the solutions of FILE."""

from argparse import Namespace
from collections.abc import Iterable, Iterator
from operator import getitem
from typing import TYPE_CHECKING

from fptkc.budget import Budget
from fptkc.cli import inputs, options
from fptkc.constraints.theory import Theory
from fptkc.modelling.spelling import quote
from fptkc.questions.subject import OfTheory, Subject, Weights

if TYPE_CHECKING:
    from fptkc.compiled import Circuit


class Asked:
    """FILE, as constraints or as a circuit, and the resolver of a question about it."""

    def __init__(self, arguments: Namespace, budget: Budget) -> None:
        found = inputs.load_input(arguments, budget)
        if not isinstance(found, Theory):
            from fptkc.cli.circuits import circuit_for

            found = circuit_for(found, arguments, budget)
        self.source: Theory | Circuit = found
        self.resolver, self._arguments = inputs.resolver_for(found, arguments, budget), arguments
        if self.resolver.show is not None:
            options.note(arguments, ["the file's projection applies; --unprojected leaves it out"])

    def subject(self) -> Subject:
        """The solutions that --assume leaves."""
        source, resolver, arguments = self.source, self.resolver, self._arguments
        if isinstance(source, Theory):
            theory = inputs.narrowed_by(resolver, source, arguments).replace(show=resolver.show)
            return OfTheory(
                resolver, theory, inputs.question_of(theory, arguments, resolver.budget)
            )
        resolver.assumed += inputs.assumptions(arguments, source)
        return source._subject(resolver, {})

    def weights(self) -> Weights:
        """The weights that apply, with a note if there are any."""
        if self._arguments.unweighted or not self.resolver.theory.weights:
            return {}
        options.note(self._arguments, ["the file's weights apply; --unweighted leaves them out"])
        return self.resolver.theory.weights

    def lines(self, models: Iterable[bytes]) -> Iterator[str]:
        """A line for each model as it comes: its literals and values, or with --json an object."""
        resolver = self.resolver
        if self._arguments.json:
            import json

            return map(json.dumps, resolver.models(models))
        spell = resolver.naming.spell
        words = [(spell(-v), spell(v)) for v in resolver.budget.watch(resolver.booleans)]

        def line(model: bytes) -> str:
            listed = list(map(getitem, words, resolver.values(model)))
            if valued := resolver.valued:
                listed += map(spelled, valued.shown, valued.of(model))
            return " ".join(listed)

        return map(line, models)


def spelled(name: str, value: int | str) -> str:
    """The word for a value of an integer or a choice, which --assume reads back."""
    return f"{quote(name)}={quote(value) if isinstance(value, str) else value}"
