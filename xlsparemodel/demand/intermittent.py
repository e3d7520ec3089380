"""Expendables: whether a month has any issue, and how many units it then takes.

Both follow the part's own months, the recent ones more. A part may be new, or no longer in use.
How fast old months fade, how much a part's chance owes to the pool's, and how far large issues are
damped, are those choices that best forecast this pool's own past years. No one part has much say in
them, however large its issues.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import betaln, expit, gammaln

from xlsparemodel.exposure.consumption import HUGE
from xlsparemodel.fleet.records import Floats, Ints, Rows

HALF_LIVES = 1.5 * 2.0 ** np.arange(7.0)  # months
POOL_WORTHS = 0.5 * 2.0 ** np.arange(9.0)  # months of a part's own record
SURENESS = 2.0 ** np.arange(-2.0, 4)  # of the chance, against the months that it rests on
DRIFTS = np.array([0.01, 0.03, 0.06, 0.12, 0.25, 0.5])  # variance of the log of a year's sizes
POWERS = np.linspace(1, 0.5, 6)  # of the mean size: below 1, a large issue counts less
MOST_ORIGINS = 4  # past dates that the choices are tried from
FEW_PARTS = 20  # so many parts' records count as much as the default
LEAN = 0.2  # how far the log of a whole pool's odds may move in a year
TURNOVER = 0.0005  # the chance that a part comes into use in one month, or goes out of it
USUAL_SCATTER, SCATTER_WORTH = 0.5, 3.0  # squared coefficient of variation; months


@dataclass(frozen=True)
class Usage(Rows):
    """For each part. A month's chance is beta, and its size is 1 + negative binomial."""

    chance: Floats
    alive: Floats  # the chance that it is still in use at all
    sureness: Floats  # the sum of that beta's two parameters
    size: Floats  # mean units, in a month with any
    scatter: Floats  # of one month's size: its variance over its squared mean
    doubt: Floats  # the variance of the log of that mean


