import math

import pytest

from fptkc import Budget, td
from fptkc.cli.main import main
from fptkc.dp.plain import count_plain
from fptkc.files import Text, read_text
from fptkc.formats import pace
from fptkc.formats.detect import read_theory

CYCLE = "p tw 4 4\n1 2\n2 3\n3 4\n4 1\n"
FOUR_OF_SIX = "p knf 6 1\nk 4 1 2 3 4 5 6 0\n"


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cycle.gr").write_text(CYCLE)
    (tmp_path / "four.knf").write_text(FOUR_OF_SIX)


@pytest.mark.parametrize("flags", [[], ["--nice"], ["--heuristic", "min-degree"]])
def test_decompose_prints_a_decomposition_of_a_graph(flags, capsys):
    assert main(["decompose", "cycle.gr", *flags]) == 0
    graph = pace.read_graph(Text("cycle.gr", CYCLE), Budget())
    found = pace.read_decomposition(Text("out", capsys.readouterr().out), Budget())
    td.validate(found, graph)
    assert found.width == 2
    assert (frozenset() in found.bags) == ("--nice" in flags)


def test_encode_follows_a_decomposition_and_writes_the_merged_one():
    assert main(["decompose", "four.knf", "-o", "in.td"]) == 0
    assert main(["encode", "four.knf", "--td", "in.td", "-o", "f.cnf", "--td-out", "f.td"]) == 0
    formula = read_theory(read_text("f.cnf")).formula
    merged = pace.read_decomposition(read_text("f.td"), Budget())
    td.validate(merged, td.incidence_graph(formula))
    assert not formula.others
    assert count_plain(formula, merged) == sum(math.comb(6, k) for k in (4, 5, 6))


def test_encode_keeps_weights_projection_and_multiplier(tmp_path, capsys):
    remarks = "c p weight 1 0.25 0\nc p show 1 2 0\nc MUST MULTIPLY BY 6\n"
    (tmp_path / "w.cnf").write_text(f"p cnf 3 1\n{remarks}x 1 2 3 0\n")
    assert main(["encode", "w.cnf"]) == 0
    theory = read_theory(Text("out", capsys.readouterr().out))
    assert (theory.weights, theory.show, theory.multiplier) == ({1: 0.25, -1: 0.75}, {1, 2}, 6)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("decompose cycle.gr --seconds -1", "zero or more seconds"),
        ("decompose cycle.gr --seconds 1 --heuristic min-fill", "one pass"),
        ("encode cycle.gr", "cycle.gr:1: this is a graph"),
        ("encode four.knf --td cycle.gr", "cycle.gr:1: expected the header `s td"),
        ("encode four.knf -o same --td-out ./same", "a file each"),
    ],
)
def test_bad_usage_names_the_cause(line, message, capsys):
    assert main(line.split()) == 2
    assert message in capsys.readouterr().err
