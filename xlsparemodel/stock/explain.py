"""A level as a sum that can be read aloud."""

import numpy as np

from xlsparemodel.stock.curve import ServiceCurve


def level_sum(curve: ServiceCurve, level: int) -> dict[str, int]:
    """Whole units that add up to the level. Each is what one more complication adds to it."""
    service = curve.at(level)
    away = curve.in_repair + curve.used_up + curve.between_orders
    one_shelf = min(curve.level_for(service, curve.one_shelf), level) if curve.splits else level
    known_rate = min(curve.level_for(service, curve.known_rate), one_shelf)
    totals = {
        "in_repair": curve.in_repair,
        "used_up": curve.in_repair + curve.used_up,
        "between_orders": away,
        "luck": known_rate,
        "doubt": one_shelf,
        "bases": level,
    }
    whole = np.floor(np.array([*totals.values()]) + 0.5).astype(int).clip(0, level)
    whole[2:] = np.maximum.accumulate(whole[2:])
    return dict(zip(totals, np.diff(whole, prepend=0).tolist(), strict=True))
