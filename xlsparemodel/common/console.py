"""A group of commands that behaves alike in every terminal, and explains an InputError."""

import glob
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import click

from xlsparemodel.common.findings import InputError


class Commands(click.Group):
    def main(self, args: Sequence[str] | None = None, *more: Any, **named: Any) -> Any:
        if args is None and sys.platform == "win32":
            args = [word for typed in sys.argv[1:] for word in _expanded(typed)]
        _keep_every_character()
        return super().main(args, *more, **named)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(2)
        except KeyboardInterrupt:
            # A half-written zip archive complains, with a traceback, when it is collected.
            sys.unraisablehook = lambda _: None
            raise


def print_whole(text: str) -> None:
    """Or fail: an unbuffered stream takes what the disk has room for, and says nothing."""
    left = memoryview(f"{text}\n".encode())
    try:
        sys.stdout.flush()
        while left:
            left = left[sys.stdout.buffer.write(left) or 0 :]
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        raise  # click ends quietly when the reader has left
    except OSError as error:
        with suppress(OSError):  # or Python would try the rest again as it exits
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise InputError(
            f"The output is incomplete: {error.strerror}. Free some space, or choose another disk."
        ) from None


def _expanded(typed: str) -> list[str]:
    """What Windows' shells leave to the program: ~, * and ?.

    click would also take "pool [12].xlsx" for a pattern, and open "pool 1.xlsx" instead.
    """
    if typed.startswith(("~/", "~\\")):
        typed = os.path.expanduser(typed)  # noqa: PTH111
    if "*" in typed or "?" in typed:
        return glob.glob(typed.replace("[", "[[]")) or [typed]  # noqa: PTH207
    return [typed]


def _keep_every_character() -> None:
    for stream in (sys.stdout, sys.stderr):
        if not hasattr(stream, "reconfigure"):
            continue
        # Windows would give a pipe or a file the system's code page, which lacks most letters.
        if sys.platform == "win32" and not (stream.isatty() or os.environ.get("PYTHONIOENCODING")):
            stream.reconfigure(encoding="utf-8", errors="replace")
        elif stream is sys.stdout:  # a part's name must not crash a console that cannot show it
            stream.reconfigure(errors="replace")
