"""A guided look-up finds what a search does."""

import numpy as np
import pytest

from xlsparemodel.common.compiled import compiled
from xlsparemodel.common.lookup import guides_to, place_in
from xlsparemodel.demand.hazard_tables import AGES

LUCK = np.random.default_rng(1)


@compiled
def look_up(table, guide, values, cells, shares):
    for i in range(len(values)):
        cells[i], shares[i] = place_in(table, guide, values[i])


@pytest.mark.parametrize(
    "table",
    [
        AGES,
        (AGES / 5000) ** 6,
        np.append(0, np.sort(LUCK.uniform(900, 1000, 5000))),
        np.append(0, np.repeat([0, 0.1, 0.11, 3.0, 1e12], 40))[:-39],
    ],
    ids=["ages", "steep", "crowded", "flat stretches"],
)
def test_against_a_search(table):
    inside = table[:-1] + np.diff(table) * LUCK.random(len(table) - 1)
    values = np.concatenate([table, inside, np.nextafter(table[table > 0], 0), table[-1:] * 3])
    cells, shares = np.empty(len(values), np.int64), np.empty(len(values))
    look_up(table, guides_to(table[None])[0], values, cells, shares)
    assert (cells == np.searchsorted(table[1:-1], values, "right")).all()
    assert table[cells] + shares * np.diff(table)[cells] == pytest.approx(values, rel=1e-12)
