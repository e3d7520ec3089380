"""Type information for the stand-in's objects. pywin32 and xlwings go by it, as with Excel."""

import tempfile
import uuid
from functools import cache
from itertools import count
from pathlib import Path

import pythoncom
import pywintypes
from pyopenvba.interpreter._inventory import members_of

RANGE = "{00020846-0000-0000-C000-000000000046}"  # xlwings knows a range by it
# pywin32 makes a method of a property that has such an argument.
REQUIRED = {"Cell1", "Direction", "Id"}
_FOLDER = Path(tempfile.mkdtemp())
_files = count()
NAMES = {}  # by dispatch id
_ids = {}


def dispid(name):
    if name.lower() not in _ids:
        _ids[name.lower()] = 100 + len(_ids)
        NAMES[_ids[name.lower()]] = name
    return _ids[name.lower()]


@cache
def members(kind):
    """Only those that Excel's own type library has, where pyopenvba has listed the type."""
    real = members_of(kind.vba_type_name, kind.vba_library)
    return {
        name: spec
        for name, spec in kind._vba_members.items()
        if name[0] != "_" and (name in real or not real)
    }


def _function(spec, invoked_as):
    function = pythoncom.FUNCDESC()
    function.memid, function.invkind = dispid(spec.name), invoked_as
    function.funckind, function.callconv = pythoncom.FUNC_DISPATCH, 4  # stdcall
    given, optional = pythoncom.PARAMFLAG_FIN, pythoncom.PARAMFLAG_FOPT
    required = spec.parameters[:1] if spec.name == "Item" else REQUIRED
    flags = [given if name in required else given | optional for name in spec.parameters]
    function.cParamsOpt = sum(flag != given for flag in flags)
    putting = invoked_as == pythoncom.INVOKE_PROPERTYPUT
    function.args = tuple((pythoncom.VT_VARIANT, flag, None) for flag in flags + [given] * putting)
    function.rettype = (pythoncom.VT_VOID if putting else pythoncom.VT_VARIANT, 0, None)
    return function


@cache
def type_info(kind):
    path = str(_FOLDER / f"{next(_files)}.tlb")
    library = pythoncom.CreateTypeLib2(3, path)  # for 64-bit Windows
    library.SetGuid(pywintypes.IID(f"{{{uuid.uuid4()}}}"))
    library.SetName("Excel")
    made = library.CreateTypeInfo(kind.vba_type_name, pythoncom.TKIND_DISPATCH)
    iid = RANGE if kind.vba_type_name == "Range" else f"{{{uuid.uuid4()}}}"
    made.SetGuid(pywintypes.IID(iid))
    index = count()
    for spec in members(kind).values():
        reading = pythoncom.INVOKE_FUNC if spec.kind == "method" else pythoncom.INVOKE_PROPERTYGET
        for way in [reading] * bool(spec.getter) + [pythoncom.INVOKE_PROPERTYPUT] * spec.settable:
            made.AddFuncDesc(place := next(index), _function(spec, way))
            made.SetFuncAndParamNames(place, (spec.name, *spec.parameters))
    made.LayOut()
    return made.QueryInterface(pythoncom.IID_ITypeInfo)
