"""The first page of `reliability`: the exceptions, dearest first."""

from bisect import bisect_right
from collections import Counter
from dataclasses import dataclass

import numpy as np

from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.records import Flags
from xlsparemodel.fleet.scope import chosen_airlines
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.fleet.terms import terms_of
from xlsparemodel.insight.alert_levels import JUDGED
from xlsparemodel.insight.alerts import Alerts
from xlsparemodel.insight.excess import Rise, last_year, rise_since
from xlsparemodel.insight.reliability import Reliability
from xlsparemodel.report import prose
from xlsparemodel.report.columns import PART
from xlsparemodel.report.page import Column, Page, Row, Table
from xlsparemodel.report.reliability import rogue_pages
from xlsparemodel.report.reliability.airline_pages import called
from xlsparemodel.report.reliability.alert_tables import EXCEEDED, WITHIN

MOST_SHOWN, MOST_SERIALS = 12, 3
FIGURES = [
    Column("exceptions", "Exceptions", "count", width=12),
    Column("exceeded", "Parts over their alert level", "count"),
    Column("extra_cost", "Extra cost a year", "count", "no prices"),
]
COLUMNS = [
    PART,
    Column("description", "Description", width=18),
    Column("change", "What changed", width=44),
    Column("airline", "At which airline", width=18),
    Column("serials", "Serial numbers that keep coming back"),
    Column("extra_removals", "Extra removals a year", "mean", width=12),
    Column("extra_cost", "Extra cost a year", "count", "no price"),
    Column("cost", "Whole cost a year", "count", "no price"),
]
NOTE = (
    "Extra is what the change adds if it lasts a year. A removal costs its repair, or for the "
    "share that is scrapped, a new unit. Serial numbers are the rogues, and those removed more "
    "than once in the last twelve months."
)


@dataclass(frozen=True)
class Sign:
    """One reason for a row."""

    text: str
    yearly: float  # extra removals
    airline: str = ""


def exceptions(pool: Pool, settings: Settings, result: Reliability, rogues: list[Row]) -> list[Row]:
    names, chosen = list(pool.fleet.airlines), chosen_airlines(pool.fleet, settings)
    study, rows = result.alerts, []
    here: dict[str, list[Row]] = {}
    for row in rogues:
        if row["rogue"] and row["where"] != rogue_pages.GONE:
            here.setdefault(row["part"], []).append(row)
    for part, own in study.parts.items():
        signs = _alert(own, names) + _trend(result, part, names)
        signs += _airlines(result, part, names, chosen) + _rogues(own, here.get(part, []))
        if signs:
            row = {"part": part, "description": pool.fleet.parts[part].description}
            row["serials"] = _serials(result, part, here.get(part, []), chosen)
            rows.append(row | _priced(signs, own, _cost_of_removal(pool, settings, part)))
    for name, own in study.chapters.items():
        # Its part's row says it already.
        if not any(
            study.parts[part].exceeded[-1] for part in own.parts if part in study.parts
        ) and (signs := _alert(own, names)):
            costs = [_cost_of_removal(pool, settings, part) for part in own.parts]
            known = [cost for cost in costs if cost is not None]
            row = {"part": f"ATA {name}", "description": prose.listing(own.parts), "serials": None}
            rows.append(row | _priced(signs, own, float(np.median(known)) if known else None))
    return sorted(rows, key=lambda row: (-(row["extra_cost"] or 0), -row["extra_removals"]))


def _where(rise: Rise, names: list[str]) -> str:
    return f"{called(names[rise.airline])} ({rise.removals_there:,} of {rise.removals:,})"


def _alert(own: Alerts, names: list[str]) -> list[Sign]:
    if not own.exceeded[-1]:
        return []
    rise = rise_since(own.record, max(len(own.level) - JUDGED, 0))
    months = int(np.argmin(np.append(own.exceeded[::-1], False)))
    text = (
        f"Over its alert level{f' for {months} months' * (months > 1)}: "
        f"{prose.count(rise.removals, 'removal')} in three months, where its earlier rate gives "
        f"{rise.expected:,.1f}."
    )
    return [Sign(text, rise.yearly, _where(rise, names))]


def _trend(result: Reliability, part: str, names: list[str]) -> list[Sign]:
    found, record = result.trends[part], result.alerts.parts[part].record
    if not (found.trend and found.changed and found.trend.after < found.trend.before):
        return []
    before, after = found.trend.before, found.trend.after
    rise = rise_since(record, max(bisect_right(result.alerts.months, found.changed) - 1, 0))
    text = (
        f"Getting worse since {found.changed:%b %Y}: MTBUR fell from {before:,.0f} to {after:,.0f}."
    )
    yearly = last_year(record, record.hours).sum() * (1 / max(after, 1) - 1 / max(before, 1))
    return [Sign(text, yearly, _where(rise, names) if rise.removals else "")]


