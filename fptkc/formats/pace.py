"""The PACE formats: graphs (.gr) and tree decompositions (.td).

The files count vertices and bags from 1, and the objects from 0.
"""

import re
from collections.abc import Iterator

from fptkc import limits
from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.errors import InputError
from fptkc.files import Text
from fptkc.files.text import excerpt
from fptkc.formats.numbers import is_integer, parse_integer
from fptkc.td.decomposition import TreeDecomposition
from fptkc.td.graphs import Graph
from fptkc.td.incidence import of_incidence_graph
from fptkc.td.validation import validate


class _Lines:
    """The words of each line that is no comment, and errors that name the current line."""

    def __init__(self, text: Text, budget: Budget) -> None:
        self._text = text
        self._found = budget.watch(re.finditer(r"^.*", text.content, re.MULTILINE))
        self._read = 0
        self.line = 1

    def __iter__(self) -> Iterator[list[str]]:
        for found in self._found:
            self._read += 1
            words = found[0].split()
            if words and words[0][0] not in "cC%#":
                self.line = self._read
                yield words

    def error(self, cause: str) -> InputError:
        return self._text.error(self.line, cause)

    def header(self, form: str, *other_openings: str) -> list[int]:
        """The numbers of the first line, which must have this form."""
        words, wanted = next(iter(self), []), form.split()
        known = " ".join(words[:2]).lower() in (" ".join(wanted[:2]), *other_openings)
        if not known or len(words) != len(wanted):
            raise self.error(f"expected the header `{form}` before anything else")
        numbers = list(map(self._integer, words[2:]))
        if min(numbers) < 0:
            raise self.error("the numbers in the header cannot be negative")
        for name, number in zip(wanted[2:], numbers, strict=True):
            limit = limits.TEXT_BYTES if name == "EDGES" else limits.VARIABLES
            limits.require(number, limit, f"for {name} in the header", self._text.place(self.line))
        return numbers

    def index(self, word: str, count: int, what: str) -> int:
        """A number from 1 to `count`, less one."""
        number = self._integer(word)
        if not 1 <= number <= count:
            raise self.error(f"there is no {what} {excerpt(word)}: the header allows 1 to {count}")
        return number - 1

    def edge(self, words: list[str], count: int, what: str) -> tuple[int, int]:
        if len(words) != 2:
            raise self.error(
                f"expected an edge, two {what} numbers, not {excerpt(' '.join(words))}"
            )
        return self.index(words[0], count, what), self.index(words[1], count, what)

    def _integer(self, word: str) -> int:
        if not is_integer(word):
            raise self.error(f"{excerpt(word)} is not a whole number")
        return parse_integer(word, self._text.place(self.line) if len(word) > 20 else "")


def read_graph(text: Text, budget: Budget | None = None) -> Graph:
    """Read a .gr file, or DIMACS's `p edge`. Loops and parallel edges are legal, and dropped."""
    budget = budget or Budget()
    lines = _Lines(text, budget)
    vertices, declared = lines.header("p tw VERTICES EDGES", "p td", "p edge")
    header = lines.line

    def edges() -> Iterator[tuple[int, int]]:
        found = 0
        for words in lines:
            found += 1
            yield lines.edge(words[1:] if words[0] == "e" else words, vertices, "vertex")
        if found != declared:
            raise text.error(
                header,
                f"the header declares {declared} edges, but there are {found}; "
                "correct it, if the file is whole",
            )

    return Graph.of(vertices, edges(), budget=budget)


def read_decomposition(
    text: Text,
    budget: Budget | None = None,
    *,
    graph: Graph | None = None,
    formula: Formula | None = None,
) -> TreeDecomposition:
    """Read a .td file. Check it against a `graph`, or fit it to a `formula`."""
    budget = budget or Budget()
    lines = _Lines(text, budget)
    size, largest, vertices = lines.header("s td BAGS WIDTH+1 VERTICES")
    header = lines.line
    if graph is not None and vertices != len(graph):
        raise lines.error(
            f"this decomposes a graph of {vertices} vertices, but the graph has {len(graph)}"
        )
    if formula is not None and vertices - formula.variables not in (0, len(formula)):
        raise lines.error(
            f"this decomposes a graph of {vertices} vertices, but the incidence graph has "
            f"{formula.variables + len(formula)}: one for each variable, then one for each "
            f"constraint; the primal graph has {formula.variables}"
        )
    bags: dict[int, frozenset[int]] = {}
    edges = []
    for words in lines:
        if words[0] not in ("b", "B"):
            edges.append(lines.edge(words, size, "bag"))
        elif len(words) < 2:
            raise lines.error("a bag needs its number, as in `b 1 4 5`")
        elif (node := lines.index(words[1], size, "bag")) in bags:
            raise lines.error(f"bag {node + 1} is given twice; keep one")
        else:
            bags[node] = frozenset(lines.index(word, vertices, "vertex") for word in words[2:])
    if len(bags) < size:
        missing = next(node for node in range(size) if node not in bags) + 1
        raise text.error(header, f"bag {missing} is missing; write `b {missing}` if it is empty")
    found = TreeDecomposition(tuple(bags[node] for node in range(size)), tuple(edges))
    try:
        found.bottom_up(budget=budget)
        if graph is not None:
            validate(found, graph, first=1, budget=budget)
        fitted = found if formula is None else of_incidence_graph(found, formula, budget, first=1)
    except InputError as error:
        raise text.error(header, str(error)) from None
    if found.width + 1 != largest:
        raise text.error(
            header, f"the largest bag has {found.width + 1} vertices, not {largest}; correct this"
        )
    return fitted


def write_decomposition(decomposition: TreeDecomposition) -> Iterator[str]:
    """The lines of a .td file, for a decomposition whose vertices are numbered from 0."""
    vertices = decomposition.vertex_count()
    yield f"s td {len(decomposition.bags)} {decomposition.width + 1} {vertices}\n"
    for node, bag in enumerate(decomposition.bags, 1):
        yield f"b {node}{''.join([f' {vertex + 1}' for vertex in sorted(bag)])}\n"
    for a, b in decomposition.edges:
        yield f"{a + 1} {b + 1}\n"
