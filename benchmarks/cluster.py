"""A Dask scheduler and two workers on this computer, and a cold `ugs sweep` of 100 scenarios under the baseline in a
process of its own. The figure is that process's part of the CPU time of all four, with its imports, its reading of the
city and its files.
"""

import sys
import tempfile
from collections.abc import Iterator

import psutil
from distributed import Client, LocalCluster

from benchmarks.common import READY, Row, watched

# The command, which ends by printing its own CPU time.
TIMED = "import atexit, time; atexit.register(lambda: print(time.process_time())); import ugs_core.cli.__main__"
SWEEPS = {"over two settings": "--vary beta_adults=0.8:1.5:10 --vary delta=0:0.5:10", "of samples": "--samples 100"}


def _cpu_seconds(processes: list[psutil.Process]) -> float:
    return float(sum(process.cpu_times().user + process.cpu_times().system for process in processes))


def rows() -> Iterator[Row]:
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        workers = client.run(lambda: psutil.Process().pid).values()
        others = [psutil.Process(), *map(psutil.Process, workers)]  # the scheduler is in this process
        for name, options in SWEEPS.items():
            before = _cpu_seconds(others)
            with tempfile.TemporaryDirectory() as out:
                where = [
                    "--preset",
                    "paper",
                    "--allocation",
                    "baseline",
                    "--out",
                    out,
                    "--scheduler",
                    cluster.scheduler_address,
                ]
                seconds, _, printed = watched(sys.executable, "-c", TIMED, "sweep", READY, *options.split(), *where)
            own = float(printed.split()[-1])
            total = own + _cpu_seconds(others) - before
            measured = f"{own / total:.1%} ({own:.1f} s of {total:.0f} s); {seconds:.0f} s in all"
            yield Row(f"The user's part of the CPU time, in a sweep {name}", "10%", measured, own / total < 0.1)
