"""Sheets that continue one another, as one table."""

from dataclasses import replace

import numpy as np

from xlsparemodel.common.findings import InputError
from xlsparemodel.files.grid import column_letters
from xlsparemodel.fleet.continued import Continuation, row_offset
from xlsparemodel.reading.layout.repeated_blocks import drop_overlap
from xlsparemodel.reading.table import Table

_FAR_RIGHT = 16_384  # where a column that the first sheet lacks is taken to be


def joined(tables: list[Table], continuations: list[Continuation]) -> Table:
    """Adds the later sheets to `continuations`. Their columns may be in any order."""
    whole, *others = tables
    for table in filter(len, others):
        _refuse_if_unlike(whole, table)
        drop_overlap(whole, table)
        columns = dict(whole.columns)
        for key in table.columns:
            columns.setdefault(key, _FAR_RIGHT + len(columns))
        letters = {
            column_letters(whole.grid.first_column + columns[key]): table.letters(key)
            for key in table.columns
        }
        spreads = [own.spread for own in (whole, table) if own.spread is not None]
        whole = replace(
            whole,
            columns=columns,
            values={key: cells + table.values[key] for key, cells in whole.values.items()},
            titles=table.titles | whole.titles,
            spread=np.concatenate(spreads) if spreads else None,
            row=np.concatenate([whole.row, table.row + row_offset(len(continuations))]),
        )
        continuations.append(Continuation(table.grid.name, whole.grid.name, letters))
    return whole


def _refuse_if_unlike(whole: Table, table: Table) -> None:
    both = f'The sheets "{whole.grid.name}" and "{table.grid.name}" are read together, but'
    for field in whole.sheet.columns:
        if whole.factors.get(field.key) != table.factors.get(field.key):
            raise InputError(f"{both} give {field.header} in different units. Use one for both.")
        # A blank Returned is an open repair, where a blank TSI is only unknown.
        may_lack = field.kind in ("name", "text") or whole.sheet.core
        if not may_lack and (field.key in whole.columns) != (field.key in table.columns):
            raise InputError(f'{both} only one has the column "{field.header}". Give it to both.')
    if (whole.spread is None) != (table.spread is None):
        raise InputError(f"{both} only one has a column for each month. Lay both out alike.")
    if whole.grid.date1904 != table.grid.date1904:
        raise InputError(f"{both} count days from 1900 and 1904. Put their rows on one sheet.")
