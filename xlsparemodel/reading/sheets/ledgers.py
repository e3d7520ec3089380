"""The sheets that stock systems list as ledgers, where a line's other columns say what it means."""

from collections.abc import Mapping

from xlsparemodel.fleet.records import Given
from xlsparemodel.fleet.supply import Batch
from xlsparemodel.reading import schema
from xlsparemodel.reading.sheets.currencies import convert_prices
from xlsparemodel.reading.sheets.line_units import set_scales
from xlsparemodel.reading.sheets.movements import settle_movements
from xlsparemodel.reading.sheets.order_lines import settle_orders
from xlsparemodel.reading.sheets.stock_lines import settle_part_stock
from xlsparemodel.reading.table import Table
from xlsparemodel.reading.values.ledger_columns import leave_out, leave_out_deleted, meanings


def settle_ledgers(tables: Mapping[schema.Sheet, Table], given: dict[str, Given]) -> list[Batch]:
    """Leaves the lines that count, each with its factors. Returns the stock on PN that expires."""
    parts, repairs = tables[schema.PARTS], tables[schema.REPAIRS]
    settle_orders(tables[schema.ORDERS])
    settle_movements(tables[schema.CONSUMPTION])
    leave_out_deleted(repairs)
    message = "This repair is cancelled, so it does not count."
    leave_out(repairs, "status", meanings(repairs, "status") == "Cancelled", message)
    set_scales(tables)
    convert_prices(parts, tables[schema.SCENARIOS], given)
    return settle_part_stock(parts)
