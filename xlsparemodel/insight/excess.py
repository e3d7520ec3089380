"""How many removals a year a change adds, and which airline has most of them."""

from dataclasses import dataclass

import numpy as np

from xlsparemodel.fleet.records import Floats
from xlsparemodel.insight.alert_levels import EARLIER
from xlsparemodel.insight.alerts import Monthly


@dataclass(frozen=True)
class Rise:
    removals: int
    expected: float  # at each airline's earlier rate
    yearly: float  # the excess, were it to last through a year's flying
    airline: int  # with the largest excess
    removals_there: int


def last_year(record: Monthly, values: Floats) -> Floats:
    """By airline, over the last twelve months whose flying is known."""
    return values[:, max(record.sure - 12, 0) : record.sure].sum(axis=1)


def rise_since(record: Monthly, month: int) -> Rise:
    """From that month on, against the months that would set its alert level."""
    before, since = slice(max(month - EARLIER, 0), month), slice(month, record.sure)
    had, flew = record.removals[:, before].sum(axis=1), record.hours[:, before].sum(axis=1)
    seen, hours = record.removals[:, since].sum(axis=1), record.hours[:, since].sum(axis=1)
    # An airline that is new to the part is held to the others' rate.
    usual = np.where(flew > 0, had / np.maximum(flew, 1), had.sum() / max(flew.sum(), 1))
    excess = seen - usual * hours
    yearly = max(excess.sum(), 0) / max(hours.sum(), 1) * last_year(record, record.hours).sum()
    most = int(np.argmax(np.where(seen > 0, excess, -np.inf)))
    return Rise(int(seen.sum()), float(usual @ hours), float(yearly), most, int(seen[most]))
