"""Each part's supply as it stands, and the plan that the pool's levels make of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlsparemodel.fleet.records import Fleet, Floats, Part
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.fleet.terms import Terms, service_level_of
from xlsparemodel.forecast.intervals import Spread
from xlsparemodel.forecast.rates import Rates
from xlsparemodel.stock.advice import advise, lasting_level, wanted_from_stand_in
from xlsparemodel.stock.allocation import Level, Target
from xlsparemodel.stock.budget import within_budget
from xlsparemodel.stock.curve import Policy, ServiceCurve, service_curve
from xlsparemodel.stock.explain import level_sum
from xlsparemodel.stock.selling import with_sale
from xlsparemodel.stock.shelf import ShelfOutlook, on_hand, shelf_outlook
from xlsparemodel.stock.steps import Position, Step, units_of


@dataclass(frozen=True)
class PartSupply:
    """All that is known of a part's stock before any target is set."""

    terms: Terms
    rates: Rates
    curve: ServiceCurve
    shelf: ShelfOutlook
    days: Floats  # today and each month's end
    on_hand: Spread  # on those


@dataclass(frozen=True)
class Plan:
    supply: PartSupply
    position: Position
    target: Target
    steps: list[Step]
    wanted: int  # the level that the allocation gave it
    lasting: int  # less the units that are needed too briefly to buy
    level: int  # less what the Budget does not pay for

    @property
    def terms(self) -> Terms:
        return self.supply.terms

    @property
    def curve(self) -> ServiceCurve:
        return self.supply.curve

    @cached_property
    def fill_rate_now(self) -> float | None:
        """Until the next review, as things are. None for a part that needs no stock."""
        shelf, review = self.supply.shelf, self.position.policy.review_days
        return shelf.mean_fill_rate(review) if self._in_demand else None

    @cached_property
    def out_of_stock(self) -> float | None:
        return self.supply.shelf.out_of_stock if self._in_demand else None

    @property
    def at_risk(self) -> bool:
        """Out of stock before a unit ordered today could arrive, or before the next review."""
        day, review = self.out_of_stock, self.position.policy.review_days
        return day is not None and day < max(self.terms.lead_time_days, review)

    @property
    def fill_rate_after(self) -> float:
        """In the window, once the steps are taken."""
        units = self.terms.position + sum(step.gain for step in self.steps)
        return self.curve.at(units, self.curve.fill_rate)

    @cached_property
    def level_sum(self) -> dict[str, int]:
        cuts = {"brief": self.lasting - self.wanted, "budget": self.level - self.lasting}
        return level_sum(self.curve, self.wanted) | cuts

    @property
    def on_hand_after(self) -> Floats:
        """The mean of `supply.on_hand`, if the steps are taken."""
        days = self.supply.days
        units, due = self.supply.on_hand.expected, {a.order: a.day for a in self.terms.arrivals}
        for step in self.steps:
            until = step.until or 0
            if step.verb == "borrow":
                units = units + step.units * ((days >= step.arrives) & (days <= until))
            elif step.verb in ("buy", "repair", "use"):
                units = units + step.gain * (days >= step.arrives)
            for order, count in step.orders if step.verb in ("cancel", "defer", "expedite") else ():
                new_day = np.inf if step.verb == "cancel" else until
                units = units + count * (1 * (days > new_day) - (days > due[order]))
        return units

    @property
    def _in_demand(self) -> bool:
        soon = self.supply.shelf.demands.sum() > 1 - self.target.service
        return bool(self.wanted or soon or self.terms.backorders)


def supply_of(
    rates: Rates, terms: Terms, policy: Policy, days: Floats, confidence: float
) -> PartSupply:
    curve, shelf = service_curve(rates, terms, policy), shelf_outlook(rates, terms, policy)
    return PartSupply(terms, rates, curve, shelf, days, on_hand(rates, terms, days, confidence))


def policy_of(fleet: Fleet, settings: Settings) -> Policy:
    return Policy(
        settings.review_days,
        settings.holding_rate,
        settings.order_cost,
        settings.target == "protection",
        (settings.until - settings.as_of).days if settings.reorder == "no" else 0,
        fleet.supply.sites,
        tuple(fleet.airlines),
    )


def target_of(part: Part, expendable: bool, settings: Settings) -> Target:
    service = service_level_of(part, settings)
    group = None if part.service_level else (part.essentiality or 3, expendable)
    return Target(service, min(settings.lowest_service_level, service), part.unit_price, group)


def plans_of(
    supplies: Sequence[PartSupply],
    targets: Sequence[Target],
    levels: Sequence[Level],
    parts: Mapping[str, Part],
    policy: Policy,
    budget: float | None,
) -> list[Plan]:
    """Each part's steps. Stand-ins and the Budget are what one part's steps owe to another's."""
    positions = {}
    for supply, level in zip(supplies, levels, strict=True):
        at = Position(supply.terms, policy, supply.curve, supply.shelf, level)
        lasting = lasting_level(at)
        positions[supply.terms.part] = at if lasting == level else replace(at, level=lasting)
    steps = {part: advise(at, {}) for part, at in positions.items()}
    lent = _lend(positions, steps, parts)
    for part, stand_ins in lent.items():
        steps[part] = advise(positions[part], stand_ins)
    aims = {part: at.level.units for part, at in positions.items()}
    if budget is not None:
        purchases = [_purchase(at, steps[part]) for part, at in positions.items()]
        ranks = [parts[part].essentiality or 3 for part in positions]
        paid = within_budget([*positions.values()], purchases, ranks, budget)
        for part, (start, units), bought in zip(positions, purchases, paid, strict=True):
            if bought < units:
                steps[part] = advise(positions[part], lent.get(part, {}), bought)
                aims[part] = min(max(start + bought, 0), aims[part])
    for supply, (part, at) in zip(supplies, positions.items(), strict=True):
        steps[part] = with_sale(at, supply.rates, steps[part])
    return [
        Plan(supply, at, target, steps[part], level.units, at.level.units, aims[part])
        for supply, target, level, (part, at) in zip(
            supplies, targets, levels, positions.items(), strict=True
        )
    ]


def _purchase(at: Position, steps: list[Step]) -> tuple[int, int]:
    """The position before it, and its units."""
    others = sum(step.gain for step in steps if step.verb != "buy")
    return at.terms.position + others, units_of(steps, "buy")


def _lend(
    positions: Mapping[str, Position], steps: dict[str, list[Step]], parts: Mapping[str, Part]
) -> dict[str, dict[str, int]]:
    """By part, the units that others lend it. They lend only their excess, which is cut by that."""
    lent: dict[str, dict[str, int]] = {}
    for giver in positions:
        if (taker := parts[giver].stands_in_for or "") not in positions:
            continue
        excess = units_of(steps[giver], "hold")
        wanted = wanted_from_stand_in(positions[taker]) - sum(lent.get(taker, {}).values())
        if (units := min(excess, wanted)) > 0:
            lent.setdefault(taker, {})[giver] = units
            left = [Step("hold", excess - units)] * (excess > units)
            steps[giver] = [step for step in steps[giver] if step.verb != "hold"] + left
    return lent
