"""Workbooks with complaints: typed in, or simulated with a known hazard ratio."""

from datetime import date, timedelta

import numpy as np

from tests.fleets import report_of

START = date(2020, 1, 1)
NOISE = [f"noise{a}{b}" for a in "abcdefghij" for b in "abcdefghij"]


def workbook(complaints, removals, ata=None):
    """Complaints are (day, aircraft, ATA, text, action), removals (day, aircraft, part[, type]).

    Days count from START.
    """
    ata = {"PUMP-1": 28} if ata is None else ata
    parts = sorted({row[2] for row in removals} | set(ata))
    return {
        "Removals": [
            ["Customer", "Removal date", "P/N", "S/N", "Maintenance Type", "TSI", "TSN",
             "Aircraft"],
            *(
                ["North", on(day), part, f"s{i}", *(kind or ["Unscheduled"]), 900, 900, plane]
                for i, (day, plane, part, *kind) in enumerate(removals)
            ),
        ],
        "SN list": [
            ["Part Number", "Serial Number", "Current SN Status Description", "Company",
             "Hour ageing Since Installation", "Hour ageing Since New"],
            *([part, "u", "On Aircraft", "North", 100, 100] for part in parts),
        ],
        "Airlines": [
            ["Company", "Number of aircraft", "FH per aircraft per month", "End of contract"],
            ["North", 40, 300, date(2040, 12, 31)],
        ],
        "PN": [["Part Number", "ATA"], *([part, ata.get(part)] for part in parts)],
        "Complaints": [
            ["Date", "Aircraft", "ATA", "Text", "Action"],
            *([on(day), *rest] for day, *rest in complaints),
        ],
    }  # fmt: skip


def on(day):
    return START + timedelta(int(day))


def report(sheets, **flags):
    return report_of("complaints", sheets, **flags)


def planted(seed, ratio=6.0, late_ratio=None, each=100, aircraft=40, rate=0.01, share=0.1):
    """WHINING multiplies the daily hazard by `ratio` (from day 3 on by `late_ratio`).

    An aircraft's complaints are 20 days apart, so that in a window of 7 no other one interferes.
    The chapter and all other words are noise.
    """
    random = np.random.default_rng(seed)
    complaints, removals = [], []
    for plane in range(aircraft):
        for day in range(plane % 20, 20 * each, 20):
            words, hazard = list(random.choice(NOISE, 4)), np.full(20, rate)
            if random.random() < share:
                words.insert(random.integers(5), "WHINING")
                hazard[:8] *= [ratio] * 3 + [late_ratio or ratio] * 5
            complaints.append(
                (day, f"PH-{plane}", random.choice([28, 21]).item(), " ".join(words), "")
            )
            wait = np.searchsorted(hazard.cumsum(), random.exponential())
            if wait < 20:
                removals.append((day + wait, f"PH-{plane}", "PUMP-1"))
    return complaints, removals


def by(rows, key):
    return {row[key]: row for row in rows}