def _airlines(result: Reliability, part: str, names: list[str], chosen: Flags) -> list[Sign]:
    record = result.alerts.parts[part].record
    return [
        Sign(
            f"{called(names[one.airline])} has had {prose.count(one.observed, 'failure')} where "
            f"{one.expected:,.1f} were expected.",
            last_year(record, record.removals)[one.airline] * (1 - 1 / one.times),
            called(names[one.airline]),
        )
        for one in result.airlines.ranking.parts[part].standings
        if one.worse and chosen[one.airline]
    ]


def _rogues(own: Alerts, rogues: list[Row]) -> list[Sign]:
    if not rogues:
        return []
    years = max(own.record.hours.any(axis=0).sum() / 12, 1)
    excess = sum(row["removals"] - row["expected"] for row in rogues)
    return [Sign(f"{prose.count(len(rogues), 'rogue unit')}.", excess / years)]


def _serials(result: Reliability, part: str, rogues: list[Row], chosen: Flags) -> str | None:
    stays = result.stays[part]
    recent = Counter(stays.serial[stays.unscheduled & (stays.end > -12) & chosen[stays.airline]])
    named = {row["serial"]: f"rogue, {row['removals']} times" for row in rogues}
    for serial, count in recent.most_common():
        if serial and count > 1:
            named.setdefault(serial, f"{count} times")
    return prose.listing([f"{s} ({why})" for s, why in named.items()], MOST_SERIALS) or None


def _cost_of_removal(pool: Pool, settings: Settings, part: str) -> float | None:
    terms = terms_of(pool.fleet, settings, part)
    ways = ((1 - terms.scrap_rate, terms.repair_cost), (terms.scrap_rate, terms.price))
    if any(share and cost is None for share, cost in ways):
        return None
    return sum(share * (cost or 0) for share, cost in ways)


def _priced(signs: list[Sign], own: Alerts, each: float | None) -> Row:
    """The signs may count the same removals, so the largest stands for all."""
    extra = float(max(sign.yearly for sign in signs))
    yearly = float(last_year(own.record, own.record.removals).sum())
    return {
        "change": " ".join(sign.text for sign in signs),
        "airline": next((sign.airline for sign in signs if sign.airline), None),
        "extra_removals": extra,
        "extra_cost": None if each is None else extra * each,
        "cost": None if each is None else yearly * each,
    }


def overview_page(
    title: str, found: list[Row], parts: list[Row], warnings: list[str], notes: list[str]
) -> tuple[Page, Table]:
    """The page, and the whole table for JSON."""
    costs = [row["extra_cost"] for row in found if row["extra_cost"] is not None]
    figures = {
        "exceptions": len(found),
        "exceeded": sum(row["alert"] == EXCEEDED for row in parts),
        "extra_cost": sum(costs) if costs or not found else None,
    }
    heading = "Exceptions, worst first"
    if len(found) > MOST_SHOWN:
        heading = f"The worst {MOST_SHOWN} of {len(found):,}. Reliability by part has every part."
    tables = [
        Table(None, FIGURES, [figures], large=True),
        Table(None, COLUMNS, found[:MOST_SHOWN], heading),
    ]
    lead = f"Start with {found[0]['part']}. {found[0]['change']}" if found else _calm(parts)
    page = Page("Reliability", title, lead, tables, [], warnings, [*notes, NOTE], one_page=True)
    return page, Table("exceptions", COLUMNS, found)


def _calm(rows: list[Row]) -> str:
    """With no exception. What could not be tested is not thereby sound."""
    if not any(row["removals"] for row in rows):
        return "No unscheduled removal is on record, so there is nothing to analyse."
    tested = {
        "a trend": [row["trend"].startswith(("No clear", "Getting")) for row in rows],
        "rogue units": [row["rogues"] not in rogue_pages.UNTESTED for row in rows],
    }
    if not any(map(any, tested.values())):
        return "The record is too thin to test any part for a trend or for rogue units."
    tested["an alert"] = [row["alert"] == WITHIN for row in rows]
    gaps = [
        f"{prose.count(done.count(False), 'part')} of {len(rows):,} could not be tested for {what}."
        if any(done)
        else f"No part could be tested for {what}."
        for what, done in tested.items()
        if not all(done)
    ]
    return " ".join(["Nothing that could be tested calls for action.", *gaps])
