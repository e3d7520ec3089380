import numpy as np
import pytest

from xlsparemodel.forecast.intervals import quantiles

CHANCES = (0.0, 0.125, 0.5, 0.875, 1.0)


def assert_as_numpy(values):
    before, found = values.copy(), quantiles(values, *CHANCES)
    assert np.array_equal(found, np.quantile(values, CHANCES, axis=0, method="inverted_cdf"))
    assert found.dtype == values.dtype  # a narrower one would wrap round in the caller's sums
    assert np.array_equal(values, before)


@pytest.mark.parametrize("shape", [(203,), (203, 5)])
@pytest.mark.parametrize("mean", [0.3, 70_000])
def test_counts_of_a_rare_part_and_of_a_busy_one(shape, mean):
    assert_as_numpy(np.random.default_rng(1).poisson(mean, shape))


def test_times_of_which_some_never_come():
    times = np.random.default_rng(2).exponential(12, 203)
    assert_as_numpy(np.where(times > 20, np.inf, times))
