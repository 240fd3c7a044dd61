"""The same tasks as workers.py, on a Dask cluster."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from typing import Any, TypeVar

from ugs_core.basics.errors import InputError, SolverError, Stopped
from ugs_core.basics.language import tr

T = TypeVar("T")
CONNECT_SECONDS, NO_WORKER_SECONDS, POLL_SECONDS = 10, 60, 0.05

_clients: dict[str, Any] = {}
_connecting = threading.Lock()


def _client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(tr('A scheduler needs Dask. In the project\'s folder, run: pip install ".[dask]"')) from None
    with _connecting:
        if address not in _clients or _clients[address].status != "running":
            try:
                _clients[address] = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
            except (OSError, ValueError) as error:
                raise InputError(
                    tr(
                        "No Dask scheduler answers at {address} ({error}). Start one, or leave out --scheduler.",
                        address=address,
                        error=error,
                    )
                ) from None
        return _clients[address]


def cluster_size(address: str) -> int:
    return int(sum(_client(address).nthreads().values()))


def run_on_cluster(
    tasks: Sequence[Callable[[], T]], address: str, stop: threading.Event | None
) -> Iterator[tuple[int, T]]:
    """Dask gives a lost worker's tasks to another, and a task's result does not depend on where it runs."""
    client, stop = _client(address), stop or threading.Event()
    from distributed import KilledWorker

    running, waited = {client.submit(task, pure=False): number for number, task in enumerate(tasks)}, 0
    try:
        while running:
            if stop.wait(POLL_SECONDS):
                raise Stopped
            for future in [future for future in running if future.done()]:
                yield running[future], future.result()
                del running[future]
            waited += 1
            if waited * POLL_SECONDS > NO_WORKER_SECONDS:
                if not cluster_size(address):
                    raise SolverError(
                        tr("The scheduler at {address} has no workers. Start some and run it again.", address=address)
                    )
                waited = 0
    except (KilledWorker, CancelledError, OSError) as error:
        raise SolverError(
            tr("The cluster at {address} lost the work ({error}). Run it again.", address=address, error=error)
        ) from None
    except ImportError as error:
        raise SolverError(
            tr("A Dask worker lacks a package ({error}). Install the same UGS Planner on every worker.", error=error)
        ) from None
    finally:
        running.clear()  # Dask drops a task that no future refers to
