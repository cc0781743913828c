"""Running jobs on this machine's cores or on a Dask cluster, with results as they finish."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor, as_completed
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any, Protocol, TypeVar

from matverify.errors import InputError, InternalError
from matverify.runtime.cgroups import cores

Job = TypeVar("Job")
Result = TypeVar("Result")
_CONNECT_SECONDS = 10
_CLUSTER_NEEDS = "the scheduler and each worker need this version of matverify installed"
_MOST_ON_WINDOWS = 61  # Python's pool refuses more
_SIGKILL = 9  # the module signal lacks it on Windows


def _start_worker() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""

    def leave_with_parent() -> None:
        if (parent := multiprocessing.parent_process()) is not None:
            parent.join()
            os._exit(1)

    gc.freeze()  # a fork inherits its parent's garbage, whose finalizers may wait for threads that are gone
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=leave_with_parent, daemon=True).start()


@contextmanager
def processes(count: int) -> Iterator[Executor]:
    """Yield a pool of worker processes, which end with the block whatever they are doing."""
    if sys.platform == "win32":
        count = min(count, _MOST_ON_WINDOWS)
    with ProcessPoolExecutor(count, initializer=_start_worker) as pool:
        workers = pool._processes  # the pool fills this in; nothing public tells how a worker ended
        try:
            yield pool
        except BrokenExecutor as error:
            pool.shutdown()
            raise _cause_of_death([worker.exitcode for worker in workers.values()]) from error
        finally:
            for worker in list(workers.values()):
                worker.kill()


def _cause_of_death(exit_codes: Sequence[int | None]) -> Exception:
    """A worker that was killed from outside is no fault of ours; one that crashed is."""
    # Once one worker has died, the pool ends the others with SIGTERM.
    crashes = [code for code in exit_codes if code not in (None, 0, -_SIGKILL, -signal.SIGTERM)]
    if not crashes:
        return InputError("a worker process was killed, perhaps for lack of memory; run again")
    cause = f"a worker process crashed with exit code {crashes[0]}"
    if crashes[0] == 1 and multiprocessing.get_start_method() != "fork":
        cause += "; here a script that starts workers must do so under `if __name__ == '__main__':`"
    return InternalError(cause)


class Workers(Protocol):
    """Runs batch after batch of jobs on the same workers."""

    def __call__(self, work: Callable[[Job], Result], jobs: Sequence[Job], /) -> Iterator[Result]:
        """Yield the results as they finish."""


@contextmanager
def local_workers(most: int) -> Iterator[Workers]:
    """One process per core, and no more than ``most``."""
    with processes(min(cores(), most)) as pool:
        yield lambda work, jobs: (
            future.result() for future in as_completed([pool.submit(work, job) for job in jobs])
        )


@contextmanager
def cluster_workers(address: str) -> Iterator[Workers]:
    """Those of the Dask scheduler at ``address``, which reruns the jobs of a dead worker."""
    if find_spec("distributed") is None:
        raise InputError("a scheduler needs Dask, the 'cluster' extra: pip install 'dask[distributed]'")
    import distributed

    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from error

    def run(work: Callable[[Job], Result], jobs: Sequence[Job]) -> Iterator[Result]:
        for future in distributed.as_completed(client.map(work, jobs, pure=False), loop=client.loop):
            yield future.result()

    with client:
        try:
            _check_cluster(client)
            yield run
        except (distributed.KilledWorker, distributed.CancelledError, ImportError, OSError) as error:
            raise InputError(f"the cluster failed ({error}); {_CLUSTER_NEEDS}") from error


def on_cores(work: Callable[[Job], Result], jobs: Sequence[Job]) -> Generator[Result, None, None]:
    """Yield the results of one batch, from one process per core."""
    with local_workers(len(jobs)) as run:
        yield from run(work, jobs)


def on_cluster(
    work: Callable[[Job], Result], jobs: Sequence[Job], address: str
) -> Generator[Result, None, None]:
    """Yield the results of one batch, from the Dask scheduler at ``address``."""
    with cluster_workers(address) as run:
        yield from run(work, jobs)


def _check_cluster(client: Any) -> None:
    """Wait for a worker, and check that the scheduler and all workers can unpickle our jobs.

    The scheduler does that to route them. A worker that cannot would die, and leave its jobs waiting.
    """
    try:
        client.run_on_scheduler(_do_nothing)
    except Exception as error:  # whatever the import raised over there
        raise InputError(f"the scheduler cannot run matverify ({error}); {_CLUSTER_NEEDS}") from error
    client.wait_for_workers(1)
    for worker, outcome in client.run(_do_nothing, on_error="return").items():
        if outcome is not None and not isinstance(outcome, OSError):  # one that has just left does no harm
            raise InputError(f"the worker {worker} cannot run matverify ({outcome}); {_CLUSTER_NEEDS}")


def _do_nothing() -> None:
    """A function that only a process with this module can unpickle."""
