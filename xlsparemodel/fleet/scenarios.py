"""A fleet as a scenario would make it. A change in flying holds from its date on."""

from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from xlsparemodel.common.findings import InputError
from xlsparemodel.fleet.records import Airline, Fleet, Part, Period
from xlsparemodel.fleet.supply import Change, Site

DAY = timedelta(1)


def changed(fleet: Fleet, changes: tuple[Change, ...], as_of: date) -> Fleet:
    rows: dict[tuple[str, str], dict[str, Any]] = {}
    for change in (change for change in changes if change.sheet != "Airlines"):
        rows.setdefault((change.sheet, change.name), {})[change.key] = change.value
    airlines, parts, periods = dict(fleet.airlines), dict(fleet.parts), list(fleet.utilisation)
    sites = {site.name: site for site in fleet.supply.sites}
    applicability, stated = dict(fleet.applicability), set()
    for (sheet, name), cells in rows.items():
        if sheet == "PN":
            parts[name] = replace(parts.get(name, Part(name)), **cells)
            stated |= {(name, key) for key in cells}
        elif sheet == "Applicability":
            applicability |= {(name, airline): qpa for airline, qpa in cells.items()}
        else:
            cells |= {"airlines": (cells.pop("airline"),)} if "airline" in cells else {}
            sites[name] = replace(sites.get(name, Site(name, (), 0)), **cells)
    for name in dict.fromkeys(change.name for change in changes if change.sheet == "Airlines"):
        own = [change for change in changes if (change.sheet, change.name) == ("Airlines", name)]
        airlines[name], periods = _airline(airlines.get(name), periods, own, as_of)
    return replace(
        fleet,
        airlines=dict(sorted(airlines.items())),
        parts=dict(sorted(parts.items())),
        utilisation=tuple(periods),
        applicability=applicability,
        supply=replace(fleet.supply, sites=tuple(sites.values()), stated=frozenset(stated)),
    )


def _airline(
    airline: Airline | None, periods: list[Period], changes: list[Change], as_of: date
) -> tuple[Airline, list[Period]]:
    name, soonest = changes[0].name, as_of + DAY
    by_day: dict[date, dict[str, Any]] = {}
    for change in changes:
        by_day.setdefault(max(change.start or soonest, soonest), {})[change.key] = change.value
    if airline is None:  # it joins on the first day by which its flying is known
        cells: dict[str, Any] = {}
        while not {"aircraft", "hours_per_month"} <= cells.keys():
            cells |= by_day.pop(first := min(by_day))
        airline = replace(Airline(name, 0, 0, date.max, first, 1), **cells)
        airline = replace(airline, contract_start=max(airline.contract_start or first, first))
    # The latest first, so that each earlier change fills only the time that is left.
    for first, cells in sorted(by_day.items(), reverse=True):
        if (airline.contract_start or as_of) >= first:
            airline = replace(airline, **cells)
            airline = replace(airline, contract_start=max(airline.contract_start or first, first))
            continue
        if {"contract_start", "cycles_per_month"} & cells.keys():
            raise InputError(
                f"{changes[0].place}: for an airline that already flies, a scenario can change "
                "its aircraft, its hours or its End of contract. Cycles follow the hours."
            )
        if end := cells.pop("contract_end", None):
            ended = airline.contract_end <= as_of
            airline = replace(airline, contract_end=end if ended else max(end, as_of))
        periods = _after(periods, name, first - DAY, cells) if cells else periods
    return airline, periods


def _after(periods: list[Period], name: str, day: date, cells: dict[str, Any]) -> list[Period]:
    """What Utilisation states of the future still wins, as it does over Airlines."""
    found = [period for period in periods if period.airline != name]
    new, free = replace(Period(name, None, None, None, None), **cells), day + DAY
    for period in sorted(
        (p for p in periods if p.airline == name), key=lambda p: p.start or date.min
    ):
        first, last = period.start or date.min, period.end or date.max
        if first <= day:
            found.append(replace(period, end=min(last, day)))
        if last > day:
            found += [replace(new, start=free, end=first - DAY)] if first > free else []
            blank = {key: value for key, value in cells.items() if getattr(period, key) is None}
            found.append(replace(period, start=max(first, free), **blank))
            if last == date.max:
                return found
            free = last + DAY
    return [*found, replace(new, start=free)]
