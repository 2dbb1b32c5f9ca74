import numpy as np
import pytest
from parts import cut, moved, prism, random_motion, volume
from shaped import disc, lofted_through
from stages import recognised

from construction_graph import model as m
from construction_graph import recover

UP = (0, 0, 1)


def horn():
    sections = [((0, 0, 0), 10), ((3, 0, 10), 6), ((2, 3, 20), 8)]
    return lofted_through(*(disc(centre, UP, radius) for centre, radius in sections), ruled=False)


def bevelled_horn():
    return cut(horn(), prism([(-20, -20, 12), (20, -20, 19), (20, -20, 30), (-20, -20, 30)], (0, 40, 0)))


@pytest.mark.parametrize("seed", range(2))
def test_a_loft_is_found_though_its_rim_is_cut_away(seed):
    (found,) = recognised(moved(bevelled_horn(), random_motion(seed))).sharp_core([])[1]
    points = np.random.default_rng(seed).uniform(*found.primitive.box, (20_000, 3))
    held = found.primitive.contains(points).mean() * np.ptp(found.primitive.box, axis=0).prod()
    assert found.adds and volume(bevelled_horn()) < held < volume(horn())


def test_a_trimmed_loft_is_rebuilt():
    recovery = recover(bevelled_horn(), variants=0)
    assert recovery.complete
    assert [type(own.solid) for own in recovery.graph.trees()[0]] == [m.Loft, m.Extrusion]
