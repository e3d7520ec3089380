"""The complaints and removals that can be linked by aircraft, and findings about the rest."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlsparemodel.common.findings import Finding, Severity
from xlsparemodel.exposure.pool import Pool
from xlsparemodel.fleet.records import Complaints, Flags, Ints, Removals, Texts
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.insight.complaints import text
from xlsparemodel.reading.cells import fold, is_placeholder
from xlsparemodel.reading.values.spellings import loose

NEWER_DAYS = 31  # past the latest removal, in which a complaint still goes on the watch list


@dataclass(frozen=True)
class Logbook:
    """Complaints in order of date. Days count from 1970, and aircraft are indices of `names`."""

    day: Ints
    aircraft: Ints
    chapter: Ints  # -1 for none
    complaint: list[str]
    action: list[str]
    folded_action: list[str]
    row: Ints
    names: list[str]  # as the Removals sheet spells them, or else Complaints
    flown: dict[str, Ints]  # each airline's aircraft
    last_day: Ints  # of each aircraft's removal records
    removals: Removals  # those with an aircraft
    removed_from: dict[str, int]  # each spelling on the Removals sheet to its aircraft
    as_of: int
    today: int  # the evening of the watch list; complaints after `as_of` are in no model

    def __len__(self) -> int:
        return len(self.day)

    @cached_property
    def split(self) -> int:
        """The last day of the earlier half, on which words are chosen and never judged."""
        known = self.day[self.day <= self.as_of]
        return int(known[(len(known) - 1) // 2]) if len(known) else self.as_of

    @property
    def last_listed(self) -> Ints:
        return _listed_until(self.last_day, self.as_of, self.today)

    @property
    def never_removed(self) -> Flags:
        """The complaints of aircraft that no removal names."""
        return ~np.isin(self.aircraft, list(self.removed_from.values()))

    def aircraft_of(self, removals: Removals) -> Ints:
        return np.array([self.removed_from[name] for name in removals.aircraft], np.int64)


def lacking(pool: Pool) -> list[str]:
    """What must be added to the workbook before anything can be done."""
    complaints, needs = pool.fleet.complaints, []
    if complaints is None:
        needs.append(
            "Add a sheet Complaints with the columns Date, Aircraft, ATA, Text and Action, and a "
            "row for each pilot complaint."
        )
    elif not len(complaints):
        needs.append(
            "Fill in the sheet Complaints: Date, Aircraft, ATA, Text and Action, with a row for "
            "each pilot complaint."
        )
    elif not any(complaints.aircraft):
        needs.append("Add a column Aircraft to the sheet Complaints, with each registration.")
    if not any(pool.fleet.removals.aircraft):
        needs.append(
            "Add a column Aircraft to the sheet Removals, with the registration that each unit "
            "came off."
        )
    return needs


def desirable(pool: Pool) -> list[str]:
    """What the workbook lacks for only some of the results."""
    complaints, needs = pool.fleet.complaints, []
    if all(text.chapter(part.ata) < 0 for part in pool.fleet.parts.values()):
        needs.append("Add a column ATA to the sheet PN, with each part's chapter, such as 35.")
    if complaints and all(text.chapter(ata) < 0 for ata in set(complaints.ata)):
        needs.append("Add a column ATA to the sheet Complaints, with each complaint's chapter.")
    if complaints and not any(complaints.text):
        needs.append("Add a column Text to the sheet Complaints, with what the pilot wrote.")
    return needs


def read_logbook(pool: Pool, settings: Settings, findings: list[Finding]) -> Logbook:
    assert pool.fleet.complaints is not None
    as_of = int(np.datetime64(settings.as_of, "D").astype(np.int64))
    placed = _given(pool.removals.aircraft)
    message = "The removal has no aircraft, so no complaint can be linked to it. Fill in Aircraft."
    findings += [
        Finding("error", "Removals", int(row), message, part=part)
        for row, part in zip(pool.removals.row[~placed], pool.removals.part[~placed], strict=True)
    ]
    removals = pool.removals.take(placed)
    spellings = sorted(set(removals.aircraft))
    rows, fleets = pool.fleet.complaints, dict[str, set[str]]()
    for airline, name in sorted({*zip(removals.airline, removals.aircraft, strict=True)}):
        fleets.setdefault(airline, set()).add(loose(name))
    names = {loose(name): name for name in reversed(spellings)}
    # Where an airline's removals name no aircraft, one that is not named may have had many.
    if fleets and {*pool.removals.airline} <= {*fleets}:
        logged = sorted({*rows.aircraft[_given(rows.aircraft)]}, reverse=True)
        names = {loose(name): name for name in logged} | names
    guessed = _likeliest_airlines({*names}.difference(*fleets.values()), fleets)
    for key, airline in guessed.items():
        fleets[airline].add(key)
    index = {key: i for i, key in enumerate(sorted(names))}
    removed_from = {name: index[loose(name)] for name in spellings}
    flown = {name: np.array(sorted(index[key] for key in keys)) for name, keys in fleets.items()}

    first, last = np.full(len(index), as_of), np.full(len(index), np.iinfo(np.int32).min)
    chosen = np.zeros(len(index), bool)
    for name, planes in flown.items():
        own = removals.take(removals.airline == name)
        days = own.date.astype(np.int64)
        end = np.datetime64(pool.fleet.airlines[name].contract_end, "D").astype(np.int64)
        first[planes] = np.minimum(first[planes], days.min() - settings.window_days)
        last[planes] = np.maximum(last[planes], min(max(end, days.max()), as_of))
        chosen[planes] |= not settings.airline or name in settings.airline

    plane_of = {name: index.get(loose(name), -1) for name in set(rows.aircraft)}
    aircraft = np.array([plane_of[name] for name in rows.aircraft], np.int64)
    # The newest complaints often follow the latest removal, and are the ones to watch.
    until = as_of + NEWER_DAYS * (settings.source["as_of"] == "default")
    keep = _usable(rows, aircraft, first, _listed_until(last, as_of, until), until, findings)
    today = int(rows.date[keep].astype(np.int64).max(initial=as_of))
    keep[keep] = chosen[aircraft[keep]]
    rows, aircraft = rows.take(keep), aircraft[keep]
    message = (
        "No removal names this aircraft, so it counts as one that had none, at the airline with "
        "the most similar registrations. If it is misspelt, spell it as on the Removals sheet. If "
        "it is not the pool's, delete its complaints."
    )
    findings += [
        Finding("warning", "Complaints", int(row), message, detail=f"{name}: {airline}")
        for row, name in zip(rows.row, rows.aircraft, strict=True)
        if (airline := guessed.get(loose(name), ""))
    ]
    halves = [text.split(*cells) for cells in zip(rows.text, rows.action, strict=True)]
    chapters = np.array([text.chapter(ata) for ata in rows.ata], np.int64)
    silent = np.array([not complaint for complaint, _ in halves], bool)
    message = "There is no text before the action, so the complaint counts without words."
    findings += _each("warning", rows.take(silent), f"{message} Fill in Text.")
    message = "There is no ATA chapter, so the complaint is taken as outside every part's chapter."
    findings += _each("warning", rows.take(chapters < 0), f"{message} Fill in ATA.")
    return Logbook(
        day=rows.date.astype(np.int64),
        aircraft=aircraft,
        chapter=chapters,
        complaint=[complaint for complaint, _ in halves],
        action=[action for _, action in halves],
        folded_action=[fold(action) for _, action in halves],
        row=rows.row,
        names=[names[key] for key in index],
        flown=flown,
        last_day=last,
        removals=removals,
        removed_from=removed_from,
        as_of=as_of,
        today=today,
    )


def _likeliest_airlines(strays: set[str], fleets: dict[str, set[str]]) -> dict[str, str]:
    """Complaints name no airline, but an airline's registrations tend to begin alike."""
    starts: dict[str, Counter[str]] = defaultdict(Counter)
    for airline, keys in fleets.items():
        for key in keys:
            for length in range(len(key) + 1):
                starts[key[:length]][airline] += 1
    found = {}
    for key in strays:
        longest = next(key[:n] for n in range(len(key), -1, -1) if key[:n] in starts)
        found[key] = starts[longest].most_common(1)[0][0]
    return found


