import math

import numpy as np
import pytest
from parts import box, cut, moved, polar, prism, random_motion, rod, volume
from stages import recognised

import naming
from construction_graph import ConstructionGraph, recover
from occbridge import Part
from occbridge.kernel.shapes import cells


def twisted(solid, height, degrees):
    """The lowest face of a prism, extruded again with a twist."""
    faces = cells(solid, 2)
    face = next(f for f in faces if all(abs(z) < 1e-6 for *_, z in Part(f)._edges.vertices))
    return cells(naming.extrude(naming.track(face), (0, 0, height), twist=degrees).shape, 3)[0]


def column(height=30, degrees=50):
    return twisted(prism([polar(12, 72 * i) for i in range(5)], (0, 0, 1)), height, degrees)


@pytest.mark.parametrize("seed", range(4))
def test_a_twist_is_recognised_with_its_hand_in_any_placement(seed):
    degrees = float(np.random.default_rng(seed).choice([-200, -35, 20, 130]))
    _, solids = recognised(moved(column(degrees=degrees), random_motion(seed))).sharp_core([])
    assert [(own.adds, round(math.degrees(own.primitive.twist), 2)) for own in solids] == [(True, degrees)]


def test_a_twisted_column_is_one_operation_that_can_be_edited():
    recovery = recover(cut(column(), rod((0, 0, -1), 3, 40)))
    assert recovery.complete, recovery.reason
    graph = ConstructionGraph.from_dict(recovery.graph.to_dict())
    assert (len(graph.trees()[0]), graph.parameters["twist_angle"]) == (2, 50)
    edited = graph.with_parameters(base_height=45).replay()
    assert volume(edited) == pytest.approx(volume(cut(column(45), rod((0, 0, -1), 3, 50))), rel=1e-4)


def test_a_twisted_pocket_is_cut():
    shape = cut(box((-20, -20, -5), (40, 40, 20)), column(15, -25))
    recovery = recover(shape)
    assert recovery.complete, recovery.reason
    assert "cut regular polygon" in recovery.to_dict()["construction"]["operations"][1]["description"]
