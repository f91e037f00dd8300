"""Slices on a real Dask scheduler and worker processes, all on the loopback interface."""

import json
import os
import random
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from fractions import Fraction
from functools import partial
from pathlib import Path

import pytest
import sliced
from dask import config
from distributed import Client
from sliced import count_in_slices, count_part, random_cnf, tables_for

import fptkc
from fptkc import _native
from fptkc.budget import Budget
from fptkc.engines.question import Question
from fptkc.engines.slices import cluster
from fptkc.engines.slices.cluster import Cluster, connect
from fptkc.errors import InputError, LimitError, TimeLimitError
from fptkc.tuning import TUNING

import truth
from algebras import algebra_of, listed

PATIENT = TUNING.replace(join_seconds=60, connect_seconds=60)
FORMULA = random_cnf(12, 20)
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def environment(*first_paths):
    paths = [*first_paths, Path(sliced.__file__).parent, Path(fptkc.__file__).parents[1]]
    return {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, paths))}


class Dask(ExitStack):
    """A scheduler and its workers, kept from test to test. All end with the context."""

    def __init__(self, folder, *options):
        super().__init__()
        self.options = options
        self.folder, self.scheduler, self.workers = folder, None, {}

    def with_workers(self, number):
        """The address of a scheduler for which that many workers have been started."""
        if (
            self.scheduler is None
            or self.scheduler.poll() is not None
            or len(self.workers) > number
        ):
            self.close()
            file, self.workers = self.folder / "scheduler.json", {}
            file.unlink(missing_ok=True)
            self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", file)
            sliced.wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("\n}"))
            self.address = json.loads(file.read_text())["address"]
        while len(self.workers) < number:
            self.add_worker()
        return self.address

    def add_worker(self, *first_paths):
        options = ["--nthreads", "1", "--no-nanny", "--memory-limit", "1GiB"]
        options += ["--local-directory", self.folder]
        worker = self._start("worker", self.address, *options, paths=first_paths)
        self.workers[worker.pid] = worker
        return worker

    def _start(self, *arguments, paths=()):
        process = subprocess.Popen(
            [sys.executable, "-m", "dask", *arguments, *LOOPBACK, *self.options],
            cwd=self.folder,
            env=environment(*paths),
        )
        self.callback(process.wait)
        self.callback(process.kill)
        return process


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    with Dask(tmp_path_factory.mktemp("dask")) as started:
        yield started


@pytest.fixture
def client(dask):
    with connect(dask.with_workers(2), Budget(), PATIENT) as connected:
        connected.wait_for_workers(2, timeout=60)
        yield connected


def count(client, part, budget=None):
    question = Question().by(tuning=PATIENT.replace(small_job=0))  # The job is then on a worker.
    return count_in_slices(
        FORMULA, question, None, budget or Budget(), count_part=part, executor=client
    )


def test_a_scheduler_without_workers_is_reported(dask):
    address = dask.with_workers(0)
    with (
        pytest.raises(InputError, match=f"no workers.*dask worker {address}"),
        connect(address, Budget(), TUNING.replace(join_seconds=0)),
    ):
        pass


@pytest.mark.parametrize("small_job", [0, 1 << 20])
def test_workers_sum_exact_weights_by_size(client, small_job):
    weights = {x: Fraction(x + 5, 3) for v in range(1, 13) for x in (v, -v)}
    request = Question(algebra_of(weights, {1, 2})).by(tuning=TUNING.replace(small_job=small_job))
    plan = tables_for(FORMULA, request)
    expected = [0, 0, 0]
    for model in truth.models(FORMULA):
        expected[model[1] + model[2]] += truth.weight(model, weights)
    assert expected == listed(
        count_in_slices(FORMULA, request, plan, Budget(), count_part=count_part, executor=client)
    )


def test_slices_are_cut_for_the_workers_memory_and_not_the_callers(client):
    workers = Cluster(client, Budget(memory="64G"))
    assert workers.threads == 2
    assert 0 < workers.memory < 0.8 * 2**30


def test_an_error_on_a_worker_reaches_the_caller(client):
    with pytest.raises(InputError, match="this part is refused"):
        count(client, sliced.refuse)


