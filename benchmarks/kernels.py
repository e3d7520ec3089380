"""The simulation and the model choice, each against the plain way of doing it."""

import warnings
from dataclasses import replace

import numpy as np
from harness import FLEET_2020, seconds
from lifelines import WeibullFitter
from lifelines.utils import find_best_parametric_model

from xlsparemodel.fleet.scope import scope_of
from xlsparemodel.forecast.runs import Runs
from xlsparemodel.forecast.tally import tally
from xlsparemodel.life import Lives, fit, fit_all
from xlsparemodel.pipeline import fit as fit_family
from xlsparemodel.pipeline import inputs_of, records_of
from xlsparemodel.reading.reader import read_fleet, read_grids
from xlsparemodel.reading.settings_in_force import resolve_settings

RUNS, MONTHS, PLAIN_RUNS = 1000, 23, 50
rng = np.random.default_rng(1)


def family_of(fleet, method):
    settings = resolve_settings(fleet, {"as_of": "2021-01-01", "method": method})
    records = records_of(fleet, settings)
    pool = records.pool
    scope = replace(scope_of(pool.fleet, pool.calendar, settings), months=MONTHS)
    return fit_family(inputs_of(pool, records.families, method)["A"], scope)


def ours(family):
    everyone = np.ones(len(family.flying.schedules), bool)
    return tally(Runs(family, RUNS, 1), MONTHS, everyone).removed[0, :, -1].mean()


def plain_loop(family):
    """Algorithm 2, one unit at a time: draw a life from the survival curve, given the age."""
    (model,), units = family.models, family.positions
    survival = np.exp(-model.hazards)
    rising, ages = survival[:, ::-1].copy(), model.ages[::-1].copy()
    hours, airline = family.flying.hours(MONTHS), family.flying.airline
    removals = 0
    for _ in range(PLAIN_RUNS):
        for clock, age, repaired in zip(units.clock, units.age, units.repaired, strict=True):
            left = hours[clock]
            while True:
                curve = model.curve[int(repaired), 0, airline[clock]]
                chance = rng.random() * np.interp(age, model.ages, survival[curve])
                left -= np.interp(chance, rising[curve], ages) - age
                if left < 0:
                    break
                removals, age, repaired = removals + 1, 0, rng.random() < family.repair_rate
    return removals / PLAIN_RUNS


def simulation():
    fleet = read_fleet(read_grids(FLEET_2020))
    classic, auto = family_of(fleet, "classic"), family_of(fleet, "auto")
    print(f"mean removals: ours {ours(classic):.1f}, the plain loop {plain_loop(classic):.1f}")
    plain = seconds(lambda: plain_loop(classic)) * RUNS / PLAIN_RUNS
    drawing = seconds(lambda: rng.random((RUNS, len(classic.positions))), 10)
    print(f"plain loop: {plain:.1f} s, scaled from {PLAIN_RUNS} runs")
    for name, family in (("classic", classic), ("auto", auto)):
        took = seconds(lambda family=family: ours(family), 10)
        print(
            f"{name}: {took:.3f} s, {plain / took:.0f} times as fast, "
            f"{took / drawing:.1f} times drawing one number a unit and run"
        )


def model_choice():
    life, watched = 8000 * rng.weibull(1.6, 3000), rng.uniform(0, 15_000, 3000)
    hours, failed = np.minimum(life, watched), life < watched
    choosing = seconds(lambda: fit_all(Lives(hours, failed)), 20)
    theirs = seconds(lambda: find_best_parametric_model(hours, failed), 1)
    print(f"model choice: {choosing * 1e3:.1f} ms, {theirs / choosing:.0f} times as fast")
    one = seconds(lambda: fit(Lives(hours, failed), "weibull"), 20)
    others = {"lifelines": lambda: WeibullFitter().fit(hours, failed)}
    try:
        import surpyval

        others["surpyval"] = lambda: surpyval.Weibull.fit(hours, 1 - failed)
    except ImportError:
        print("pip install surpyval, to compare with it too")
    for name, job in others.items():
        print(f"one Weibull: {one * 1e3:.2f} ms, {seconds(job) / one:.0f} times as fast as {name}")


warnings.simplefilter("ignore")  # lifelines warns of each candidate that converges badly
simulation()
model_choice()
