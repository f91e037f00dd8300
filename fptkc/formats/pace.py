"""The PACE formats: graphs (.gr) and tree decompositions (.td).

The files count vertices and bags from 1, and the objects from 0.
"""

from collections.abc import Iterator

from fptkc import limits
from fptkc.budget import Budget
from fptkc.constraints import Formula
from fptkc.errors import InputError
from fptkc.files.text import Text, excerpt
from fptkc.formats.records import Line, records
from fptkc.td.decomposition import TreeDecomposition
from fptkc.td.graphs import BYTES_PER_VERTEX, Graph
from fptkc.td.incidence import of_incidence_graph


def read_graph(text: Text, budget: Budget) -> Graph:
    """Read a .gr file, or DIMACS's `p edge`. Loops and parallel edges are legal, and dropped."""
    lines = records(text, budget)
    header, (vertices, declared) = _header(text, lines, "p tw VERTICES EDGES", "p td", "p edge")
    # Building a graph of very many isolated vertices would be long, and in vain.
    budget.afford(BYTES_PER_VERTEX * vertices)

    def edges() -> Iterator[tuple[int, int]]:
        found = 0
        for line, keyword, numbers in lines:
            found += 1
            yield _edge(text, (line, keyword.removeprefix("e"), numbers), vertices, "vertex")
        if found != declared:
            raise text.error(
                header,
                f"the header declares {declared} edges, but there are {found}; "
                "correct it, if the file is whole",
            )

    return Graph.of(vertices, edges(), budget=budget)


def read_decomposition(
    text: Text, budget: Budget, *, formula: Formula | None = None
) -> TreeDecomposition:
    """Read a .td file. With a `formula`, check it and fit it to the incidence graph."""
    lines = records(text, budget)
    header, (size, largest, vertices) = _header(text, lines, "s td BAGS WIDTH+1 VERTICES")
    if formula is not None and vertices - formula.variables not in (0, len(formula)):
        raise text.error(
            header,
            f"this decomposes a graph of {vertices} vertices, but the incidence graph has "
            f"{formula.variables + len(formula)}: one for each variable, then one for each "
            f"constraint; the primal graph has {formula.variables}",
        )
    bags: dict[int, frozenset[int]] = {}
    edges = []
    for line, keyword, numbers in lines:
        if keyword != "b":
            edges.append(_edge(text, (line, keyword, numbers), size, "bag"))
        elif not numbers:
            raise text.error(line, "a bag needs its number, as in `b 1 4 5`")
        elif (node := _indices(text, line, numbers[:1], size, "bag")[0]) in bags:
            raise text.error(line, f"bag {node + 1} is given twice; keep one")
        else:
            bags[node] = frozenset(_indices(text, line, numbers[1:], vertices, "vertex"))
    if len(bags) < size:
        missing = next(node for node in range(size) if node not in bags) + 1
        raise text.error(header, f"bag {missing} is missing; write `b {missing}` if it is empty")
    found = TreeDecomposition(tuple(bags[node] for node in range(size)), tuple(edges))
    try:
        found.bottom_up(budget=budget)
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


def _header(text: Text, lines: Iterator[Line], form: str, *others: str) -> tuple[int, list[int]]:
    """The place and the numbers of the first line. `others` may replace the form's keyword."""
    (line, keyword, numbers), wanted = next(lines, (1, "", [])), form.split()
    if keyword not in (" ".join(wanted[:2]), *others) or len(numbers) != len(wanted) - 2:
        raise text.error(line, f"expected the header `{form}` before anything else")
    if min(numbers) < 0:
        raise text.error(line, "the numbers in the header cannot be negative")
    for name, number in zip(wanted[2:], numbers, strict=True):
        limit = limits.TEXT_BYTES if name == "EDGES" else limits.VARIABLES
        limits.require(number, limit, f"for {name} in the header", text.place(line))
    return line, numbers


def _indices(text: Text, line: int, numbers: list[int], count: int, what: str) -> list[int]:
    """Numbers from 1 to `count`, each less one."""
    for number in numbers:
        if not 1 <= number <= count:
            cause = f"there is no {what} {excerpt(str(number))}: the header allows 1 to {count}"
            raise text.error(line, cause)
    return [number - 1 for number in numbers]


def _edge(text: Text, record: Line, count: int, what: str) -> tuple[int, int]:
    line, keyword, numbers = record
    if keyword or len(numbers) != 2:
        raise text.error(line, f"expected an edge, which is two {what} numbers")
    first, second = _indices(text, line, numbers, count, what)
    return first, second
