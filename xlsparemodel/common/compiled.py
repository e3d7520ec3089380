"""Inner loops, compiled by numba at their first use and kept on disk for later runs.

What is kept is compiled anew when a loop's file changes, or that of a loop which it calls. So it
uses constants from those files only. Give it the same types at every call, or it is compiled once
for each. It cannot make an array, so its caller hands it all the room that it needs.
"""

import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

# A wrong index raises an error instead of giving a number. Dividing by 0 is as in numpy. Without
# numba's runtime no references are counted, which would take a third of the time.
_OPTIONS: dict[str, Any] = {
    "nogil": True, "boundscheck": True, "error_model": "numpy", "no_cfunc_wrapper": True,
    "_nrt": False,
}  # fmt: skip
# No loop raises these itself. The last two come from what an earlier version kept.
_DISK_TROUBLE = (OSError, EOFError, pickle.UnpicklingError, AttributeError, ImportError)


class Compiled:
    """numba takes half a second and 100 MB to load, which a process that calls none is spared."""

    def __init__(self, function: Any) -> None:
        self.function = function

    def _helpers(self) -> dict[str, "Compiled"]:
        found = {
            name: self.function.__globals__.get(name) for name in self.function.__code__.co_names
        }
        return {name: own for name, own in found.items() if isinstance(own, Compiled)}

    def _files(self) -> set[str]:
        called = (helper._files() for helper in self._helpers().values())
        return {self.function.__code__.co_filename}.union(*called)

    def _function(self) -> Any:
        helpers = {name: own._as_helper for name, own in self._helpers().items()}
        return FunctionType(self.function.__code__, self.function.__globals__ | helpers)

    @cached_property
    def _as_helper(self) -> Any:
        return _jitted(self._function(), no_cpython_wrapper=True, forceinline=True)

    @cached_property
    def machine_code(self) -> Any:
        with suppress(RuntimeError, OSError):  # no folder can be written to
            # numba watches only the loop's own file, so the others go into the name that it keeps.
            others = sorted(self._files() - {self.function.__code__.co_filename})
            stamp = zlib.crc32(b"".join(Path(file).read_bytes() for file in others))
            (function := self._function()).__qualname__ += f"_{stamp:x}"
            return _jitted(function, cache=True)
        return _jitted(self._function())

    def __call__(self, *arguments: Any) -> Any:
        try:  # `suppress` would take longer than many a loop
            return self.machine_code(*arguments)
        except _DISK_TROUBLE:
            pass
        with suppress(*_DISK_TROUBLE):  # what was kept is damaged, as by a power cut
            self.machine_code.recompile()
            return self.machine_code(*arguments)
        self.machine_code = _jitted(self._function())
        return self.machine_code(*arguments)


def _jitted(function: Any, **more: Any) -> Any:
    from numba import njit

    return njit(function, **_OPTIONS, **more)


def compiled(function: Function) -> Function:
    return cast(Function, Compiled(function))


@compiled
def load() -> None:
    """Does nothing but have numba loaded."""
