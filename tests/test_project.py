import ast
import re
import tomllib
from pathlib import Path

import fptkc

ROOT = Path(__file__).parents[1]


def layers():
    """The names in the first column of the architecture page's first table, in order."""
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    rows = page.split("| Layer |")[1].split("\n\n")[0].splitlines()[2:]
    names = (name for row in rows for name in re.findall(r"`(\w+)", row.split("|")[1]))
    return ["errors", "_native", *names]


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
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


def test_the_version_is_the_same_everywhere():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert project["version"] == fptkc.__version__
    assert f"version: {fptkc.__version__}" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
