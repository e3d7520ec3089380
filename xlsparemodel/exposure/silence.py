"""Whether quiet months at the end of a series of removals are luck, a change in rate, or silence.

Silence is parked aircraft or missing rows: only a share of the removals due can be on record. The
model is a Bayesian change point. The level, removals seen over removals due, drifts as in West and
Harrison's gamma-Poisson filter. From any one period on it may be multiplied by a ratio r, because
the parts changed or by silence. If the level is Gamma(a, b) then, and S removals follow where D
were due, the likelihood is proportional to

    r^S  Gamma(a + S) / Gamma(a)  b^a / (b + r D)^(a + S).

A series is reversed to ask when its records begin.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, xlogy

from xlsparemodel.fleet.records import Floats

RATIOS = np.append(0, 2.0 ** np.arange(-6, 3.5, 0.5))
DRIFT = 0.07  # the standard deviation of the level's log, in a month
# Gamma shapes of the level at first. An airline is within a factor of about 3 of the pool.
ALIKE, VAGUE = 4.0, 0.5
# Prior odds, a month, that rows stop or start. A planner's Start of contract is seldom wrong.
UNSTATED, STATED = 2e-3, 3e-5


@dataclass(frozen=True)
class Spell:
    """The last months of a series, after a change point."""

    months: int
    observed: float
    expected: float


@dataclass(frozen=True)
class Posterior:
    """The chance of each change point and ratio: (periods, ratios). The rest is no change."""

    silent: Floats
    changed: Floats
    level: Floats  # before each period

    @property
    def chance(self) -> Floats:
        """That each period is silent."""
        return self.silent.sum(axis=1).cumsum()

    @property
    def lost(self) -> Floats:
        """The expected share of each period's hours that was not flown, or is not on record."""
        return (self.silent @ (1 - RATIOS)).cumsum()

    def spell(self, onsets: Floats, seen: Floats, due: Floats) -> Spell:
        """From the median of `onsets`, which are chances by month."""
        first = int(np.searchsorted(onsets.cumsum(), onsets.sum() / 2))
        expected = self.level[first] * due[first:].sum()
        return Spell(len(seen) - first, float(seen[first:].sum()), float(expected))


def missing_rows(odds: Floats) -> Floats:
    """Prior odds by ratio, from those of each period. A stray row may survive in a silence."""
    return np.outer(odds, (RATIOS == 0) + 0.02 * ((RATIOS > 0) & (RATIOS < 1 / 30)))


def parking(months: int) -> Floats:
    """Prior odds that flying fell, to a third or less. The milder the fall, the sooner it ends."""
    lasted = np.arange(months, 0, -1)[:, None]
    return UNSTATED / 10 * (RATIOS < 0.4) * np.exp(-(lasted**2) * RATIOS / 80)


def posterior(
    seen: Floats, due: Floats, odds: Floats, shape: float, months: Floats | None = None
) -> Posterior:
    """`odds` are the prior odds of silence. `months` are the periods' lengths, if not 1."""
    months = np.ones(len(seen)) if months is None else months
    size = _dispersion(seen[due > 0])
    seen, due = seen * (due > 0) / size, due / size
    a, b = _filtered(seen, due, months * (due > 0) * DRIFT**2, shape)

    def log_likelihood(count: Floats, mean: Floats) -> Floats:
        return gammaln(a + count) - gammaln(a) + a * np.log(b) - (a + count) * np.log(b + mean)

    drifting, after, due_after = (
        own[::-1].cumsum()[::-1] for own in (log_likelihood(seen, due), seen, due)
    )
    log = log_likelihood(after, RATIOS[:, None] * due_after) + xlogy(after, RATIOS[:, None])
    log = (log - drifting).T
    top = max(log.max(), 0)
    factor = np.exp(log - top) * (due > 0)[:, None]
    # Steps in the parts' own rate are Student's t in the log: most are within a factor of 2.
    steps = np.append(0, (1 + np.log(RATIOS[1:]) ** 2 / 0.36) ** -2.5)
    silent, changed = factor * odds, factor * np.outer(months, UNSTATED * steps / 1.5)
    total = np.exp(-top) + silent.sum() + changed.sum()
    return Posterior(silent / total, changed / total, a / b)


def _filtered(seen: Floats, due: Floats, variance: Floats, shape: float) -> tuple[Floats, Floats]:
    """The level's gamma shape and rate before each period."""
    a, b, found = shape, shape, []
    for count, mean, added in zip(seen.tolist(), due.tolist(), variance.tolist(), strict=True):
        found.append((a, b))
        kept = 1 / (1 + (a + count) * added)
        a, b = (a + count) * kept, (b + mean) * kept
    shapes, rates = np.array(found).T
    return shapes, rates


def _dispersion(seen: Floats) -> float:
    """Variance over mean, from successive differences. A burst is one piece of evidence."""
    return max(2 * float((np.diff(np.sqrt(seen)) ** 2).sum()) / max(len(seen) - 1, 1), 1)


def counts(times: Floats, edges: Floats) -> Floats:
    """A removal on an edge belongs to the period that ends there."""
    period = np.searchsorted(edges[1:-1], times[times >= edges[0]])
    return np.bincount(period, minlength=len(edges) - 1).astype(float)


def month_edges(earliest: float) -> Floats:
    return np.arange(min(np.floor(earliest), -1), 1, dtype=float)


def rounded(share: Floats) -> Floats:
    """To a twentieth. Else each new row would move it, and every part's result with it."""
    return np.round(share * 20) / 20
