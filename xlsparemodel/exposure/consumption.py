"""The Consumption sheet as units a month, and the flying behind them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from xlsparemodel.common.findings import Finding
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.calendar import DAYS_PER_MONTH, MOST_MONTHS
from xlsparemodel.fleet.records import Fleet, Floats, Issues

LONGEST = 240  # months of a record that are used
RECENT = 24  # months that give each airline's share
HUGE = 10  # times the next largest issue, among at least so many others


@dataclass(frozen=True)
class Consumption:
    parts: list[str]
    units: Floats  # (parts, months), oldest first; whole, and never below 0
    issues: Floats  # by part, in a month with any
    rates: Floats  # (parts, airlines); with `ahead`, each airline's share of a recent month's use
    ahead: Floats  # (months, airlines): the hours to be flown


def consumption_of(pool: Pool) -> Consumption:
    """The months run from the sheet's first issue to the end of its records."""
    fleet, issues = pool.fleet, _net_issues(pool)
    parts, airline = sorted(fleet.expendables), fleet.airline_index(issues.airline)
    row_of = {part: row for row, part in enumerate(parts)}
    part = np.array([row_of[name] for name in issues.part], np.int64)
    quantity = issues.quantity.copy()
    for line, usual_size in _huge(issues):
        quantity[line] = usual_size
    end = _records_end(pool, issues)
    ago = np.floor(end - pool.calendar.times(issues.date)).astype(np.int64)
    months = int(np.clip(ago.max(initial=0) + 1, 1, LONGEST))
    used = ago < months
    part, ago, airline, quantity = part[used], ago[used], airline[used], quantity[used]
    units = _sums((len(parts), months), part, months - 1 - ago, quantity)
    # The lines of one day leave the shelf together, and are one issue.
    days = np.unique([part, issues.date[used].astype(np.int64)], axis=1)
    lines = np.bincount(days[0], minlength=len(parts))

    recent = min(RECENT, months)
    past, ahead = _flying(pool, end - recent, end)
    named = airline >= 0
    drawn = _sums(
        (len(parts), len(past)), part[named], airline[named], 0.5 ** (ago[named] / RECENT)
    )
    for older, newer, share in _replacements(fleet):
        old, new = row_of[older], row_of[newer]
        handed = np.maximum(share * (units[old] + units[new]) - units[new], 0)
        units[old], units[new] = units[old] - handed, units[new] + handed
        lines[new], drawn[new] = lines[new] + lines[old], drawn[new] + drawn[old]
    a_month = np.clip(lines / np.maximum((units > 0).sum(axis=1), 1), 1, DAYS_PER_MONTH)
    # What is left of an opened unit serves the next issue, so fractions add up.
    units = np.diff(np.ceil(units.cumsum(axis=1) - 1e-6), prepend=0).clip(0)

    # One issue more, shared out by flying, so that no airline that flies is ruled out.
    flies = np.ones(drawn.shape)
    for (name, company), qpa in fleet.applicability.items():
        if name in row_of:
            flies[row_of[name], list(fleet.airlines).index(company)] = qpa > 0
    usual = flies / np.maximum(flies @ past, 1e-9)[:, None]
    own = (drawn / np.maximum(past, 1e-9) + usual) / (drawn.sum(axis=1, keepdims=True) + 1)
    rates = np.where(past > 0, own, usual)
    # An airline that drew the part but has no recent flying is gone, and its share with it.
    return Consumption(parts, units, a_month, rates * (flies @ past > 0)[:, None], ahead)


def consumption_findings(pool: Pool) -> Iterator[Finding]:
    if not pool.fleet.expendables:
        return
    issues = _net_issues(pool)
    message = (
        "One issue is far larger than all the part's others together, so it is set aside and "
        "counts as a usual one. Correct its Quantity. If it may recur, enter it as two rows."
    )
    for line, usual in _huge(issues):
        part, row = issues.part[line], int(issues.row[line])
        cell = f"{pool.fleet.quantity_column}{row}"
        detail = f"{part}: {issues.quantity[line]:,.10g} in {cell}, where {usual:,.10g} is usual"
        yield Finding("warning", "Consumption", row, message, cell, part, detail).as_slip()
    if _records_end(pool, issues) < 0:
        message = (
            "No part has an issue on Consumption of late, so the sheet is taken to end early, and "
            "the gap as no fall in demand. Paste the later issues."
        )
        detail = f"the last issue is of {issues.date.max()}"
        yield Finding("warning", "Consumption", None, message, detail=detail, weighty=True)


