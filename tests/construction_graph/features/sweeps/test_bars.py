import numpy as np
import pytest
from parts import blended, box, cut, fuse, moved, random_motion, rod
from shaped import arch, bent_path, bent_pipe, duct, oval, polygon, rectangle, swept
from stages import recognised

from construction_graph.features.sweeps.bars import Bar


def bars_of(shape, seed=0):
    features = recognised(moved(shape, random_motion(seed)))
    return [own for own in features.solids if isinstance(own.primitive, Bar)]


def hexagon():
    return polygon([(4 * np.cos(angle), 4 * np.sin(angle), 0) for angle in np.arange(6) * np.pi / 3])


@pytest.mark.parametrize("seed", range(3))
def test_a_duct_is_one_solid_about_its_centre_line(seed):
    width, bend = np.random.default_rng(seed).uniform((9, 9), (14, 15)).round(1).tolist()
    (found,) = bars_of(duct(width, 1.0, bend), seed)
    assert [run.bend for run in found.primitive.path] == pytest.approx([0, bend, 0, bend, 0], abs=1e-4)
    assert found.primitive.polygon.area == pytest.approx(width * 8 - (width - 2) * 6)
    assert found.adds


def test_a_hole_through_a_bar_is_none_of_its_walls():
    bar = swept(hexagon(), bent_path())
    (whole,), (drilled,) = bars_of(bar), bars_of(cut(bar, rod((-9, 0, 10), 1, 18, along=(1, 0, 0))))
    assert len(drilled.walls) == len(whole.walls)


def test_a_handle_stands_on_a_plate_and_a_channel_runs_through_a_block():
    (handle,) = bars_of(fuse(box((-10, -10, -4), (20, 20, 4)), arch(oval())))
    (channel,) = bars_of(cut(box((-10, -10, 0), (70, 40, 50)), swept(hexagon(), bent_path())))
    assert (handle.adds, channel.adds) == (True, False)


def test_a_strip_a_pipe_and_a_rounded_block_are_no_bars():
    rounded = blended(box((0, 0, 0), (30, 20, 10)), 2, lambda point: point[2] > 0)
    assert [bars_of(shape) for shape in (arch(rectangle(4, 9)), bent_pipe(), rounded)] == [[], [], []]
