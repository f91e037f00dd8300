"""The stages take systems, the user's own structures, and say what a wrong argument should be."""

import inspect
import random
from importlib import import_module

import networkx as nx
import pytest

import fptkc
from fptkc import circuit, dp, encode, simplify, td
from fptkc.cli.main import main

import truth

TEXT = "a | b | (c & d)\nb ^ c ^ e\n(a & e) | (b + c + d = 1) | ~d\nweight a 1/3\n"


def test_every_stage_that_takes_a_formula_takes_a_system():
    s = fptkc.parse(TEXT)
    assert td.incidence_graph(s) == td.incidence_graph(s.formula)
    td.validate(found := td.decompose(s, heuristic="min-fill"), s)
    counts = [
        dp.count_plain(s, found),
        dp.count_tables(s),
        *(
            fptkc.System(f).count()
            for f in (encode.encode(s).formula, simplify.simplify(s).formula)
        ),
        fptkc.System(simplify.recover_structure(s)).count(),
    ]
    assert counts == [len(truth.models(s.formula))] * 5
    assert len(encode.constraint_vtrees(s, found)) == len(s.formula)


def test_every_stage_that_takes_a_graph_takes_networkx_with_its_labels():
    graph = nx.grid_2d_graph(3, 4)
    ours, labels = td.Graph.from_networkx(graph), list(graph)
    for ordering in td.min_fill, td.min_degree, td.breadth_first:
        order = ordering(graph)
        assert order == [labels[vertex] for vertex in ordering(ours)]
        td.validate(found := td.TreeDecomposition.from_order(graph, order), graph)
        assert td.elimination_width(graph, order) == found.width >= 3
        parents = td.elimination_tree(graph, order)
        assert parents[order[-1]] is None and parents[order[-2]] == order[-1]
        assert td.TreeDecomposition.from_forest(graph, order, parents) == found
    heavy = {vertex: 1 + 8 * (vertex != (1, 1)) for vertex in reversed(labels)}
    assert td.min_degree(graph, weights=heavy) == td.min_degree(
        graph, weights=map(heavy.get, labels)
    )
    assert len(fptkc.System().subgraph("g", ours).edges) == 17
    assert td.breadth_first(graph, start=(1, 1))[0] == (1, 1)
    assert sorted(td.portfolio(graph, 0.01) or labels) == labels
    td.validate(td.TreeDecomposition.sweep(graph, labels), graph)
    with pytest.raises(fptkc.InputError, match=r"no vertex \(9, 9\)"):
        td.elimination_width(graph, [(9, 9)])


def test_every_stage_that_takes_variables_takes_a_systems():
    s = fptkc.parse("a | b\nb ^ c")
    (a, b, c), gates, vtree = s.variables, s.compile().gates, circuit.Vtree.right_linear([1, 2, 3])
    assert circuit.Vtree.right_linear([a, b, c]) == circuit.Vtree.from_nested((a, (b, c))) == vtree
    assert circuit.Vtree.balanced(s.variables).restrict([c, a]).nested() == (1, 3)
    assert circuit.condition(gates, [~a]) == circuit.condition(gates, [-1])
    assert encode.dnf_sdnnf([[a, ~c]], vtree) == encode.dnf_sdnnf([[1, -3]], vtree)
    assert encode.obdd_sdnnf({"n": (b, 0, 1)}, "n", vtree) == encode.dnf_sdnnf([[2]], vtree)
    assert td.TreeDecomposition.sweep(s, [c, a, b]) == td.TreeDecomposition.sweep(s, [2, 0, 1])
    assert simplify.simplify(s, kept=[a], show=[a, c]) == simplify.simplify(
        s, kept=[1], show=[1, 3]
    )
    assert encode.dnf_sdnnf([[a, ~c]], vtree).holds({a: True, b: True, c: False})
    assert fptkc.languages.separability.ce(gates, [a, b])
    with pytest.raises(fptkc.InputError, match="n is no literal"):
        circuit.Vtree.balanced([s.integer("n", 0, 3)])


