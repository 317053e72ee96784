"""Run tasks on a Dask cluster. Records travel with the tasks, so workers need no shared disk."""

import pickle
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import partial
from typing import Any

from ringdb.errors import RingdbError, RingdbWarning
from ringdb.hushing import hushed
from ringdb.ingest.executors import WorkerLost, on_thread
from ringdb.version import __version__

CONNECT_SECONDS = 4.0
_RECOUNT_SECONDS = 2.0


class Cluster:
    """A connection to a scheduler, whose workers may come and go."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise RingdbError(
                "--scheduler needs Dask, which is ringdb's extra `cluster`. "
                "Install it: pip install distributed"
            ) from None
        self._address = address
        self._runner = _runner()
        connect = partial(distributed.Client, address, timeout=CONNECT_SECONDS, set_as_default=False)
        try:
            # Dask's own timeout does not cover a server that accepts and then says nothing.
            self._client = on_thread(connect, CONNECT_SECONDS + 2).result(timeout=0)
        except Exception as error:  # What Dask raises depends on what answers, and on its release.
            raise RingdbError(f"cannot reach a Dask scheduler at {address} {_why(address, error)}") from None
        self._count_threads()
        if not self._threads:
            message = f"the scheduler at {address} has no workers yet. Waiting for one"
            warnings.warn(message, RingdbWarning, stacklevel=2)

    @property
    def workers(self) -> int:
        """The threads of all workers, as last counted."""
        if time.monotonic() > self._counted + _RECOUNT_SECONDS:
            self._count_threads()
        return max(1, self._threads)

    def submit(self, function: Callable[..., Any], *args: Any) -> "_Remote":
        """Send a task. It goes as bytes, which the scheduler passes on without looking inside."""
        task = pickle.dumps((function, args), pickle.HIGHEST_PROTOCOL)
        with self._watched(), hushed():  # Dask warns of every large task.
            future = self._client.submit(self._runner, __version__, task, pure=False)
        return _Remote(future, self._watched)

    def close(self) -> None:
        """Disconnect, which cancels what is in flight. The cluster runs on."""
        with suppress(OSError):
            self._client.close(timeout=CONNECT_SECONDS)

    def _count_threads(self) -> None:
        with self._watched():
            self._threads = sum(self._client.nthreads().values())
        self._counted = time.monotonic()

    @contextmanager
    def _watched(self) -> Iterator[None]:
        """Turn the ways in which a cluster fails into one error."""
        from distributed import KilledWorker

        resume = "What was stored is safe: run the same command to resume"
        try:
            yield
        except KilledWorker:
            raise WorkerLost(
                f"Dask workers died one after another on one batch. Give them more memory. {resume}"
            ) from None
        except ImportError as error:
            raise WorkerLost(
                f"the Dask workers need ringdb {__version__} and its dependencies ({error}). "
                f"Install the same on all. {resume}"
            ) from None
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or self._client.status != "running":
                raise WorkerLost(f"lost the Dask scheduler at {self._address}. {resume}") from None
            raise


class _Remote:
    """A task on the cluster."""

    def __init__(self, future: Any, watched: Callable[[], AbstractContextManager[None]]) -> None:
        self._future = future
        self._watched = watched

    def done(self) -> bool:
        return self._future.done()

    def result(self) -> Any:
        with self._watched():
            return self._future.result()


def _runner() -> Callable[[str, bytes], Any]:
    """What a Dask worker runs. The dashboard shows it by its name.

    A local function travels as code, so the scheduler and the workers unpickle it without ringdb. A worker
    that failed to would die, and leave the task waiting. It must use no global name of ringdb's.
    """

    def ringdb_task(version: str, task: bytes) -> Any:
        from distributed import get_worker

        try:
            from ringdb.version import __version__ as own

            if own != version:
                raise ImportError(f"it has ringdb {own}")
            function, args = pickle.loads(task)
        except Exception as error:
            raise ImportError(f"at {get_worker().address}: {error}") from None
        return function(*args)

    return ringdb_task


def _why(address: str, error: Exception) -> str:
    """The cause of a failure to connect, and the way out."""
    cause = " ".join(str(error).split())[:200] or "no answer"
    if cause.startswith(("Worker.", "Server.")):
        cause = "a worker answers there"
    elif address.startswith(("tls://", "wss://")):
        return (
            f"({cause}). TLS needs certificates: name their files in DASK_DISTRIBUTED__COMM__TLS__CA_FILE, "
            "DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT and DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY"
        )
    return f"({cause}). Start one with `dask scheduler`, and give the address that it prints, not a worker's"
