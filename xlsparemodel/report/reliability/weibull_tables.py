"""One part's Weibull as rows."""

import numpy as np

from xlsparemodel.exposure.stays import Stays
from xlsparemodel.insight import kontrec
from xlsparemodel.insight.kontrec import Analysis
from xlsparemodel.report import prose
from xlsparemodel.report.columns import PART
from xlsparemodel.report.page import Column, Row
from xlsparemodel.report.reliability.weibull_charts import MOST_FAILED, periods

REMARK = Column("remark", "Remark")
HOURS = Column("hours", "Hours since installation", "count")
OPEN = "no limit"
SUMMARY = [
    PART,
    Column("pattern", "Pattern"),
    Column("failures", "Failures used", "count"),
    Column("shape", "Shape", "number"),
    Column("shape_low", "Shape low", "number"),
    Column("shape_high", "Shape high", "number", OPEN),
    Column("risk_at_double_age", "Risk at twice the age, times", "number", OPEN),
    Column("b10", "B10 life, hours", "count"),
    Column("b10_low", "B10 low", "count"),
    Column("b10_high", "B10 high", "count", OPEN),
    Column("mttf", "Mean life (MTTF), hours", "count", OPEN),
    REMARK,
]
METHODS = [
    PART,
    Column("method", "Method"),
    Column("shape", "Shape", "number"),
    Column("scale", "Scale, hours", "count"),
    Column("scale_low", "Scale low", "count"),
    Column("scale_high", "Scale high", "count"),
    Column("b10", "B10 life, hours", "count"),
    Column("mttf", "Mean life (MTTF), hours", "count", OPEN),
    Column("r_squared", "R squared", "number"),
    REMARK,
]
BY_AGE = [
    PART,
    HOURS,
    Column("reliability", "Not yet failed", "chance"),
    Column("next_hours", "Next hours", "count"),
    Column("conditional_reliability", "Chance of lasting them", "chance"),
    Column("failure_rate", "Failures per 1,000 unit hours in them", "precise"),
]
HEURISTIC = [
    PART,
    HOURS,
    Column("failed", "Failed by then", "chance"),
    Column("quantity", "Spare quantity (heuristic)", "number"),
    Column("cost_in_prices", "Implied shortage cost, in unit prices", "number"),
    Column("shortage_cost", "Implied shortage cost", "count", "no price"),
    REMARK,
]
SHARES = (0.1, 0.25, 0.5, 0.75, MOST_FAILED)
MUCH_LEFT_OUT = 0.05
SLIGHT = 0.2  # this close to a shape of 1, doubling the age moves the risk by 15% at most


def _row(columns: list[Column], part: str, **values: object) -> Row:
    return dict.fromkeys(column.key for column in columns) | {"part": part} | values


def summary_row(part: str, stays: Stays, found: Analysis | str, unit: str) -> Row:
    used = int((stays.failed & stays.measured).sum())
    left_out = int(stays.unscheduled.sum()) - used
    row = _row(SUMMARY, part, failures=used, left_out=left_out, problem=None)
    row |= dict.fromkeys(("scale", "scale_low", "scale_high", "oldest"))
    remarks = []
    if left_out > MUCH_LEFT_OUT * used:
        remarks.append(
            f"Leaves out {prose.count(left_out, 'unscheduled removal')} with blank or 0 {unit}"
            + ("." if isinstance(found, str) else ", so lives read long.")
        )
    if isinstance(found, str):
        pattern = kontrec.TOO_FEW if used < kontrec.FEW else kontrec.UNCLEAR
        if not stays.unscheduled.any():
            pattern = "No failures"
        elif not stays.has_hours:
            pattern = f"{unit.capitalize()} are missing"
        return row | {"pattern": pattern, "problem": found, "remark": " ".join([found, *remarks])}
    curve = found.curve
    row |= {"shape": curve.shape, "scale": curve.scale, "b10": curve.quantile(0.1)}
    for name in ("shape", "scale", "b10"):
        row[f"{name}_low"], row[f"{name}_high"] = getattr(found.bounds, name)
    low, high = found.bounds.shape
    if found.pattern == kontrec.TOO_FEW:
        remarks.append("With so few failures, even the bounds are rough.")
    elif found.pattern == kontrec.UNCLEAR and low > 1:
        remarks.append("It hints at wear, but so few failures tend to overstate the shape.")
    elif found.methods_disagree:
        remarks.append("One curve may fit poorly: see the probability plot.")
    elif low > 1 - SLIGHT and high < 1 + SLIGHT:
        remarks.append("Any effect of age is slight.")
    row |= {"pattern": found.pattern, "mttf": curve.mean(), "oldest": found.oldest}
    row["risk_at_double_age"] = 2 ** (curve.shape - 1) if curve.shape < 30 else None
    beyond = [name for name, key in (("B10", "b10"), ("MTTF", "mttf")) if row[key] > found.oldest]
    if beyond:
        remarks.append(
            f"{prose.listing(beyond)} {'lie' if beyond[1:] else 'lies'} past the longest life on "
            f"record, {found.oldest:,.0f} {'h' if unit == 'hours' else unit}."
        )
    return row | {"remark": " ".join(remarks) or None}


def method_rows(part: str, found: Analysis | str) -> list[Row]:
    if isinstance(found, str):
        return [_row(METHODS, part, problem=found, remark=found)]
    ranks, (low, high) = found.ranks, found.bounds.scale
    rows = []
    for method, curve in (
        ("Maximum likelihood", found.curve),
        ("Rank regression on Y", ranks.on_y if ranks else None),
        ("Rank regression on X", ranks.on_x if ranks else None),
    ):
        row = _row(METHODS, part, method=method, problem=None)
        if curve is None:
            row["problem"] = row["remark"] = found.why_no_ranks
        else:
            row |= {"shape": curve.shape, "scale": curve.scale}
            row |= {"b10": curve.quantile(0.1), "mttf": curve.mean()}
        if curve is found.curve:
            row |= {"scale_low": low, "scale_high": high}
            row["remark"] = "The scale has no upper bound." if np.isinf(high) else None
        elif ranks:
            row["r_squared"] = ranks.r_squared
        rows.append(row)
    return rows


def age_rows(part: str, found: Analysis) -> list[Row]:
    curve, (step, count) = found.curve, periods(found)
    ages = step * np.arange(count)
    columns = (
        ages,
        curve.survival(ages),
        np.full(len(ages), step),
        curve.survival(step, ages),
        1000 * (curve.cumulative_hazard(ages + step) - curve.cumulative_hazard(ages)) / step,
    )
    keys = [column.key for column in BY_AGE]
    return [dict(zip(keys, (part, *row), strict=True)) for row in np.transpose(columns).tolist()]


def heuristic_rows(part: str, found: Analysis, price: float | None) -> list[Row]:
    ages = [found.curve.quantile(share) for share in SHARES]
    quantities = kontrec.spare_quantity(found.curve, ages)
    costs = kontrec.shortage_cost(quantities, 1).tolist()
    return [
        {"part": part, "hours": age, "failed": share, "quantity": quantity}
        | {"cost_in_prices": cost, "shortage_cost": cost * price if price else None}
        | {"remark": "Past the longest life on record." if age > found.oldest else None}
        for age, share, quantity, cost in zip(ages, SHARES, quantities.tolist(), costs, strict=True)
    ]
