"""When a part's repairs can stop, as its contracts run out."""

from dataclasses import dataclass

import numpy as np

from xlsparemodel.common.random_streams import stream
from xlsparemodel.fleet.records import Ints
from xlsparemodel.fleet.terms import Terms
from xlsparemodel.forecast.tally import Tally


@dataclass(frozen=True)
class RunOut:
    """From month `start` on, the units left outlast the contracts without any repair."""

    start: int
    removals: float  # expected from then on
    repairs: float  # of those, the ones that would not have been scrapped


def run_out(far: Tally, part: int, terms: Terms, units: int, seed: int) -> RunOut | None:
    """For `units` owned today, from counts to the last contract's end."""
    demanded, removed = far.demanded[part], far.removed[part]
    sound = removed - far.expired[part]
    back = removed
    if not terms.reorder:
        monthly = np.diff(sound, axis=1, prepend=0)
        luck = stream(seed, "run-out", terms.part)
        back = luck.binomial(monthly, 1 - terms.scrap_rate).cumsum(axis=1)
    # Units are used up by every demand, but for those made good before the month starts.
    made_good = np.zeros_like(demanded)
    np.minimum(demanded[:, :-1], back[:, :-1], out=made_good[:, 1:])
    enough = (made_good >= demanded[:, -1:] - units).mean(axis=0) >= terms.service_level
    start = int(enough.argmax())
    repairs = _to_come(sound, start) * (1 - terms.scrap_rate)
    if not enough.any() or repairs < 0.5:
        return None
    return RunOut(start, _to_come(removed, start), repairs)


def _to_come(counts: Ints, start: int) -> float:
    """The mean from this month on, of counts up to each month's end."""
    return float((counts[:, -1] - (counts[:, start - 1] if start else 0)).mean())
