import numpy as np
import pytest
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeVertex
from OCP.BRepExtrema import BRepExtrema_DistShapeShape
from OCP.gp import gp_Pnt
from parts import blended, flange, moved, random_motion, rod

from occbridge.boundary.mesh import tessellate
from occbridge.boundary.part import Part
from occbridge.boundary.proximity import Proximity
from occbridge.kernel.shapes import cells, compound


def test_distances_are_the_kernels():
    shape, points = flange(), np.random.default_rng(0).uniform(-55, 55, (30, 3))
    faces = compound(cells(shape, 2))
    wanted = [
        BRepExtrema_DistShapeShape(BRepBuilderAPI_MakeVertex(gp_Pnt(*p)).Vertex(), faces).Value()
        for p in points
    ]
    assert list(Proximity(Part(shape)).distances(points)) == pytest.approx(wanted, abs=1e-6)


def test_points_inside_a_face_are_on_the_boundary():
    part = Part(moved(blended(rod((0, 0, 0), 5, 9), 2, lambda point: point[2] > 8), random_motion(0)))
    proximity = Proximity(part)
    points = np.concatenate([proximity.points_inside(face, 9) for face in range(len(part.faces))])
    assert len(points) == 9 * len(part.faces)
    assert max(proximity.distances(points, 1e-3)) < 1e-6


def test_a_mesh_tells_inside_from_outside():
    points = np.random.default_rng(0).uniform(-8, 12, (2000, 3))
    depth = np.minimum(5 - np.hypot(*points.T[:2]), 4.5 - np.abs(points[:, 2] - 4.5))
    inside, sure = tessellate(rod((0, 0, 0), 5, 9), 0.01).sides(points)
    assert sure.all()
    assert np.array_equal(inside[np.abs(depth) > 0.05], depth[np.abs(depth) > 0.05] > 0)
