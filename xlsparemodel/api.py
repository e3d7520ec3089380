"""The Python interface: a workbook or DataFrames in, DataFrames out."""

from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xlsparemodel.analyses import ACTIONS
from xlsparemodel.common.findings import InputError
from xlsparemodel.excel.destination import destination, is_expendable
from xlsparemodel.excel.earlier_file import earlier_in_file, refuse_other_parts
from xlsparemodel.excel.write_file import write_report
from xlsparemodel.files.grid import Grid
from xlsparemodel.fleet.records import Fleet
from xlsparemodel.fleet.settings import SETTINGS
from xlsparemodel.reading.reader import read_fleet, read_grids
from xlsparemodel.report.page import Report

if TYPE_CHECKING:
    from pandas import DataFrame


class Result(Mapping[str, "DataFrame"]):
    """An analysis's tables by name, with the same keys as `--json`."""

    def __init__(self, report: Report, source: Path | None) -> None:
        self._report, self._source, self._data = report, source, report.data()

    def __getitem__(self, table: str) -> "DataFrame":
        import pandas as pd

        rows = self._data[table]
        columns = None if rows else [c.key for c in self._report.tables[table].columns]
        return pd.DataFrame(rows, columns=columns)

    def __iter__(self) -> Iterator[str]:
        return iter(self._data)

    def __len__(self) -> int:
        return len(self._data)

    def __repr__(self) -> str:
        return f"{self._report.pages[0].lead}\nTables: {', '.join(self)}"

    def save(self, path: str | PathLike[str], *, force: bool = False) -> None:
        """Write the result workbook. Without `force`, only an unedited result is replaced."""
        target = destination(self._source, self._report.name, Path(path), force)
        write_report(self._report, target, overwrite=force or is_expendable, source=self._source)


class Book:
    """A pool's validated sheets. Each analysis takes settings as keywords, such as `months=12`."""

    def __init__(self, fleet: Fleet, source: Path | None = None) -> None:
        self._fleet, self._source = fleet, source

    def plan(self, since: str | PathLike[str] | None = None, **settings: Any) -> Result:
        """`since` is an earlier plan's file, to compare with."""
        earlier = None
        if since:
            earlier = earlier_in_file(Path(since))
            refuse_other_parts(earlier, self._fleet.parts, Path(since))
        return self._run("plan", settings, earlier=earlier)

    def check(self, **settings: Any) -> Result:
        return self._run("check", settings)

    def forecast(self, **settings: Any) -> Result:
        return self._run("forecast", settings)

    def backtest(self, **settings: Any) -> Result:
        return self._run("backtest", settings)

    def stock(self, **settings: Any) -> Result:
        return self._run("stock", settings)

    def reliability(self, **settings: Any) -> Result:
        return self._run("reliability", settings)

    def complaints(self, **settings: Any) -> Result:
        return self._run("complaints", settings)

    def _run(self, action: str, settings: dict[str, Any], **more: Any) -> Result:
        names = [setting.name for setting in SETTINGS]
        if unknown := sorted(set(settings) - set(names)):
            raise InputError(f"There is no setting {unknown[0]}. Choose from {', '.join(names)}.")
        return Result(ACTIONS[action].run(self._fleet, settings, **more), self._source)


def load(source: "str | PathLike[str] | Mapping[str, DataFrame]") -> Book:
    """Read a workbook, or a mapping from sheet names to DataFrames."""
    if isinstance(source, Mapping):
        return Book(read_fleet(_grid(name, frame) for name, frame in source.items()))
    return Book(read_fleet(read_grids(Path(source))), Path(source))


def _grid(name: str, frame: "DataFrame") -> Grid:
    header = [None if str(title).startswith("Unnamed: ") else title for title in frame.columns]
    return Grid(name, [header, *frame.astype(object).where(frame.notna(), None).values.tolist()])
