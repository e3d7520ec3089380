"""The compiled counts of units away, against counting each one out."""

import numpy as np
import pytest
from xlsparemodel.stock.counting import away, away_at_demands, by_day, early_removals, share_within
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


@pytest.mark.parametrize("count", [0, 1, 300])
def test_the_other_counts_are_those_of_numpy(count):
    rng = np.random.default_rng(2)
    sent = np.sort(times(rng, count) + rng.choice([0, 0.5], count))
    run, day = np.divmod(sent, SPAN)
    expired, values = rng.random(count) < 0.5, rng.integers(-3, 9, count)
    flows = Flows(RUNS, 30, sent, sent, expired, sent < 0, reach=29.5)
    np.testing.assert_array_equal(flows.demand_days, day)

    whole = np.ceil(day).clip(1)
    order = whole.argsort(kind="stable")
    np.testing.assert_array_equal(by_day(flows, values), [whole[order], values[order]])

    early = (day <= 20) & ~(expired & (day == 0))
    by_run, spent, sooner = early_removals(flows, 20, 5)
    assert by_run.tolist() == [(early & (run == own)).sum() for own in range(RUNS)]
    assert (spent, sooner) == ((early & expired).sum(), (early & (day <= 5)).sum())
    if count:
        assert share_within(values, 12).tolist() == [(values <= n).mean() for n in range(12)]