def test_an_interrupt_stops_the_slices_and_leaves_the_workers_usable(client, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        count(client, partial(sliced.linger, tmp_path), sliced.interrupt_after(tmp_path, 2))
    sliced.wait_until(lambda: len(sliced.names(tmp_path, "stopped")) == 2)
    assert count(client, count_part) == len(truth.models(FORMULA))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ("sys.modules['fptkc'] = None", "worker tcp://.* lacks fptkc; install fptkc"),
        ("sys.modules['fptkc'] = type(sys)('old'); import fptkc; fptkc.__version__ = '0.0'", "0.0"),
    ],
)
def test_a_worker_without_this_version_is_named(client, dask, damage, message):
    client.run(exec, f"import sys, fptkc; sys.kept = fptkc; {damage}", {})
    try:
        with pytest.raises(InputError, match=message), connect(dask.address, Budget()):
            pass
    finally:
        client.run(exec, "import sys; sys.modules['fptkc'] = sys.kept", {})


def test_a_worker_killed_in_the_middle_of_a_slice_loses_nothing(client, dask, tmp_path):
    with ThreadPoolExecutor(1) as thread:
        counted = thread.submit(count, client, partial(sliced.hang_once, tmp_path), Budget(60))
        sliced.wait_until((tmp_path / "victim").is_symlink)
        assert not counted.done()
        dask.workers.pop(int(os.readlink(tmp_path / "victim"))).kill()
        assert counted.result() == len(truth.models(FORMULA))


@pytest.mark.parametrize(
    ("file", "addition", "fault"),
    [
        ("machine.py", "# One more line.", r"has fptkc \S+ \(build \w+\)"),
        (Path(cluster.__file__), "del _BUILD, _count_if_same_build", "has another build"),
        ("__init__.py", "raise ImportError", "lacks fptkc"),
    ],
    ids=["changed", "older", "missing"],
)
def test_a_worker_that_joins_late_with_another_build_is_named_and_counts_nothing(
    dask, tmp_path, file, addition, fault
):
    package = Path(fptkc.__file__).parent
    other = shutil.copytree(package, tmp_path / "site/fptkc")
    shutil.copytree(_native.__path__[0], other / "_native", dirs_exist_ok=True)
    with open(other / (package / file).relative_to(package), "a") as source:
        print(addition, file=source)
    with (
        connect(dask.with_workers(1), Budget(), PATIENT) as client,
        ThreadPoolExecutor(1) as thread,
    ):
        counted = thread.submit(count, client, partial(sliced.linger, tmp_path), Budget(60))
        sliced.wait_until(lambda: sliced.names(tmp_path, "started"))
        (first,) = client.nthreads()
        late = dask.add_worker(other.parent)
        try:
            error = counted.exception()
            (second,) = client.nthreads().keys() - {first}
        finally:
            dask.workers.pop(late.pid).kill()
            sliced.wait_until(lambda: len(client.nthreads()) == 1)
    assert isinstance(error, InputError) and re.search(f"worker {second} {fault}", str(error))
    assert len(sliced.names(tmp_path, "started")) == 1


def test_a_closed_client_is_reported(client):
    workers = Cluster(client, Budget())
    client.close()
    with pytest.raises(LimitError, match="was lost"):
        Cluster(client, Budget())
    with pytest.raises(LimitError, match="was lost"), workers.failures():
        client.submit(int)


def test_a_scheduler_that_hangs_is_not_taken_for_one_without_workers(client, dask, monkeypatch):
    workers = Cluster(client, Budget())
    dask.scheduler.send_signal(signal.SIGSTOP)
    try:
        os.waitpid(dask.scheduler.pid, os.WUNTRACED)
        clock = iter(time.monotonic() + seconds for seconds in (1, 70))
        monkeypatch.setattr(cluster, "monotonic", lambda: next(clock))
        workers.watch()
        with pytest.raises(LimitError, match="scheduler has not answered for 60 s"):
            workers.watch()
    finally:
        dask.scheduler.send_signal(signal.SIGCONT)


def test_the_command_says_in_one_line_that_the_scheduler_is_lost(client, dask, tmp_path):
    rng = random.Random(1)
    rows = ([v * rng.choice((1, -1)) for v in rng.sample(range(1, 121), 3)] for _ in range(240))
    lines = ["p cnf 120 240", *(f"{a} {b} {c} 0" for a, b, c in rows)]
    (tmp_path / "hard.cnf").write_text("\n".join(lines))
    command = [sys.executable, "-m", "fptkc", "count", "hard.cnf", "--scheduler", dask.address]
    command += ["--tune", "local_work=1e7"]  # By default it would first count here for 20 s.
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    sliced.wait_until(lambda: not any(client.processing().values()))
    with subprocess.Popen(
        [*command, "--timeout", "120"], cwd=tmp_path, env=environment(), **pipes
    ) as counting:
        sliced.wait_until(lambda: any(client.processing().values()))
        dask.scheduler.kill()
        dask.scheduler.wait()
        output = counting.communicate()
    assert output == ("", "fptkc: the connection to the Dask scheduler was lost\n")
    assert counting.returncode == 3


