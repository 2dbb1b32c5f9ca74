import numpy as np
import pytest
from parts import moved, random_motion

import symmetry

b3d = pytest.importorskip("build123d")


def ridge(turns, lefthand):
    path = b3d.Helix(2, 2 * turns, 5, lefthand=lefthand)
    section = b3d.Plane.XZ * b3d.Polygon((4.6, -0.7), (6, -0.1), (6, 0.1), (4.6, 0.7), align=None)
    return b3d.sweep(section, path, is_frenet=True)


@pytest.mark.parametrize("hand", ["right", "left"])
def test_a_thread_swept_in_one_piece(hand):
    screw = b3d.Pos(Z=5) * b3d.Cylinder(5, 14) + ridge(4.5, hand == "left")
    (found,) = symmetry.analyse(moved(screw.solid().wrapped, random_motion(2))).repetitions
    assert found.description == f"4 whole turns of a {hand}-hand thread Ø12, rising 2 a turn"
    assert (found.kind, found.pitch) == ("helical", (360,))
    assert found.rise == pytest.approx(2 if hand == "right" else -2, rel=1e-4)
    assert np.cross(found.directions[0], random_motion(2)[:, 2]) == pytest.approx((0, 0, 0), abs=1e-9)


def test_a_thread_in_single_turns_gives_each_its_own_faces():
    turn = [face for face in ridge(1, False).faces() if face.geom_type != b3d.GeomType.PLANE]
    (found,) = symmetry.analyse(
        b3d.Shell([b3d.Pos(Z=2 * i) * face for i in range(5) for face in turn])
    ).repetitions
    assert (found.kind, found.count) == ("helical", (5,))
    assert sorted(face for own in found.occurrences for face in own) == list(range(20))


def test_a_spring_is_no_thread():
    path = b3d.Helix(3, 18, 8)
    wire = b3d.sweep(b3d.Plane(path @ 0, z_dir=path % 0) * b3d.Circle(1), path, is_frenet=True)
    (found,) = symmetry.analyse(wire).repetitions
    assert found.description == "6 whole turns of a right-hand helix, rising 3 a turn"
