"""One pool for everyone."""

import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor

from ugs_core.runtime.runtime import Runtime
from ugs_core.runtime.scheduler import FairScheduler
from ugs_core.workspace.jobs.runner import MOST_AT_ONCE, JobRunner


def test_a_newcomer_goes_before_someone_who_has_had_a_turn():
    scheduler, order = FairScheduler(1), []
    held = scheduler.acquire("sweeper", 0)

    def work(user):
        lease = scheduler.acquire(user, 10)
        order.append(user)
        scheduler.release(lease)

    threads = [threading.Thread(target=work, args=(user,)) for user in ("sweeper", "newcomer")]
    for count, thread in enumerate(threads, 1):
        thread.start()
        while len(scheduler._waiting) < count:
            time.sleep(0.001)
    scheduler.release(held)
    for thread in threads:
        thread.join()
    assert order == ["newcomer", "sweeper"]


def test_long_tasks_hold_up_only_their_own_user(monkeypatch):
    scheduler = FairScheduler(2)
    assert [bool(scheduler.acquire(user, 0)) for user in "aab"] == [True, True, False]
    monkeypatch.setattr("ugs_core.runtime.scheduler.LONG_SECONDS", 0)
    assert [bool(scheduler.acquire(user, 0)) for user in "abbc"] == [False, True, True, False]


def test_four_users_share_two_workers():
    runtime = Runtime()
    runtime.pool.share(2)

    def run(user):
        return [pid for _, pid in runtime.change(user=user).run_all([os.getpid] * 10)]

    with ThreadPoolExecutor(4) as threads:
        used = [pid for own in threads.map(run, "abcd") for pid in own]
    assert (len(used), len(set(used)), len(runtime.pool.idle)) == (40, 2, 2)
    for worker in runtime.pool.idle:
        worker.shutdown()


def test_a_users_oldest_job_gives_way_past_the_cap():
    runner = JobRunner(Runtime())
    jobs = [runner.start(user, None, lambda job: job.stop.wait(20)) for user in "b" + "a" * (MOST_AT_ONCE + 1)]
    assert [job.running for job in jobs] == [True, False, *[True] * MOST_AT_ONCE]
    for job in jobs:
        job.stop.set()
