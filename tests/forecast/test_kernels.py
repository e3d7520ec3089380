"""The compiled loops' random numbers and table search."""

import numpy as np
import pytest
from numba import njit
from scipy import stats

from xlsparemodel.forecast.kernels import GAMMA, exponential, guides_to, locate, mix_bits, uniform


@njit
def draw(state, bits, uniforms, exponentials):
    for step in range(len(bits)):
        state += GAMMA
        bits[step], uniforms[step] = mix_bits(state), uniform(state)
        exponentials[step] = exponential(state)


@njit
def cell_of(table, guide, value):
    return locate(table, guide, 0, value)[0]


def drawn(seed, count):
    found = np.empty(count, np.uint64), np.empty(count), np.empty(count)
    draw(np.uint64(seed), *found)
    return found


def test_the_bits_are_the_published_ones_of_splitmix64():
    published = [6457827717110365317, 3203168211198807973, 9817491932198370423]
    assert drawn(1234567, 3)[0].tolist() == published


@pytest.mark.parametrize("size", [2, 3, 16, 17, 320])
def test_a_value_is_located_as_by_searchsorted(size):
    table = np.cumsum(np.random.default_rng(size).integers(3, size=size)).astype(float)  # with ties
    values = np.concatenate([table, table + 0.5, [table[0] + 1e-9, np.inf]])
    guide = guides_to(table[None])
    cells = [cell_of(table[None], guide, value) for value in values]
    assert cells == table[1:-1].searchsorted(values, "right").tolist()


def test_draws_have_their_distributions_into_the_far_tail_and_are_unrelated():
    _, uniforms, exponentials = drawn(1, 4_000_000)
    edges = np.append(np.linspace(0, 0.999, 1000), 1 - np.exp(-np.array([7.5, 8, 9, 10, 12, 99])))
    for shares in (uniforms, stats.expon.cdf(exponentials)):
        seen = np.histogram(shares, edges)[0]
        assert stats.chisquare(seen, np.diff(edges) * len(shares)).pvalue > 0.001
        assert abs(np.corrcoef(shares[1:], shares[:-1])[0, 1]) < 3.5 / len(shares) ** 0.5
