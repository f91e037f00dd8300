"""Slices on a Dask cluster. Dask places them, and runs those of a lost worker again."""

import logging
import pickle
import pkgutil
import re
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, wait
from contextlib import contextmanager, suppress
from threading import Thread
from time import monotonic, sleep
from typing import Any, TypeVar

from fptkc import __version__, machine
from fptkc._native import build_digest
from fptkc.budget import Budget
from fptkc.engines.base import Job
from fptkc.engines.slices.workers import Outcome, Submit, Workers, run_slice
from fptkc.errors import Error, InputError, LimitError
from fptkc.tuning import TUNING, Tuning

Result = TypeVar("Result")

_POLL_SECONDS = 0.05
_WORKER_SHARE = 0.75  # Dask pauses a worker at 80% of its memory limit, and kills it at 95%.
_ADDRESS = re.compile(r"(?:[a-z]+://)?(?:[\w.-]+|\[[0-9a-fA-F:.]+\]):([0-9]{1,5})/?")
_TLS_SETTINGS = "distributed.comm.tls.ca-file, .client.cert and .client.key in Dask's configuration"
_LOST = "the connection to the Dask scheduler was lost"
_BUILD = f"{__version__} (build {build_digest()})"

# A worker can join at any time, and shuts down on a task that names a function which it lacks. So
# a task is this expression, which needs only the standard library to arrive, and then merely fails.
_TASK = "find(name)(*arguments)"


@contextmanager
def connect(address: str, budget: Budget, tuning: Tuning = TUNING) -> Iterator[Any]:
    """A client of the scheduler at that address, once it has workers that can count."""
    found = _ADDRESS.fullmatch(address)
    if not found or not 0 < int(found[1]) < 1 << 16:
        raise InputError(
            f"{address!r} is not a scheduler's address; write it as `dask scheduler` prints it, "
            "like tcp://127.0.0.1:8786"
        )
    budget.report("connecting to the scheduler")
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'a scheduler needs Dask, which is not installed; run pip install ".[distributed]" '
            "in a clone of fptkc"
        ) from None
    with _quiet():
        try:
            client = _within(budget, lambda: _open(Client, address), tuning.connect_seconds)
        except Error:
            raise
        except Exception as error:  # What answers at a wrong port can fail in any way.
            raise InputError(_unreachable(address, error)) from None
        try:
            Cluster(client, budget, tuning)
            yield client
        finally:
            wait([_start(client.close)], 0.5)


def _open(kind: Any, address: str) -> Any:
    """A client. If it fails it is closed now: by the garbage collector, that can deadlock Dask."""
    client = kind.__new__(kind)
    try:
        client.__init__(address.rstrip("/"), set_as_default=False)
    except Exception:
        with suppress(Exception):
            client.close()
        raise
    return client


def _unreachable(address: str, error: Exception) -> str:
    """Why connecting failed: the TLS settings, or else the address."""
    from ssl import SSLError

    from distributed import Security
    from distributed.comm import CommClosedError

    encrypted = address.startswith(("tls://", "wss://"))
    try:
        settings = Security().get_connection_args("client")
    except (OSError, ValueError) as fault:
        return f"cannot load the TLS certificates ({fault}); check {_TLS_SETTINGS}"
    if encrypted and not settings["ssl_context"]:
        return f"{address} needs TLS certificates; set {_TLS_SETTINGS}"
    if settings["require_encryption"] and not encrypted:
        return f"Dask is configured to require encryption; use tls://, not {address}"
    if isinstance(cause := error.__cause__ or error.__context__, SSLError):
        return (
            f"the TLS handshake with {address} failed ({cause.reason}); "
            f"check that the scheduler uses TLS, and {_TLS_SETTINGS}"
        )
    if isinstance(error, CommClosedError):
        advice = f"it accepts {_TLS_SETTINGS}" if encrypted else "it does not need tls://"
        return f"{address} closed the connection; check that it is a Dask scheduler, and {advice}"
    detail = "" if isinstance(error, OSError) else f" ({error})"
    return (
        f"cannot reach a Dask scheduler at {address}{detail}; "
        "check the address, and that `dask scheduler` is running"
    )


@contextmanager
def _quiet() -> Iterator[None]:
    """Keep Dask's many loggers from printing, with tracebacks, what our errors explain."""
    before = logging.root.manager.disable
    if not logging.getLogger("fptkc").isEnabledFor(logging.INFO):
        logging.disable(logging.ERROR)
    try:
        yield
    finally:
        logging.disable(before)


def _start(call: Callable[[], Result]) -> "Future[Result]":
    """Make a call that may hang on the network, in a thread that does not delay the exit."""
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(call())
        except BaseException as error:
            future.set_exception(error)

    Thread(target=run, daemon=True).start()
    return future


def _within(budget: Budget, call: Callable[[], Result], seconds: float) -> Result:
    future, end = _start(call), monotonic() + seconds
    while not wait([future], _POLL_SECONDS).done:
        budget.check()
        if monotonic() > end:
            raise TimeoutError(f"no answer in {seconds:g} s")
    return future.result()


