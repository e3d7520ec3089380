"""The stock plan of each part, from the same runs as the forecast."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from xlsparemodel.exposure.history import History
from xlsparemodel.exposure.mtbur import mtbur_of, poisson_quantile
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.calendar import DAYS_PER_MONTH, MOST_MONTHS, Calendar
from xlsparemodel.fleet.records import Flags, Floats, Ints
from xlsparemodel.fleet.scope import Scope, chosen_airlines
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.fleet.supply import Site
from xlsparemodel.fleet.terms import Terms, terms_of
from xlsparemodel.forecast.family import Family, TooManyRemovals
from xlsparemodel.forecast.intervals import Spread
from xlsparemodel.forecast.runs import FAR_RUNS, Runs
from xlsparemodel.forecast.tally import Tally, steps_to, tally
from xlsparemodel.stock.advice import Step, steps
from xlsparemodel.stock.counting import share_within
from xlsparemodel.stock.flows import Flows, flows_of
from xlsparemodel.stock.loop import Loop, Service
from xlsparemodel.stock.moves import moves
from xlsparemodel.stock.needs import Needs, first_short, needs_of
from xlsparemodel.stock.run_out import RunOut, run_out
from xlsparemodel.stock.sizing import Size, size_of


@dataclass(frozen=True)
class Poisson:
    """The industry's figure: protection against Poisson removals during the resupply time."""

    mtbur: float
    mean_away: float
    level: int | None  # None at a target of 100%, which no level meets


@dataclass(frozen=True)
class Bought:
    """What new units would do once they arrive, if all the unserviceable ones are repaired."""

    demands: float  # expected on the days that they are judged on
    fill_rate: Floats  # after buying 0, 1, 2...
    repairs: int = 0  # the unserviceable units, if they show in that fill rate


@dataclass(frozen=True)
class Plan:
    terms: Terms
    basis: str
    size: Size
    poisson: Poisson | None  # None without an MTBUR or a removal
    demands: Ints  # each run's
    on_hand: Spread  # today and at each month's end; below 0, demands are waiting
    with_steps: Floats  # the mean, if the steps are taken
    steps: list[Step]
    bought: Bought
    run_out: RunOut | None
    first_short: float | None  # the middle day, with repairs and orders counted

    @property
    def service(self) -> Service:
        return self.size.service

    @property
    def level(self) -> int:
        return self.size.level


@dataclass(frozen=True)
class FamilyTerms:
    terms: list[Terms]
    stands_in_for: list[str | None]
    poisson: list[Poisson | None]
    sites: tuple[Site, ...]
    airlines: list[str]
    target: str


def family_terms(
    pool: Pool, histories: Mapping[str, History], settings: Settings, parts: tuple[str, ...]
) -> FamilyTerms:
    fleet, airlines = pool.fleet, chosen_airlines(pool.fleet, settings)
    terms = [terms_of(fleet, settings, part) for part in parts]
    for index, part in enumerate(parts):
        if fleet.shelves[part][0] != part:  # its units are counted on the row of the part to buy
            own = terms[index]
            terms[index] = Terms(part, own.tat_days, service_level=own.service_level)
    return FamilyTerms(
        terms,
        [fleet.parts[part].stands_in_for for part in parts],
        [
            _poisson(pool, histories[t.part], t, airlines) if t.part in histories else None
            for t in terms
        ],
        fleet.supply.sites,
        list(fleet.airlines),
        settings.target,
    )


def family_plans(
    runs: Runs, far_runs: Runs | None, calendar: Calendar, scope: Scope, given: FamilyTerms
) -> list[Plan] | str:
    family, parts = runs.family, runs.family.parts
    try:
        flows = flows_of(runs, calendar, scope, given.terms, bool(given.sites))
    except TooManyRemovals as reason:
        return f"Not planned: {reason}."
    far = _to_the_end(far_runs, scope) if far_runs and not family.expendable else None
    plan = partial(_plan, calendar, scope, given, family)
    found = [plan(i, own, far) for i, own in enumerate(flows)]
    # One way, a part lends only what it can spare, and only for what would else be added.
    for index, part in enumerate(parts):
        if (other := given.stands_in_for[index]) in parts:
            giver, taker = (int(family.shelf[i]) for i in (index, parts.index(other)))
            lender, short = found[giver], found[taker]
            spare = sum(step.units for step in lender.steps if step.verb == "hold")
            wanted = (
                short.level
                - short.terms.position
                - sum(s.gain for s in short.steps if s.verb == "use")
            )
            if giver != taker and (units := min(spare, lender.terms.serviceable, wanted)) > 0:
                uses = [s for s in short.steps if s.verb == "use"]
                uses.append(Step("use", units, 0, gain=units, source=part))
                found[taker] = plan(taker, flows[taker], far, uses)
                left = (
                    replace(s, units=s.units - units * (s.verb == "hold")) for s in lender.steps
                )
                found[giver] = replace(lender, steps=[step for step in left if step.units])
    return found


