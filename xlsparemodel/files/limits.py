"""How much input is read. Beyond this a run is refused before memory grows."""

from xlsparemodel.common.findings import InputError
from xlsparemodel.files.grid import column_letters

MOST_ROWS = 3_000_000  # on one sheet; Excel's own hold 1,048,576
MOST_CELLS = 60_000_000  # on one sheet
TITLE_ROWS = 100  # filled rows searched for the header
GLANCE_ROWS, GLANCE_BYTES = 30, 2**17  # the same, on a sheet whose name is not an input sheet's
MOST_BYTES = 4 * 10**9  # of a file, unpacked


def too_large(sheet: str, height: int, width: int) -> InputError:
    """For a sheet whose cells reach this row and column."""
    if height > MOST_ROWS:
        return InputError(
            f"The sheet {sheet} has more than {MOST_ROWS:,} rows, which is the limit. Split the "
            "pool by part number."
        )
    return InputError(
        f"The sheet {sheet} reaches as far as {column_letters(width)}{height}, which is too many "
        f"cells to read (the limit is {MOST_CELLS:,}). Press Ctrl+End there to find the last "
        "cell, delete the rows and columns that are not needed, and save."
    )


def check_size(sheet: str, height: int, width: int, cells: int) -> None:
    if height > MOST_ROWS or cells > MOST_CELLS:
        raise too_large(sheet, height, width)
