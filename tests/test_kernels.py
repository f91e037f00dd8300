"""Which kernels Python finds when it is started in a clone."""

import os
import shutil
import subprocess
import sys
from hashlib import sha256
from pathlib import Path

import pytest

import fptkc
from fptkc import _native

KERNELS = sorted(Path(_native.__path__[0]).glob("*.so"))
SOURCE = b"// the kernel\n"
WHERE = "from fptkc._native import dp; print(dp.__file__)"
DIGEST = "from fptkc._native import build_digest; print(build_digest())"


@pytest.fixture
def clone(tmp_path):
    folder = tmp_path / "clone"
    built = shutil.ignore_patterns("*.so", "*.sha256", "__pycache__")
    shutil.copytree(Path(fptkc.__file__).parent, folder / "fptkc", ignore=built)
    (folder / "native/dp").mkdir(parents=True)
    (folder / "native/dp/module.cpp").write_bytes(SOURCE)
    (folder / "one.cnf").write_text("p cnf 3 1\n1 2 0\n")
    return folder


@pytest.fixture
def installed(clone, tmp_path):
    """The folder of the kernels, after an install from the clone."""
    folder = shutil.copytree(clone / "fptkc", tmp_path / "site/fptkc") / "_native"
    link_kernels(folder)
    (folder / "sources.sha256").write_text(f"{sha256(SOURCE).hexdigest()}  dp/module.cpp\n")
    return folder


def link_kernels(folder):
    for kernel in KERNELS:
        (folder / kernel.name).symlink_to(kernel)


def python(folder, *words):
    """Run where the only packages are those of the mock install."""
    environment = {**os.environ, "PYTHONPATH": str(folder.parent / "site"), "PYTHONSAFEPATH": ""}
    command = [sys.executable, "-S", *words]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    return done.returncode, (done.stdout + done.stderr).strip()


def refusal(clone):
    status, output = python(clone, "-m", "fptkc", "count", "one.cnf")
    assert status == 2 and "\n" not in output and 'pip install "."' in output, output
    return output


def test_a_clone_uses_the_installed_kernels(clone, installed):
    (clone / "native/dp/.#module.cpp").symlink_to("an editor's lock")
    (clone / "fptkc/_native/dp.cpython-39-other.so").touch()
    assert python(clone, "-m", "fptkc", "count", "one.cnf") == (0, "6")
    assert Path(python(clone, "-c", WHERE)[1]).parent == installed


def test_kernels_in_the_clone_come_first(clone, installed):
    link_kernels(clone / "fptkc/_native")
    assert Path(python(clone, "-c", WHERE)[1]).parent == clone / "fptkc/_native"


def test_without_kernels_the_error_says_how_to_build_them(clone):
    assert "kernels are not built" in refusal(clone)
    catch = "try: import fptkc._native.text\nexcept ImportError as error: print(error)"
    assert python(clone, "-c", catch) == (0, refusal(clone))


def test_kernels_of_two_builds_are_not_mixed(clone, installed):
    link_kernels(clone / "fptkc/_native")
    next(clone.glob("fptkc/_native/td.*.so")).unlink()
    assert "lacks the kernel td" in refusal(clone)


@pytest.mark.parametrize("changed", ["module.cpp", "new.hpp"])
def test_kernels_of_other_sources_are_refused(clone, installed, changed):
    (clone / "native/dp" / changed).write_text("// mended\n")
    assert f"{installed} were not built from the C++ now in {clone}" in refusal(clone)


def test_kernels_without_a_record_of_their_sources_are_refused(clone, installed):
    (installed / "sources.sha256").unlink()
    assert "were not built from" in refusal(clone)


def test_the_digest_follows_the_code_and_not_its_place(clone, installed):
    site = installed.parents[1]
    first = python(site, "-c", DIGEST)
    assert first[0] == 0 and python(clone, "-c", DIGEST) == first
    (clone / "fptkc/machine.py").write_text("# changed\n")
    (installed / "sources.sha256").write_text(f"{sha256(b'').hexdigest()}  dp/module.cpp\n")
    (clone / "native/dp/module.cpp").write_text("")
    assert len({first, python(site, "-c", DIGEST), python(clone, "-c", DIGEST)}) == 3


def test_the_real_clone_finds_kernels_that_fit_it():
    command = [sys.executable, "-m", "fptkc", "count", "examples/roster.cons"]
    done = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("220\n", "")
