"""The worker processes of a click on a large pool, seen from outside as Windows lists them."""

import os
import subprocess
import sys
import time
from contextlib import closing, suppress

import psutil
import pytest
import win32api
import win32con
import win32gui
import win32process

from tests.fleets import airline, synthetic
from xlsparemodel.excel.template import write_sheets
from xlsparemodel.synthetic.truth import SyntheticPart

PID = "__import__('os').getpid()"
EXCEL = f"""
import os, sys
sys.path[:] = sys.argv[3:]
from tests.excel.addin.vba import sources_of
from tests.windows.excel.desktop import Desktop
excel = Desktop(sources_of(sys.argv[1]))
excel.open(sys.argv[2])
excel.begin("backtest")
print(os.getpid(), excel.python({PID!r}), flush=True)
excel.wait()
"""


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    """Enough parts to be shared among processes, and enough runs to keep those busy."""
    parts = [SyntheticPart(f"P{number}", 1, 1.4, 7000) for number in range(100)]
    sheets = synthetic(parts, [airline(aircraft=3)]).sheets
    path = tmp_path_factory.mktemp("large") / "large.xlsx"
    write_sheets(path, sheets | {"Settings": [["Setting", "Value"], ["Runs", 100_000]]})
    return path


def wait_until(condition, seconds, failure):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, failure
        time.sleep(0.5)


def has_numpy(process):
    """Which tells a worker from a launcher, a console or a library's bookkeeper."""
    access = win32con.PROCESS_QUERY_INFORMATION | win32con.PROCESS_VM_READ
    with suppress(win32api.error), closing(win32api.OpenProcess(access, 0, process.pid)) as handle:
        modules = win32process.EnumProcessModules(handle)
        return any("numpy" in win32process.GetModuleFileNameEx(handle, one) for one in modules)
    return False


def workers_of(server):
    return [child for child in server.children(recursive=True) if has_numpy(child)]


def started_workers(server):
    wait_until(lambda: len(workers_of(server)) >= 2, 180, "no workers started")
    return workers_of(server)


def assert_end(processes):
    try:
        wait_until(lambda: not any(p.is_running() for p in processes), 15, "a process lives on")
    finally:
        for process in processes:
            with suppress(psutil.Error):
                process.kill()


def visible_windows():
    windows = []
    win32gui.EnumWindows(lambda window, _: windows.append(window), None)
    return set(filter(win32gui.IsWindowVisible, windows))


@pytest.fixture
def server(excel, large):
    """The Python behind Excel, busy with a click."""
    excel.open(large)
    excel.begin("backtest")
    assert excel.app.timers, excel.messages
    yield psutil.Process(excel.python(PID))
    if excel.app.timers:
        excel.press("{ESC}")


def test_a_console_window_would_be_seen():
    before = visible_windows()
    command = [os.environ["COMSPEC"], "/k"]
    with subprocess.Popen(command, creationflags=subprocess.CREATE_NEW_CONSOLE) as console:
        try:
            wait_until(lambda: visible_windows() - before, 30, "no window appeared")
        finally:
            console.kill()
    wait_until(lambda: visible_windows() <= before, 30, "the window stayed")


def test_workers_have_no_window_and_end_when_the_click_is_cancelled(excel, server):
    workers = started_workers(server)
    assert not visible_windows()
    excel.press("{ESC}")
    assert_end(workers)
    assert excel.messages[0].startswith("Stopped") and excel.python(PID) == server.pid
    assert not workers_of(server)


def test_no_worker_outlives_a_python_that_is_killed(excel, server):
    started_workers(server)
    children = server.children(recursive=True)  # loky's resource tracker too
    excel.end_python(server.pid)
    assert_end(children)


def test_no_worker_outlives_an_excel_that_is_killed(addin, large):
    command = [sys.executable, "-c", EXCEL, addin, large, *sys.path]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as launcher:
        try:
            excel_pid, server_pid = map(int, launcher.stdout.readline().split())
            server = psutil.Process(server_pid)
            started_workers(server)
            children = server.children(recursive=True)
            psutil.Process(excel_pid).kill()
            assert_end([server, *children])
        finally:
            launcher.kill()
