"""The compiled loops' random numbers."""

import numpy as np
from scipy import stats

from xlsparemodel.common import dice
from xlsparemodel.common.compiled import compiled
from xlsparemodel.common.dice import ahead, exponential, stirred, uniform


@compiled
def draw(seed, bits, uniforms, exponentials):
    for step in range(len(bits)):
        state = ahead(seed, step + 1)
        bits[step], uniforms[step] = stirred(state), uniform(state)
        exponentials[step] = exponential(state)


def drawn(seed, count):
    found = np.empty(count, np.uint64), np.empty(count), np.empty(count)
    draw(np.uint64(seed), *found)
    return found


def test_the_bits_are_the_published_ones_of_splitmix64():
    published = [6457827717110365317, 3203168211198807973, 9817491932198370423]
    assert drawn(1234567, 3)[0].tolist() == published


def test_the_top_layer_of_the_ziggurat_has_the_area_of_the_others():
    areas = dice.WIDTHS[1:-1] * np.diff(dice.HEIGHTS[1:])
    assert np.allclose(areas, (dice.TAIL + 1) * np.exp(-dice.TAIL), rtol=1e-9, atol=0)


def test_draws_have_their_distributions_into_the_far_tail_and_are_unrelated():
    _, uniforms, exponentials = drawn(1, 4_000_000)
    edges = np.append(np.linspace(0, 0.999, 1000), 1 - np.exp(-np.array([7.5, 8, 9, 10, 12, 99])))
    for shares in (uniforms, stats.expon.cdf(exponentials)):
        seen = np.histogram(shares, edges)[0]
        assert stats.chisquare(seen, np.diff(edges) * len(shares)).pvalue > 0.001
        assert abs(np.corrcoef(shares[1:], shares[:-1])[0, 1]) < 3.5 / len(shares) ** 0.5
