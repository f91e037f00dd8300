"""Files that belong together are replaced together, or else the mixture is refused."""

import os
import resource
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import fptkc
from fptkc.cli.main import main
from fptkc.errors import InputError
from fptkc.files.writing import write_together

RELEASED = Path(__file__).parents[1] / "released/0.1.0"
NINE = "vars x1..x9\nx1 + x2 + x3 + x4 + x5 + x6 + x7 + x8 + x9 <= 4\nweight x1 1/4"
NAMELESS = "p cnf 9 1\n1 2 0"
KILLED = """
import os, sys, fptkc
replace, left = os.replace, [int(sys.argv[2])]
def replace_and_die(*paths):
    replace(*paths)
    left[0] -= 1
    if not left[0]:
        os._exit(9)
os.replace = replace_and_die
fptkc.parse(sys.argv[1]).compile().write("stored.nnf")
"""


@pytest.fixture(autouse=True)
def old_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for suffix in ("nnf", "nnf.vars", "vtree", "cnf"):
        shutil.copyfile(RELEASED / f"stored.{suffix}", f"stored.{suffix}")
    Path("new.cons").write_text(NINE)


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize("source", [NINE, NAMELESS])
def test_a_size_limit_leaves_the_old_pair(source):
    circuit, before = fptkc.parse(source).compile(), contents()
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    # There is room for the .vars file, but not for the circuit.
    resource.setrlimit(resource.RLIMIT_FSIZE, (110, limits[1]))
    try:
        with pytest.raises(InputError, match=r"stored\.nnf: cannot write"):
            circuit.write("stored.nnf")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert contents() == before


@pytest.mark.parametrize(
    "command",
    [
        "compile new.cons -o stored.nnf --vtree-out gone/f.vtree",
        "compile new.cons -o gone/f.nnf --vtree-out stored.vtree",
        "compile new.cons -o stored.nnf --vtree-out stored.nnf.vars",
        "compile new.cons -o stored.nnf --vtree-out .",
        "encode new.cons -o gone/f.cnf --td-out f.td",
        "encode new.cons -o stored.cnf --td-out gone/f.td",
        "encode new.cons -o stored.cnf --td-out ./stored.cnf",
    ],
)
def test_one_output_that_cannot_be_written_stops_them_all(command):
    before = contents()
    assert main(command.split()) == 2
    assert contents() == before


@pytest.mark.parametrize("has_links", [True, False])
@pytest.mark.parametrize("failing", ["stored.nnf", "fresh", "stored.vtree"])
def test_a_failed_renaming_takes_back_the_earlier_ones(failing, has_links, monkeypatch):
    replace, before = os.replace, contents()

    def refuse(*_):
        raise PermissionError

    def replace_most(old, new):
        (refuse if new.endswith(failing) else replace)(old, new)

    monkeypatch.setattr(os, "replace", replace_most)
    monkeypatch.setattr(os, "link", os.link if has_links else refuse)
    with pytest.raises(InputError, match=f"^{failing}: cannot write"):
        write_together([(name, ["new"]) for name in ("stored.nnf", "fresh", "stored.vtree")])
    assert contents() == before


@pytest.mark.parametrize(("source", "total"), [(NINE, Fraction(291, 2)), (NAMELESS, 384)])
def test_a_killed_write_leaves_a_right_pair_or_one_that_is_refused(source, total):
    def killed_after(renamings):
        command = [sys.executable, "-P", "-c", KILLED, source, str(renamings)]
        assert subprocess.run(command).returncode == 9

    killed_after(1)
    with pytest.raises(InputError, match=r"stored\.nnf\.vars:1: .*another circuit"):
        fptkc.read("stored.nnf")
    killed_after(2)
    assert fptkc.read("stored.nnf").weighted_count() == total


def test_comments_spacing_and_line_ends_do_not_part_a_pair():
    fptkc.parse(NINE).compile().write(path := Path("stored.nnf"))
    edited = "c a remark\n\n" + path.read_text().lower().replace(" ", "\t ").rstrip()
    path.write_text(edited, newline="\r\n")
    assert fptkc.read(path).weighted_count() == Fraction(291, 2)
