"""One pool for everyone."""

import contextvars
import os
import threading
import time
from collections import deque
from concurrent.futures import ThreadPoolExecutor

from ugs_core.solve.running.turns import Turns, whose_work
from ugs_core.solve.running.workers import run_all, share_workers
from ugs_core.workspace.jobs import MOST_AT_ONCE, Job


def test_a_newcomer_goes_before_someone_who_has_had_a_turn():
    turns, order = Turns(1), []
    held = turns.take("sweeper", 0)

    def work(user):
        turn = turns.take(user, 10)
        order.append(user)
        turns.give_back(turn)

    threads = [threading.Thread(target=work, args=(user,)) for user in ("sweeper", "newcomer")]
    for count, thread in enumerate(threads, 1):
        thread.start()
        while len(turns._waiting) < count:
            time.sleep(0.001)
    turns.give_back(held)
    for thread in threads:
        thread.join()
    assert order == ["newcomer", "sweeper"]


def test_long_tasks_hold_up_only_their_own_user(monkeypatch):
    turns = Turns(2)
    assert [bool(turns.take(user, 0)) for user in "aab"] == [True, True, False]
    monkeypatch.setattr("ugs_core.solve.running.turns.LONG_SECONDS", 0)
    assert [bool(turns.take(user, 0)) for user in "abbc"] == [False, True, True, False]


def test_four_users_share_two_workers(monkeypatch):
    monkeypatch.setattr("ugs_core.solve.running.workers._shared", [])
    monkeypatch.setattr("ugs_core.solve.running.workers._idle", idle := deque())
    share_workers(2)

    def run(user):
        whose_work.set(user)
        return [pid for _, pid in run_all([os.getpid] * 10)]

    with ThreadPoolExecutor(4) as threads:
        used = [pid for own in threads.map(run, "abcd") for pid in own]
    assert (len(used), len(set(used)), len(idle)) == (40, 2, 2)
    for worker in idle:
        worker.shutdown()


def test_a_users_oldest_job_gives_way_past_the_cap():
    def start(user):
        whose_work.set(user)
        return Job(None, lambda job: job.stop.wait(20))

    jobs = [contextvars.copy_context().run(start, user) for user in "b" + "a" * (MOST_AT_ONCE + 1)]
    assert [job.running for job in jobs] == [True, False, *[True] * MOST_AT_ONCE]
    for job in jobs:
        job.stop.set()
