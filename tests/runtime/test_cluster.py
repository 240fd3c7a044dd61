"""A real Dask scheduler and two worker processes, on loopback."""

import subprocess
import sys

import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster

from ugs_core import InputError, Scenario, load_city, plan, stress, sweep
from ugs_core.runtime import cluster
from ugs_core.runtime.runtime import process_runtime

HOSTS = ["127.0.0.2", "127.0.0.3"] if sys.platform == "linux" else ["127.0.0.1"] * 2


@pytest.mark.slow
def test_a_cluster_gives_the_local_results_even_if_a_worker_is_killed_midway(tmp_path, monkeypatch):
    city = load_city()
    scope = {"allocations": ["fair"], "only_boroughs": city.boroughs["name"][:6].tolist()}
    scenario = Scenario(**scope)
    vary = {"beta_adults": [0.7, 0.75, 0.8, 0.9, 1.1, 1.2, 1.25, 1.3]}  # with few, the last can all fall to one worker
    process_runtime().cache.clear()
    local, local_sites = sweep(city, scenario, vary), plan(city, scenario).sites
    process_runtime().cache.clear()
    with (
        LocalCluster(n_workers=0, host="127.0.0.1", scheduler_port=0, dashboard_address=None) as scheduler,
        Client(scheduler) as client,
    ):
        address = scheduler.scheduler_address
        options = ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--local-directory", tmp_path]
        workers = [
            subprocess.Popen([sys.executable, "-m", "distributed.cli.dask_worker", address, *options, "--host", host])
            for host in HOSTS
        ]
        try:
            client.wait_for_workers(2, timeout=120)
            pd.testing.assert_frame_equal(plan(city, scenario, scheduler=address).sites, local_sites, check_exact=True)
            assert {worker.split("/")[2].split(":")[0] for worker in client.nthreads()} == set(HOSTS)
            practical = Scenario.preset("practical", **scope)
            remotely = plan(city, practical, scheduler=address).priorities
            process_runtime().cache.clear()
            pd.testing.assert_frame_equal(remotely, plan(city, practical).priorities, check_exact=True)
            result = plan(city, scenario.change(only_boroughs=["Outremont"]))
            samples = stress(result, samples=3).samples
            # From here on, nothing can be prepared in this process: whole cases go to the workers.
            for module in ("cases", "stress"):
                monkeypatch.setattr(f"ugs_core.questions.uncertainty.{module}.prepare", None)
            pd.testing.assert_frame_equal(stress(result, samples=3, scheduler=address).samples, samples)
            lost = []

            def kill_one(fraction, doing):
                busy = {worker: tasks for worker, tasks in client.processing().items() if tasks}
                if fraction > 0 and len(busy) == 2 and not lost:
                    lost.append(fraction)
                    psutil.Process(workers[0].pid).kill()

            remote = sweep(city, scenario, vary, scheduler=address, report=kill_one)
            assert lost, "no worker was killed while it had work"
            pd.testing.assert_frame_equal(remote, local, check_exact=True)
            assert len(client.nthreads()) == 1
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
            if address in process_runtime().clusters.clients:
                process_runtime().clusters.clients.pop(address).close()

    with pytest.MonkeyPatch.context() as patch, pytest.raises(InputError, match="No Dask scheduler answers"):
        patch.setattr(cluster, "CONNECT_SECONDS", 1)
        plan(city, scenario, scheduler=address)
