"""A Budget cuts the list of purchases short."""

import math
from collections.abc import Sequence

from xlsparemodel.stock.allocation import gains
from xlsparemodel.stock.steps import Position

MOST_LOTS = 50  # that one purchase is cut into


def within_budget(
    positions: Sequence[Position],
    purchases: Sequence[tuple[int, int]],
    ranks: Sequence[int],
    budget: float,
) -> list[int]:
    """The units of each purchase that it pays for. Each is a position and the units to add to it.

    Waiting demands come first, then the floors, and then each class by its rank. Within each, the
    order is the allocation's. A part with no price cannot be counted, and is not cut.
    """
    lots, bought = [], []
    for index, (at, (start, units)) in enumerate(zip(positions, purchases, strict=True)):
        terms, step = at.terms, at.curve.step
        bought.append(0 if terms.price else units)
        if not (terms.price and units):
            continue
        first = min(max(start, 0) // step, len(at.curve.service) - 1)
        worth, done = [*gains(at.curve, first), 0], 0
        while done < units:
            upto = min(terms.in_lots(done + math.ceil(units / MOST_LOTS)), units)
            stage = (start + done >= 0) + (start + done >= at.level.floor)
            gain = worth[min(max((start + done) // step - first, 0), len(worth) - 1)]
            lots.append((stage, ranks[index], -gain / step / terms.price, index, done, upto))
            done = upto
    for *_, index, done, upto in sorted(lots):
        cost = (upto - done) * (positions[index].terms.price or 0)
        if bought[index] == done and cost <= budget + 1e-9:
            bought[index], budget = upto, budget - cost
    return bought
