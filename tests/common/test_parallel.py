import gc
import operator
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import BrokenExecutor
from contextlib import suppress

import psutil
import pytest

from tests.fleets import airline, run, synthetic
from tests.reading.books import book
from xlsparemodel.common import memory, parallel
from xlsparemodel.common.parallel import Runner
from xlsparemodel.excel.live.steps import aside
from xlsparemodel.synthetic.truth import SyntheticPart


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    for name, value in (("WORKERS", 2), ("WORTH_PROCESSES", 2), ("CHUNK", 1), ("BYTES_EACH", 1)):
        monkeypatch.setattr(parallel, name, value)


def each(job, values, progress=None):
    with Runner(progress) as runner:
        return runner.each(job, [(value,) for value in values])


def process_id(_):
    return os.getpid()


def sign_in_and_sleep(folder, seconds):
    with open(os.path.join(folder, str(os.getpid())), "w"):  # noqa: PTH118, PTH123
        time.sleep(seconds)


def signed_in(folder, count, step=lambda: time.sleep(0.1)):
    deadline = time.monotonic() + 120
    while len([*folder.iterdir()]) < count:
        step()
        assert time.monotonic() < deadline
    return [psutil.Process(int(path.name)) for path in folder.iterdir()]


def wait_for_the_end_of(workers):
    deadline = time.monotonic() + 60
    for worker in workers:
        # A container may have nobody to collect it once it has ended.
        with suppress(psutil.NoSuchProcess):
            while worker.is_running() and (os.name == "nt" or worker.status() != "zombie"):
                assert time.monotonic() < deadline
                time.sleep(0.1)


@pytest.mark.parametrize("action", ["plan", "backtest"])
def test_one_core_and_two_give_the_same_numbers(action, monkeypatch):
    parts = [SyntheticPart(f"P{n}", 1 + n, 1.5, 9000) for n in range(3)]
    sheets = synthetic(parts, [airline(), airline("South", 8)]).sheets
    sheets["Scenarios"] = [["Scenario", "Sheet", "Row", "Column", "Value"]]
    sheets["Scenarios"].append(["More", "Airlines", "South", "Number of aircraft", 12])
    by_workers = run(action, sheets, runs=30)
    memory.forget()
    monkeypatch.setattr(parallel, "WORKERS", 1)
    assert run(action, sheets, runs=30) == by_workers


def test_workers_do_the_jobs_and_end_with_them_while_progress_stays_on_the_caller():
    threads = set()
    pids = set(each(process_id, range(40), lambda *_: threads.add(threading.current_thread())))
    assert os.getpid() not in pids and threads == {threading.current_thread()}
    assert not any(map(psutil.pid_exists, pids))


def test_an_analysis_leaves_the_callers_garbage_collection_as_it_was():
    before, during = gc.get_threshold(), []
    with pytest.raises(ZeroDivisionError), memory.seldom_collecting():
        run("check", book())
        during.append(gc.get_threshold())
        raise ZeroDivisionError
    assert gc.get_threshold() == before != during[0]


def test_without_memory_to_spare_no_worker_starts(monkeypatch):
    monkeypatch.setattr(parallel, "BYTES_EACH", 2**60)
    assert set(each(process_id, range(4))) == {os.getpid()}


def inverse_in_a_worker(caller, value):
    return 0 if os.getpid() == caller else operator.truediv(1, value)


def test_a_job_that_fails_is_an_error_and_is_not_done_again():
    with pytest.raises(ZeroDivisionError), Runner() as runner:
        runner.each(inverse_in_a_worker, [(os.getpid(), value) for value in (1, 0)])


def die_in_a_worker(caller, _):
    return "done" if os.getpid() == caller else os._exit(1)


def test_a_worker_that_dies_is_an_error():
    with pytest.raises(BrokenExecutor), Runner() as runner:
        runner.each(die_in_a_worker, [(os.getpid(), value) for value in range(4)])


def test_an_interrupted_run_ends_its_workers_in_the_middle_of_a_job(tmp_path):
    workers = []

    def interrupt(*count):
        workers.extend(signed_in(tmp_path, 2))
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), Runner(interrupt) as runner:
        runner.each(sign_in_and_sleep, [(str(tmp_path), seconds) for seconds in (0, 900, 901)])
    wait_for_the_end_of(workers)


def test_a_stopped_click_ends_its_workers_at_once_and_starts_no_more(tmp_path):
    ended, stopped = threading.Event(), []

    def compute(runner):
        for _ in range(2):
            try:
                runner.each(sign_in_and_sleep, [(str(tmp_path), 900), (str(tmp_path), 901)])
            except parallel.Stopped:
                stopped.append(True)
        ended.set()

    steps = aside(compute, lambda *count: None)
    workers = signed_in(tmp_path, 2, lambda: next(steps))
    steps.close()
    wait_for_the_end_of(workers)
    assert ended.wait(60) and stopped == [True, True]


def test_no_worker_outlives_a_caller_that_is_killed(tmp_path):
    code = (
        "import sys; from xlsparemodel.common import parallel as p;"
        "from tests.common.test_parallel import sign_in_and_sleep as job;"
        "p.WORKERS, p.WORTH_PROCESSES, p.CHUNK, p.BYTES_EACH = 2, 2, 1, 1;"
        "p.Runner().each(job, [(sys.argv[1], 900), (sys.argv[1], 901)])"
    )
    with subprocess.Popen([sys.executable, "-c", code, tmp_path]) as caller:
        workers = signed_in(tmp_path, 2)
        caller.kill()
    wait_for_the_end_of(workers)
