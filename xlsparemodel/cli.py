"""The command line."""

import atexit
import gc
import json
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

import click
from tqdm import tqdm

from xlsparemodel import __version__
from xlsparemodel.analyses import ACTIONS, Action
from xlsparemodel.common.console import Commands, print_whole
from xlsparemodel.common.findings import InputError, NotRecognised
from xlsparemodel.common.parallel import Progress, Runner
from xlsparemodel.excel.addin.commands import COMMANDS as ADDIN_COMMANDS
from xlsparemodel.excel.destination import destination, is_expendable
from xlsparemodel.excel.mapping_sheet import write_mapping
from xlsparemodel.excel.write_file import write_report
from xlsparemodel.files.grid import Grid
from xlsparemodel.fleet.records import Fleet
from xlsparemodel.fleet.settings import SETTINGS, Setting
from xlsparemodel.reading.mapping_offer import offer
from xlsparemodel.reading.reader import read_fleet, read_grids

PATH = click.Path(path_type=Path, readable=False)  # our own messages say more than click's


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__)
def main() -> None:
    """Forecast an aircraft component pool's removals and spares from its Excel workbook."""
    atexit.register(gc.freeze)  # or Python would take a large pool apart for most of a second


@contextmanager
def _progress_bar(label: str) -> Iterator[Progress]:
    with tqdm(desc=label, unit="part", delay=2, leave=False, disable=None) as bar:

        def advance(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield advance


def _run(
    action: Action,
    book: Path,
    out: Path | None = None,
    as_json: bool = False,
    force: bool = False,
    since: Path | None = None,
    **flags: Any,
) -> None:
    more = {}
    if since:
        from xlsparemodel.excel import earlier_file  # and all the plan's modules

        more["earlier"] = earlier_file.earlier_in_file(since)
    offering = action.name == "check" and not as_json
    fleet, offered = _read(book, offering)
    if since:
        earlier_file.refuse_other_parts(more["earlier"], fleet.parts, since)
    target = destination(book, action.name, out, force) if out or not as_json else None
    with _progress_bar(action.label) as progress:
        report = action.run(fleet, flags, Runner(progress), **more)
    if target:
        # A note may have been saved in either file during the run.
        target = destination(book, action.name, out, force)
        if since and target.exists() and target.samefile(since):
            from xlsparemodel.report.plan.pages import with_notes

            report = with_notes(report, earlier_file.earlier_in_file(since))
        write_report(report, target, overwrite=bool(out and force) or is_expendable, source=book)
    if as_json:
        print_whole(json.dumps(report.data(), default=date.isoformat, allow_nan=False))
        return
    summary = report.pages[0]
    for line in (summary.lead, *summary.warnings, *report.digest, f"Wrote {target}", *offered):
        click.echo(line)


def _read(book: Path, offering: bool) -> tuple[Fleet, list[str]]:
    """The cells are most of the memory, and are freed when this returns."""
    try:
        grids = read_grids(book)
        fleet = read_fleet(grids)
    except NotRecognised as error:
        if not offering:
            raise
        offered = _offer(book, read_grids(book, every_sheet=True), needed=True)
        raise InputError("\n".join([error.problem, *offered])) from None
    return fleet, _offer(book, grids, needed=False) if offering else []


def _offer(book: Path, grids: list[Grid], needed: bool) -> list[str]:
    """Write a Mapping sheet beside the input if there is a use for one, and say so."""
    old, new = offer(grids, needed)
    if not new:
        return []
    write_mapping(path := destination(book, "mapping", None), old + new)
    where = (
        "save it in your folder as Mapping.xlsx" if book.is_dir() else "copy it to your workbook"
    )
    return [
        f"Wrote {path}",
        f"Its sheet Mapping has our guesses at the names that were not recognised. "
        f"Check each, and {where}.",
    ]


def _option(setting: Setting) -> click.Option:
    return click.Option(
        [f"--{setting.name.replace('_', '-')}"],
        multiple=setting.kind == "names",
        metavar="|".join(setting.choices)
        or {"whole": "N", "names": "NAME"}.get(setting.kind, setting.kind.upper()),
        help=f"{setting.help} Default: {setting.default_text or setting.default}.",
    )


def _command(action: Action) -> click.Command:
    since = click.Option(["--since"], type=PATH, help="An earlier result file, to compare with.")
    return click.Command(
        action.name,
        callback=lambda **arguments: _run(action, **arguments),
        help=action.help,
        params=[
            click.Argument(["book"], type=PATH),
            click.Option(["--out"], type=PATH, help="The result file. Default: beside BOOK."),
            click.Option(["--force"], is_flag=True, help="Let --out replace any file but BOOK."),
            click.Option(["--json", "as_json"], is_flag=True, help="Print the tables as JSON."),
            *[since] * (action.name == "plan"),
            *(_option(setting) for setting in SETTINGS if setting.flag),
        ],
    )


for _action in ACTIONS.values():
    main.add_command(_command(_action))
for _addin_command in ADDIN_COMMANDS:
    main.add_command(_addin_command)


@main.command()
@click.argument("file", type=PATH)
def new(file: Path) -> None:
    """Write a blank workbook to fill in."""
    from xlsparemodel.excel.template import write_template

    write_template(file)
    click.echo(f"Wrote {file}")


@main.command()
@click.argument("folder", type=PATH, default="xlsparemodel-demo")
def demo(folder: Path) -> None:
    """Write the synthetic example workbook and all its results."""
    from xlsparemodel.excel.template import example_in

    book = example_in(folder)
    click.echo(f"Reading {book}")
    for action in ACTIONS.values():
        click.echo(f"\n{action.label}")
        _run(action, book)
