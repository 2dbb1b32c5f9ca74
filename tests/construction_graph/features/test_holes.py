import math

import numpy as np
import pytest
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_MakeEdge,
    BRepBuilderAPI_MakePolygon,
    BRepBuilderAPI_MakeWire,
)
from OCP.BRepLib import BRepLib
from OCP.BRepOffsetAPI import BRepOffsetAPI_MakePipeShell
from OCP.Geom import Geom_CylindricalSurface
from OCP.Geom2d import Geom2d_Line
from OCP.gp import gp_Ax3, gp_Dir2d, gp_Pnt, gp_Pnt2d
from parts import as_nurbs, ball, blended, box, cone, cut, fuse, moved, random_motion, rod, with_split_faces

from construction_graph import find_features
from construction_graph.features.holes import Counterbore, Countersink
from construction_graph.features.threads import standard_size
from occbridge.kernel.motions import move, turn

BLOCK, DOWN = box((0, 0, -20), (100, 40, 20)), (0, 0, -1)


def drill(x, diameter, depth=20, y=20):
    return rod((x, y, 0), diameter / 2, depth, DOWN)


def holes_in(*tools):
    return find_features(cut(BLOCK, *tools)).holes


@pytest.mark.parametrize(("seed", "form"), list(enumerate([lambda shape: shape, with_split_faces, as_nurbs])))
def test_each_kind_of_hole_is_read_in_any_place_and_form(seed, form):
    tip = 2 / math.tan(math.radians(59))
    tools = [
        drill(10, 3, 9),
        fuse(drill(25, 4, 11), cone((25, 20, -11), 2, 0, tip, DOWN)),
        fuse(drill(40, 5), drill(40, 10, 4)),
        fuse(drill(60, 6), cone((60, 20, 0), 6, 3, 3, DOWN)),
        drill(80, 9),
        rod((80, 0, -12), 3.5, 40, (0, 1, 0)),
    ]
    motion = random_motion(seed)
    found = find_features(form(moved(cut(BLOCK, *tools), motion)))
    flat, drilled, bored, sunk, crossed, crossing = found.holes
    assert [hole.diameter for hole in found.holes] == pytest.approx([3, 4, 5, 6, 7, 9], abs=1e-4)
    assert [hole.depth for hole in found.holes] == pytest.approx([9, 11, 20, 20, 40, 20], abs=1e-4)
    assert [hole.through for hole in found.holes] == [False] * 2 + [True] * 4
    assert (flat.tip_angle, drilled.tip_angle, crossing.tip_angle) == (
        180,
        pytest.approx(118, abs=1e-3),
        None,
    )
    assert vars(bored.counterbore) == pytest.approx(vars(Counterbore(10, 4)), abs=1e-4)
    assert vars(sunk.countersink) == pytest.approx(vars(Countersink(12, 90)), abs=1e-3)
    assert (crossed.counterbore, crossed.countersink, found.blends) == (None, None, ())
    for hole, x in zip(found.holes, (10, 25, 40, 60)):
        assert np.allclose(
            [hole.point, hole.direction],
            [move(motion, np.array([x, 20, 0])), turn(motion, np.array(DOWN))],
            atol=1e-4,
        )


def test_a_hole_enters_a_curved_face_where_its_axis_does():
    (hole,) = find_features(cut(rod((0, 0, 0), 10, 40, (1, 0, 0)), rod((20, 6, 0), 2, 20))).holes
    assert np.allclose([*hole.point, hole.depth], [20, 6, 8, 8])


def test_a_far_wider_recess_is_a_hole_of_its_own():
    narrow, wide = holes_in(drill(50, 4), drill(50, 30, 5))
    assert (narrow.point, narrow.depth, narrow.through, narrow.counterbore) == ((50, 20, -5), 15, True, None)
    assert (wide.diameter, wide.depth, wide.through, wide.tip_angle) == (30, 5, False, 180)


