"""The ribbon's VBA, executed."""

import pytest
from pyopenvba.interpreter._values import NOTHING, error

from tests.excel.addin.vba import DISABLED, Excel
from xlsparemodel.excel.addin.machine import DLLS, SCRIPT
from xlsparemodel.excel.addin.ribbon import callback
from xlsparemodel.excel.buttons import BUTTONS, CANCEL, MAC_STOP_HINT, STOPPING

each_button = pytest.mark.parametrize("button", BUTTONS, ids=lambda button: button.name)
each_system = pytest.mark.parametrize("on_mac", [False, True], ids=["Windows", "Mac"])


def click(excel, button):
    excel.run(f"SpareButtons.{callback(button)}", NOTHING)


def code(button):
    return f"import xlsparemodel.excel.clicks as c; c.click('{button.name}')"


def verbs(excel):
    return [call[1] for call in excel.outside.made("Call")]


def is_idle(excel):
    app = excel.app
    return (app.timers, app.keys, app.status_bar, app.display_alerts) == ([], {}, False, True)


@each_button
def test_on_windows_a_click_goes_to_the_server(excel, machine, button):
    book = excel.add_book()
    click(excel, button)
    load, start, *_ = excel.outside.calls
    assert load == ("Load", f"{machine.python.parent.parent}\\{DLLS[1]}")
    assert start[1].startswith(f'"{machine.python}" ')
    assert set(excel.outside.made("Module")) == {("xlsparemodel.excel.clicks",)}
    assert (verbs(excel), excel.outside.made("Tuple")) == (["start"], [(button.name, book)])
    assert excel.messages == [] and is_idle(excel)


@each_button
def test_on_a_mac_a_click_goes_to_the_applescript(mac, button):
    mac.add_book()
    click(mac, button)
    ((_, script, handler, fields),) = mac.outside.calls
    assert (script, handler, mac.messages) == (SCRIPT, "VbaHandler", [])
    assert fields.split("|")[2].endswith(code(button))


@each_system
@each_button
def test_with_no_workbook_a_button_adds_one_or_asks_for_one(sources, on_mac, button):
    excel = Excel(sources, on_mac)
    click(excel, button)
    ran = excel.outside.made("Task" if on_mac else "Call")
    if button.needs_workbook:
        assert "Open your workbook" in excel.messages[0]
        assert not excel.outside.calls and not excel.app.workbooks_.books
    else:
        assert (len(ran), len(excel.app.workbooks_.books), excel.messages) == (1, 1, [])


def test_protected_view_gets_its_own_message(excel):
    excel.app.protected_view = excel.outside  # any object
    click(excel, BUTTONS[0])
    assert "Enable Editing" in excel.messages[0]
    assert excel.outside.calls == []


@each_button
@pytest.mark.parametrize(
    ("member", "answer", "detail"),
    [
        ("Load", 0, "Could not load xlwings64"),
        ("Start", "No process.\nError message: Access is denied.\nCommand: x", "is denied."),
        ("Module", error(440, "ImportError: numpy\n  File x.py"), "ImportError: numpy"),
        ("Task", error(5, "Invalid procedure call"), "Invalid procedure call"),
        ("Task", "1", "refused"),
    ],
)
def test_when_python_cannot_run_the_message_names_doctor(sources, button, member, answer, detail):
    excel = Excel(sources, mac=member == "Task")
    excel.add_book()
    excel.outside.answers[member] = answer
    click(excel, button)
    (message,) = excel.messages
    assert "xlsparemodel doctor" in message and detail in message
    assert "another computer, run Install" in message
    assert "File" not in message and "Command" not in message
    assert excel.app.status_bar is False


def test_a_click_tries_again_at_once(excel):
    excel.add_book()
    for outcome in ("Could not activate", ""):
        excel.outside.answers["Start"] = outcome
        click(excel, BUTTONS[0])
    assert verbs(excel) == ["start"]


@pytest.fixture
def computing(excel):
    """A click has given Excel back while Python computes."""
    excel.add_book()
    excel.outside.answers["Str"] = ["more", "wait"]
    click(excel, BUTTONS[0])
    assert (verbs(excel), len(excel.app.timers)) == (["start", "step"], 1)
    excel.outside.calls.clear()
    return excel


def test_the_timer_takes_a_click_to_its_end_and_esc_cannot_break_the_writing(computing):
    during = []

    def written():
        during.append((computing.app.cancel_key, computing.app.display_alerts))
        return "done"

    computing.outside.answers["Str"] = ["wait", "write", written]
    computing.tick()
    computing.tick()
    assert during == [(DISABLED, False)]
    assert verbs(computing) == ["step"] * 3 and is_idle(computing) and not computing.messages


@pytest.mark.parametrize("how", ["key", "button", "key during a step"])
def test_esc_and_cancel_stop_a_click(computing, how):
    computing.outside.answers["Str"] = [error(18), "done"] if "step" in how else "done"
    {
        "key": lambda: computing.press("{ESC}"),
        "button": lambda: click(computing, CANCEL),
        "key during a step": computing.tick,
    }[how]()
    assert verbs(computing)[-1] == "cancel" and is_idle(computing) and not computing.messages


def test_a_second_click_leaves_one_timer(computing):
    computing.outside.answers["Str"] = "wait"
    click(computing, BUTTONS[1])
    assert (verbs(computing), len(computing.app.timers)) == (["start"], 1)


@each_system
def test_cancel_with_nothing_running_starts_no_python(sources, on_mac):
    excel = Excel(sources, on_mac)
    click(excel, CANCEL)
    assert (excel.messages, excel.outside.calls) == (["No analysis is running."], [])


def test_a_macs_cancel_speaks_through_the_status_bar(mac):
    mac.app.status_bar = f"Forecast: computing. {MAC_STOP_HINT}"
    click(mac, CANCEL)
    assert (mac.app.status_bar, mac.messages) == (STOPPING, [])


@pytest.mark.parametrize("writing", [False, True])
def test_a_python_that_dies_leaves_excel_as_it_was(computing, writing):
    app = computing.app

    def dies():
        if writing:
            app.screen_updating, app.enable_events, app.calculation = False, False, -4135
        return error(462, "The remote server machine does not exist or is unavailable")

    computing.outside.answers["Str"] = ["write"] * writing + [dies]
    computing.tick()
    (message,) = computing.messages
    assert "Python stopped" in message and ("incomplete" if writing else "Nothing was") in message
    assert (app.screen_updating, app.enable_events, app.calculation) == (True, True, -4105)
    assert is_idle(computing)

    computing.outside.answers |= {"Start": ["The RPC server is unavailable.", ""], "Str": "done"}
    click(computing, BUTTONS[0])
    assert [line[-2:] for line, _ in computing.outside.made("Start")] == [" 0", " 1"]
    assert verbs(computing)[-1] == "start" and len(computing.messages) == 1
