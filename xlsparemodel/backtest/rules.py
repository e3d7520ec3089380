"""The plan's rivals. At each review, a rule orders up to its Max if it is at or below its Min.

The habit's Max is the Poisson level for the last year's demand over one resupply time, and its Min
is one less. With 36.5 demands a year and 20 days, 2 units are away on average. Nine demands in ten
then find at most 4 away, so the level for 90% is 5.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri, pdtr

from xlsparemodel.backtest.demands import Demands
from xlsparemodel.backtest.ledger import Ledger, Tally
from xlsparemodel.fleet.records import Floats, Ints, Part
from xlsparemodel.fleet.terms import Terms
from xlsparemodel.stock.curve import CERTAIN

YEAR = 365
# The habit, and then the same raised and lowered: days of demand looked back on, a factor on the
# rate, and a factor on the shortages that the target allows.
_RAISED = [(times, 1.0) for times in np.geomspace(0.1, 16, 24)]
_RAISED += [(1.0, slack) for slack in (8, 5, 3, 2, 0.5, 0.2, 0.05, 0.01, 0.001)]
HABITS = np.array([(days, *how) for days in (YEAR, 4 * YEAR) for how in [(1, 1), *_RAISED]])


def own_levels(part: Part) -> tuple[int, int] | None:
    """Min and Max. Given only one, each unit is replaced as it goes."""
    low, high = part.min_level, part.max_level
    if high is None:
        return None if low is None else (low, low + 1)
    return high - 1 if low is None else min(low, high), high


def habit_levels(
    demands: Demands, terms: Sequence[Terms], reviews: Ints, service: float, on_record: int
) -> Ints:
    """By (habit, review). `on_record` is the days of records before day 0."""
    window, times, slack = HABITS.T[..., None]
    total, until = np.append(0, demands.units.cumsum()), demands.day.searchsorted(reviews, "right")
    drawn = total[until] - total[demands.day.searchsorted(reviews - window, "right")]
    daily = drawn.clip(0) / np.minimum(window, reviews + on_record)
    # A lost unit waits half a month for the next review.
    days = np.array([own.resupply_days + own.scrap_rate * YEAR / 24 for own in terms])
    target = (1 - slack * (1 - min(service, CERTAIN))).clip(0.01)
    return (_poisson_quantiles(times * daily * days, target) + 1) * (until > 0)


def follow_rules(
    ledger: Ledger, terms: Terms, reviews: Ints, mins: Ints, maxes: Ints
) -> tuple[Tally, Ints]:
    """With the units ordered. Those and the levels are by (rule, review)."""
    shelf, arrivals = ledger.opening(maxes[:, 0])
    supplied, ordered = shelf + ledger.in_repair + arrivals.sum(axis=1), np.zeros_like(maxes)
    for review, day in enumerate(reviews.tolist()):
        position = supplied + ledger.gained[day]
        gap = (maxes[:, review] - position) * (position <= mins[:, review])
        packs = -(-gap.clip(terms.minimum_order) // terms.pack_size)
        ordered[:, review] = units = packs * terms.pack_size * (gap > 0)
        arrivals[:, min(day + ledger.lead, ledger.last + 1)] += units
        supplied += units
    no_loans, orders = np.zeros(1, np.int64), (ordered > 0).sum(axis=1)
    return ledger.tally(shelf, arrivals, no_loans, ordered.sum(axis=1), orders), ordered


def _poisson_quantiles(means: Floats, chances: Floats) -> Ints:
    """From the Cornish-Fisher guess, which is many times quicker than SciPy's search."""
    z = ndtri(chances)
    counts = np.rint(means + z * np.sqrt(means) + (z**2 - 1) / 6).clip(0)
    while (low := pdtr(counts, means) < chances).any():
        counts += low
    while (high := (counts > 0) & (pdtr((counts - 1).clip(0), means) >= chances)).any():
        counts -= high
    return counts.astype(np.int64)
