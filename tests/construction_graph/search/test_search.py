import numpy as np
import pytest
from parts import box, cut, drilled_plate, rod
from stages import recognised, searched, through_pickle

from construction_graph.search.search import Search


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


def test_the_search_stops_when_it_is_told_to():
    def stop():
        raise TimeoutError

    with pytest.raises(TimeoutError):
        next(iter(Search(recognised(rod((0, 0, 0), 3, 9)), "designer", stop)))
