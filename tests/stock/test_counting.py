"""The compiled counts of units away, against counting each one out."""

import numpy as np
import pytest

from xlsparemodel.stock.counting import away, away_at_demands
from xlsparemodel.stock.flows import SPAN, Flows

RUNS = 6
DAYS = np.array([0, 0.5, 3, 3, 10, 29, 400])


def times(rng, count):
    """On whole days, so that many coincide. The first, a middle and the last run have none."""
    return np.sort(rng.choice([1, 2, 4], count) * SPAN + rng.integers(30, size=count))


@pytest.mark.parametrize("demanded", [0, 1, 7, 300])
@pytest.mark.parametrize("returned", [0, 3, 200])
def test_units_away_are_those_at_first_and_those_sent_less_those_back(demanded, returned):
    rng = np.random.default_rng(1)
    sent, back, already = times(rng, demanded), times(rng, returned), rng.integers(5, size=RUNS)
    flows = Flows(RUNS, 30, sent, sent, sent < 0, sent < 0, reach=30)

    def by(when, run, day):
        return sum(own // SPAN == run and own % SPAN <= day for own in when)

    assert away(flows, already, back, DAYS).tolist() == [
        [already[run] + by(sent, run, day) - by(back, run, day) for day in DAYS]
        for run in range(RUNS)
    ]
    assert away_at_demands(flows, already, back).tolist() == [
        already[int(run)] + by(sent[:index], run, day) - by(back, run, day)
        for index, (run, day) in enumerate(zip(*np.divmod(sent, SPAN), strict=True))
    ]