def _listed_until(last_day: Ints, as_of: int, today: int) -> Ints:
    """Aircraft still under contract fly on past the records' end."""
    return np.where(last_day == as_of, today, last_day)


def _usable(
    rows: Complaints, aircraft: Ints, first: Ints, last: Ints, until: int, findings: list[Finding]
) -> Flags:
    day = rows.date.astype(np.int64)
    first, last = np.append(first, 0)[aircraft], np.append(last, 0)[aircraft]  # -1 is unknown
    unknown = aircraft < 0
    reasons = (
        (day > until, "The complaint is dated after the as-of date, so it is left out. If the "
         "removals are complete up to that day, set a later As of."),
        (~_given(rows.aircraft), "The complaint has no aircraft, so it is left out. Fill in "
         "Aircraft."),
        (unknown, "No removal names this aircraft, and it may be of an airline whose removals "
         "name none, so the complaint is left out. Fill in Aircraft on Removals."),
        ((day < first) | (day > last), "The complaint is from before or after its airline's "
         "removals with an Aircraft, so it is left out. Add that time's removals to use it."),
    )  # fmt: skip
    keep = np.ones(len(rows), bool)
    for out, message in reasons:
        findings += _each("error", rows.take(keep & out), message, named=out is unknown)
        keep &= ~out
    return keep


def _given(names: Texts) -> Flags:
    blank = {name for name in set(names) if is_placeholder(name)}
    return np.array([name not in blank for name in names], bool)


def _each(severity: Severity, rows: Complaints, message: str, named: bool = False) -> list[Finding]:
    return [
        Finding(severity, "Complaints", int(row), message, detail=name if named else None)
        for row, name in zip(rows.row, rows.aircraft, strict=True)
    ]
