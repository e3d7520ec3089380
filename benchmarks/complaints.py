"""`complaints` at the size of Oudkerk's thesis, start-up and result file included."""

import resource
import sys
import tempfile
from datetime import date, timedelta
from itertools import accumulate
from pathlib import Path
from random import Random

from harness import command, compile_source, pandas_read, seconds

from xlsparemodel.excel.template import write_sheets
from xlsparemodel.reading import schema
from xlsparemodel.synthetic.generator import table

COMPLAINTS, AIRCRAFT, DAYS, START = 90_000, 50, 2_190, date(2010, 1, 1)
REMOVALS = {"OXY-35": 2_360, "FCV-21": 200, "DU-31": 190, "PRV-36": 180, "LL-33": 170}
WORDS = [f"w{i}" for i in range(20_000)]
ZIPF = list(accumulate(1 / rank for rank in range(1, len(WORDS) + 1)))
random = Random(1)


def complaint(day, aircraft, ata, symptom="", action="CHECKED"):
    text = " ".join(random.choices(WORDS, cum_weights=ZIPF, k=random.randint(5, 25)))
    text = f"{text} {symptom}. ACTION: {action} IAW AMM {random.randrange(10**6)}"
    return {"date": day, "aircraft": aircraft, "ata": str(ata), "text": text}


def somewhere():
    return START + timedelta(random.randrange(DAYS)), f"AC-{random.randrange(AIRCRAFT)}"


removals, complaints = [], []
for part, count in REMOVALS.items():
    for serial in range(count):
        day, aircraft = somewhere()
        removals.append(
            {"airline": "North", "date": day, "part": part, "serial": f"s{serial}", "tsi": 900}
            | {"tsn": 900, "type": "Unscheduled", "aircraft": aircraft}
        )
        if random.random() < 0.5:
            before = day - timedelta(random.randrange(6))
            complaints.append(complaint(before, aircraft, part[-2:], f"BAD{part}", f"NEW {part}"))
while len(complaints) < COMPLAINTS:
    complaints.append(complaint(*somewhere(), random.randint(21, 38)))
unit = {"serial": "u", "status": "On Aircraft", "airline": "North", "tsi": 100, "tsn": 100}
sheets = {
    schema.REMOVALS: removals,
    schema.UNITS: [unit | {"part": part} for part in REMOVALS],
    schema.PARTS: [{"part": part, "ata": part[-2:]} for part in REMOVALS],
    schema.COMPLAINTS: complaints,
}
grids = {sheet.name: table(sheet, rows) for sheet, rows in sheets.items()}
grids[schema.AIRLINES.name] = [
    ["Company", "Number of aircraft", "FH per aircraft per month", "End of contract"],
    ["North", AIRCRAFT, 300, date(2030, 1, 1)],
]

compile_source()
with tempfile.TemporaryDirectory() as folder:
    book = Path(folder, "pool.xlsx")
    write_sheets(book, grids)
    whole = seconds(lambda: command("complaints", book, "--out", Path(folder, "out.xlsx")), 1)
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    peak /= 1e9 if sys.platform == "darwin" else 1e6
    reading = seconds(lambda: pandas_read(book), 1)
    print(f"{len(complaints):,} complaints, {len(removals):,} removals of {len(REMOVALS)} parts")
    print(f"pandas with openpyxl, only reading the file: {reading:.1f} s")
    print(f"complaints: {whole:.1f} s, {whole / reading:.2f} times that")
    print(f"peak memory: {peak:.2f} GB")
