import numpy as np
import pytest
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace
from OCP.BRepPrimAPI import BRepPrimAPI_MakeTorus
from OCP.Geom import Geom_Circle, Geom_OffsetSurface, Geom_SphericalSurface, Geom_SurfaceOfRevolution
from OCP.gp import gp_Ax1, gp_Ax2, gp_Ax3, gp_Dir, gp_Pnt
from parts import as_nurbs, ball, box, cone, cut, ellipsoid, elliptic_rod, moved, random_motion, rod, spindle

from occbridge import Part
from occbridge.boundary.maximal import maximal_boundary
from occbridge.boundary.quadrature import quadrature
from occbridge.kernel.motions import move

PI, ORIGIN = np.pi, (0, 0, 0)
# A maker, its volume, and the height of its boundary's centre.
SOLIDS = {
    "ball": (lambda: ball(ORIGIN, 5), 500 * PI / 3, 0),
    "cap": (lambda: cut(ball(ORIGIN, 5), box((-9, -9, -8), (18, 18, 10))), 36 * PI, 147 / 51),
    "cone": (lambda: cone(ORIGIN, 3, 0, 4), 12 * PI, 5 / 6),
    "torus": (lambda: BRepPrimAPI_MakeTorus(9, 2).Shape(), 72 * PI**2, 0),
    "ellipsoid": (lambda: ellipsoid(9, 4, 2), 96 * PI, 0),
    "elliptic rod": (lambda: elliptic_rod(10, 1, 4), 40 * PI, 2),
    "spindle": (lambda: spindle(4, 2), PI * (2 * 34 * 4 - 128 / 3 - 6 * (12 + 25 * np.arcsin(0.8))), 0),
    "bead": (lambda: cut(ball(ORIGIN, 5), rod((-9, 0, 0), 3, 18, (1, 0, 0))), 512 * PI / 6, 0),
}


@pytest.mark.parametrize("form", [lambda shape: shape, as_nurbs], ids=["plain", "nurbs"])
@pytest.mark.parametrize("name", SOLIDS)
def test_volumes_and_centres_are_right_to_a_millionth(name, form):
    make, volume, height = SOLIDS[name]
    part = Part(moved(form(make()), random_motion(1)))
    assert part.volume == pytest.approx(volume, rel=1e-6)
    centre = move(random_motion(1), np.array([0, 0, height]))
    assert maximal_boundary(part).centre == pytest.approx(centre, abs=1e-6 * part.size)


def test_an_offset_surface_has_its_area():
    surface = Geom_OffsetSurface(Geom_SphericalSurface(gp_Ax3(), 4), 1)
    face = BRepBuilderAPI_MakeFace(surface, 0, 2, 0, 1, 1e-7).Face()
    assert quadrature(face).areas.sum() == pytest.approx(50 * np.sin(1), rel=1e-7)


@pytest.mark.parametrize(
    ("make", "square"),
    [
        (lambda: ball((1, 2, 3), 5), 25),
        (lambda: box(ORIGIN, (6, 6, 6)), 15),
        (lambda: rod(ORIGIN, 2, 2), 11 / 3),
    ],
)
def test_the_radius_of_gyration(make, square):
    assert [Part(shape)._gyration ** 2 for shape in (make(), as_nurbs(make()))] == pytest.approx([square] * 2)


def test_a_crease_inside_a_span_is_found():
    """A circle that crosses its axis, turned whole, is how a spindle comes back from a STEP file."""
    circle = Geom_Circle(gp_Ax2(gp_Pnt(3, 0, 0), gp_Dir(0, 1, 0), gp_Dir(1, 0, 0.3)), 5)
    rule = quadrature(BRepBuilderAPI_MakeFace(Geom_SurfaceOfRevolution(circle, gp_Ax1()), 1e-7).Face())
    assert rule.areas @ rule.points / rule.areas.sum() == pytest.approx(ORIGIN, abs=1e-5)  # of a size of 16
