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
@pytest.mark.parametrize("least", [0, -1])
@pytest.mark.parametrize("most", [0, 255, 256, 65_535, 65_536])
def test_counts_on_either_side_of_a_byte_and_of_two(shape, least, most):
    values = np.random.default_rng(1).integers(least, most, shape, np.int32, endpoint=True)
    values[7], values[11] = most, least
    assert_as_numpy(values)


def test_times_of_which_some_never_come():
    times = np.random.default_rng(2).exponential(12, 203)
    assert_as_numpy(np.where(times > 20, np.inf, times))
