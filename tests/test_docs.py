"""Every code block of the README and the manual does what the page says.

The blocks of a page run in order, in one namespace, in a folder that holds only `examples/`.

- `python` runs, and `cons` parses.
- `pycon` holds statements after `>>> `, each followed by what it shows, as in a docstring.
- `console` holds commands after `$ `, each followed by all that it prints; `...` matches anything.
- `text` is not run, and nor is `sh`, which holds the commands that install the project.
- A `cons` or `text` block whose first line is a comment with a file name, such as `# a.cons`,
  `c a.cnf` or `<!-- a.xml -->`, is saved under that name for the blocks below it.

The tutorial's cells must give the outputs that it stores.
"""

import ast
import doctest
import io
import json
import re
import shlex
import shutil
import subprocess
import sys
import textwrap
from contextlib import redirect_stderr, redirect_stdout
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import networkx as nx
import pytest

import fptkc
from fptkc.cli.main import COMMANDS, main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")), *ROOT.glob("examples/*.md")]
TUTORIAL = ROOT / "docs/start/tutorial.ipynb"
RENEWING = "`jupyter execute --inplace docs/start/tutorial.ipynb` renews the outputs"
MOST_WORDS = 28_000

RICH = {"image/svg+xml": "_repr_svg_", "text/html": "_repr_html_"}
FENCE = re.compile(r"^ *```(.*)\n((?:.*\n)*?) *``` *$", re.MULTILINE)
FILE_NAME = re.compile(r"(?:[#c*]|//|<!--) ([\w-]+(?:\.[a-z]+)+)(?::.*| -->)?\n")
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n", re.MULTILINE)
SHELL_SYNTAX = re.compile(r"[|<>;&$*\\]")
QUOTED = re.compile(r"\"[^\"$]*\"|'[^']*'")


def run_page(text, name):
    """Run a page's blocks in the working folder."""
    assert "```" not in FENCE.sub("", text), f"{name}: a block is never closed"
    namespace = {"__name__": "__main__"}
    for block in FENCE.finditer(text):
        language, body = block[1].strip(), textwrap.dedent(block[2])
        line = text.count("\n", 0, block.start()) + 1
        try:
            if language == "python":
                exec(compile("\n" * line + body, name, "exec"), namespace)
            elif language == "pycon":
                run_session(body, namespace, name, line)
            elif language == "console":
                run_console(body)
            elif language == "cons":
                fptkc.parse(body)
            else:
                assert language in ("text", "sh"), f"no test runs the language {language!r}"
        except Exception as error:
            error.add_note(f"in the block at {name}:{line}")
            raise
        if language in ("cons", "text") and (named := FILE_NAME.match(body)):
            Path(named[1]).write_text(body, encoding="utf-8")


def run_session(body, namespace, name, line):
    session = doctest.DocTestParser().get_doctest(body, {}, name, name, line)
    session.globs, report = namespace, []
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    failed, attempted = runner.run(session, out=report.append, clear_globs=False)
    assert attempted and not failed, "".join(report)


def run_console(body):
    before, *rest = COMMAND.split(body)
    assert rest and not before, "a console block starts with `$ `"
    for command, shown in zip(rest[::2], rest[1::2], strict=True):
        status, printed = run_command(command)
        pattern = ".*".join(map(re.escape, trimmed(shown).split("...")))
        assert re.fullmatch(pattern, trimmed(printed), re.DOTALL), f"$ {command}\n{printed}"
        assert status == 0 or shown.strip(". \n"), f"$ {command}\nfails unseen: {printed}"


def run_command(command):
    """The exit status, and standard output and error as a terminal would show them."""
    program, *words = shlex.split(command, comments=True)
    if program != "fptkc" or SHELL_SYNTAX.search(QUOTED.sub("", command)):
        python = f'python() {{ {shlex.quote(sys.executable)} "$@"; }}'
        script = f'exec 2>&1; {python}; fptkc() {{ python -m fptkc "$@"; }}\n{command}'
        done = subprocess.run(["bash", "-c", script], input="", capture_output=True, text=True)
        return done.returncode, done.stdout
    screen = io.StringIO()
    with redirect_stdout(screen), redirect_stderr(screen):
        try:
            status = main(words)
        except SystemExit as stop:
            status = stop.code
    return status, screen.getvalue()


def trimmed(text):
    return "\n".join(line.rstrip() for line in text.strip().splitlines())


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_the_blocks_of_a_page_run(page, folder):
    text = page.read_text(encoding="utf-8")
    before, heading, _ = text.partition("\n## CPMpy\n")
    if heading and not find_spec("cpmpy"):
        run_page(before, str(page))
        pytest.skip("the last section needs CPMpy, which .ci/run installs")
    run_page(text, str(page))


def cells(kind):
    notebook = json.loads(TUTORIAL.read_text(encoding="utf-8"))
    return [cell for cell in notebook["cells"] if cell["cell_type"] == kind]


def run_cell(source, namespace):
    """What a notebook would show, by media type. A picture or a table stands for its text form."""
    *statements, last = ast.parse(source).body
    with redirect_stdout(io.StringIO()) as screen:
        exec(compile(ast.Module(statements, []), TUTORIAL.name, "exec"), namespace)
        value = eval(compile(ast.Expression(last.value), TUTORIAL.name, "eval"), namespace)
    shown = {"stdout": screen.getvalue()} if screen.getvalue() else {}
    for media, method in RICH.items():
        if hasattr(value, method):
            return shown | {media: getattr(value, method)()}
    return shown if value is None else shown | {"text/plain": repr(value)}


def stored_outputs(cell):
    stored = {}
    for output in cell["outputs"]:
        data = output.get("data") or {output["name"]: output["text"]}
        for media in data.keys() & RICH or data:
            stored[media] = stored.get(media, "") + "".join(data[media])
    return stored


def test_the_tutorial_shows_what_a_fresh_run_does(folder):
    def spaced(outputs):  # A notebook breaks long values into lines.
        return {media: text.split() for media, text in outputs.items()}

    namespace, seen = {}, set()
    for cell in cells("code"):
        source, stored = "".join(cell["source"]), stored_outputs(cell)
        assert spaced(run_cell(source, namespace)) == spaced(stored), f"{source}\n{RENEWING}"
        seen |= stored.keys()
    assert seen == {"stdout", "text/plain", *RICH}


def test_the_manual_is_short():
    texts = [
        page.read_text(encoding="utf-8") for page in PAGES if "examples" not in page.parts[-2:]
    ]
    texts += ["".join(cell["source"]) for cell in cells("markdown")]
    assert sum(len(text.split()) for text in texts) < MOST_WORDS


def test_the_examples_in_docstrings_hold(folder):
    shown = set()
    for path in (ROOT / "fptkc").rglob("*.py"):
        source = path.read_text(encoding="utf-8")
        for node in ast.walk(ast.parse(source)) if ">>> " in source else ():
            is_named = isinstance(node, ast.FunctionDef | ast.ClassDef)
            if is_named and ">>> " in (text := ast.get_docstring(node) or ""):
                run_session(text, {"fptkc": fptkc, "nx": nx}, str(path), node.lineno)
                shown.add(node.name)
    assert {"add", "count", "weighted_count", "marginals", "compile", "read", "write"} <= shown


def test_the_examples_in_the_help_run(folder):
    for name in COMMANDS:
        status, printed = run_command(import_module(f"fptkc.cli.{name}").EXAMPLE)
        assert status == 0, f"{name}: {printed}"


@pytest.mark.parametrize("command", ["fptkc --help", "fptkc count --help"])
def test_the_help_lists_the_formats(command):
    _, printed = run_command(command)
    assert all(name in printed for name in (".cons", "DIMACS", "OPB", "BIF", "UVL", "alist"))


def test_links_lead_to_files():
    broken = [
        f"{page.name}: {target}"
        for page in PAGES
        for target in re.findall(r"]\(([\w./-]+)[)#]", FENCE.sub("", page.read_text("utf-8")))
        if not (page.parent / target).exists()
    ]
    assert not broken


def test_the_source_files_that_pages_name_exist():
    folders = "fptkc", "native", "tests", "benchmarks", "fuzz", "examples"
    files = [path.as_posix() for folder in folders for path in (ROOT / folder).rglob("*.*")]
    missing = [
        f"{page.name}: {name}"
        for page in PAGES
        for name in re.findall(r"[` ]([\w/]+\.(?:py|[ch]pp))\b", page.read_text("utf-8"))
        if not any(file.endswith(f"/{name}") for file in files)
    ]
    assert not missing


def test_a_page_provides_files_to_its_commands(folder):
    commands = "$ fptkc count a.cons\n3\n$ cat a.cons | fptkc count - --json\n{...3...}\n"
    run_page(f"```cons\n# a.cons\na | b\n```\n```console\n{commands}```\n", "page")
    assert Path("a.cons").read_text() == "# a.cons\na | b\n"


@pytest.mark.parametrize(
    "block",
    [
        "python\nassert 1 == 2\n```",
        "pycon\n>>> 1 + 1\n3\n```",
        "pycon\n1 + 1\n```",
        "cons\na | | b\n```",
        "console\n$ fptkc count examples/roster.cons\n0\n```",
        "console\n$ fptkc count examples/roster.cons\n```",
        "console\n$ fptkc count missing.cons\n...\n```",
        "console\nfptkc --version\n```",
        "bash\ntrue\n```",
        "\nno language\n```",
        "text\nnever closed",
    ],
)
def test_a_wrong_block_fails(block, folder):
    with pytest.raises((AssertionError, fptkc.InputError)):
        run_page(f"```{block}\n", "page")