def test_a_scheduler_that_dies_is_reported(dask, tmp_path):
    def kill_once_started(stage, fraction):
        if sliced.names(tmp_path, "started"):
            dask.scheduler.kill()
            dask.scheduler.wait()

    address, budget = dask.with_workers(1), Budget(60, progress=kill_once_started)
    with connect(address, budget, PATIENT) as client, pytest.raises(LimitError, match="was lost"):
        count(client, partial(sliced.linger, tmp_path), budget)


@pytest.fixture(params=["refusing", "silent"])
def no_scheduler(request):
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        if request.param == "silent":
            held.listen()
        yield f"tcp://127.0.0.1:{held.getsockname()[1]}"


def test_an_unreachable_scheduler_is_an_input_error(no_scheduler):
    message = f"cannot reach a Dask scheduler at {no_scheduler}; check the address"
    with (
        pytest.raises(InputError, match=message),
        connect(no_scheduler, Budget(), TUNING.replace(connect_seconds=0.2)),
    ):
        pass


def test_the_timeout_holds_while_connecting(no_scheduler):
    with (
        pytest.raises(TimeLimitError, match="connecting"),
        connect(no_scheduler, Budget(0.1), TUNING.replace(connect_seconds=1)),
    ):
        pass


@pytest.mark.parametrize("address", ["", "8786", "127.0.0.1", "tcp://127.0.0.1:99999", "a b:1"])
def test_a_malformed_address_is_refused_with_an_example(address):
    with pytest.raises(InputError, match="like tcp://"), connect(address, Budget()):
        pass


def test_a_missing_extra_names_its_install_command(no_scheduler, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    command = r'pip install "\.\[distributed\]"'
    with pytest.raises(InputError, match=command), connect(no_scheduler, Budget()):
        pass


def certificate(folder, name):
    """A file with a key, and a certificate that is its own authority."""
    key, signed = folder / f"{name}.key", folder / f"{name}.pem"
    words = f"openssl req -x509 -newkey rsa:2048 -nodes -subj /CN={name}".split()
    subprocess.run([*words, "-keyout", key, "-out", signed], check=True, capture_output=True)
    signed.write_text(signed.read_text() + key.read_text())
    return str(signed)


def tls_settings(authority, own):
    return config.set(
        {"distributed.comm.tls.ca-file": authority, "distributed.comm.tls.client.cert": own}
    )


def refusal(address):
    with pytest.raises(InputError) as caught, connect(address, Budget()):
        pass
    return str(caught.value)


def test_a_client_that_fails_to_start_is_not_left_to_the_garbage_collector(
    no_scheduler, monkeypatch
):
    made, start = [], Client.start
    monkeypatch.setattr(Client, "start", lambda self, **more: (made.append(self), start(self)))
    refusal(no_scheduler.replace("tcp", "tls"))
    assert [client.status for client in made] == ["closed"]


def test_tls_without_certificates_names_the_settings(no_scheduler, tmp_path):
    address, empty = no_scheduler.replace("tcp", "tls"), tmp_path / "empty.pem"
    assert "needs TLS certificates; set distributed.comm.tls.ca-file" in refusal(address)
    empty.touch()
    for file in empty, tmp_path / "absent.pem":
        with tls_settings(str(file), str(file)):
            assert "cannot load the TLS certificates" in refusal(address)
    with config.set({"distributed.comm.require-encryption": True}):
        assert "use tls://" in refusal(no_scheduler)


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make certificates")
def test_tls_counts_with_the_right_certificates_and_blames_wrong_ones(tmp_path):
    right, wrong = certificate(tmp_path, "right"), certificate(tmp_path, "wrong")
    with Dask(tmp_path, "--protocol", "tls", "--tls-ca-file", right, "--tls-cert", right) as dask:
        address = dask.with_workers(1)
        with tls_settings(right, right), connect(address, Budget(), PATIENT) as client:
            assert count(client, count_part) == len(truth.models(FORMULA))
        for authority, own in (wrong, right), (right, wrong):
            with tls_settings(authority, own):
                assert "distributed.comm.tls.ca-file" in refusal(address)
        assert "tls://" in refusal(address.replace("tls", "tcp"))
