"""The plan's computing alone: the ribbon's way, one core, and a second click.

python benchmarks/computing.py [BOOK]
"""

import sys
from dataclasses import replace
from functools import partial
from random import Random
from statistics import mean, median

from harness import ROUNDS, compile_loops, seconds, spread
from pools import pool

from xlsparemodel.analyses import ACTIONS
from xlsparemodel.common import memory, parallel
from xlsparemodel.excel.live.steps import aside, finish
from xlsparemodel.fleet.supply import BASE
from xlsparemodel.money.contracts import contracts_of
from xlsparemodel.planning import plan_pool
from xlsparemodel.reading.reader import read_fleet, read_grids
from xlsparemodel.reading.settings_in_force import resolve_settings
from xlsparemodel.report.plan.money import money_page

compile_loops()
grids = read_grids(sys.argv[1] if sys.argv[1:] else pool(1000))
plan = partial(ACTIONS["plan"].run, read_fleet(grids))


def afresh(job) -> float:
    memory.forget()
    return seconds(job, 1)


cores, rounds = parallel.WORKERS, []
for _ in range(ROUNDS):
    parallel.WORKERS = 1
    alone, parallel.WORKERS = afresh(lambda: plan({})), cores
    ribbon = afresh(lambda: finish(aside(partial(plan, {}), lambda *count: None)))
    first = afresh(lambda: plan({}))
    rounds.append((first, alone / first, ribbon / first))
firsts, gains, ribbons = zip(*rounds, strict=True)
first = median(firsts)
print(f"{cores} cores: {first:.1f} s, {spread(gains)} times as fast as one")
print(f"as the ribbon does it: {spread(ribbons)} times that")

(removals,) = (grid.rows for grid in grids if grid.name == "Removals")
luck, times = Random(1), []
for _ in range(10):  # some parts teach the others, and a change in those costs more
    removals.pop(luck.randrange(1, len(removals)))
    fleet = read_fleet(grids)
    times.append(seconds(partial(ACTIONS["plan"].run, fleet, {}), 1))
print(
    f"again, with one removal deleted: {mean(times):.1f} s, {mean(times) / first:.2f} of the first "
    f"(from {min(times) / first:.2f} to {max(times) / first:.2f})"
)
again = seconds(partial(ACTIONS["plan"].run, fleet, {"service_level": 0.95}), 1)
print(f"again, with another service level: {again:.1f} s, {again / first:.2f} of the first")

settings = resolve_settings(fleet, {})
whole = plan_pool(fleet, settings, parallel.in_turn, tested=True)


def money() -> None:
    """The year's simulation, the customers and the page. Selling is part of the stock plan."""
    starts = dict.fromkeys(fleet.airlines, 0)
    contracts_of(BASE, whole.pool, whole.plans, starts, [], 0.0, settings, parallel.in_turn)
    money_page(replace(whole))


print(f"Money: {seconds(money, 1) / first:.2f} of the first")
