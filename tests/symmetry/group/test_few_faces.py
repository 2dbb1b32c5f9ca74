"""Curved and open shapes of few faces, whose outlines and moments say too little, against brute force."""

import numpy as np
import pytest
from OCP.BRep import BRep_Tool
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakeVertex
from OCP.BRepExtrema import BRepExtrema_DistShapeShape
from OCP.BRepPrimAPI import BRepPrimAPI_MakeTorus
from OCP.GeomConvert import GeomConvert
from OCP.gp import gp_Pnt, gp_Vec
from parts import (
    as_nurbs,
    ball,
    box,
    cone,
    cut,
    ellipsoid,
    elliptic_rod,
    moved,
    polar,
    prism,
    random_motion,
    rod,
    spindle,
    with_split_faces,
)

import symmetry
from occbridge import Part
from occbridge.boundary.mesh import tessellate
from occbridge.kernel.motions import move
from occbridge.kernel.shapes import cells, common, compound

ORIGIN = (0, 0, 0)


def above(shape, height):
    return cells(common([shape], [box((-50, -50, height), (100, 100, 50))]), 3)[0]


def largest_face(shape):
    part = Part(shape)
    return part.faces[int(np.argmax(part._measures.area))]


def polygon(sides, radius):
    return prism([polar(radius, 360 * i / sides) for i in range(sides)], (0, 0, 0.1))


def drilled(shape, count, *circles):
    """With a circle of holes for each radius and starting angle."""
    sites = [polar(radius, start + 360 * i / count, -20) for radius, start in circles for i in range(count)]
    return cut(shape, *(rod(site, 0.4, 40) for site in sites))


def lens(upper, lower):
    centres = [(0, 0, -np.sqrt(upper**2 - 9)), (0, 0, np.sqrt(lower**2 - 9))]
    return cells(common([ball(centres[0], upper)], [ball(centres[1], lower)]), 3)[0]


def torus(minor):
    return BRepPrimAPI_MakeTorus(9, minor).Shape()


# From a length between 1 and 4 and a count, a shape and its group.
SHAPES = {
    "hemisphere": lambda x, n: (above(ball(ORIGIN, x), 0), "Cinfv"),
    "cap": lambda x, n: (above(ball(ORIGIN, 5), x), "Cinfv"),
    "bowl": lambda x, n: (largest_face(above(ball(ORIGIN, x), 0)), "Cinfv"),
    "dish": lambda x, n: (largest_face(lens(100 * x, 900)), "Cinfv"),
    "half ring": lambda x, n: (above(torus(x), 0), "Cinfv"),
    "gutter": lambda x, n: (largest_face(above(torus(x), 0)), "Cinfv"),
    "even lens": lambda x, n: (lens(3 + x, 3 + x), "Dinfh"),
    "uneven lens": lambda x, n: (lens(3 + x, 8), "Cinfv"),
    "spindle": lambda x, n: (spindle(10, x), "Dinfh"),
    "spheroid": lambda x, n: (ellipsoid(x, 6, 6), "Dinfh"),
    "ellipsoid": lambda x, n: (ellipsoid(x, 6, 9), "D2h"),
    "half ellipsoid": lambda x, n: (above(ellipsoid(6, 9, x), 0), "C2v"),
    "elliptic rod": lambda x, n: (elliptic_rod(10, x, 20), "D2h"),
    "cone": lambda x, n: (cone(ORIGIN, 5, 0, x), "Cinfv"),
    "funnel": lambda x, n: (largest_face(cone(ORIGIN, 5, x, 30)), "Cinfv"),
    "washer": lambda x, n: (largest_face(cut(rod(ORIGIN, 9, 0.1), rod(ORIGIN, x, 1))), "Dinfh"),
    "polygon": lambda x, n: (largest_face(polygon(n, x)), f"D{n}h"),
    "sheet with holes": lambda x, n: (largest_face(drilled(rod(ORIGIN, 9, 0.1), n, (3 + x, 0))), f"D{n}h"),
    "sheet with a swirl": lambda x, n: (largest_face(drilled(polygon(n, 20), n, (3 + x, 11))), f"C{n}h"),
    "dome with holes": lambda x, n: (
        drilled(largest_face(above(ball(ORIGIN, 9), 0)), n, (3 + x, 7)),
        f"C{n}v",
    ),
}


def strays(shape, motion):
    """How far the motion takes some nodes of a mesh from the faces, by the kernel's plain search."""
    nodes, faces = tessellate(shape, 0.5, 1.0).nodes, compound(cells(shape, 2))
    points = move(motion, np.random.default_rng(0).permutation(nodes)[:4])
    vertices = (BRepBuilderAPI_MakeVertex(gp_Pnt(*point)).Vertex() for point in points)
    return max(BRepExtrema_DistShapeShape(vertex, faces).Value() for vertex in vertices)


@pytest.mark.parametrize("form", ["plain", "nurbs", "split"])
@pytest.mark.parametrize("name", SHAPES)
def test_the_group_is_the_true_one_and_brute_force_confirms_it(name, form, seed=0):
    random = np.random.default_rng([seed, len(form), *name.encode()])
    shape, group = SHAPES[name](random.uniform(1, 4), int(random.integers(3, 9)))
    shape = moved(shape, random_motion(random.integers(1000)))
    changed = {"plain": lambda same: same, "nurbs": as_nurbs, "split": with_split_faces}[form](shape)
    analysis = symmetry.analyse(changed)
    assert analysis.group == group
    for element in [*analysis.planes[:2], *analysis.axes[:1]]:
        assert strays(shape, element.motion()) < 1e-4 * analysis.part.size


def test_one_control_point_out_of_place_breaks_a_mirror():
    surface = GeomConvert.SurfaceToBSplineSurface_s(BRep_Tool.Surface_s(cells(ellipsoid(9, 6, 4), 2)[0]))
    u0, u1, v0, v1 = surface.Bounds()
    for share in np.arange(1, 12) / 12:
        surface.InsertUKnot(u0 + share * (u1 - u0), 1, 1e-6, False)
        surface.InsertVKnot(v0 + share * (v1 - v0), 1, 1e-6, False)
    surface.SetPole(4, 5, surface.Pole(4, 5).Translated(gp_Vec(0.01, 0.01, -0.01)))
    assert symmetry.analyse(BRepBuilderAPI_MakeFace(surface, 1e-7).Face()).group == "C1"


def test_the_dome_of_a_hemisphere_is_not_locally_symmetric_across_its_rim():
    analysis = symmetry.analyse(above(ball(ORIGIN, 5), 0))
    assert len(analysis.classify(symmetry.Plane(ORIGIN, (0, 0, 1))).symmetric) == 0
