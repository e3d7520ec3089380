import gc
import operator
import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import psutil
import pytest
from click.testing import CliRunner

from tests.fleets import airline, run, synthetic
from tests.reading.books import book
from xlsparemodel import cli
from xlsparemodel.common import memory, parallel, workers
from xlsparemodel.excel.live.steps import aside
from xlsparemodel.report import actions
from xlsparemodel.synthetic.truth import SyntheticPart

CALL = partial(operator.call)
EXAMPLE = Path(__file__).parents[2] / "workbook_templates" / "example.xlsx"


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(parallel, "WORKERS", 2)
    monkeypatch.setattr(parallel, "WORTH_PROCESSES", 2)
    monkeypatch.setattr(workers, "room_for", lambda: 2)


def each(jobs, progress=None):
    return parallel.each_once(CALL, enumerate(jobs), progress)


@pytest.mark.parametrize("action", ["plan", "forecast", "stock", "backtest"])
def test_one_core_threads_and_processes_give_the_same_numbers(action, monkeypatch):
    parts = [SyntheticPart(f"P{n}", 1 + n, 1.5, 9000) for n in range(3)]
    sheets = synthetic(parts, [airline(), airline("South", 8)]).sheets
    sheets["Scenarios"] = [["Scenario", "Sheet", "Row", "Column", "Value"]]
    sheets["Scenarios"].append(["More", "Airlines", "South", "Number of aircraft", 12])
    memory.forget(0)  # so that each computes for itself
    answered, real = [], workers.Worker.do
    monkeypatch.setattr(workers.Worker, "do", lambda *a: answered.append(got := real(*a)) or got)
    by_processes = run(action, sheets, runs=30)
    assert answered and all(answered)
    for name, value in (("WORTH_PROCESSES", 99), ("WORKERS", 1)):
        monkeypatch.setattr(parallel, name, value)
        assert run(action, sheets, runs=30) == by_processes


def test_workers_do_the_jobs_and_end_with_them_while_progress_stays_on_the_caller():
    threads = set()
    pids = set(each([os.getpid] * 40, lambda *_: threads.add(threading.current_thread())))
    assert os.getpid() not in pids and threads == {threading.current_thread()}
    assert not any(map(psutil.pid_exists, pids))


def test_any_array_goes_to_a_worker_and_comes_back_as_it_was():
    table = np.arange(12.0).reshape(3, 4)
    arrays = [table, table.T, table[:, ::2], table[:0], np.array(7), table > 3]
    arrays += [np.array(["007", ""], object), np.array(["2020-02-29", "NaT"], "datetime64[D]")]
    worker = workers.Worker()
    try:
        back = worker.do(np.asarray, arrays)
    finally:
        worker.end()
    for sent, came in zip(arrays, back, strict=True):
        np.testing.assert_array_equal(came, sent, strict=True)
        assert came.flags.writeable


def test_an_analysis_leaves_the_callers_garbage_collection_as_it_was():
    before, during = gc.get_threshold(), []
    with pytest.raises(ZeroDivisionError), memory.seldom_collecting():
        run("check", book())
        during.append(gc.get_threshold())
        raise ZeroDivisionError
    assert gc.get_threshold() == before != during[0]


def test_without_memory_to_spare_no_worker_starts(monkeypatch):
    monkeypatch.setattr(workers, "room_for", lambda: 1)
    assert set(each([os.getpid] * 4)) == {os.getpid()}


def test_a_workers_error_is_raised_here():
    with pytest.raises(ZeroDivisionError):
        each([os.getpid, partial(operator.truediv, 1, 0)])


def die_unless_in(pid):
    return "done" if os.getpid() == pid else os._exit(1)


def test_the_job_of_a_worker_that_dies_is_done_here():
    assert each([partial(die_unless_in, os.getpid())] * 4) == ["done"] * 4


class Growing:
    """As an object whose cached property is filled while it is being sent."""

    def __init__(self):
        self.first, self.second = Filling(vars(self)), 2

    def __call__(self):
        return self.second


class Filling:
    def __init__(self, owner):
        self.owner = owner

    def __reduce__(self):
        self.owner["filled"] = 3
        return int, ()


def test_a_job_that_changes_while_it_is_sent_is_done_here():
    assert each([Growing() for _ in range(4)]) == [2] * 4


def test_a_stopped_run_ends_its_workers_in_the_middle_of_a_job():
    before, seen = set(psutil.Process().children(recursive=True)), set()

    def stop(*count):
        seen.update(set(psutil.Process().children(recursive=True)) - before)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        each([os.getpid, *[partial(time.sleep, 3600)] * 3], stop)
    assert seen and not psutil.wait_procs(seen, 30)[1]


