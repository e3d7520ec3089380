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
    left = units - _before(demanded - back).clip(0)
    enough = (_to_come(demanded) <= left).mean(axis=0) >= terms.service_level
    start = int(enough.argmax())
    repairs = float(_to_come(sound)[:, start].mean()) * (1 - terms.scrap_rate)
    if not enough.any() or repairs < 0.5:
        return None
    return RunOut(start, float(_to_come(removed)[:, start].mean()), repairs)


def _before(counts: Ints) -> Ints:
    """From cumulative counts at each month's end to those at its start, shape (runs, months)."""
    return np.hstack([0 * counts[:, :1], counts[:, :-1]])


def _to_come(counts: Ints) -> Ints:
    return counts[:, -1:] - _before(counts)
