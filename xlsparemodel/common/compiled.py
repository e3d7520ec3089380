"""Inner loops, compiled by numba at their first use and kept on disk for later runs.

numba compiles a kept loop again only when the loop's own file changes. So a loop's helpers and
constants must stand in that file.
"""

import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])

# A wrong index raises an error instead of giving a number. Dividing by 0 is as in numpy.
# Wrappers that nothing calls are left out, to shorten the first use.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "boundscheck": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}
# No loop raises these itself. The last two come from what an earlier version kept.
_DISK_TROUBLE = (OSError, EOFError, pickle.UnpicklingError, AttributeError, ImportError)


class Compiled:
    """`njit(cache=True)`, which also runs where the cache is damaged or cannot be written."""

    def __init__(self, function: Any) -> None:
        self.function = function
        try:
            self.machine_code = njit(cache=True, **_OPTIONS)(function)
        except (RuntimeError, OSError):  # no folder can be written to
            self.machine_code = njit(**_OPTIONS)(function)

    def __call__(self, *arguments: Any) -> Any:
        with suppress(*_DISK_TROUBLE):
            return self.machine_code(*arguments)
        with suppress(*_DISK_TROUBLE):  # what was kept is damaged, as by a power cut
            self.machine_code.recompile()
            return self.machine_code(*arguments)
        self.machine_code = njit(**_OPTIONS)(self.function)
        return self.machine_code(*arguments)


def compiled(function: Function) -> Function:
    """For a loop that Python calls."""
    return cast(Function, Compiled(function))


def jitted(function: Function) -> Function:
    """For a function that only compiled loops call. It is kept on disk as part of them."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "forceinline": True}
    return cast(Function, njit(**options)(function))
