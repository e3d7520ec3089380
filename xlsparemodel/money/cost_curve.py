"""The fill rate that each amount spent today could buy, best purchases first."""

from dataclasses import dataclass, replace

import numpy as np

from xlsparemodel.stock.allocation import gains
from xlsparemodel.stock.plan import Plan

POINTS = 40
ENOUGH = 0.995  # the curve ends here, unless the plan or the Budget lies beyond


@dataclass(frozen=True)
class CostCurve:
    """Over all demands for the parts that have a price: the repairable ones, if there are any."""

    points: list[tuple[float, float]]  # cost and fill rate
    today: float  # the fill rate with no action at all
    plan: tuple[float, float]

    def at(self, cost: float) -> float:
        return float(np.interp(cost, [x for x, _ in self.points], [y for _, y in self.points]))


def cost_curve(plans: list[Plan], budget: float | None) -> CostCurve | None:
    """It starts after the other actions, and after the purchases of parts that are not counted."""
    priced = [plan for plan in plans if plan.terms.price and plan.curve.demands]
    if not (served := [plan for plan in priced if not plan.terms.expendable] or priced):
        return None
    demands = sum(plan.curve.demands for plan in served)
    costs, met, start, today, after = [], [], 0.0, 0.0, 0.0
    for plan in served:
        curve, price = replace(plan.curve, service=plan.curve.fill_rate), plan.terms.price or 0
        units = plan.terms.position + sum(s.gain for s in plan.steps if s.verb != "buy")
        first, weight = max(units, 0) // curve.step, curve.demands / demands
        steps = gains(curve, first) / demands
        costs.append(np.full(len(steps), price * curve.step, float))
        costs[-1][:1] += price * max(-units, 0)  # the demands that are waiting come first
        met.append(steps)
        start += weight * curve.at(first * curve.step)
        today += weight * curve.at(plan.terms.position)
        after += weight * plan.fill_rate_after
    spent, others = _purchases(plans), _purchases(plans) - _purchases(served)
    cost, gain = np.concatenate(costs), np.concatenate(met)
    order = np.argsort(-gain / cost, kind="stable")
    x, y = others + np.append(0, cost[order].cumsum()), start + np.append(0, gain[order].cumsum())
    last = max(np.interp(ENOUGH, y, x), 1.1 * spent, 1.1 * (budget or 0))
    shown = np.unique(np.linspace(others, last, POINTS))
    points = zip(shown.tolist(), np.interp(shown, x, y).clip(max=1).tolist(), strict=True)
    return CostCurve(list(points), today, (spent, after))


def _purchases(plans: list[Plan]) -> float:
    return sum(s.cost(plan.terms) or 0 for plan in plans for s in plan.steps if s.verb == "buy")