def _net_issues(pool: Pool) -> Issues:
    """The expendables' issues up to the as-of date, less what came back."""
    fleet, issues = pool.fleet, pool.fleet.issues
    listed = (fleet.airline_index(issues.airline) >= 0) | (issues.airline == "")
    known = issues.date <= np.datetime64(pool.calendar.as_of)
    issues = issues.take(issues.are_of(fleet.expendables) & listed & known)
    quantity = issues.quantity.copy()
    for part in set(issues.part[quantity < 0]):
        own, days = quantity[issues.span(part)], issues.date[issues.span(part)]
        # A reversal cancels the latest issue of its own size, however long ago that was.
        for back in np.flatnonzero(own < 0):
            earlier = own[: days.searchsorted(days[back], "right")]
            if len(equal := np.flatnonzero(earlier == -own[back])):
                own[[equal[-1], back]] = 0
        # Any other return comes off the latest issue that covers it, or else off the latest few.
        for back in np.flatnonzero(own < 0):
            earlier = own[: days.searchsorted(days[back], "right")][::-1]
            if len(larger := np.flatnonzero(earlier > -own[back])):
                earlier[larger[0]] += own[back]
            else:
                left = earlier.clip(0)
                earlier -= np.diff(np.minimum(left.cumsum(), -own[back]), prepend=0)
    return replace(issues, quantity=quantity).take(quantity > 1e-9)


def _huge(issues: Issues) -> Iterator[tuple[int, float]]:
    """The lines that nothing else in their part's record comes near, and its median issue."""
    for part in issues.parts:
        span = issues.span(part)
        if len(own := issues.quantity[span]) > HUGE:
            ordered = np.sort(own)
            if ordered[-1] > max(HUGE * ordered[-2], ordered[:-1].sum()):
                yield span.start + int(own.argmax()), float(np.median(own))


def _records_end(pool: Pool, issues: Issues) -> float:
    """0, or just after the last issue if luck would hardly keep every part quiet since."""
    times = pool.calendar.times(issues.date)
    if not len(times) or times.max() > -1:
        return 0.0
    ago = np.floor(-times)
    drawn = np.array([len(np.unique(ago[issues.span(part)])) for part in issues.parts])
    all_quiet = np.prod(1 - drawn / (np.ptp(ago) + 2)) ** ago.min()
    half_a_gap = np.ptp(times) / len(np.unique(times)) / 2
    return min(float(times.max() + half_a_gap), 0.0) if all_quiet < 0.01 else 0.0


def _replacements(fleet: Fleet) -> list[tuple[str, str, float]]:
    """Each replaced part, its successor and that one's share of their demand; oldest first."""
    newer = {
        name: successor
        for name in sorted(fleet.expendables)
        if (successor := fleet.parts[name].replaced_by) and successor in fleet.expendables
    }

    def steps_to_newest(name: str) -> int:
        return 1 + steps_to_newest(newer[name]) if name in newer else 0

    stated = {name: fleet.parts[name].replacement_probability for name in newer}
    return [
        (name, newer[name], 1.0 if (share := stated[name]) is None else share)
        for name in sorted(newer, key=steps_to_newest, reverse=True)
    ]


def _sums(shape: tuple[int, int], row: np.ndarray, column: np.ndarray, values: Floats) -> Floats:
    cells = np.bincount(row * shape[1] + column, values, shape[0] * shape[1])
    return cells.reshape(shape).astype(float)


def _flying(pool: Pool, since: float, end: float) -> tuple[Floats, Floats]:
    """Each airline's mean hours a month of late, and its hours in each month to come."""
    past = np.array([s.fleet_hours(max(s.start, since), min(s.end, end)) for s in pool.schedules])
    flying, edges = pool.flying, np.arange(MOST_MONTHS + 1)
    if not past.any():  # no flying is known, so each company draws on until its contract ends
        return np.ones(len(past)), np.clip(flying.ends - edges[:-1, None], 0, 1)
    aircraft = np.array([high - low for groups in flying.groups for _, low, high in groups])
    hours = np.diff(flying.hours(edges), axis=0) * aircraft
    return past / (end - since), hours @ (flying.airline[:, None] == np.arange(len(past)))
