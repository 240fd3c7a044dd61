"""Running tasks on a Dask cluster."""

import pickle
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from functools import partial
from typing import Any, TypeVar

from ugs_core.utils.errors import InputError, SolverError, Stopped
from ugs_core.utils.language import Locale, current_locale, tr, using_locale

T = TypeVar("T")
CONNECT_SECONDS = 10
NO_WORKER_SECONDS = 60
POLL_SECONDS = 0.05


class DaskClusters:
    """The connections to Dask schedulers, by address."""

    def __init__(self) -> None:
        self.clients: dict[str, Any] = {}
        self._connecting = threading.Lock()

    def run_all(
        self, address: str, tasks: Sequence[Callable[..., T]], stop: threading.Event, shared: object = None
    ) -> Iterator[tuple[int, T]]:
        """Each task's number and result as it ends. If there is a `shared` value, each task is called with it.

        Dask gives a lost worker's tasks to another, and a task's result does not depend on where it runs.
        """
        client = self._client(address)
        from distributed import KilledWorker

        arguments = [_send_once(client, shared)] if shared is not None and tasks else []
        language = current_locale().language
        running = {
            client.submit(partial(_in_language, language, task), *arguments, pure=False): number
            for number, task in enumerate(tasks)
        }
        try:
            yield from _as_they_end(client, address, running, stop)
        except (KilledWorker, CancelledError, OSError) as error:
            raise SolverError(
                tr("The cluster at {address} lost the work ({error}). Run it again.", address=address, error=error)
            ) from None
        except ImportError as error:
            raise SolverError(
                tr(
                    "A Dask worker lacks a package ({error}). Install the same UGS Planner on every worker.",
                    error=error,
                )
            ) from None
        finally:
            running.clear()  # Dask drops a task that no future refers to

    def _client(self, address: str) -> Any:
        with self._connecting:
            if address not in self.clients or self.clients[address].status != "running":
                self.clients[address] = _connect(address)
            return self.clients[address]


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(tr('A scheduler needs Dask. In the project\'s folder, run: pip install ".[dask]"')) from None
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            tr(
                "No Dask scheduler answers at {address} ({error}). Start one, or leave out --scheduler.",
                address=address,
                error=error,
            )
        ) from None


def _send_once(client: Any, value: object) -> Any:
    """A future of the value. It is a task, since a scattered value would be lost with the worker that holds it."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        return client.submit(pickle.loads, pickle.dumps(value), pure=False)


def _as_they_end(
    client: Any, address: str, running: dict[Any, int], stop: threading.Event
) -> Iterator[tuple[int, Any]]:
    checked = time.monotonic()
    while running:
        if stop.wait(POLL_SECONDS):
            raise Stopped
        for future in [future for future in running if future.done()]:
            yield running[future], future.result()
            del running[future]
        if time.monotonic() - checked > NO_WORKER_SECONDS:
            if not client.nthreads():
                raise SolverError(
                    tr("The scheduler at {address} has no workers. Start some and run it again.", address=address)
                )
            checked = time.monotonic()


def _in_language(language: str, task: Callable[..., T], *arguments: Any) -> T:
    with using_locale(Locale(language)):
        return task(*arguments)
