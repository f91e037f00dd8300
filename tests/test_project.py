import ast
import re
import tomllib
from collections import defaultdict
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import fptkc

ROOT = Path(__file__).parents[1]


def layers():
    """The names in the first column of the architecture page's first table, in order."""
    page = (ROOT / "docs/internals/architecture.md").read_text(encoding="utf-8")
    rows = page.split("| Layer |")[1].split("\n\n")[0].splitlines()[2:]
    names = (name for row in rows for name in re.findall(r"`(\w+)", row.split("|")[1]))
    return ["errors", "_native", *names]


@cache
def parsed(path):
    return ast.parse(path.read_text(encoding="utf-8"))


def imported(path):
    for node in ast.walk(parsed(path)):
        if isinstance(node, ast.ImportFrom) and node.module == "fptkc":
            yield from (alias.name for alias in node.names if alias.name != "__version__")
        elif isinstance(node, ast.ImportFrom) and node.module.startswith("fptkc."):
            yield node.module.split(".")[1]


def test_imports_run_one_way():
    order = layers()
    upward = [
        f"{path.relative_to(ROOT)} imports {name}"
        for path in (ROOT / "fptkc").rglob("*.py")
        if (own := path.relative_to(ROOT).parts[1].removesuffix(".py"))[:2] != "__"
        for name in imported(path)
        if order.index(name) > order.index(own)
    ]
    assert not upward


def modules_run_by(path):
    """The package's modules that a file imports anywhere, unless only for a type checker."""
    pending = [parsed(path)]
    while pending:
        node = pending.pop()
        if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
            continue
        pending += (x for x in ast.iter_child_nodes(node) if not isinstance(x, ast.expr))
        if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "fptkc":
            place = ROOT.joinpath(*node.module.split("."))
            for alias in node.names:
                own = place / alias.name
                files = own.with_suffix(".py"), own / "__init__.py", place.with_suffix(".py")
                yield next(filter(Path.exists, files), place / "__init__.py")


def test_no_imports_run_in_a_circle():
    graph = {path: set(modules_run_by(path)) for path in (ROOT / "fptkc").rglob("*.py")}
    assert len(list(TopologicalSorter(graph).static_order())) >= len(graph)


def test_the_portfolio_knows_no_engine():
    known = {
        path.name
        for path in modules_run_by(ROOT / "fptkc/solve/portfolio.py")
        if path.is_relative_to(ROOT / "fptkc/engines")
    }
    assert known == {"base.py", "question.py"}


def test_the_version_is_the_same_everywhere():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert project["version"] == fptkc.__version__
    assert f"version: {fptkc.__version__}" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")


def test_a_possessive_repeat_of_a_group_is_of_an_atomic_one():
    """Before Python 3.11.5, `(?:ab?c)*+` keeps the "a" of a failed round; `(?>` does not."""
    plain = r"\(\?:(?:[^()\n\\]|\\.|\([^()\n]*\))*\)(?:[*+?]|\{+[\d,]+\}+)\+"
    assert re.search(plain, r"(?:\s*+(?:a|b).*+)*+")
    sources = (path.read_text(encoding="utf-8") for path in (ROOT / "fptkc").rglob("*.py"))
    assert not [found for source in sources for found in re.findall(plain, source)]


def classes():
    """Each class of the package with its file, from `fptkc/` on."""
    for path in (ROOT / "fptkc").rglob("*.py"):
        for node in ast.walk(parsed(path)):
            if isinstance(node, ast.ClassDef):
                yield path.relative_to(ROOT / "fptkc"), node


def test_records_have_one_style():
    packages = fptkc.td, fptkc.dp, fptkc.encode, fptkc.circuit, fptkc.reasoning
    public = {name for package in packages for name in package.__all__} | {"Plan", "PlannedPart"}
    released_tuples = {
        "arithmetic": ("Bounds",),
        "constraints": ("Objective", "Stretch"),
        "languages": ("Node",),
        "modelling": ("Code", "Domain"),
        "questions": ("Optimum",),
    }
    others = [
        f"{path}: {node.name}"
        for path, node in classes()
        for mark in map(ast.unparse, (*node.bases, *node.decorator_list))
        if (re.match(r"dataclass\b", mark) and node.name not in public)
        or (mark == "NamedTuple" and node.name not in released_tuples.get(path.parts[0], ()))
    ]
    assert not others


def test_a_common_word_names_one_class():
    places = defaultdict(list)
    for path, node in classes():
        places[node.name].append(path)
    for word in ("Listing", "System", "Form", "Task", "Job"):
        assert len(places[word]) <= 1


def test_a_plain_module_is_a_twin_that_no_count_runs():
    users = {
        path.relative_to(ROOT).parts[1]
        for path in (ROOT / "fptkc").rglob("*.py")
        for module in modules_run_by(path)
        if module.stem.startswith("plain") and not path.stem.startswith("plain")
    }
    assert not users
