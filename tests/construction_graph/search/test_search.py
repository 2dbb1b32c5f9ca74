import numpy as np
import pytest
import shapely
from parts import box, cut, drilled_plate, rod
from stages import recognised, searched, through_pickle

from construction_graph.primitives.curves import TURN
from construction_graph.primitives.primitive import Primitive
from construction_graph.primitives.sweep import Sweep
from construction_graph.search.grids.proposals import Goals
from construction_graph.search.search import Search
from construction_graph.search.trees.grouping import _unturned
from construction_graph.search.trees.rows import redrawn


def test_a_plate_is_one_added_step_and_one_pattern_of_cuts():
    candidate = through_pickle(searched(drilled_plate([(20 + 15 * i, 15) for i in range(5)])))
    assert [(step.adds, len(step.copies)) for step in candidate.tree.steps] == [(True, 1), (False, 5)]
    assert not candidate.unexplained.any()


@pytest.mark.parametrize("seed", range(3))
def test_the_steps_hold_the_points_that_the_part_holds(seed):
    random, shape = np.random.default_rng(seed), box((0, 0, 0), (40, 30, 12))
    for x, y, z in random.uniform((3, 3, 3), (28, 20, 9), (3, 3)).round(1):
        shape = cut(shape, box((x, y, z), (8.3, 6.1, 15)))
    tree = searched(shape).tree
    points = random.uniform(tree.original.low.min(0), tree.original.high.max(0), (2000, 3))
    assert np.array_equal(tree.contain(points), tree.original.mesh.sides(points)[0])


def test_passing_over_grids_changes_no_step(monkeypatch):
    plate = cut(drilled_plate([(20, 15), (70, 40)]), rod((20, 15, 2), 4, 2), box((40, 0, 1), (9, 20, 3)))
    key = searched(plate).key
    monkeypatch.setattr(Goals, "most_for", lambda *_: np.inf)
    assert searched(plate).key == key


def test_the_search_stops_when_it_is_told_to():
    def stop():
        raise TimeoutError

    with pytest.raises(TimeoutError):
        next(iter(Search(recognised(rod((0, 0, 0), 3, 9)), "designer", stop)))


@pytest.mark.parametrize("axis", [*np.eye(3), np.array([0.0, 0.6, -0.8])])
def test_a_revolved_rectangle_is_drawn_as_extruded_circles(axis):
    original = recognised(rod((0, 0, 0), 3, 9)).original
    corners = np.array([[2.0, 1], [5, 1], [5, 8], [2, 8]])
    sweep = Sweep(original.sketch_frame(axis, np.array([4.0, 2, 7]), align=False), True)
    tube = redrawn(Primitive(sweep, (), shapely.Polygon(), 0, TURN), shapely.Polygon(corners), 1e-6)
    extruded, points = _unturned(tube, original), np.random.default_rng(0).uniform(-8, 14, (5000, 3))
    assert not extruded.sweep.turns and [len(loop) for loop in extruded.loops] == [1, 1]
    assert np.array_equal(extruded.contains(points), inside := tube.contains(points)) and inside.any()
