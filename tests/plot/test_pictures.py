"""What the SVG shows, and how it reaches files and notebooks."""

import pickle
import subprocess
import sys
from xml.etree import ElementTree

import networkx as nx
import pytest

import fptkc
from fptkc import dp, encode, plot, td
from fptkc.budget import Budget
from fptkc.circuit import Vtree
from fptkc.cli.main import main
from fptkc.languages import compile_eadt, compile_obdd_and

SMALL = "pump ^ fan ^ lamp\nlamp -> door | bell\npump + door + bell <= 1\n"
NAMES = {"pump", "fan", "lamp", "door", "bell"}

SUBJECTS = {
    "plan": lambda system: system.plan(),
    "circuit": lambda system: system.compile(),
    "eadt": compile_eadt,
    "obdd-and": compile_obdd_and,
    "graph": td.incidence_graph,
    "decomposition": lambda system: td.decompose(system, heuristic="min-fill"),
    "nice": lambda system: td.nice(td.decompose(system, heuristic="min-fill")),
}


def texts(svg):
    root = ElementTree.fromstring(svg)
    return [element.text.replace("\xa0", " ") for element in root.findall(".//{*}text")]


def words(svg):
    return {word for text in texts(svg) for word in text.split()}


@pytest.fixture
def model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "model.cons").write_text(SMALL)
    return tmp_path / "model.cons"


@pytest.mark.parametrize("make", SUBJECTS.values(), ids=SUBJECTS)
def test_a_notebook_shows_every_name(make):
    assert words(make(fptkc.parse(SMALL))._repr_svg_()) >= NAMES


@pytest.mark.parametrize("make", SUBJECTS.values(), ids=SUBJECTS)
@pytest.mark.parametrize("source", ["true", "a & ~a", "a ^ b"])
def test_degenerate_systems_have_pictures(make, source):
    subject = make(fptkc.parse(source))
    assert repr(subject).strip("<>").splitlines()[0] in texts(plot.svg(subject))


def test_vtrees_and_decompositions_draw_themselves():
    assert {"7", "8", "9"} <= words(Vtree.from_nested(((7, 8), 9))._repr_svg_())
    assert "Vtree of 0 variables" in texts(plot.svg(Vtree.from_nested(())))
    path = td.decompose(nx.path_graph("abc"), heuristic="min-fill")
    assert {"a b", "b c"} <= set(texts(path._repr_svg_()))
    assert "empty" in texts(plot.svg(td.decompose(nx.Graph(), heuristic="min-fill")))


@pytest.mark.filterwarnings("error")
def test_names_are_shown_as_they_are_or_with_escapes():
    shown = {
        "</text>&amp;": "</text>&amp;",
        "$\\frac{$": "$\\frac{$",
        "a\x07\n\u202e\uffff": "a\\x07\\n\\u202e\\uffff",
        "変数": "変数",
        "x" * 500 + "17": "x" * 16 + "…" + "x" * 13 + "17",
    }
    system = fptkc.System()
    system.add(fptkc.any_of([system.var(name) for name in shown]))
    assert set(shown.values()) <= set(texts(plot.svg(system.compile())))


def test_large_pictures_stay_small():
    system = fptkc.System()
    x = system.vars("x", 1500)
    system.add(x[1:] | x[:-1])
    for name in SUBJECTS.keys() - {"eadt", "obdd-and"}:
        drawn = plot.svg(SUBJECTS[name](system))
        assert "polyline" in drawn and len(texts(drawn)) < 100 and len(drawn) < 100_000


@pytest.mark.parametrize("make", SUBJECTS.values(), ids=SUBJECTS)
def test_integers_choices_and_edges_go_by_what_they_mean(make):
    system = fptkc.System()
    n, lamp = system.integer("n", 0, 2, encoding="order"), system.choice("lamp", ["r", "g", "b"])
    road = system.subgraph("road", nx.MultiGraph(["AB", "AB"]))
    system.add(road.edges.sum() + (lamp == "g") == n)
    shown = " ".join(texts(plot.svg(make(system))))
    assert all(name in shown for name in ("n>0", "n>1", "lamp", "road(A–B)"))


def test_a_nice_form_says_what_each_node_does():
    system = fptkc.parse(SMALL)
    system.add("pump | fan", name="cooling")
    found = td.with_clones(td.decompose(system, heuristic="min-fill"), system)
    wanted = {"introduce pump", "forget [cooling]", "join", "leaf", "clone fan [pump ^ fan ^ lamp]"}
    assert wanted <= set(texts(plot.svg(found)))


def test_vtrees_and_sdnnfs_keep_the_names_of_their_system():
    system = fptkc.parse(SMALL)
    vtree = encode.constraint_vtrees(system, td.decompose(system, heuristic="min-fill"))[0]
    sdnnf = encode.constraint_sdnnf(next(iter(system.formula)), vtree)
    assert words(sdnnf._repr_svg_()) >= {"pump", "~fan", "lamp"}
    assert words(system.compile().vtree._repr_svg_()) >= NAMES
    assert pickle.loads(pickle.dumps(sdnnf)) == sdnnf


def test_a_table_has_its_names_and_rows_in_html():
    system = fptkc.parse('"<a>" + b + c <= 1')
    sweep = td.TreeDecomposition.sweep(system, system.variables)
    tables = [t._repr_html_() for t in dp.plain_tables(system, sweep)]
    root = ElementTree.fromstring(next(html for html in tables if "forget b" in html))
    rows = [[cell.text for cell in row] for row in root.iter("tr")]
    assert rows[0] == ["[<a> + b + c <= 1]", "count"]
    assert sorted(rows[1:]) == [["0", "1"], ["1", "2"], ["2", "1"]]


@pytest.mark.parametrize(
    "command",
    ["plan", *(f"compile -o out --to {to}" for to in ("d-sdnnf", "eadt", "obdd-and"))],
)
def test_commands_write_pictures(command, model):
    assert main([*command.split(), "model.cons", "--plot", "out.svg"]) == 0
    assert words(model.with_name("out.svg").read_bytes()) >= NAMES


@pytest.mark.parametrize("command", ["plan", "compile -o out"])
@pytest.mark.parametrize(
    ("name", "cause"),
    [("a.png", "ends in .svg"), ("", "ends in .svg"), ("no/a.svg", "folder")],
)
def test_a_hopeless_picture_is_refused_before_the_input_is_read(
    command, name, cause, model, capsys
):
    assert main([*command.split(), "missing.cons", "--plot", name]) == 2
    assert cause in capsys.readouterr().err


def test_a_notebook_falls_back_to_text():
    assert plot.inline(fptkc.parse(SMALL).plan(), seconds=1e-9) is None


def test_a_limit_leaves_the_old_file(tmp_path):
    (old := tmp_path / "old.svg").write_text("old")
    with pytest.raises(fptkc.LimitError):
        plot.write(Vtree.balanced([1, 2]), old, budget=Budget(1e-9))
    assert old.read_text() == "old" and list(tmp_path.iterdir()) == [old]


def test_a_system_has_no_picture():
    with pytest.raises(fptkc.InputError, match="draw a plan"):
        plot.svg(fptkc.System())


def test_a_count_imports_no_drawing_code(model):
    script = (
        "import sys; from fptkc.cli.main import main; main(['count', 'model.cons']); "
        "print({'fptkc.plot', 'matplotlib'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.split() == ["6", "set()"]
