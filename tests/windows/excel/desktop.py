"""The stand-in as a running Excel: its windows, the add-in's VBA, and xlwings' real DLL."""

import ctypes
import threading
import time
from contextlib import suppress
from ctypes import wintypes
from pathlib import Path

import pythoncom
import win32api
import win32con
import win32gui
import win32process
from pyopenvba.interpreter._objects import VBAObject
from pyopenvba.interpreter._values import VBAInt, error

from tests.excel.addin.vba import DISABLED, ERROR_HANDLER, App, Excel
from tests.windows.excel import model
from tests.windows.excel.com import Exposed, Remote

_AS_OBJECT = ctypes.PyDLL(pythoncom.__file__).PyCom_PyObjectFromIUnknown
_AS_OBJECT.restype = ctypes.py_object
_IDISPATCH = bytes(pythoncom.IID_IDispatch)
_PREPARE = f"""
import sys
sys.path.append({str(Path(__file__).parent)!r})
import known_types
sys.path.pop()
"""
_SERVER = """
Function ServerForTests() As Object
    Dim bridge As New SparePython
    Set ServerForTests = bridge.XLPy()
End Function
"""


class _Variant(ctypes.Structure):
    _fields_ = [("kind", wintypes.USHORT), ("value", ctypes.c_void_p), ("rest", ctypes.c_void_p)]


class Libraries(VBAObject):
    """The VBA's two Declare statements, which pyopenvba cannot call."""

    def vba_get(self, name, args=(), named=None):
        return getattr(self, name.lower())(*args)

    def load(self, path):
        self.dll = ctypes.WinDLL(path)
        return VBAInt(1)

    def start(self, command, mode):
        self.result = _Variant()
        # VBA hands over a String in the system's code page.
        failed = self.dll.XLPyDLLActivateAuto(
            ctypes.byref(self.result), command.encode("mbcs"), int(mode)
        )
        return ctypes.wstring_at(self.result.value) if failed else ""

    def server(self):
        assert self.result.kind == pythoncom.VT_DISPATCH
        server = _AS_OBJECT(ctypes.c_void_p(self.result.value), _IDISPATCH, False)
        with suppress(pythoncom.com_error):  # a dead server is for the VBA to notice
            server.Invoke(
                server.GetIDsOfNames("Exec"), 0, pythoncom.DISPATCH_METHOD, True, _PREPARE
            )
        return Remote(server)


def _window(name, parent=0):
    kind = win32gui.WNDCLASS()
    kind.lpszClassName, kind.lpfnWndProc = name, {}
    style = win32con.WS_CHILD if parent else 0
    registered = win32gui.RegisterClass(kind)
    return win32gui.CreateWindow(registered, name, style, 0, 0, 800, 600, parent, 0, 0, None)


class Desktop(Excel):
    def __init__(self, sources):
        super().__init__(sources, outside=Libraries())
        self.vba.add_module(_SERVER, name="ForTests")
        self.window = _window("XLMAIN")
        _window("EXCEL7", _window("XLDESK", self.window))  # xlwings knows an Excel by these
        model.add(App, "Hwnd", lambda app: VBAInt(self.window))
        self.shown = []  # the texts of Python's message boxes
        self.escaping = False
        Remote.after = self._notice_esc
        threading.Thread(target=self._close_boxes, daemon=True).start()

    def _notice_esc(self):
        if self.escaping and self.app.cancel_key != DISABLED:
            self.escaping = False
            assert self.app.cancel_key == ERROR_HANDLER, "Code execution has been interrupted"
            raise error(18, "User interrupt occurred")

    def _close_boxes(self):
        """As the planner: read each message, and click OK."""
        while True:
            time.sleep(0.05)
            with suppress(win32gui.error):
                box = win32gui.FindWindow("#32770", None)
                if box and win32gui.IsWindowVisible(box):
                    self.shown.append(win32gui.GetWindowText(win32gui.GetDlgItem(box, 0xFFFF)))
                    win32gui.PostMessage(box, win32con.WM_COMMAND, win32con.IDOK, 0)
                    while win32gui.IsWindow(box):
                        time.sleep(0.02)

    @property
    def messages(self):
        return super().messages + self.shown

    def is_idle(self):
        app = self.app
        still = not (app.screen_updating and app.enable_events and app.display_alerts)
        return not (app.timers or app.keys or app.status_bar or still or app.calculation != -4105)

    def reset(self):
        self.wait()
        for book in list(self.app.workbooks_.books):
            book.vba_get("Close", [False])
        self.shown.clear()
        self.vba.dialogs.clear()
        Exposed.before, self.escaping = None, False
        Exposed.calls.clear()

    def open(self, path):
        return self.app.workbooks_.Open(str(path))

    def begin(self, button):
        self.macro(f"'xlsparemodel.xlam'!SpareClick_{button}")

    def wait(self):
        """Stay idle until the click is done."""
        while self.app.timers:
            time.sleep(0.5)
            pythoncom.PumpWaitingMessages()
            self.tick()

    def click(self, button):
        self.begin(button)
        self.wait()

    def python(self, expression):
        """Evaluated in the server that the add-in has started."""
        server = self.run("ServerForTests")
        return server.vba_get("Var", [server.vba_get("Eval", [expression])])

    def end_python(self, pid):
        process = win32api.OpenProcess(win32con.PROCESS_ALL_ACCESS, False, pid)
        win32api.TerminateProcess(process, 1)
        while win32process.GetExitCodeProcess(process) == win32con.STILL_ACTIVE:
            time.sleep(0.05)
