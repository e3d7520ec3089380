import numpy as np
import pytest

from xlsparemodel.common.ordering import order_by

KINDS = [
    [-1, 2, 3],
    [0, 2**40, 2**62],
    [True, False],
    [0.0, -0.0, 1.5, np.nextafter(1.5, 2), -7.25, np.nan, np.inf, -np.inf],
    [1e300, 1.0],
    np.array(["2020-01-01", "1960-01-02", "NaT"], "datetime64[D]"),
]


@pytest.mark.parametrize("rows", [0, 1, 2, 30, 2000])
def test_the_order_is_that_of_numpys_lexsort(rows):
    rng = np.random.default_rng(rows)
    for _ in range(200):
        kinds = rng.integers(len(KINDS), size=rng.integers(1, 7))
        keys = [rng.choice(KINDS[kind], rows) for kind in kinds]
        np.testing.assert_array_equal(order_by(*keys), np.lexsort(keys[::-1]))
