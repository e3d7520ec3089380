"""500 SPARE_REMOVALS cells over fleet-2020's parts and months, with the fleet already held."""

from itertools import product

from harness import FLEET_2020, compile_loops, pandas_read, seconds

from xlsparemodel.excel import udfs
from xlsparemodel.excel.formulas import named_fleets
from xlsparemodel.reading.reader import read_grids

compile_loops()
sheets = {grid.name: grid.rows for grid in read_grids(FLEET_2020)}
reading = seconds(lambda: pandas_read(FLEET_2020))
near, far = (25, (None, 0.05, 0.5, 0.9, 0.95)), (125, (None,))
print("The first line includes loading the compiled loops, which is done once in each Excel.")
for longest, probabilities in (near, near, far):
    named_fleets.forget()
    fleet = udfs.spare_fleet(*(sheets[n] for n in ("Removals", "SN list", "Airlines", "PN")))
    cells = list(product(("A", "B", "C", "C-new"), range(1, longest + 1), probabilities))
    took = seconds(lambda: [udfs.spare_removals(fleet, *cell) for cell in cells], 1)  # noqa: B023
    again = seconds(lambda: [udfs.spare_removals(fleet, *cell) for cell in cells])  # noqa: B023
    print(
        f"{len(cells)} cells up to {longest} months: {took:.2f} s, {took / reading:.2f} reads; "
        f"once the parts are simulated, {again / reading:.2f}"
    )
