"""What the Part tab says of a part in words."""

from datetime import date, timedelta
from math import ceil

import numpy as np

from xlsparemodel.exposure.pool import Pool
from xlsparemodel.report import prose
from xlsparemodel.report.page import Row
from xlsparemodel.report.plan.parts import PartPlan
from xlsparemodel.report.stock.actions import MENDS_A_SHORTAGE

MOST_ACTIONS = 3


def action(row: Row) -> str:
    verb, site = row["action"].split()[0].lower(), f" to {row['site']}" * (row["action"] == "Move")
    return f"{verb} {row['units']:,} of {row['part']}{site}"


def _rank(row: Row) -> tuple[bool, bool]:
    """What mends a shortage comes first. Of that, moves come last: they are many and free."""
    return row["action"] not in MENDS_A_SHORTAGE, row["action"] == "Move"


def to_do(part: PartPlan) -> str:
    if part.plan is None:
        return part.level["reason"]
    if not part.actions:
        plan = part.plan
        if plan.level < plan.lasting:
            return "To do: nothing that the Budget pays for."
        if plan.position.reorder_point < plan.terms.position < plan.level:
            point = plan.position.reorder_point
            return f"To do: nothing until you own or have on order {point:,} or fewer."
        return "To do: nothing."
    rows = sorted(part.actions, key=_rank)
    steps = [action(row).replace(f" of {part.name}", "", 1) for row in rows]
    # A bare "3 more" would read as units.
    listed = prose.listing(steps, MOST_ACTIONS + 1, "see Actions for {} other steps")
    return f"To do: {listed}. {rows[0]['why']}"


def level(part: PartPlan) -> str:
    return f"Units to own: {part.level['reason']}" if part.plan else ""


def one_more(part: PartPlan) -> str:
    if not (plan := part.plan) or not plan.curve.demands:
        return ""
    curve, units, step = plan.curve, plan.level, plan.curve.step
    whose = (
        "all parts of its class together"
        if plan.target.group and plan.terms.price
        else "this part alone"
    )
    fewer = f"{units - step:,} would give {curve.at(units - step):.1%}, and " * (units >= step)
    cost = f" for {step * plan.terms.price:,.0f} more" if plan.terms.price else ""
    return (
        f"Service: owning {units:,} gives {curve.at(units):.1%}; {fewer}"
        f"{units + step:,} would give "
        f"{curve.at(units + step):.1%}{cost}. The target is "
        f"{prose.percent(plan.target.service)} for {whose}."
    )


def due(today: date, part: PartPlan) -> str:
    if not part.plan:
        return ""
    terms = part.plan.terms

    def day(days: float) -> str:
        return prose.day(today + timedelta(ceil(days)))

    texts = [f"{terms.in_repair:,} from repair"] * bool(terms.in_repair)
    if terms.due_in:
        texts[0] += f", the first on {day(min(terms.due_in))}"
    texts += [f"{one.units:,} by {one.order.kind} on {day(one.day)}" for one in terms.arrivals]
    texts += [f"{loan.units:,} on loan until {day(loan.until)}" for loan in terms.loans]
    waiting = f" Waiting: {prose.count(terms.backorders, 'demand')}." * bool(terms.backorders)
    return f"Due: {prose.listing(texts, 6, '{:,} more on Orders') or 'nothing'}.{waiting}"


def life(pool: Pool, part: PartPlan) -> str:
    if part.forecast.evidence.rung == "consumption":
        return "Life: it is used up, and not repaired."
    clock, said = pool.fleet.clock_of(part.name), []
    for group in part.forecast.evidence.groups:
        curves = part.forecast.curves[group.name]
        hours, survival = curves.hours, curves.used
        weibull = next((fit for fit in group.fits if fit.model == "weibull"), None)
        if weibull is None:
            continue
        shape = next(own for own in weibull.parameters(0.95) if own.name == "shape")
        how = "wear out" if shape.low > 1 else "fail early" if shape.high < 1 else "fail at any age"
        span = f"{survival[-1]:.0%} last {hours[-1]:,.0f} {clock}"
        if survival[-1] < 0.5:
            span = f"half fail within {np.interp(-0.5, -survival, hours):,.0f} {clock}"
        said.append(f"{f'{group.name} ' * (group.name != 'all')}units {how}, and {span}")
    return f"Life: {'; '.join(said) or 'too little is known to say how risk changes with age'}."


def record(part: PartPlan) -> str:
    trust, basis = part.trust, part.summary["basis"]
    tested = "" if trust.error is None else f", its yearly forecasts missed by {trust.error:.0%}"
    said = f"Record: {trust.word.lower()}{tested}. Rests on: {basis}."
    if (ours := part.forecast.evidence.own_figure) is not None:
        said += f" Your override is in use, in place of {ours:,.1f} a year."
    return said
