import numpy as np
import pytest
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepPrimAPI import BRepPrimAPI_MakeTorus
from parts import ball, box, cone, cut, flange, moved, prism, random_motion, rod, volume

from naming import gmap, rules
from naming.gmap import MapError
from occbridge.kernel.shapes import cells, compound

from ..meshes import blob, grid, polycube, torus

BLOCK = box((0, 0, 0), (9, 9, 3))
PLANAR = {
    "block": (BLOCK, 2),
    "two holes": (cut(BLOCK, box((1, 1, -1), (2, 2, 5)), box((5, 5, -1), (2, 2, 5))), -2),
    "cavity": (cut(BLOCK, box((1, 1, 1), (2, 2, 1))), 4),
    "island in a cavity": (compound([cut(BLOCK, box((1, 1, 0.5), (4, 4, 2))), box((2, 2, 1), (1, 1, 1))]), 6),
    "mirrored": (moved(cut(BLOCK, box((1, 1, -1), (2, 2, 5))), np.diag([-1.0, 1, 1, 1])), 0),
    "turned": (moved(cut(BLOCK, box((1, 1, 2), (2, 2, 5))), random_motion(1)), 2),
}
OTHERS = {
    "rod": (rod((0, 0, 0), 1, 2), 2),
    "ball": (ball((0, 0, 0), 1), 2),
    "cone": (cone((0, 0, 0), 1, 0, 2), 2),
    "torus": (BRepPrimAPI_MakeTorus(3, 1).Shape(), 0),
    "flange": (flange(6), 2 - 2 * 7),
    "dimple at the rim": (cut(BLOCK, cone((7, 4, 3), 2, 0, 2, (0, 0, -1))), 2),
    "hole that grazes a wall": (cut(BLOCK, rod((4, 2, -1), 2, 5)), 2),
    "pocket that touches the rim": (cut(BLOCK, prism([(4, 0, 2), (6, 3, 2), (2, 3, 2)], (0, 0, 2))), 2),
    "pockets that touch": (cut(BLOCK, box((1, 1, -1), (2, 2, 5)), box((3, 3, -1), (2, 2, 5))), 0),
}


@pytest.mark.parametrize("name", [*PLANAR, *OTHERS])
def test_any_solid_is_a_closed_map_of_its_genus(name):
    shape, euler = (PLANAR | OTHERS)[name]
    solid = gmap.from_shape(shape)
    solid.check()
    vertices, edges, faces, _ = solid.counts()
    assert faces == len(cells(shape, 2)) and (solid.alpha[2] != solid.darts).all()
    assert vertices - edges + faces == euler


@pytest.mark.parametrize("name", PLANAR)
def test_a_planar_solid_comes_back(name):
    shape, _ = PLANAR[name]
    back = gmap.to_shape(gmap.from_shape(shape))
    assert BRepCheck_Analyzer(back).IsValid() and volume(back) == pytest.approx(volume(shape))
    assert [len(cells(back, i)) for i in range(4)] == [len(cells(shape, i)) for i in range(4)]


def test_solids_that_share_faces_are_3_sewn_both_ways():
    shape = gmap.to_shape(rules.refine("menger", polycube([(0, 0, 0)])))
    assert volume(shape) == pytest.approx(20 / 27)
    assert gmap.from_shape(shape).counts() == (64, 144, 96, 20)


def test_a_mesh_gives_a_solid_however_it_is_wound():
    points, faces = blob(15, 0)
    expected = np.linalg.det(points[faces]).sum() / 6
    for turned in (0, 5, len(faces)):
        mesh = gmap.from_polygons(points, [face[::-1] for face in faces[:turned]] + faces[turned:])
        assert volume(gmap.to_shape(mesh)) == pytest.approx(expected)


def test_an_open_mesh_gives_a_shell_and_comes_back():
    shell = gmap.to_shape(gmap.from_polygons(*grid(3, 2)))
    assert not cells(shell, 3) and gmap.from_shape(shell).counts() == (12, 17, 6)


def test_what_has_no_shape_is_refused():
    notched = cut(BLOCK, rod((0, 0, -1), 2, 5))
    with pytest.raises(MapError, match="is curved"):
        gmap.to_shape(gmap.from_shape(notched))
    with pytest.raises(MapError, match="is not planar"):
        gmap.to_shape(gmap.from_polygons(*torus(5, 4, triangles=0)))
    points, faces = blob(15, 0)
    points[0] *= -3
    with pytest.raises(MapError, match="overlap or cross"):
        gmap.to_shape(gmap.from_polygons(points, faces))
    with pytest.raises(MapError, match="no faces"):
        gmap.from_shape(cells(BLOCK, 1)[0])
