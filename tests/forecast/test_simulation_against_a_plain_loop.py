"""The simulation passes over units that stay on. A loop that flies every unit must agree."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest
from scipy import stats

from tests.fleets import AS_OF, known_family
from xlsparemodel.demand.hazard_tables import AGES, tame
from xlsparemodel.demand.level import EVEN, Level
from xlsparemodel.demand.model import Evidence, PartModel, Succession, Wear
from xlsparemodel.exposure.flying import Flying, Schedule
from xlsparemodel.exposure.positions import Positions
from xlsparemodel.fleet.calendar import Calendar
from xlsparemodel.fleet.records import Airline
from xlsparemodel.forecast import kernels, simulate
from xlsparemodel.forecast.family import Family, TooManyRemovals
from xlsparemodel.forecast.one_year import Cause
from xlsparemodel.forecast.runs import Runs
from xlsparemodel.forecast.tally import tally

RUNS, YEARS, MONTHLY, REPAIRED = 3000, 3, (300, 200), 0.7
# For the old part and the new: shapes by drawn curve, and scales of new and repaired units.
SHAPE, SCALE = ((2.2, 1.6), (0.8, 1.1)), ((9000, 5000), (20_000, 12_000))
LIMIT, PLANNED, DEAD, SLOPE = (14_000, np.inf), (1 / 20_000, 0), (0, 0.1), (5e-5, 0)
RATIO = (0.8, 1.5), (1.1, 1.2)  # by drawn curve and airline
CENTRE, MOST, TAKEOVER = (0, 4000), 9000, (0.2, 0.15)
UNITS = [(n % 3 // 2, n % 2, 700.0 * (n % 11), 2500.0 * (n % 5)) for n in range(15)]


def steady(rate, seasons=(1, 1, 1, 1)):
    weight = 1.0 * (np.arange(len(EVEN)) == 0)  # the least drift
    return Level(weight, np.zeros((len(EVEN), 3)), np.zeros((len(EVEN), 3, 3)), rate, 0, seasons)


def model(part):
    airline, age, wear = np.array([unit[1:] for unit in UNITS if unit[0] == part]).T.copy()
    hazards = [(AGES / scale) ** shape for scale in SCALE[part] for shape in SHAPE[part]]
    line = np.full(2, TAKEOVER[0]), np.full(2, TAKEOVER[1])
    return PartModel(
        "AB"[part],
        Evidence([], None, 0, 0, ""),
        Positions(airline.astype(np.int64), age, wear, wear > 0),
        tame(np.array(hazards)),
        np.arange(4).reshape(2, 2, 1).repeat(2, axis=2),
        airline_ratio=np.array(RATIO),
        wear=Wear(np.full(2, SLOPE[part]), CENTRE, MOST),
        typical_wear=1000.0,
        dead_on_fitting=(DEAD[part] * 1e6, (1 - DEAD[part]) * 1e6) if DEAD[part] else None,
        scheduled=steady(PLANNED[part]) if PLANNED[part] else None,
        life_limit=LIMIT[part],
        succession=None if part else Succession("B", *line, ""),
    )


def plain_loop():
    """Counts by (run, year, airline, part, cause), from the Weibulls' own formulas."""
    luck, counts = Random(1), np.zeros((RUNS, YEARS, 2, 2, 3))
    for run, (part, airline, age, wear) in ((run, own) for run in range(RUNS) for own in UNITS):
        hours, repaired, dead = 0.0, wear > 0, False
        while True:
            shape, scale = SHAPE[part][run % 2], SCALE[part][repaired]
            risk = RATIO[run % 2][airline]
            risk *= np.exp(SLOPE[part] * (min(wear, MOST) - CENTRE[repaired]))
            life = scale * ((age / scale) ** shape + luck.expovariate(risk)) ** (1 / shape) - age
            planned = luck.expovariate(PLANNED[part]) if PLANNED[part] else np.inf
            lasts = [life * (not dead), planned, max(LIMIT[part] - wear - age, 0)]
            cause, hours = lasts.index(min(lasts)), hours + min(lasts)
            if (years := round(hours, 6) / MONTHLY[airline] / 12) >= YEARS:
                break
            counts[run, int(years), airline, part, cause] += 1
            wear += age + min(lasts)
            if part == 0 and luck.random() < TAKEOVER[0] + TAKEOVER[1] * years:
                part, wear = 1, 1000.0
            repaired = cause != 2 and luck.random() < REPAIRED
            age, wear, dead = 0.0, wear * repaired, luck.random() < DEAD[part]
    return counts


