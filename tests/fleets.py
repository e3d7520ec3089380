"""Small fleets for tests: typed in, or generated with known truth."""

from datetime import date

import numpy as np

from xlsparemodel.analyses import ACTIONS
from xlsparemodel.demand.hazard_tables import AGES, tame
from xlsparemodel.demand.model import Evidence, PartModel
from xlsparemodel.exposure.flying import Flying, Schedule
from xlsparemodel.exposure.positions import Positions
from xlsparemodel.files.grid import Grid
from xlsparemodel.fleet.calendar import Calendar
from xlsparemodel.fleet.records import Airline
from xlsparemodel.forecast.family import Family
from xlsparemodel.pipeline import records_of
from xlsparemodel.reading.reader import read_fleet
from xlsparemodel.reading.settings_in_force import resolve_settings
from xlsparemodel.synthetic.generator import generate
from xlsparemodel.synthetic.truth import SyntheticAirline

AS_OF = date(2025, 12, 31)
RECORDS_FROM = date(2020, 1, 1)


def fleet_of(sheets):
    return read_fleet(Grid(name, rows) for name, rows in sheets.items())


def records(sheets, **flags):
    fleet = fleet_of(sheets)
    return records_of(fleet, resolve_settings(fleet, flags))


def pool_of(sheets, **flags):
    given = records(sheets, **flags)
    return given.pool, given.settings


def history_in(sheets, part):
    return records(sheets).histories[part]


def report_of(action, sheets, **flags):
    return ACTIONS[action].run(fleet_of(sheets), flags)


def run(action, sheets, **flags):
    return report_of(action, sheets, **flags).data()


def summary(sheets, **flags):
    return {row["part"]: row for row in run("forecast", sheets, **flags)["summary"]}


def airline(name="North", aircraft=20, hours=300, **more):
    more = {"in_service": date(2014, 1, 1), "contract_end": date(2035, 12, 31)} | more
    return SyntheticAirline(name, aircraft, hours, **more)


def synthetic(parts, airlines=None, seed=1, **more):
    more = {"records_from": RECORDS_FROM, "as_of": AS_OF} | more
    return generate(parts, airlines or [airline()], seed=seed, **more)


def column(sheet, header):
    return sheet[0].index(header)


def known_family(hazard, ages, hours=300, months=120, repaired_hazard=None, repair_rate=0.8):
    """Units of these ages at one airline, with lifetimes that are given and not fitted."""
    contract = Airline("North", 1, hours, Calendar(AS_OF).day(months))
    flying = Flying([Schedule(contract, [], Calendar(AS_OF))])
    ages = np.asarray(ages, float)
    positions = Positions(np.zeros(len(ages), np.int64), ages, ages * 0, ages < 0)
    hazards = tame(np.array([hazard(AGES), (repaired_hazard or hazard)(AGES)]))
    evidence = Evidence([], None, 0, 0, "")
    model = PartModel("P", evidence, positions, hazards, np.array([[[0]], [[1]]]))
    return Family([model], flying, repair_rate)
