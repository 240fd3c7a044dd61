import os
import threading
import time
from functools import partial
from itertools import pairwise

import psutil
import pytest

from ugs_core import SolverError, Stopped
from ugs_core.runtime.runtime import Runtime, process_runtime
from ugs_core.utils.threads import thread_map


def meet(folder, name):
    """Ends only if another task runs at the same time."""
    (folder / name).touch()
    for _ in range(1200):
        if len(list(folder.iterdir())) > 1:
            return os.getpid()
        time.sleep(0.05)
    raise TimeoutError


def hang(file):
    file.with_suffix(".draft").write_text(str(os.getpid()))
    file.with_suffix(".draft").rename(file)
    time.sleep(600)


def test_tasks_run_side_by_side_in_other_processes(tmp_path):
    pids = dict(process_runtime(workers=2).run_all([partial(meet, tmp_path, "a"), partial(meet, tmp_path, "b")]))
    assert len({*pids.values(), os.getpid()}) == 3


def span():
    began = time.time()
    time.sleep(0.2)
    return began, time.time()


def test_runs_side_by_side_keep_to_the_number_of_workers_together():
    runtime = Runtime(workers=1)
    runtime.pool.warm_up(2)
    runs = thread_map(lambda _: [own for _, own in runtime.run_all([span] * 3)], range(2))
    assert all(ended <= began for (_, ended), (began, _) in pairwise(sorted(runs[0] + runs[1])))


def test_stop_ends_a_task_in_the_middle(tmp_path):
    stop, file = threading.Event(), tmp_path / "pid"

    def stop_once_started():
        while not file.exists():
            time.sleep(0.05)
        stop.set()

    threading.Thread(target=stop_once_started, daemon=True).start()
    with pytest.raises(Stopped):
        list(process_runtime(stop=stop).run_all([partial(hang, file)]))
    for _ in range(600):
        if not psutil.pid_exists(int(file.read_text())):
            return
        time.sleep(0.05)
    pytest.fail("The worker is still running.")


def test_a_crashed_worker_gives_a_message_and_the_next_run_works():
    with pytest.raises(SolverError, match="stopped unexpectedly"):
        list(process_runtime().run_all([partial(os._exit, 1)]))
    assert dict(process_runtime().run_all([partial(pow, 2, 3), partial(pow, 3, 2)])) == {0: 8, 1: 9}


def test_a_helper_changes_no_answer_and_a_busy_one_is_not_waited_for(tmp_path):
    runtime = Runtime()
    runtime.pool.warm_up(1)
    runtime.pool.offer(int).result()
    items = list(range(20))
    answers = runtime.map_with_help(partial(slowly_in, os.getpid()), items)
    assert [item for item, _ in answers] == items
    assert len({process for _, process in answers}) == 2

    blocking = runtime.pool.offer(partial(meet, tmp_path, "helper"))
    assert runtime.map_with_help(abs, [-1, -2, -3, -4]) == [1, 2, 3, 4]
    assert not blocking.done()
    (tmp_path / "other").touch()
    blocking.result()
    runtime.pool.idle.pop().shutdown()


def slowly_in(process, item):
    if os.getpid() == process:
        time.sleep(0.3)
    return item, os.getpid()