def fit_usage(units: Floats) -> Usage:
    """From the units issued, shape (parts, months), oldest first."""
    months = units.shape[1]
    step = int(np.clip(months // 4, 1, 12))
    origins = [at for at in range(months - step, 0, -step) if at >= months / 3][:MOST_ORIGINS]
    trials = [_Trial(units[:, :at], units[:, at : at + 12]) for at in origins]
    trials = [trial for trial in trials if len(trial.past)]
    overlap = max(sum(trial.ahead.shape[1] for trial in trials), 1) / max(step * len(trials), 1)

    def best(scores: list[Floats], prior: Floats) -> tuple[np.intp, ...]:
        return np.unravel_index(np.argmax(prior + sum(scores) / overlap), prior.shape)

    prior = _near(HALF_LIVES, 12)[:, None, None] + _near(POOL_WORTHS, 2)[:, None]
    fade, worth, sure = best([trial.chances() for trial in trials], prior + _near(SURENESS, 1))
    choice = HALF_LIVES[fade], POOL_WORTHS[worth]
    prior = _near(HALF_LIVES, 24)[:, None] + _near(DRIFTS, 0.06)
    size_fade, drift = best([trial.sizes() for trial in trials], prior)

    half_life = HALF_LIVES[size_fade]
    (power,) = best([trial.totals(half_life) for trial in trials], -8 * (1 - POWERS) ** 2)

    new = _new(units)
    chance, rests_on = _chance(units, new, *choice)
    odds = _lean(trials, *choice) * chance / (1 - chance)
    _, scatter, issues = _size(units, half_life)
    return Usage(
        odds / (1 + odds),
        _alive(units, new),
        rests_on * SURENESS[sure],
        _mean_size(units, half_life, POWERS[power]),
        scatter,
        np.log1p(scatter / issues) + DRIFTS[drift],
    )


def _new(units: Floats) -> Floats:
    """The chance that it came into use with its first issue, and was not just quiet until then.

    Either way it may have gone out of use since. One month with issues cannot tell.
    """
    drawn = units > 0
    before, after = drawn.argmax(axis=1), drawn[:, ::-1].argmax(axis=1)
    busy, turn = np.maximum(drawn.sum(axis=1), 1), np.log(TURNOVER)
    between = units.shape[1] - before - busy - after

    def likelihood(yes: Ints, no: Ints) -> Floats:
        return np.logaddexp(betaln(yes + 1, no + after + 1), turn + betaln(yes + 1, no + 1))

    odds = turn + likelihood(busy - 1, between) - likelihood(busy, between + before)
    return expit(odds) * (before > 0) * (busy > 1)


def _alive(units: Floats, new: Floats) -> Floats:
    """The chance that the silence since its last issue is luck."""
    drawn = units > 0
    silent = drawn[:, ::-1].argmax(axis=1)
    months = units.shape[1] - silent - new * drawn.argmax(axis=1)
    before = (drawn.sum(axis=1) + 2 * drawn.mean() + 1e-9) / (months + 2 + 2e-9)
    quiet = (1 - before) ** silent * drawn.any(axis=1)
    return np.maximum(quiet / (quiet + TURNOVER * (1 - quiet) / before), TURNOVER)


def _near(grid: np.ndarray, usual: float) -> Floats:
    """A log prior: within a factor of about 3."""
    return -(np.log(grid / usual) ** 2) / 2


def _weights(months: int, half_life: float) -> Floats:
    return 0.5 ** np.minimum(np.arange(months)[::-1] / half_life, 100)


def _chance(
    units: Floats, new: Floats, half_life: float, worth: float | Floats
) -> tuple[Floats, Floats]:
    """Of any issue in a month, and the months that this rests on.

    A new part counts the months since it began, and is not taken to be like the pool's others.
    """
    weights, drawn = _weights(units.shape[1], half_life), units > 0
    seen, months = drawn @ weights, weights.sum()
    since = months - np.append(0, weights.cumsum())[drawn.argmax(axis=1)]
    usual = (seen.sum() + 0.1) / (months * len(seen) + 0.2)
    old_worth, new_worth = months + worth, since + POOL_WORTHS[0]
    as_old, as_new = (seen + worth * usual) / old_worth, (seen + POOL_WORTHS[0] * usual) / new_worth
    return (1 - new) * as_old + new * as_new, (1 - new) * old_worth + new * new_worth


def _mean_size(units: Floats, half_life: float, power: float = 1.0) -> Floats:
    weights = _weights(units.shape[1], half_life)
    mean = units**power @ weights / np.maximum((units > 0) @ weights, 1e-300)
    return np.maximum(mean ** (1 / power), 1)


def _size(units: Floats, half_life: float) -> tuple[Floats, Floats, Floats]:
    """The mean and scatter of a month's size, and the months with issues that they rest on."""
    weights, drawn = _weights(units.shape[1], half_life), units > 0
    total, count = np.maximum(drawn @ weights, 1e-100), drawn.sum(axis=1)
    plain = np.maximum(units.sum(axis=1) / np.maximum(count, 1), 1)
    squares = drawn * (units / plain[:, None] - 1) ** 2
    freedom = np.maximum(count - 1, 0)
    # Parts that go out one at a time scatter less than those that go by the box.
    room = 1 - 1 / (plain + 0.25)
    usual = (squares.clip(max=HUGE).sum() + FEW_PARTS * USUAL_SCATTER) / (
        freedom @ room + FEW_PARTS
    )
    scatter = (squares.sum(axis=1) + SCATTER_WORTH * usual * room) / (freedom + SCATTER_WORTH)
    issues = total**2 / np.maximum(drawn @ weights**2, 1e-200)
    return _mean_size(units, half_life), scatter, issues


class _Trial:
    """The parts known on a past date, and up to a year that followed."""

    def __init__(self, past: Floats, ahead: Floats) -> None:
        new = _new(past)
        known = _alive(past, new) > 0.5
        self.past, self.ahead, self.new = past[known], ahead[known], new[known]
        self.months, self.units = (self.ahead > 0).sum(axis=1), self.ahead.sum(axis=1)

    def chances(self) -> Floats:
        """The log-likelihood of the months with issues: (half-lives, pool worths, sureness)."""
        scores, quiet = [], self.ahead.shape[1] - self.months
        for half_life in HALF_LIVES:
            seen = (self.past > 0) @ _weights(self.past.shape[1], half_life)
            # Parts that are alike in both are scored once.
            alike = (np.round(seen * 20) * 13 + self.months) * 21 + np.round(self.new * 20)
            _, one, count = np.unique(alike, return_index=True, return_counts=True)
            chance, months = _chance(self.past, self.new, half_life, POOL_WORTHS[:, None])
            chance, sure = chance[:, None, one], months[:, None, one] * SURENESS[:, None]
            yes, no = chance * sure, (1 - chance) * sure
            log = betaln(yes + self.months[one], no + quiet[one]) - betaln(yes, no)
            # A part that dies meanwhile is no reason to distrust all the others' records.
            scores.append(
                np.logaddexp(log, np.where(self.months[one], -np.inf, np.log(TURNOVER))) @ count
            )
        return np.array(scores)

    def sizes(self) -> Floats:
        """The same for their mean size, as a gamma variable: (half-lives, drifts)."""
        scores, drawn = [], self.months > 0
        came = self.units[drawn] / self.months[drawn]
        for half_life in HALF_LIVES:
            size, scatter, issues = (values[drawn] for values in _size(self.past, half_life))
            luck, doubt = self.months[drawn] / scatter, 2 + 1 / (scatter / issues + DRIFTS[:, None])
            # Its own mean is inverse gamma, which gives the tail that real sizes have.
            ratio = came * luck / (size * (doubt - 1))
            log = luck * np.log(ratio) - (luck + doubt) * np.log1p(ratio)
            scores.append(log + gammaln(luck + doubt) - gammaln(luck) - gammaln(doubt))
        # A part whose sizes no choice foresaw has turned into another, and has no say.
        return np.logaddexp(scores, np.log(TURNOVER)).sum(axis=2)

    def totals(self, half_life: float) -> Floats:
        """The same for each power, by the parts' misses added up, each on its own scale."""
        sizes = np.array([_mean_size(self.past, half_life, power) for power in POWERS])
        largest = np.maximum(self.past.max(axis=1), self.ahead.max(axis=1))
        missed = (self.units - self.months * sizes) / largest
        return -(missed.sum(axis=1) ** 2) / (2 * (missed[0] ** 2).sum() + 1)


def _lean(trials: list[_Trial], half_life: float, worth: float) -> float:
    """Where the whole pool is drawn on less and less, or more, its odds go on by this factor."""
    missed = scatter = information = 0.0
    for trial in trials:
        months, chance = trial.ahead.shape[1], _chance(trial.past, trial.new, half_life, worth)[0]
        off, luck = trial.months - months * chance, months * chance * (1 - chance)
        missed, information = missed + off.sum(), information + luck.sum()
        scatter += np.maximum(off**2, luck).sum()
    # Shrunk as far as a few parts could explain it.
    return float(np.exp(missed * information / (information**2 + scatter / LEAN**2 + 1e-9)))


def draw_sizes(size: Floats, scatter: float, rng: np.random.Generator) -> np.ndarray:
    """One for each of these means."""
    above = np.maximum(size - 1, 1e-9)
    extra = np.maximum(scatter * size**2 - above, 1e-6 * above) / above**2
    return 1 + rng.poisson(rng.gamma(1 / extra, above * extra))


def draw_runs(one: Usage, runs: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Each run's chance and mean size, for one part."""
    chance = rng.beta(one.chance * one.sureness, (1 - one.chance) * one.sureness, runs)
    chance *= rng.random(runs) < one.alive
    level = np.exp(np.sqrt(one.doubt) * rng.standard_normal(runs) - one.doubt / 2)
    # No size is under 1, so the doubt is about the units above that.
    return chance, 1 + (one.size - 1) * level