class Cluster(Workers):
    """The workers of a Dask client. Each keeps to its own memory limit."""

    def _survey(self) -> tuple[int, int]:
        client = self._executor
        if client.asynchronous:
            raise InputError("the executor must be a Dask client made without asynchronous=True")
        self._seen = self._asked = monotonic()
        self._census: Future[dict[str, int]] | None = None
        with self.failures():
            while not (rooms := self._ask(self._rooms)):
                if monotonic() > self._seen + self._tuning.join_seconds:
                    raise InputError(
                        f"the Dask scheduler has no workers; start one with "
                        f"`dask worker {client.scheduler.address}`"
                    )
                sleep(_POLL_SECONDS)
                self._budget.report("waiting for workers")
        return sum(threads for threads, _ in rooms), min(room // n for n, room in rooms)

    def _ask(self, call: Callable[[], Result]) -> Result:
        return _within(
            self._budget.with_alarm(self._check_connection),
            call,
            self._tuning.deserted_seconds,
        )

    def _check_connection(self) -> None:
        # A client that is trying to connect again holds back all calls and tasks, without an error.
        if self._executor.status != "running":
            raise LimitError(_LOST)

    def _rooms(self) -> list[tuple[int, int]]:
        """Each worker's threads and spare memory, once all are known to run this build."""
        self._check_builds()
        return list(self._executor.run(_room, on_error="ignore").values())

    def _check_builds(self) -> None:
        client = self._executor
        for name, ours in ("fptkc:__version__", __version__), (f"{__name__}:_BUILD", _BUILD):
            # Nothing of ours can be sent until we know that it can be imported there.
            answers = client.run(pkgutil.resolve_name, name, on_error="return")
            places = {f"worker {address}": answer for address, answer in answers.items()}
            try:
                places["scheduler"] = client.run_on_scheduler(pkgutil.resolve_name, name)
            except (ImportError, AttributeError) as error:
                places["scheduler"] = error
            for place, theirs in places.items():
                if theirs == ours or isinstance(theirs, OSError):
                    continue
                if isinstance(theirs, str):
                    fault = f"has fptkc {theirs}"
                elif ours == _BUILD:
                    fault = f"has another build of fptkc ({theirs})"
                else:
                    fault = "lacks fptkc"
                raise InputError(
                    f"the Dask {place} {fault}; install fptkc {_BUILD} there, and restart it"
                )

    @contextmanager
    def running(self, job: Job) -> Iterator[Submit]:
        client, shipped = self._executor, pickle.dumps(job)
        # Dask starts a task where its input lies and moves it only later, so a small job goes with
        # each slice. A large one is a task's result: unlike scattered data, that cannot be lost.
        if len(shipped) > self._tuning.small_job:
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                shipped = client.submit(bytes, shipped, pure=False)

        def submit(key: tuple[int, ...]) -> Any:
            arguments = [_BUILD, shipped, key, self._budget.seconds_left()]
            names = {"find": pkgutil.resolve_name, "name": f"{__name__}:_count_if_same_build"}
            return client.submit(eval, _TASK, {**names, "arguments": arguments}, pure=False)

        yield submit

    def watch(self) -> None:
        self._check_connection()
        now = monotonic()
        if self._census and self._census.done():
            census, self._census = self._census, None
            if threads := sum(census.result().values()):
                self.threads, self._seen = threads, now
        if not self._census and now > self._asked + 0.5:
            self._census, self._asked = _start(self._executor.nthreads), now
        if now > self._seen + self._tuning.deserted_seconds:
            silent = self._census and now > self._asked + self._tuning.deserted_seconds / 2
            fault = "scheduler has not answered" if silent else "cluster has had no workers"
            raise LimitError(f"the Dask {fault} for {self._tuning.deserted_seconds:g} s")

    def cancel(self, futures: "list[Future[Outcome]]") -> None:
        if futures:
            wait([_start(lambda: self._executor.cancel(futures))], 0.3)

    @contextmanager
    def failures(self) -> Iterator[None]:
        from distributed import KilledWorker

        try:
            yield
        except KilledWorker as error:
            raise LimitError(
                "several Dask workers died on the same part of the count; see their logs"
            ) from error
        except (ImportError, AttributeError) as error:
            self._check_connection()
            with suppress(OSError):
                self._ask(self._check_builds)  # Names a worker that has joined with another build.
            if isinstance(error, AttributeError):
                raise
            raise InputError(
                f"a Dask worker cannot import what the count needs: {error}"
            ) from error
        except (OSError, CancelledError) as error:
            raise LimitError(_LOST) from error
        except Error:
            raise
        except Exception:  # What a closed client raises differs between versions of Dask.
            self._check_connection()
            raise


def _ceiling(worker: Any) -> int:
    """The size to which a worker's process may grow."""
    spare = machine.resident_bytes() + machine.available_bytes()
    return int(_WORKER_SHARE * min(worker.memory_manager.memory_limit or spare, spare))


def _room(dask_worker: Any) -> tuple[int, int]:
    return dask_worker.state.nthreads, max(_ceiling(dask_worker) - machine.resident_bytes(), 0)


def _count_if_same_build(build: str, job: bytes, key: tuple[int, ...], seconds: float) -> Outcome:
    """Clients of other builds call this too, so its first argument must stay."""
    from distributed import get_worker

    if build != _BUILD:
        raise ImportError(f"it has fptkc {_BUILD}, not {build}")
    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]

    def wanted() -> bool:
        # Dask cannot interrupt a thread, but marks its task when the client cancels or vanishes.
        return bool(task.state != "cancelled" and not worker.status.name.startswith("clos"))

    threads = worker.state.nthreads
    return run_slice(pickle.loads(job), key, seconds, _ceiling(worker), threads, wanted)
