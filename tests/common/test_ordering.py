import numpy as np
import pytest

from xlsparemodel.common.ordering import order_by


@pytest.mark.parametrize("rows", [0, 1, 2, 30, 2000])
@pytest.mark.parametrize("columns", [1, 3, 6])
def test_the_order_is_that_of_numpys_lexsort(rows, columns):
    rng = np.random.default_rng(rows + columns)
    kinds = [[1, 2, 3], [0.0, -0.0, 1.5, np.nan], np.array(["2020-01-01", "NaT"], "datetime64[D]")]
    keys = [rng.choice(kinds[index % 3], rows) for index in range(columns)]
    np.testing.assert_array_equal(order_by(*keys), np.lexsort(keys[::-1]))
