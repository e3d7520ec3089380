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


def faulty(seed, parts=6, aircraft=60, days=500, later=1.0, ratio=12.0):
    """A pool's sheets, and the true chance of a removal in the next week by (part, aircraft).

    A fault multiplies its part's daily hazard by `ratio` for 14 days, and is reported in some of
    five words. From half time on, every hazard is `later` times as high. Chapters are noise.
    """
    random = np.random.default_rng(seed)
    hazard, complaints = np.full((parts, aircraft, days + 7), 0.001), []
    for plane, day in zip(*np.nonzero(random.random((aircraft, days)) < 0.07), strict=True):
        words, part = list(random.choice(NOISE, 3)), random.integers(3 * parts)
        if part < parts:
            words += [f"fault{part}{letter}" for letter in "abcde" if random.random() < 0.5]
            hazard[part, plane, day + 1 : day + 15] = 0.001 * ratio
        text = " ".join(random.permutation(words))
        complaints.append((day, f"PH-{plane}", 21 + int(random.integers(3 * parts)), text, ""))
    hazard[..., days // 2 :] *= later
    removed = np.argwhere(random.random(hazard.shape)[..., :days] < hazard[..., :days])
    removals = [(day, f"PH-{plane}", f"PART-{part}") for part, plane, day in removed]
    truth = {
        (f"PART-{part}", f"PH-{plane}"): 1 - np.prod(1 - hazard[part, plane, days:])
        for part, plane in np.ndindex(parts, aircraft)
    }
    return workbook(complaints, removals, {f"PART-{i}": 21 + i for i in range(parts)}), truth


def by(rows, key):
    return {row[key]: row for row in rows}
