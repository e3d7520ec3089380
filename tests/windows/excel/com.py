"""Between pyopenvba's objects and values, and real COM objects and VARIANTs."""

import datetime
import traceback
from collections import Counter
from decimal import Decimal

import pythoncom
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter._objects import VBAObject
from pyopenvba.interpreter._values import (
    EMPTY,
    MISSING,
    NOTHING,
    NULL,
    VBAArray,
    VBACurrency,
    VBADate,
    VBAErrorValue,
    VBAInt,
    error,
)
from win32com.client import VARIANT
from win32com.server import policy, util
from win32com.server.exception import COMException

from tests.windows.excel import typelib
from tests.windows.excel.error_values import carrying_errors, disguised

VBA_ERRORS = -2146828288  # plus VBA's or a cell's error number
NOT_GIVEN, NO_MEMBER, UNKNOWN_NAME = -2147352572, -2147352573, -2147352570
REJECTED = -2147418111  # what a busy Excel answers
DISCONNECTED = -2147417848  # and what a closed workbook does
_ARRAY = pythoncom.VT_ARRAY | pythoncom.VT_VARIANT
_DISPATCH = pythoncom.TypeIIDs[pythoncom.IID_IDispatch]
_KINDS = {}


def outward(value):
    if isinstance(value, float | str | bool):
        return value
    if value is EMPTY:
        return VARIANT(pythoncom.VT_EMPTY, None)
    if value is MISSING:
        return VARIANT(pythoncom.VT_ERROR, NOT_GIVEN)
    if value is NOTHING:
        return VARIANT(pythoncom.VT_DISPATCH, None)
    if value is NULL or value is None:
        return None
    if isinstance(value, VBAErrorValue):
        return disguised(value.number)
    if isinstance(value, VBADate):
        moment = VBADate.EPOCH + datetime.timedelta(value.serial)
        return moment.replace(tzinfo=datetime.UTC)
    if isinstance(value, VBAArray):
        items = [*map(outward, value.items)]
        if len(value.bounds) == 2:  # stored column by column
            height = value.bounds[0][1] - value.bounds[0][0] + 1
            items = [items[row::height] for row in range(height)]
        return VARIANT(_ARRAY, items)
    if isinstance(value, Remote):
        return value.target
    if isinstance(value, VBAObject):
        return carrying_errors(util.wrap(value, usePolicy=Exposed))
    return Decimal(value) if isinstance(value, Decimal) else int(value)


def inward(value):
    if isinstance(value, float | str | bool):
        return value
    if value is None:
        return EMPTY
    if isinstance(value, int):
        return MISSING if value == NOT_GIVEN else VBAInt(value)
    if isinstance(value, datetime.datetime):
        return VBADate.from_datetime(datetime.datetime.combine(value.date(), value.time()))
    if isinstance(value, tuple):
        if value and isinstance(value[0], tuple):
            items = [inward(item) for column in zip(*value, strict=True) for item in column]
            return VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=items)
        return VBAArray([(0, len(value) - 1)], items=[*map(inward, value)])
    if isinstance(value, _DISPATCH):
        try:
            return util.unwrap(value)
        except ValueError:
            return Remote(value)
    return VBACurrency(value)


class Exposed(policy.BasicWrapPolicy):
    """An object of Excel's, as another process reaches it."""

    calls = Counter()  # by type and member
    faults = []  # of the stand-in itself, which no test may mistake for a refusal by Excel
    before = None  # called with each call's object and member. It may return a code to fail with

    def _wrap_(self, target):
        super()._wrap_(target)
        self._obj_ = target

    def _GetTypeInfoCount_(self):
        return 1

    def _GetTypeInfo_(self, index, lcid):
        return 0, typelib.type_info(type(self._obj_))

    def _getidsofnames_(self, names, lcid):
        if names[0] == "_Kind":  # for known_types.py
            return (_KINDS.setdefault(type(self._obj_), len(_KINDS) + 1),)
        if names[0].lower() not in typelib.members(type(self._obj_)):
            raise COMException(scode=UNKNOWN_NAME)
        return (typelib.dispid(names[0]),)

    def _invoke_(self, dispid, lcid, flags, arguments):
        target = self._obj_
        name = typelib.NAMES.get(dispid, "_NewEnum" if dispid else "_Default")
        if Exposed.before and (code := Exposed.before(target, name)):
            return code, -1, None
        Exposed.calls[target.vba_type_name, name] += 1
        try:
            return 0, -1, self._answer(name, flags, [*map(inward, arguments)])
        except VBARuntimeError as refusal:
            raise COMException(refusal.description, VBA_ERRORS + refusal.number) from None
        except Exception:
            Exposed.faults.append(f"{target.vba_type_name}.{name}: {traceback.format_exc()}")
            raise

    def _answer(self, name, flags, arguments):
        target = self._obj_
        if name == "_NewEnum":
            return util.NewEnum([*map(outward, target.vba_iterate())])
        if name == "_Default":
            is_cell = target.vba_type_name == "Range" and arguments
            name = "Item" if is_cell else target.vba_default_member().name
        if flags & (pythoncom.DISPATCH_PROPERTYPUT | pythoncom.DISPATCH_PROPERTYPUTREF):
            return target.vba_set(name, arguments[-1], arguments[:-1])
        while arguments and arguments[-1] is MISSING:
            arguments.pop()
        return outward(target.vba_get(name, arguments))


class Remote(VBAObject):
    """An object of Python's server, as VBA reaches it: by late binding."""

    after = None  # called when a call has returned, which is when VBA notices Esc

    def __init__(self, target):
        self.target = carrying_errors(target)

    def vba_get(self, name, args=(), named=None):
        ways = pythoncom.DISPATCH_METHOD | pythoncom.DISPATCH_PROPERTYGET
        try:
            member = self.target.GetIDsOfNames(name)
            result = self.target.Invoke(member, 0, ways, True, *map(outward, args))
        except pythoncom.com_error as failure:
            said = failure.excepinfo[2] if failure.excepinfo else failure.strerror
            raise error(440, said or "Automation error") from None
        if Remote.after:
            Remote.after()
        return inward(result)
