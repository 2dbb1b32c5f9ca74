import numpy as np
import pytest

from occbridge.kernel.arrays import cluster, components


@pytest.mark.parametrize("count", [10, 300])
def test_cluster_joins_numbers_across_any_rounding_border(count):
    dice = np.random.default_rng(count)
    centres = np.round(dice.permutation(count * 3).reshape(count, 3) * 0.1, 1) + 0.05
    labels = cluster(np.vstack([centres - 1e-7, centres + 1e-7]), 1e-3)
    assert labels.max() + 1 == count
    assert np.array_equal(labels[:count], labels[count:])


def test_cluster_does_not_chain():
    values = np.arange(1000) * 0.6
    labels = cluster(values, 1.0)
    assert max(np.ptp(values[labels == label]) for label in set(labels)) <= 2.0


@pytest.mark.parametrize("count", [9, 900])
def test_components_are_numbered_by_their_lowest_node(count):
    first = np.arange(count - 3)[::-1]
    assert np.array_equal(components(count, first, first + 3), np.arange(count) % 3)
