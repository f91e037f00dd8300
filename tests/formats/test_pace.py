import pytest

from fptkc import Budget, td
from fptkc.constraints import Formula, clause
from fptkc.errors import InputError, LimitError
from fptkc.files import Text
from fptkc.formats import pace

PATH = td.Graph.of(3, [(0, 1), (1, 2)])


@pytest.mark.parametrize(
    "content",
    [
        "p tw 3 2\n1 2\n2 3\n",
        "c first\r\n\r\n P  TW 3 4\r\n1\t2\r\nc between\r\n2 1\r\n3 3\r\n3 2",
        "p edge 3 2\ne 1 2\ne 2 3\n",
    ],
)
def test_graphs_are_read_with_comments_loops_and_parallel_edges(content):
    assert pace.read_graph(Text("g.gr", content), Budget()) == PATH


@pytest.mark.parametrize("graph", [PATH, td.Graph.of(0, []), td.Graph.of(4, [(1, 3)])])
def test_what_is_written_reads_back(graph):
    nice = td.nice(td.decompose(graph))
    text = Text("g.td", "".join(pace.write_decomposition(nice)))
    again = pace.read_decomposition(text, Budget())
    assert (again.bags, again.edges) == (nice.bags, nice.edges)


def test_the_empty_graph_may_have_no_bags():
    found = pace.read_decomposition(Text("g.td", "s td 0 0 0\n"), Budget())
    assert (found.width, len(td.nice(found).nodes)) == (-1, 1)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "1: expected the header"),
        ("c\np tw 3\n", "2: expected the header"),
        ("p tw -3 0\n", "1: .*negative"),
        ("p tw 3 2\n1 2\n", "1: the header declares 2 edges, but there are 1"),
        ("p tw 3 1\n\n1 4\n", "3: there is no vertex '4'"),
        ("p tw 3 1\n1 x\n", "2: expected a small integer, not 'x'"),
        ("p tw 3 1\n1 2 3\n", "2: expected an edge"),
    ],
)
def test_a_bad_graph_is_refused_with_its_line(content, message):
    with pytest.raises(InputError, match=f"^g.gr:{message}"):
        pace.read_graph(Text("g.gr", content), Budget())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("s td 1 3 4\nb 1 1 2 3\n", "1: this decomposes a graph of 4 vertices"),
        ("s td 2 3 3\nb 1 1 2 3\n", "1: bag 2 is missing"),
        ("s td 1 3 3\nb 1 1 2 3\nb 1\n", "3: bag 1 is given twice"),
        ("s td 1 3 3\nb\n", "2: a bag needs its number"),
        ("s td 1 2 3\nb 1 1 2 3\n", "1: the largest bag has 3 vertices"),
        ("s td 2 2 3\nb 1 1 2\nb 2 3\n1 2\n", "1: no bag holds both ends of the edge 2 -- 3"),
        ("s td 2 2 3\nb 1 1 2\nb 2 2 3\n", "1: the bags do not form a tree"),
    ],
)
def test_a_bad_decomposition_is_refused_with_its_line(content, message):
    path = Formula.of(3, [clause([1, 2]), clause([2, 3])])
    with pytest.raises(InputError, match=f"^g.td:{message}"):
        pace.read_decomposition(Text("g.td", content), Budget(), formula=path)


def test_a_huge_header_meets_the_limit():
    with pytest.raises(LimitError, match=r"^g\.gr:1: "):
        pace.read_graph(Text("g.gr", f"p tw {10**12} 0\n"), Budget())
