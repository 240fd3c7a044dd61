"""The background jobs of the dashboard that runs in this process."""

import time

from ugs_core.workspace.jobs.runner import server_jobs


def wait_for_jobs():
    while server_jobs().running:
        time.sleep(0.01)


def stop_jobs():
    for job in server_jobs().running.copy():
        job.stop.set()
    wait_for_jobs()
