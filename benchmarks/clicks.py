"""How soon Esc stops a click on 1,000 parts: the longest step, and how long the thread goes on."""

import time
from functools import partial
from itertools import pairwise

from pools import pool

from xlsparemodel.analyses import ACTIONS
from xlsparemodel.common.parallel import Runner
from xlsparemodel.excel.live.steps import LOOK, aside
from xlsparemodel.reading.reader import read_fleet, read_grids


def longest_gap(times: list[float]) -> float:
    return max(later - earlier for earlier, later in pairwise([*times, time.perf_counter()]))


def measure(name: str, compute) -> None:
    steps, reports = [time.perf_counter()], [time.perf_counter()]

    def watched(_):
        return compute(Runner(lambda *count: reports.append(time.perf_counter())))

    for _ in aside(watched, lambda *count: None):
        steps.append(time.perf_counter())
    step, whole = longest_gap(steps), time.perf_counter() - steps[0]
    print(
        f"{name}: {whole:.0f} s. Longest step {step:.2f} s, {step / LOOK:.1f} times an idle one. "
        f"A stopped thread goes on for at most {longest_gap(reports):.1f} s"
    )


grids = read_grids(pool(1000))
measure("Checking rows", lambda runner: read_fleet(grids))
fleet = read_fleet(grids)
for action in ("forecast", "stock", "reliability"):
    measure(action, partial(ACTIONS[action].run, fleet, {}))
