"""The stock plan with ten bases against one shelf, computing only."""

from datetime import date

from harness import seconds

from xlsparemodel.analyses import ACTIONS
from xlsparemodel.common import memory
from xlsparemodel.files.grid import Grid
from xlsparemodel.reading.reader import read_fleet
from xlsparemodel.synthetic.generator import generate
from xlsparemodel.synthetic.truth import SyntheticAirline, SyntheticPart

airlines = [SyntheticAirline(f"Airline {n}", 3 + n, 300, date(2016, 1, 1)) for n in range(10)]
parts = [SyntheticPart(f"PN-{n}", 1 + n % 4, 0.8 + n / 20, 6000 + 2000 * n) for n in range(30)]
days = {"records_from": date(2020, 1, 1), "as_of": date(2025, 12, 31)}
sheets = generate(parts, airlines, seed=1, **days).sheets
sites = [["Site", "Company", "Transit days"], *([a.name, a.name, 3] for a in airlines)]


def stock(sheets) -> None:
    memory.forget()
    ACTIONS["stock"].run(read_fleet(Grid(*sheet) for sheet in sheets.items()), {})


one, ten = seconds(lambda: stock(sheets)), seconds(lambda: stock(sheets | {"Sites": sites}))
print(f"one shelf: {one:.1f} s; ten bases: {ten:.1f} s, {ten / one:.2f} times that")
