"""The largest Forecast override. A larger one is a slip, and would take gigabytes to simulate."""

from collections.abc import Iterator

import numpy as np

from xlsparemodel.common.findings import InputError
from xlsparemodel.fleet.records import Fleet
from xlsparemodel.reading.table import Table

ALWAYS_ALLOWED = 2_000
TIMES = 20  # the part's last year, or for a new part its family's


def refuse_huge_overrides(fleet: Fleet, table: Table) -> None:
    for part, figure, place in _overrides(fleet, table):
        if figure > ALWAYS_ALLOWED and figure > (most := _most(fleet, part)):
            raise InputError(
                f"{place} (Forecast override): {figure:,.0f} is more than {part} can plausibly "
                f"need in 12 months. The limit for it is {most:,.0f}. Correct it, or clear it."
            )


def _overrides(fleet: Fleet, table: Table) -> Iterator[tuple[str, float, str]]:
    for part in fleet.parts.values():
        if part.override:
            yield (
                part.name,
                part.override,
                f"{table.grid.name}!{table.letters('override')}{part.row}",
            )
    for changes in fleet.scenarios.values():
        yield from ((c.name, c.value, c.place) for c in changes if c.key == "override")


def _most(fleet: Fleet, part: str) -> float:
    family, year = fleet.families.get(part, ()), np.timedelta64(365, "D")
    used = 0.0
    for member in family:
        removed, issues = fleet.removals.of(member).date, fleet.issues.of(member)
        if len(removed):
            used += (removed > removed.max() - year).sum()
        elif issues:
            used += issues.quantity[issues.date > issues.date.max() - year].sum()
    installed = sum(len(fleet.installed.of(member)) for member in family)
    return max(ALWAYS_ALLOWED, TIMES * used, installed)
