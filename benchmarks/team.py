"""Six users' sessions in one server process with two workers, on the Montreal that `ugs fetch` builds, under the preset
practical. Five set a new β at the same moment, three times over, while the sixth runs a sweep. A first answer counts
once its map and list are built; no browser runs, as six would take the two cores. Then one user makes 200 changes, each
as soon as the last has its first answer. Memory is of all processes.
"""

import itertools
import os
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import psutil

from benchmarks.common import Row, fetched, watched
from ugs_core import sweep
from ugs_core.present.maps.plan import plan_picture
from ugs_core.present.maps.web import map_layer
from ugs_core.present.tables.plan import ranked_rows
from ugs_core.present.view import PlanView
from ugs_core.runtime.runtime import process_runtime
from ugs_core.workspace.session import Session
from ugs_core.workspace.store.cities import STARTING_CITY

USERS, ROUNDS, CHANGES = 5, 3, 200
BETAS = itertools.count(1.2, 0.002)


def _session(user: str) -> Session:
    (session := Session(user=user)).attend("en")
    session.switch_preset("practical")
    return session


def _move(session: Session, *, to_the_end: bool = True) -> tuple[float, float]:
    session.attend("en")
    began = time.perf_counter()
    session.set({"beta_adults": next(BETAS)})
    (job := session.planning()).wait(120)
    assert job.answer is not None, job.error
    view = PlanView.of(job.answer, "")
    map_layer(plan_picture(view))
    ranked_rows(view, None, False)
    first = time.perf_counter() - began
    while to_the_end and job.running:
        time.sleep(0.05)
    assert job.finished or not to_the_end
    return first, time.perf_counter() - began


def _gigabytes() -> float:
    own = psutil.Process()
    return float(sum(process.memory_info().rss for process in (own, *own.children(recursive=True))) / 1e9)


def _serve(city: str) -> None:
    os.environ[STARTING_CITY] = city
    process_runtime().pool.share(2)
    sessions = [_session(f"user {number}") for number in range(USERS)]
    _move(sessions[0])
    sweeper = _session("sweeper")
    loaded, scenario = sweeper.city, sweeper.scenario
    sweeping = sweeper.jobs.ensure(
        "sweep", 0, lambda job: sweep(loaded, scenario, {}, stop=job.stop, report=job.report)
    )
    with ThreadPoolExecutor(USERS) as threads:
        times = [own for _ in range(ROUNDS) for own in threads.map(_move, sessions)]
    assert sweeping.running
    sweeper.jobs.forget("sweep")
    memory = []
    for _ in range(CHANGES):
        _move(sessions[0], to_the_end=False)
        with suppress(psutil.Error):
            memory.append(_gigabytes())
    _move(sessions[0])  # so that nothing is running at the exit
    print(*np.max(times, axis=0), np.median(memory[40:80]), np.median(memory[-40:]))


def rows() -> Iterator[Row]:
    _, peak, printed = watched(sys.executable, "-m", "benchmarks.team", fetched())
    first, proof, early, late = map(float, printed.split())
    yield Row("Slowest first answer of five users", "6 s", f"{first:.1f} s", first <= 6)
    yield Row("Slowest proof", "25 s", f"{proof:.1f} s", proof <= 25)
    yield Row("Peak memory", "3 GB", f"{peak:.2f} GB", peak <= 3)
    yield Row(
        "Memory over 200 changes",
        "flat, within 5%",
        f"{early:.2f} GB after 60, {late:.2f} GB after 180",
        late <= 1.05 * early,
    )


if __name__ == "__main__":
    _serve(sys.argv[1])