def test_the_steps_run_from_the_entry():
    (hole,) = holes_in(drill(50, 4), drill(50, 8, 9), drill(50, 12, 3))
    assert [(*step.diameters, *step.depths) for step in hole.steps] == [
        (12, 12, 0, 3),
        (8, 8, 3, 9),
        (4, 4, 9, 20),
    ]


def test_a_broken_edge_is_a_chamfer_and_no_countersink():
    found = find_features(cut(BLOCK, drill(50, 20), cone((50, 20, 0), 10.5, 10, 0.5, DOWN)))
    assert found.holes[0].countersink is None and [(own.kind, own.size) for own in found.blends] == [
        ("chamfer", 0.5)
    ]


def test_rounded_mouths_and_floors_belong_to_the_hole():
    (hole,) = find_features(
        blended(cut(BLOCK, drill(50, 8, 10)), 1, lambda p: abs(p[0] - 50) < 5 and abs(p[1] - 20) < 5)
    ).holes
    assert (hole.point, hole.through, hole.tip_angle, len(hole.faces)) == ((50, 20, 0), False, 180, 4)
    (hole,) = holes_in(fuse(drill(50, 8, 10), ball((50, 20, -10), 4)))
    assert (hole.depth, hole.through, hole.tip_angle, len(hole.faces)) == (10, False, None, 2)


def test_only_a_wall_that_goes_round_an_empty_axis_is_a_hole():
    groove, slot = (
        cut(drill(20, 20, 3), drill(20, 14, 3)),
        fuse(drill(50, 6), drill(60, 6), box((50, 17, -20), (10, 6, 20))),
    )
    assert holes_in(groove, slot, drill(100, 10, y=40)) == ()
    assert [hole.diameter for hole in holes_in(drill(50, 20), box((48, 20, -20), (4, 12, 20)))] == [20]


def test_the_holes_of_a_clevis_are_two():
    holes = holes_in(box((0, 10, -15), (100, 20, 15)), rod((50, 0, -7), 3, 40, (0, 1, 0)))
    assert [hole.depth for hole in holes] == [10, 10]


@pytest.mark.parametrize("hand", ["right", "left"])
def test_a_modelled_thread_is_named(hand):
    way = gp_Dir2d(math.tau * (1 if hand == "right" else -1), 1)
    line, surface = Geom2d_Line(gp_Pnt2d(0, -1), way), Geom_CylindricalSurface(gp_Ax3(), 2.4)
    helix, turn_length = BRepBuilderAPI_MakeWire(), math.hypot(math.tau, 1)
    for n in range(5):
        helix.Add(BRepBuilderAPI_MakeEdge(line, surface, n * turn_length, (n + 1) * turn_length).Edge())
    BRepLib.BuildCurves3d_s(helix.Wire())
    corners = [gp_Pnt(x, 0, z - 1) for x, z in ((2.4, -0.4), (3, -0.06), (3, 0.06), (2.4, 0.4))]
    sweep = BRepOffsetAPI_MakePipeShell(helix.Wire())
    sweep.SetMode(True)
    sweep.Add(BRepBuilderAPI_MakePolygon(*corners, True).Wire())
    sweep.Build()
    sweep.MakeSolid()
    (hole,) = find_features(
        cut(cut(box((-6, -6, 0), (12, 12, 3)), rod((0, 0, 0), 2.5, 3)), sweep.Shape())
    ).holes
    assert (hole.thread.name, hole.thread.pitch, hole.thread.hand, hole.standard) == ("M6 × 1", 1, hand, None)
    assert (hole.diameter, hole.depth, hole.through) == (
        pytest.approx(5, abs=1e-3),
        pytest.approx(3, abs=1e-3),
        True,
    )


def test_the_nearest_standard_size_gives_all_its_uses():
    assert set(standard_size(5).uses) >= {"M5 nominal", "M6 tap drill"}
    assert vars(standard_size(6.62)) == {"diameter": 6.6, "uses": ("M6 normal clearance",)}
    assert standard_size(0.201 * 25.4).uses == ("#10-24 UNC free clearance", "1/4-20 UNC tap drill")
    assert standard_size(80) is None
