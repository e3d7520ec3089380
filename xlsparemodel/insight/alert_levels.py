"""Alert levels for a series of months. Rates are removals for each 1,000 unit hours.

Each month is judged on its three-month rate, against a level from the months before those three.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import chdtrc, nbdtrik

from xlsparemodel.fleet.records import Floats

JUDGED = 3  # months in the running rate
EARLIER, FEWEST_EARLIER = 36, 12  # months that set its level, at most and at least
CLEAR_BURSTS = 0.01  # p-value; a scatter that luck explains must not blunt the level
DEVIATIONS = {"mean-2sd": 2, "mean-3sd": 3}


def rate(removals: Floats, hours: Floats) -> Floats:
    """NaN where nothing flew."""
    return 1000 * removals / np.where(hours > 0, hours, np.nan)


def running(values: Floats) -> Floats:
    """The sum of each month and the two before it."""
    return np.convolve(values, np.ones(JUDGED))[: len(values)]


def earlier(values: Floats) -> Floats:
    """The months that set each month's level, shape (months, EARLIER). 0 before the first."""
    padded = np.append(np.zeros(EARLIER + JUDGED - 1), values)
    return sliding_window_view(padded, EARLIER)[: len(values)]


def alert_levels(removals: Floats, hours: Floats, rule: str, confidence: float) -> Floats:
    """NaN for a month with too short a record before it, or with no flying to judge."""
    levels, flown = np.full(len(hours), np.nan), earlier(hours)
    known = ((flown > 0).sum(axis=1) >= FEWEST_EARLIER) & (running(hours) > 0)
    flown = flown[known]
    seen = earlier(removals)[known] * (flown > 0)
    if rule == "poisson":
        ahead = running(hours)[known]
        levels[known] = rate(_most_by_luck(seen, flown, ahead, confidence), ahead)
    elif rule in DEVIATIONS:
        rates = rate(seen, flown)
        levels[known] = np.nanmean(rates, 1) + DEVIATIONS[rule] * np.nanstd(rates, 1)
    else:  # AMA 571.101/1, appendix A, example 1
        counts, times = (sliding_window_view(each, JUDGED, 1) for each in (seen, flown))
        rates = np.ma.array(rate(counts.sum(axis=2), times.sum(axis=2)), mask=~times.all(axis=2))
        levels[known] = 1.3 * rates.mean(axis=1).filled(np.nan)
    return levels


def _most_by_luck(seen: Floats, flown: Floats, ahead: Floats, confidence: float) -> Floats:
    """The upper prediction limit of a Poisson count whose rate is itself estimated.

    After n removals in H hours, the count in h more is negative binomial (Jeffreys' prior), with
    mean (n + 1/2) h / H and a variance 1 + h / H times that. Bursts widen it further.
    """
    share = ahead / flown.sum(axis=1)
    mean, p = (seen.sum(axis=1) + 0.5) * share, 1 / ((1 + share) * _dispersion(seen, flown))
    # A first removal has to come some time, so one alone is no alert.
    return np.maximum(np.ceil(nbdtrik(confidence, mean * p / (1 - p), p)), 1)


def _dispersion(seen: Floats, flown: Floats) -> Floats:
    """The months' variance over Poisson's (Pearson's), or 1 unless it is clearly more."""
    total = seen.sum(axis=1, keepdims=True)
    # A month that hardly flew would count as a burst with a single removal.
    usable = flown > flown.max(axis=1, keepdims=True, initial=0) / 10
    due = np.where(usable & (total > 0), flown * total / flown.sum(axis=1, keepdims=True), np.nan)
    scatter, degrees = np.nansum((seen - due) ** 2 / due, 1), np.maximum(usable.sum(axis=1) - 1, 1)
    return np.where(chdtrc(degrees, scatter) < CLEAR_BURSTS, scatter / degrees, 1)
