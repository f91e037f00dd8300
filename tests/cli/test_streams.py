"""Commands whose standard streams are closed, full or broken, and signals from a scheduler."""

import os
import signal
import subprocess
import sys

import pytest

FPTKC = [sys.executable, "-P", "-m", "fptkc"]
PRINTING = ["count", "plan", "decompose", "encode", "marginals", "sample", "models", "check"]
FULL = pytest.param(
    "full", marks=pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no full device")
)


@pytest.fixture
def run(tmp_path):
    """Run a command with the stream of that number in that state. The file `in` gives a note."""
    (tmp_path / "in").write_text("a | b\nweight a 1/2")

    def run(number, state, *words):
        def spoil():
            if state == "closed":
                os.close(number)
            else:
                os.dup2(os.pipe()[1] if state == "broken" else os.open("/dev/full", 1), number)

        done = subprocess.run(
            [*FPTKC, *words], cwd=tmp_path, preexec_fn=spoil, capture_output=True, text=True
        )
        return done.returncode, done.stdout, done.stderr

    return run


@pytest.mark.parametrize("state", ["closed", "broken", FULL])
def test_a_failing_standard_error_costs_neither_the_answer_nor_the_status(run, state):
    assert run(2, state, "count", "in")[:2] == (0, "1.5\n")
    assert run(2, state, "count", "missing")[:2] == (2, "")
    assert run(2, state, "count", "--nonsense")[:2] == (2, "")


@pytest.mark.parametrize("state", ["closed", FULL])
@pytest.mark.parametrize("command", [*PRINTING, "--version"])
def test_an_answer_that_cannot_be_printed_is_an_error(run, state, command):
    status, _, error = run(1, state, command, "in", "--quiet")
    assert (status, error.count("\n")) == (2, 1)
    assert "cannot write it" in error


def test_files_are_written_without_a_standard_output(run, tmp_path):
    assert run(1, "closed", "convert", "in", "out.cnf") == (0, "", "")
    assert "p cnf 2 1" in (tmp_path / "out.cnf").read_text()


def test_a_reader_may_leave_unless_a_file_is_owed(run):
    assert run(1, "broken", "models", "in") == (0, "", "")
    assert run(1, "broken", "encode", "in", "--td-out", "-", "-o", "out.cnf")[0] == 2


def test_a_closed_standard_input_is_named(run):
    status, _, error = run(0, "closed", "count", "-")
    assert (status, error.count("\n")) == (2, 1)
    assert "cannot read it" in error


def test_the_end_of_the_processor_time_is_an_unknown_answer(tmp_path):
    os.mkfifo(source := tmp_path / "in")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    # Opening the pipe returns once the command has begun to read.
    with subprocess.Popen([*FPTKC, "count", source, "--mcc"], **pipes) as child, open(source, "w"):
        child.send_signal(signal.SIGXCPU)
        assert child.communicate() == ("s UNKNOWN\n", "fptkc: stopped by SIGXCPU\n")
    assert child.returncode == 3