def test_decompositions_and_vtrees_go_to_files_and_back(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    s, vtree = fptkc.parse(TEXT), random_vtree(random.Random(3), 5)
    s.write("s.cons"), vtree.write("in.vtree"), (found := td.decompose(s)).write("s.td")
    assert td.TreeDecomposition.read("s.td") == found
    assert circuit.Vtree.read("in.vtree").nested() == vtree.nested()
    command = "compile s.cons -o s.nnf --vtree in.vtree --vtree-out out.vtree"
    assert main(command.split()) == 0
    assert circuit.Vtree.read("out.vtree").nested() == vtree.nested()
    made = fptkc.read("s.nnf")
    assert made.count() == s.count() and circuit.check_vtree(made.gates, vtree) is None
    with pytest.raises(fptkc.InputError, match=r"s\.td:1: a vtree opens with"):
        circuit.Vtree.read("s.td")


def test_a_circuit_over_integers_follows_its_own_vtree_or_one_of_the_bits(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (s := fptkc.parse("integer n k in 0..3\nn + k <= 3")).write("s.cons")
    for vtree in s.compile().vtree, circuit.Vtree.balanced(range(1, s.theory().visible + 1)):
        vtree.write("s.vtree")
        assert main(["compile", "s.cons", "-o", "s.nnf", "--vtree", "s.vtree"]) == 0
        assert fptkc.read("s.nnf").count() == s.compile(vtree=vtree).count() == 10


def test_a_circuit_lists_its_nodes_and_edges():
    made, graph = fptkc.parse(TEXT).compile(), nx.MultiDiGraph()
    graph.add_nodes_from((number, {"label": label}) for number, _, label in made.nodes())
    graph.add_edges_from(edge[:2] for edge in made.edges())
    assert made.size == graph.number_of_edges() and all(u < v for u, v in graph.edges())
    leaves = {graph.nodes[node]["label"].lstrip("~") for node in graph if not graph[node]}
    assert leaves == set("abcde") and len(graph) == len(made.gates)


def test_a_decomposition_of_the_primal_graph_is_converted():
    rng = random.Random(1)
    for _ in range(40):
        formula, models = truth.random_formula(rng, 8, 5)
        primal = td.decompose(td.primal_graph(formula), heuristic="min-degree")
        assert fptkc.System(formula).count(decomposition=primal) == len(models)
        assert dp.count_plain(formula, primal) == len(models)


def test_a_wrong_decomposition_is_told_which_graph_was_expected():
    s = fptkc.parse("a | b\nb | c")
    with pytest.raises(fptkc.InputError, match=r"edge 1 -- 2; expected is the primal graph"):
        s.count(decomposition=td.TreeDecomposition.of([[0, 1], [2]], [(0, 1)]))
    with pytest.raises(fptkc.InputError, match=r"incidence graph .* 3 variables, then .* 2 con"):
        s.count(decomposition=td.TreeDecomposition.of([[0, 1, 2, 3]], []))


def random_vtree(rng, n):
    nodes = rng.sample(range(1, n + 1), n)
    while len(nodes) > 1:
        i = rng.randrange(len(nodes) - 1)
        nodes[i : i + 2] = [(nodes[i], nodes[i + 1])]
    return circuit.Vtree.from_nested(nodes[0])


def test_a_circuit_follows_the_users_vtree():
    rng = random.Random(2)
    systems = [fptkc.System(truth.random_formula(rng, 8, 6)[0]) for _ in range(60)]
    for s in [*systems, *[fptkc.parse(TEXT)] * 20]:
        vtree, assumed = random_vtree(rng, len(s.variables)), [1] * (rng.random() < 0.3)
        made = s.compile(vtree=vtree, assume=assumed)
        assert made.vtree == vtree and circuit.check_vtree(made.gates, vtree) is None
        assert made.count() == made.smooth().count() == s.count(assume=assumed)
        assert circuit.check_deterministic(made.gates) is None
    with pytest.raises(fptkc.InputError, match="lacks variable 5"):
        fptkc.parse(TEXT).compile(vtree=random_vtree(rng, 4))


@pytest.mark.parametrize(
    "command",
    ["convert c.nnf o.cnf", "encode c.nnf -o o.cnf", "convert c.nnf o.cons", "convert c.nnf o.opb"],
)
def test_a_circuit_is_written_as_constraints_of_the_same_count(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for s in map(fptkc.parse, (TEXT, "vars a b c\na | b", "a\n~a")):
        s.compile().write("c.nnf")
        assert main(command.split()) == 0
        again = fptkc.read(command.split()[-1])
        assert (again.count(), again.weighted_count()) == (s.count(), s.weighted_count())


PACKAGES = [
    "td",
    "simplify",
    "dp",
    "encode",
    "circuit",
    "languages",
    "languages.separability",
    "reasoning",
]


@pytest.mark.parametrize("package", PACKAGES)
def test_a_wrong_argument_never_fails_inside(package):
    module, s = import_module(f"fptkc.{package}"), fptkc.parse("a | b")
    things = [s, s.formula, s.compile(), s.compile().gates, td.incidence_graph(s), [1, 2], "a"]
    refused = 0
    for function in filter(inspect.isfunction, (getattr(module, name) for name in module.__all__)):
        needed = [
            p for p in inspect.signature(function).parameters.values() if p.default is p.empty
        ]
        if "Iterable" in str(needed[0]) or "Mapping" in str(needed[0]):
            continue
        for thing in things:
            try:
                result = function(thing, *[[1]] * (len(needed) - 1))
                list(result) if inspect.isgenerator(result) else None
            except fptkc.InputError:
                refused += 1
    assert refused >= 5


def test_the_errors_say_what_to_write():
    s = fptkc.parse("a | b")
    with pytest.raises(fptkc.InputError, match="one name or SymPy symbol"):
        s.polynomial(symbol=["x", "y"])
    with pytest.raises(fptkc.InputError, match="last variable to keep"):
        circuit.forget(s.compile().gates, [1])
    with pytest.raises(fptkc.InputError, match=r"circuit\.gates"):
        circuit.smooth(s.compile())
    with pytest.raises(fptkc.InputError, match=r"fptkc\.read"):
        fptkc.System("file.cnf")


@pytest.mark.parametrize("language", ["adt", "edt", "dt"])
def test_the_subsets_of_the_affine_trees_are_compiled_by_name(language, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "f.cons").write_text(TEXT + "p | q\n")
    assert main(["compile", "f.cons", "--to", language, "-o", "f.eadt"]) == 0
    tree, s = fptkc.read("f.eadt"), fptkc.read("f.cons")
    assert tree.count() == s.count()
    assert tree._tree == fptkc.languages.compile_eadt(s, language=language)._tree


def test_a_circuit_is_a_constraint_on_the_variables_of_its_names():
    made, s = fptkc.parse(TEXT).compile(), fptkc.System()
    with pytest.raises(fptkc.InputError, match="lacks the circuit's variable a"):
        s.add(made)
    e, _, d, c, b, a = map(s.var, "ezdcba")
    s.add(made, a + b + e == 2, c | d)
    assert s.count() == 2 * fptkc.parse(TEXT + "a + b + e = 2\nc | d").count()


@pytest.mark.parametrize("encoding", ["one-hot", "order", "binary"])
def test_a_circuit_over_integers_is_a_constraint_whatever_the_encodings(encoding):
    first, second = fptkc.System(), fptkc.System()
    for s, how in (first, encoding), (second, None):
        n, c = s.integer("n", -3, 7, encoding=how), s.choice("c", ["r", "g", "b"], encoding=how)
    first.add((first["c"] == "g").implies(first["n"] % 3 == 1), first["n"] != 2)
    second.add(first.compile(), (n > 0) | (c != "b"))
    pairs = [(n, c) for n in range(-3, 8) for c in "rgb"]
    expected = [
        (n, c) for n, c in pairs if (c != "g" or n % 3 == 1) and n != 2 and (n > 0 or c != "b")
    ]
    assert sorted((model["n"], model["c"]) for model in second.models()) == sorted(expected)