def test_a_stopped_click_ends_its_workers_at_once_and_hires_no_more(tmp_path):
    before, ended, stopped = set(psutil.Process().children(recursive=True)), threading.Event(), []

    def compute(progress):  # which it never reports
        for _ in range(2):
            try:
                each([partial(touch_and_sleep, tmp_path / name) for name in "ab"])
            except parallel.Stopped:
                stopped.append(True)
        ended.set()

    steps, deadline = aside(compute, lambda *count: None), time.monotonic() + 120
    while len([*tmp_path.iterdir()]) < 2:
        assert next(steps) and time.monotonic() < deadline
    hired = set(psutil.Process().children(recursive=True)) - before
    steps.close()
    assert hired and not psutil.wait_procs(hired, 30)[1]
    assert ended.wait(60) and stopped == [True, True]


def touch_and_sleep(path):
    path.touch()
    time.sleep(3600)


def test_no_worker_outlives_a_caller_that_is_killed():
    code = (
        "import os, time, operator; from functools import partial;"
        "from xlsparemodel.common.workers import Worker; worker = Worker();"
        "print(os.getpid(), *worker.do(operator.call, [os.getpid]), flush=True);"
        "worker.do(time.sleep, [3600])"
    )
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE) as process:
        caller, worker = (psutil.Process(int(pid)) for pid in process.stdout.readline().split())
        time.sleep(0.5)  # into its job
        caller.kill()
        deadline = time.monotonic() + 60
        # A container may have nobody to collect it once it has ended.
        with suppress(psutil.NoSuchProcess):
            while worker.is_running() and (os.name == "nt" or worker.status() != "zombie"):
                assert time.monotonic() < deadline
                time.sleep(0.1)


def kept_by_others(stages):
    for _ in range(stages):
        yield
    memory.work.keep(stages, "its runs")
    return set(memory.work.all_of(range(9))) - {stages}


def test_a_worker_forgets_a_job_that_ends_before_an_earlier_one():
    worker = workers.Worker()
    try:
        assert worker.do(CALL, [partial(kept_by_others, n) for n in (5, 1, 2)]) == [set()] * 3
    finally:
        worker.end()


def test_lots_hold_every_item_in_order_and_end_small():
    lots = list(parallel._lots(iter(range(500)), 4))
    assert sum(lots, []) == list(range(500))
    assert len(lots[0]) == max(map(len, lots)) == parallel.AT_ONCE
    assert [len(lot) for lot in lots[-4:]] == [1] * 4


def test_workers_hired_ahead_get_ready_do_the_work_and_end_even_if_none_comes():
    ready = partial(os.chdir, sys.prefix)
    with parallel.one_crew():
        parallel.hire_ahead(ready)
        assert all(map(Path(sys.prefix).samefile, each([os.getcwd] * 3)))
    before = set(psutil.Process().children())
    with pytest.raises(KeyError), parallel.one_crew():
        parallel.hire_ahead(ready)
        hired = set(psutil.Process().children()) - before
        raise KeyError
    assert len(hired) == 2 and not psutil.wait_procs(hired, 30)[1]


@pytest.mark.parametrize(("action", "hires"), [("plan", 2), ("check", 0)])
def test_a_command_starts_workers_before_it_checks_many_rows_and_answers_the_same(
    action, hires, monkeypatch
):
    def command():
        memory.forget()
        done = CliRunner().invoke(cli.main, [action, str(EXAMPLE), "--json", "--runs", "20"])
        assert done.exit_code == 0, done.output
        return done.stdout

    monkeypatch.setattr(parallel, "WORTH_PROCESSES", 999)
    usual, early, real = command(), [], cli.read_fleet
    monkeypatch.setattr(actions, "MANY_ROWS", 100)
    monkeypatch.setattr(
        cli, "read_fleet", lambda grids: early.extend(parallel._crew.get().hired) or real(grids)
    )
    assert command() == usual
    assert len(early) == hires and memory.lasting


def test_a_worker_gives_way_to_its_caller_except_on_windows():
    own, worker = psutil.Process().nice(), workers.Worker()
    try:
        (pid,) = worker.do(operator.call, [os.getpid])
        nice = psutil.Process(pid).nice()
    finally:
        worker.end()
    assert psutil.Process().nice() == own
    assert nice == own if os.name == "nt" else nice >= min(own + 1, 19)
