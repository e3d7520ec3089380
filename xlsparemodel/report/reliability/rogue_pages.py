"""The reliability report's page on rogue units."""

from xlsparemodel.exposure.pool import Pool
from xlsparemodel.exposure.stays import Stays
from xlsparemodel.fleet.records import Status
from xlsparemodel.fleet.settings import Settings
from xlsparemodel.insight.rogues import FEWEST_REMOVALS, Suspect
from xlsparemodel.report import prose
from xlsparemodel.report.columns import PART
from xlsparemodel.report.page import Column, Page, Row, Table
from xlsparemodel.report.reliability.section import Section

GONE = "Gone"
TOO_FEW = f"Under {FEWEST_REMOVALS} removals"
NO_HOURS, NO_SERIALS = "Cannot be told without TSI", "Cannot be told without serial numbers"
UNTESTED = (TOO_FEW, NO_HOURS, NO_SERIALS)
WHERE = {
    Status.ON_AIRCRAFT: "On aircraft",
    Status.STORED: "Stored",
    Status.UNSERVICEABLE: "In store, unserviceable",
    Status.IN_REPAIR: "In repair",
    Status.GONE: GONE,
}
COLUMNS = [
    PART,
    Column("serial", "Serial number"),
    Column("verdict", "Verdict"),
    Column("removals", "Unscheduled removals", "count"),
    Column("expected", "Expected", "number"),
    Column("hours", "Hours flown on record", "count"),
    Column("p_value", "Chance of luck", "p"),
    Column("last_removed", "Last removed", "date"),
    Column("where", "Where it is now"),
]


def section(
    pool: Pool, settings: Settings, stays: dict[str, Stays], suspects: dict[str, list[Suspect]]
) -> Section:
    rows: list[Row] = []
    verdicts, alpha = {}, 1 - settings.confidence
    for part, own in stays.items():
        found, units = suspects[part], pool.fleet.units.of(part)
        rogues, named = [suspect for suspect in found if suspect.p_value < alpha], []
        for suspect in rogues or found[:1]:
            status = units.status[units.serial == suspect.serial]
            where = WHERE[Status(status[0])] if len(status) else "Not on the SN list"
            named.append(suspect.serial + " (gone)" * (where == GONE))
            rows.append(
                {"part": part, "rogue": bool(rogues)}
                | {"verdict": "Rogue" if rogues else "The part's worst, but may be luck"}
                | vars(suspect)
                | {"last_removed": pool.calendar.day(suspect.last_removed), "where": where}
            )
        verdicts[part] = prose.listing(named) if rogues else _obstacle(own) or "None"
    untested = [part for part, verdict in verdicts.items() if verdict in UNTESTED]
    rows.sort(key=lambda row: (row["p_value"], row["part"]))
    here, gone = (
        [
            f"{row['serial']} of part {row['part']}"
            for row in rows
            if row["rogue"] and (row["where"] == GONE) == is_gone
        ]
        for is_gone in (False, True)
    )
    alarms = [f"Coming back far too often: {prose.listing(here, 3)}."] if here else []
    notes = [
        f"A rogue has at least {FEWEST_REMOVALS} unscheduled removals, far more than expected of "
        "a unit of its age and repair history, at its airlines and in those quarters. The chance "
        "of luck allows for all of the part's serial numbers: a part without a rogue shows one at "
        f"most {prose.percent(alpha)} of the time."
    ]
    warnings = []
    if settings.airline:
        warnings.append(
            f"Only units that have flown at airline {prose.listing(settings.airline)} are listed. "
            "Units move between airlines, so each is judged on its whole record."
        )
    page = Page(
        "Rogue units",
        "Units that keep coming back",
        _lead(alarms, gone, untested, len(stays)),
        [Table("rogues", COLUMNS, rows)],
        warnings=warnings,
        notes=notes,
    )
    return Section([page], verdicts, alarms)


def _obstacle(stays: Stays) -> str | None:
    """Why finding no rogue would mean nothing."""
    serials = stays.serial[stays.unscheduled]
    if len(serials) < FEWEST_REMOVALS:
        return TOO_FEW
    if not stays.has_hours:
        return NO_HOURS
    if (serials != "").sum() < max(FEWEST_REMOVALS, len(serials) / 2):
        return NO_SERIALS
    return None


def _lead(alarms: list[str], gone: list[str], untested: list[str], parts: int) -> str:
    if len(untested) == parts:
        return (
            f"No part could be tested: that takes {FEWEST_REMOVALS} unscheduled removals, with "
            "serial numbers and TSI."
        )
    said = [f"{alarm} Ask the shop for a deeper test, or scrap." for alarm in alarms]
    if gone:
        said.append(f"Came back far too often, but already gone: {prose.listing(gone, 3)}.")
    if not said:
        among = f" of the {prose.count(parts - len(untested), 'part')} tested" * bool(untested)
        said.append(f"No serial number{among} comes back more often than luck explains.")
    return " ".join(said + [f"Could not be tested: {prose.listing(untested)}."] * bool(untested))