def _to_the_end(runs: Runs, scope: Scope) -> Tally | None:
    if not 0 < (end := runs.family.end_for(scope.airlines)) < MOST_MONTHS:  # or one has no end
        return None
    try:
        return tally(runs, end, scope.airlines, fewest=FAR_RUNS)
    except TooManyRemovals:
        return None


def _plan(
    calendar: Calendar,
    scope: Scope,
    given: FamilyTerms,
    family: Family,
    index: int,
    flows: Flows,
    far: Tally | None,
    uses: Sequence[Step] = (),
) -> Plan:
    terms, pack = given.terms[index], flows.pack
    loop = Loop(flows, terms.in_packs(pack), scope.seed)
    size = size_of(loop, given.sites, given.airlines, given.target).in_units(pack)
    month_ends = calendar.days(np.append(0, steps_to(scope.months)))
    lent = sum(step.units for step in uses)

    def in_units(target: str) -> Needs:
        own = needs_of(loop, target)
        return Needs(own.day, own.units * pack + (size.for_sites - lent))

    needs = demands = in_units("fill-rate")
    if given.target != "fill-rate":
        needs = in_units(given.target)
    advised = steps(replace(terms, serviceable=terms.serviceable + lent), size, flows, needs)
    advised = [*moves(terms, size.sites), *uses, *advised]
    spread = Spread.of(loop.shelf(month_ends) * pack + terms.serviceable % pack, scope.confidence)
    end = run_out(far, index, terms, max(size.level, terms.owned), scope.seed) if far else None
    return Plan(
        terms=terms,
        basis=family.models[index].evidence.basis,
        size=size,
        poisson=given.poisson[index],
        demands=flows.totals(flows.days) * pack,
        on_hand=spread,
        with_steps=spread.expected + sum(_adds(step, month_ends, terms) for step in advised),
        steps=advised,
        bought=Bought(0.0, np.ones(1)) if terms.expendable else _bought(flows, terms, demands),
        run_out=end,
        first_short=first_short(loop),
    )


def _adds(step: Step, days: Floats, terms: Terms) -> Ints:
    """To the shelf, on these days."""
    due = next((own.day for own in terms.arrivals if own.order is step.order), 0.0)
    if step.verb == "defer":
        return -step.units * ((days > due) & (days <= (step.until or 0)))
    if step.verb in ("borrow", "expedite"):
        return step.units * ((days >= (step.needed or 0)) & (days < (step.until or due)))
    return step.gain * (days >= (step.start or 0) + step.takes)


def _bought(flows: Flows, terms: Terms, demands: Needs) -> Bought:
    in_use = demands.between(*flows.in_use(terms.lead_time_days))
    if not len(in_use.units):
        return Bought(0.0, np.ones(1))
    fill_rate = share_within(in_use.given(terms.mended(terms.unserviceable), terms.tat_days).units)
    they_show = fill_rate[0] - (in_use.units <= 0).mean() >= 0.0005
    return Bought(len(in_use.units) / flows.runs, fill_rate, terms.unserviceable * bool(they_show))


def _poisson(pool: Pool, history: History, terms: Terms, airlines: Flags) -> Poisson | None:
    """Installed units stand for QPA x aircraft, which counts twice where parts share positions."""
    mtbur = mtbur_of(history)
    if not mtbur:
        return None
    monthly = airlines * [
        s.airline.hours_per_month * (s.end > 0) for s in pool.on_clock_of(terms.part).schedules
    ]
    hours = monthly[pool.fleet.flown_by(terms.part)].sum()
    mean = float(hours / DAYS_PER_MONTH * terms.resupply_days / mtbur)
    level = poisson_quantile(mean, terms.service_level) if terms.service_level < 1 else None
    return Poisson(mtbur, mean, level)
