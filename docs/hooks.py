"""What MkDocs needs to show the manual, which is written to be read in a clone as well.

The README, the examples and the tutorial become pages, links are mended to match, and each
command's help is filled in. Nothing here runs an example: tests/test_docs.py does that.
"""

import json
import os
import re
import subprocess
import sys
from html import escape
from pathlib import Path

from markdown import Extension
from markdown.preprocessors import Preprocessor
from mkdocs.structure.files import File

DOCS = Path(__file__).resolve().parent
ROOT = DOCS.parent

LINK = re.compile(r"]\(([\w./-]+)(?=[)#])")
EXAMPLE = re.compile(r"^(?<=\n\n)>>> .*(?:\n.+)*", re.MULTILINE)


def pages():
    """The files that are no pages in docs/, and where the site has them."""
    programs = sorted([*ROOT.glob("examples/*.py"), *ROOT.glob("examples/*.cons")])
    listed = [ROOT / "LICENSE", ROOT / "CITATION.cff", *programs]
    return {
        ROOT / "README.md": "index.md",
        ROOT / "examples/README.md": "examples/README.md",
        DOCS / "start/tutorial.ipynb": "start/tutorial.md",
        **{path: f"{path.relative_to(ROOT)}.md" for path in listed},
    }


def on_config(config):
    config.markdown_extensions.append(FencedExamples())


def on_files(files, config):
    for path, place in pages().items():
        text = path.read_text(encoding="utf-8")
        if path.suffix == ".ipynb":
            text = "\n\n".join(map(cell_page, json.loads(text)["cells"]))
        elif path.suffix != ".md":
            text = f"# {path.name}\n\n{fenced(text, 'python' if path.suffix == '.py' else 'text')}"
        files.append(File.generated(config, place, content=text))


def on_page_markdown(markdown, page, **_):
    place, moved = page.file.src_uri, pages()
    source = next((path for path in moved if moved[path] == place), DOCS / place)

    def mended(link):
        target = (source.parent / link[1]).resolve()
        there = moved.get(target) or os.path.relpath(target, DOCS)
        return "](" + os.path.relpath(there, Path(place).parent)

    markdown = LINK.sub(mended, markdown).replace("```cons\n", "```text\n")
    # A table's cell needs its bars escaped on GitHub, but here the backslash would show.
    markdown = re.sub(r"(?m)^\|.*", lambda row: row[0].replace("\\|", "|"), markdown)
    return re.sub("<!-- help -->", lambda _: command_help(), markdown)


def command_help():
    script = """
from contextlib import suppress
from fptkc.cli.main import COMMANDS, main
for name in COMMANDS:
    print(f"### fptkc {name}\\n\\n```text")
    with suppress(SystemExit):
        main([name, "--help"])
    print("```\\n")
"""
    return "## Options\n\n" + subprocess.check_output([sys.executable, "-c", script], text=True)


def fenced(text, language):
    return f"```{language}\n{text.rstrip()}\n```"


def cell_page(cell):
    source = "".join(cell["source"])
    if cell["cell_type"] == "markdown":
        return source
    return "\n\n".join([fenced(source, "python"), *map(output_page, cell["outputs"])])


def output_page(output):
    data = output.get("data") or {"text/plain": output["text"]}
    if rich := "".join(data.get("text/html") or data.get("image/svg+xml") or ()):
        rich = re.sub(r"<\?xml.*?\?>|<!DOCTYPE.*?>", "", rich, flags=re.DOTALL)
        return f'<div style="overflow-x: auto">{rich.strip()}</div>'
    text = escape("".join(data["text/plain"]))
    return f'<pre style="margin-left: 1em; font-size: 0.85em; white-space: pre-wrap">{text}</pre>'


class FencedExamples(Extension, Preprocessor):
    """Shows a docstring's `>>>` paragraphs as code, which Markdown would take for quotations."""

    def extendMarkdown(self, md):
        md.preprocessors.register(self, "fenced_examples", 28)  # before the fences are read

    def run(self, lines):
        return EXAMPLE.sub(lambda found: fenced(found[0], "pycon"), "\n".join(lines)).split("\n")