def test_every_kind_of_removal_has_the_mean_and_spread_of_the_plain_loop():
    calendar = Calendar(AS_OF)
    airlines = [Airline(str(hours), 1, hours, calendar.day(120)) for hours in MONTHLY]
    flying = Flying([Schedule(airline, [], calendar) for airline in airlines])
    runs = Runs(Family([model(0), model(1)], flying, REPAIRED), RUNS, 1)
    events, theirs = runs.removals_until(12 * YEARS, np.ones(2, bool)), plain_loop()
    ours, year = np.zeros(theirs.shape), np.ceil(events.time / 12).astype(int) - 1
    np.add.at(ours, (events.run, year, events.airline, events.removed, events.cause), 1)
    error = np.sqrt((ours.var(axis=0) + theirs.var(axis=0)) / RUNS)
    assert (error > 0).any(axis=(0, 1)).tolist() == [[True, True, True], [True, False, False]]
    assert (abs(ours.mean(axis=0) - theirs.mean(axis=0)) <= 3.5 * error).all()
    totals = [own.reshape(RUNS, -1).sum(axis=1) for own in (ours, theirs)]
    assert stats.ks_2samp(*totals).pvalue > 0.01


def test_failures_fall_in_the_quarters_by_their_seasons():
    seasons, plain = (2, 1, 0.25, 0.75), known_family(lambda hours: hours / 3000, np.zeros(50))
    family = Family([replace(plain.models[0], level=steady(1, seasons))], plain.flying, 0.8)
    removed = tally(Runs(family, RUNS, 1), 12, np.ones(1, bool)).removed[0].mean(axis=0)
    assert np.diff(removed[2::3], prepend=0) == pytest.approx(15 * np.array(seasons), rel=0.03)


def test_the_day_of_the_nth_demand_is_that_of_a_sorted_list():
    runs = Runs(known_family(lambda hours: hours / 3000, np.zeros(20), months=36), 300, 1)
    marks, everyone = np.array([[1, 24, 25, 70]]), np.ones(1, bool)
    events, reached = runs.removals_until(36, everyone), tally(runs, 1, everyone, marks).reached
    for run in range(runs.count):
        times = np.append(np.sort(events.time[events.run == run]), np.full(70, np.inf))
        assert (reached[0, :, run] == times[marks[0] - 1]).all()


def test_runs_that_go_on_alone_past_the_horizon_are_flown_as_with_the_others():
    family = known_family(lambda hours: (hours / 30_000) ** 1.5, np.arange(20) * 500.0)
    marks, everyone = np.array([[2, 9]]), np.ones(1, bool)
    whole, narrowed = Runs(family, 300, 1), Runs(family, 300, 1)
    events = whole.removals_until(family.end, everyone)
    reached = tally(narrowed, 12, everyone, marks).reached
    assert len(np.unique(reached[0, 1] // 12)) > 4
    assert (reached == tally(whole, 12, everyone, marks).reached).all()
    assert (narrowed.removals_until(family.end, everyone).time == events.time).all()


def test_units_that_come_off_many_times_a_year_are_all_counted():
    runs = Runs(known_family(lambda hours: hours / 20, np.zeros(3)), 400, 1)
    totals = tally(runs, 12, np.ones(1, bool)).removed[0, :, -1]
    assert stats.ttest_1samp(totals, 3 * 3600 / 20).pvalue > 0.001
    assert totals.var() == pytest.approx(3 * 3600 / 20, rel=0.2)


def test_a_year_that_runs_out_of_room_for_its_removals_goes_on_where_it_stopped(monkeypatch):
    family = known_family(lambda hours: (hours / 2500) ** 4, np.zeros(5), months=48)
    real, stops = kernels.fly, []

    def times(room):
        def fly(tables, year, units, earlier, which, when, what):
            done, count = real(tables, year, units, earlier, which, when[:room], what)
            stops.append(year.number if done < len(units) else -1)
            return done, count

        monkeypatch.setattr(kernels, "fly", fly)
        return Runs(family, 200, 1).removals_until(48, np.ones(1, bool)).time

    assert (times(None) == times(simulate.BLOCK)).all()
    assert {0, 1, 2, 3} <= set(stops)


@pytest.mark.parametrize("positions", [1, 2, 40])
def test_units_that_all_reach_their_limit_in_one_year_come_off_once_each(positions):
    plain = known_family(lambda hours: hours / 20_000, np.full(positions, 19_000.0))
    family = Family([replace(plain.models[0], life_limit=20_000)], plain.flying, 0)
    for seed in range(10):  # the room for units runs out at another run each time
        counts = tally(Runs(family, 990 + seed, seed), 48, np.ones(1, bool))
        assert (counts.removed[0, :, 3] >= positions).all()
        spared = np.exp(-1000 / 20_000)
        expired = counts.by_cause[0, Cause.LIFE_LIMIT]
        assert expired == pytest.approx(positions * spared, rel=0.03)


def test_units_that_are_all_dead_on_fitting_are_refused():
    plain = known_family(lambda hours: hours / 3000, np.zeros(3))
    family = Family([replace(plain.models[0], dead_on_fitting=(1e12, 1))], plain.flying, 0.8)
    with pytest.raises(TooManyRemovals, match="within hours"):
        tally(Runs(family, 5, 1), 12, np.ones(1, bool))
