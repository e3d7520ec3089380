"""Inner loops, compiled by numba at their first use and kept on disk for later runs.

numba notices a change only in a loop's own file. So a loop uses no other file's loops or
constants. Give it the same types at every call, or it is compiled once for each. It cannot make an
array, so its caller hands it all the room that it needs.
"""

import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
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

    def _jitted(self, **more: Any) -> Any:
        from numba import njit

        code, names = self.function.__code__, dict(self.function.__globals__)
        for name in code.co_names:
            if isinstance(helper := names.get(name), Compiled):
                names[name] = helper._jitted(no_cpython_wrapper=True)
        return njit(FunctionType(code, names), **_OPTIONS, **more)

    @cached_property
    def machine_code(self) -> Any:
        with suppress(RuntimeError):  # no folder can be written to
            return self._jitted(cache=True)
        return self._jitted()

    def __call__(self, *arguments: Any) -> Any:
        try:  # `suppress` would take longer than many a loop
            return self.machine_code(*arguments)
        except _DISK_TROUBLE:
            pass
        with suppress(*_DISK_TROUBLE):  # what was kept is damaged, as by a power cut
            self.machine_code.recompile()
            return self.machine_code(*arguments)
        self.machine_code = self._jitted()
        return self.machine_code(*arguments)


def compiled(function: Function) -> Function:
    return cast(Function, Compiled(function))
