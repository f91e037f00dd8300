"""What the commands share that ask a question about the solutions of FILE."""

import json
from argparse import Namespace
from collections.abc import Iterable, Iterator, Sequence
from operator import getitem

from fptkc.budget import Budget
from fptkc.cli import options
from fptkc.cli.inputs import Input
from fptkc.constraints.theory import Theory
from fptkc.modelling.answers import Name
from fptkc.modelling.spelling import quote
from fptkc.questions.subject import OfTheory, Subject, Weights, narrowed


class Asked(Input):
    """FILE, as constraints or as a circuit, and the resolver of a question about it."""

    def __init__(self, arguments: Namespace, budget: Budget) -> None:
        super().__init__(arguments, budget)
        self._source = self.source if isinstance(self.source, Theory) else self.circuit()
        self.resolver = self.new_resolver()
        if self.resolver.show is not None:
            options.note(arguments, ["the file's projection applies; --unprojected leaves it out"])

    def subject(self) -> Subject:
        """The solutions that --assume leaves."""
        source, resolver = self._source, self.resolver
        if not isinstance(source, Theory):
            return source._subject(resolver, {})
        theory = narrowed(source, resolver, has_decomposition=bool(self.arguments.td))
        theory = theory.replace(show=resolver.show)
        if resolver.is_weighted and theory.coding:
            from fptkc.questions.factored import Factored

            return Factored(resolver, theory, self.question(theory))
        return OfTheory(resolver, theory, self.question(theory))

    def weights(self) -> Weights:
        """The weights that apply, with a note if there are any."""
        if self.arguments.unweighted or not (self.declared.weights or self.declared.has_tables):
            return {}
        options.note(self.arguments, ["the file's weights apply; --unweighted leaves them out"])
        return self.resolver.weights(None)

    def lines(self, models: Iterable[bytes]) -> Iterator[str]:
        """A line for each model as it comes: its literals and values, or with --json an object."""
        resolver = self.resolver
        if self.arguments.json:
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


def table_lines(
    columns: Sequence[str], rows: Sequence[tuple[Name, Sequence[str]]], as_json: bool
) -> Iterator[str]:
    """A row for each variable, name first, as CSV or JSON. An empty cell is JSON's null."""
    if as_json:
        table = [(variable, *(x or None for x in cells)) for variable, cells in rows]
        yield json.dumps([dict(zip(columns, row, strict=True)) for row in table])
        return
    yield ",".join(columns)
    for variable, cells in rows:
        yield ",".join((csv_cell(str(variable)), *cells))


def csv_cell(name: str) -> str:
    """A name as CSV holds it."""
    if not name.isprintable():
        name = quote(name)
    # A spreadsheet would run such a cell as a formula; after an apostrophe it is text.
    if name.lstrip().startswith(tuple("=+-@＝＋－＠")):
        name = "'" + name
    return name if set(name).isdisjoint(',;"') else '"' + name.replace('"', '""') + '"'
