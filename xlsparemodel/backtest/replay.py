"""The pool's last two years again: under the plan, the planner's own levels, and the habit.

A level does not depend on where the units are. So the levels of every month are set first, for the
whole pool, and then each shelf is played on its own.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import pairwise

import numpy as np

from xlsparemodel.backtest.cutoffs import month_ends, pool_at
from xlsparemodel.backtest.demands import Demands, issues_of, removals_of
from xlsparemodel.backtest.follow import Review, follow_plan
from xlsparemodel.backtest.ledger import Ledger, Tally
from xlsparemodel.backtest.rules import follow_rules, habit_levels, own_levels
from xlsparemodel.common.parallel import Each, in_turn
from xlsparemodel.exposure.family_pool import families_of
from xlsparemodel.fleet.records import Fleet, Ints
from xlsparemodel.fleet.scope import Scope, scope_of
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.fleet.terms import Terms, terms_of
from xlsparemodel.forecast.family import TooManyRemovals
from xlsparemodel.forecast.rates import RUNS, SEED, SIMULATED, Rates, rates_of
from xlsparemodel.pipeline import FamilyInput, Records, inputs_of, runs_of
from xlsparemodel.stock.allocation import allocate
from xlsparemodel.stock.curve import Policy, ServiceCurve, service_curve
from xlsparemodel.stock.plan import policy_of, target_of

MONTHS, SHORTEST = 24, 6
REFIT, SOONEST_REFIT = 6, 3  # months between fits: as a rule, and when a customer has joined
REVIEW_DAYS = 30
PLAN, OWN, HABIT = range(3)  # in a tally. The raised and lowered habits follow
SUPERSEDED = "the records do not say whether the older or the newer part was fitted"
NO_PRICE, UNRECORDED = "no Unit price", "the records begin too late"
ENDLESS = "too many removals to simulate"


@dataclass(frozen=True)
class Played:
    """One shelf under every policy."""

    terms: Terms
    demands: int
    matched: int  # of those, the ones whose repair is on record
    has_levels: bool  # without a Min or Max, its own levels are the habit's
    tally: Tally
    ordered: Ints  # by (PLAN, OWN or HABIT, review)
    loan_fee: float  # for a day, as a share of the price


@dataclass(frozen=True)
class Replay:
    days: list[date]  # each review, and the last day. Empty if the record is too short
    shelves: list[Played] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)  # why, by part
    airlines_left_out: list[str] = field(default_factory=list)


def replay(records: Records, each: Each = in_turn) -> Replay:
    pool, fleet = records.pool, records.pool.fleet
    settings = replace(records.settings, review_days=REVIEW_DAYS, reorder="yes")
    if len(days := month_ends(pool, MONTHS)) <= SHORTEST:
        return Replay([])
    policy, left_out = replace(policy_of(fleet, settings), sites=()), _left_out(records, days[0])
    reviews: dict[str, list[Review]] = {
        part: [] for part in fleet.parts if fleet.shelves[part][0] == part and part not in left_out
    }
    for first, last in pairwise([*_fits(fleet, days[:-1]), len(days) - 1]) if reviews else ():
        then = replace(settings, as_of=days[first])
        known = _reviews(records, [*reviews], then, policy, last - first, each)
        left_out |= {name: ENDLESS for p in reviews.keys() - known for name in fleet.shelves[p]}
        reviews = {part: reviews[part] + own for part, own in known.items()}

    asked = set(settings.airline or fleet.airlines)
    flown = asked & (fleet.operators or asked)  # the others' units cannot be counted back
    chosen, start = set(settings.part or fleet.parts), days[0]
    since = np.array([(day - start).days for day in days])
    on_record = (start - np.append(pool.removals.date, fleet.issues.date).min().item()).days + 1

    def demands_on(part: str) -> Demands:
        if part in fleet.expendables:
            airlines = asked if settings.airline else asked | {""}
            return issues_of(pool, fleet.shelves[part], airlines, start)
        known = {day: own.terms for day, own in zip(days, reviews[part], strict=False)}
        return removals_of(pool, fleet.shelves[part], flown, known)

    jobs = (
        (demands_on(part), own, _own_levels(fleet, part), since, on_record, policy)
        for part, own in reviews.items()
        if chosen.intersection(fleet.shelves[part])
    )
    gone = (asked - flown).intersection(
        pool.removals.airline[pool.removals.date > np.datetime64(start)].tolist()
    )
    left_out = {part: why for part, why in sorted(left_out.items()) if part in chosen}
    return Replay(days, each(play, jobs), left_out, sorted(gone))


def play(
    demands: Demands,
    reviews: Sequence[Review],
    levels: tuple[int, int] | None,
    days: Ints,
    on_record: int,
    policy: Policy,
) -> Played:
    """`days` are those of the reviews, and the last."""
    terms, service = [review.terms for review in reviews], reviews[0].level.service
    ledger, days = Ledger(demands, terms[0], int(days[-1])), days[:-1]
    habits = habit_levels(demands, terms, days, service, on_record)
    maxes = np.vstack([habits[:1], habits])
    mins = maxes - 1
    if levels:
        mins[0], maxes[0] = levels
    rivals, theirs = follow_rules(ledger, terms[0], days, mins, maxes)
    plan, ours, fee = follow_plan(ledger, reviews, days, policy)
    matched = int(demands.matched[(demands.day > 0) & (demands.day <= ledger.last)].sum())
    tally, ordered = Tally.join([plan, rivals]), np.vstack([ours, theirs[:2]])
    return Played(terms[0], int(ledger.requests.sum()), matched, bool(levels), tally, ordered, fee)


def curves_ahead(
    family: FamilyInput, scope: Scope, terms: Terms, policy: Policy, months: int
) -> tuple[Rates, list[ServiceCurve]] | str:
    """For a family with one shelf: its rates, and its curve at each of so many reviews."""
    try:
        every = rates_of(runs_of(family, scope), scope.airlines)
    except TooManyRemovals as reason:
        return str(reason)
    rates = max(every, key=lambda own: own.demands.sum())
    return rates, [service_curve(rates.later(month), terms, policy) for month in range(months)]


def _reviews(
    records: Records, parts: list[str], then: Settings, policy: Policy, months: int, each: Each
) -> dict[str, list[Review]]:
    """By part, so many reviews from one fit. It sees the pool only as it stood on that day."""
    fleet, past = records.pool.fleet, pool_at(records.pool, records.histories, then.as_of)
    inputs = inputs_of(past, families_of(past), then.method, each)
    scope = scope_of(
        past.fleet, past.calendar, replace(then, months=SIMULATED, runs=RUNS, seed=SEED)
    )
    terms = {part: _without_units(terms_of(fleet, then, part)) for part in parts}
    fits = each(curves_ahead, ((inputs[p], scope, terms[p], policy, months) for p in parts))
    fitted = {part: fit for part, fit in zip(parts, fits, strict=True) if not isinstance(fit, str)}
    targets = [target_of(fleet.parts[part], terms[part].expendable, then) for part in fitted]
    reviews: dict[str, list[Review]] = {part: [] for part in fitted}
    for month in range(months):
        levels = allocate([curves[month] for _, curves in fitted.values()], targets)
        for (part, (rates, curves)), level in zip(fitted.items(), levels, strict=True):
            reviews[part].append(Review(rates, month, terms[part], curves[month], level))
    return reviews


def _fits(fleet: Fleet, days: list[date]) -> list[int]:
    """The reviews at which the forecast is fitted anew."""
    starts, fits = [a.contract_start for a in fleet.airlines.values() if a.contract_start], [0]
    for month, day in enumerate(days):
        joined = any(days[fits[-1]] < start < day for start in starts)
        if month - fits[-1] >= (SOONEST_REFIT if joined else REFIT):
            fits.append(month)
    return fits


def _left_out(records: Records, start: date) -> dict[str, str]:
    fleet, began = records.pool.fleet, records.pool.calendar.end_of(start)
    priced, reasons = any(part.unit_price for part in fleet.parts.values()), {}
    for part, family in fleet.families.items():
        late = [records.histories[name].late_start for name in family if name in records.histories]
        if len(family) > len(fleet.shelves[part]):
            reasons[part] = SUPERSEDED
        elif priced and not fleet.parts[fleet.shelves[part][0]].unit_price:
            reasons[part] = NO_PRICE
        elif any(own and own.begin is not None and own.begin > began for own in late):
            reasons[part] = UNRECORDED
    return reasons


def _own_levels(fleet: Fleet, part: str) -> tuple[int, int] | None:
    """Those of parts that share a shelf add up."""
    given = [levels for name in fleet.shelves[part] if (levels := own_levels(fleet.parts[name]))]
    return (sum(low for low, _ in given), sum(high for _, high in given)) if given else None


def _without_units(terms: Terms) -> Terms:
    """Today's stock and orders say nothing of that day's."""
    return replace(
        terms, serviceable=0, unserviceable=0, in_repair=0, on_order=0, backorders=0, due_in=(),
        away_for=(), arrivals=(), loans=(), overdue=(), at_sites=(), findings=(), stock_source="",
        in_store=(),
    )  # fmt: skip
