"""An earlier result file of `plan`, read back."""

from collections.abc import Collection
from pathlib import Path

from xlsparemodel.common.findings import InputError
from xlsparemodel.files.grid import Wanted
from xlsparemodel.files.opening import open_grids
from xlsparemodel.report.plan.earlier import ACTIONS, DATA, Earlier, read_earlier

NOTED = ("Part", "Action", "Your status", "Your note")


def earlier_in_file(path: Path) -> Earlier:
    def wanted(name: str) -> str | None:
        return name if name.startswith((ACTIONS, DATA)) else None

    grids = open_grids(path, Wanted(wanted, lambda row: 0))
    found = read_earlier(grids)
    if not found.plan:
        raise InputError(
            f"--since: {path} holds no plan. Give a file that xlsparemodel plan wrote."
        )
    rows = (row for grid in grids if grid.name.startswith(ACTIONS) for row in grid.rows)
    # A plan with nothing to do has a sentence in place of the table.
    tabled = [row for row in rows if sum(cell not in (None, "") for cell in row) > 3]
    headed = any(all(title in row for title in NOTED) for row in tabled)
    if not any(grid.name.startswith(ACTIONS) for grid in grids) or (tabled and not headed):
        raise InputError(
            f"--since: the notes in {path} cannot be read, and would be lost. It needs its sheet "
            f"{ACTIONS}, with the headers {', '.join(NOTED)}. Put them back, or leave out --since."
        )
    return found


def refuse_other_parts(earlier: Earlier, parts: Collection[str], path: Path) -> None:
    """A pool gains and loses parts, but not most of them at once."""
    then = set(earlier.parts)
    if 2 * len(then & set(parts)) < min(len(then), len(parts)):
        raise InputError(
            f"--since: {path} is a plan of other parts, such as {min(then - set(parts))}. Give an "
            "earlier plan of this pool, or leave out --since."
        )
