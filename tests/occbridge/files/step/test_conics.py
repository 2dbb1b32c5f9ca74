"""Turned and extruded conics, against the exact formulas of their volumes."""

import math
import re
from itertools import pairwise

import OCP
import pytest
from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakeWire
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism, BRepPrimAPI_MakeRevol
from OCP.Geom import Geom_SphericalSurface
from OCP.gp import gp_Ax1, gp_Ax2, gp_Ax3, gp_Dir, gp_Elips, gp_Hypr, gp_Parab, gp_Pnt, gp_Vec
from OCP.TopoDS import TopoDS_Face, TopoDS_Shell
from parts import ball, box, cut, moved, random_motion, rod

import occbridge
from occbridge.files.step import write_step
from occbridge.kernel.shapes import cells

PI, ROOT, REACH = math.pi, math.sqrt(3), math.acosh(2)
# The kind, its centre and its own X in the plane XZ, its sizes, the arc's parameters; then the volume of the
# arc turned about Z, and the area between the two.
ARCS = {
    "parabolic spindle": (gp_Parab, (4, 0), (-1, 0), [4], (-8, 8), 8 / 15 * PI * 16 * 16, 2 / 3 * 4 * 16),
    "parabolic ogive": (gp_Parab, (4, 0), (-1, 0), [4], (0, 8), 8 / 15 * PI * 16 * 8, 2 / 3 * 4 * 8),
    "leaning spindle": (gp_Parab, (0, 0), (-0.8, 0.6), [3], (0, 9), 8 / 15 * PI * 1.35**2 * 11.25, 10.125),
    "paraboloid": (gp_Parab, (0, 0), (0, 1), [4], (0, 8), PI * 64 * 4 / 2, 2 / 3 * 8 * 4),
    "horn": (gp_Parab, (-4, 0), (1, 0), [4], (8, 16), PI * 38 / 15 * 128, 128 / 3),
    "hyperbolic spindle": (
        *(gp_Hypr, (6, 0), (-1, 0), [3, 5], (-REACH, REACH)),
        *(45 * PI * (4 * ROOT - 4 * REACH), 15 * (2 * ROOT - REACH)),
    ),
    "hyperboloid": (gp_Hypr, (0, 0), (0, 1), [3, 5], (0, REACH), 100 * PI, 7.5 * (2 * ROOT - REACH)),
    "elliptic spindle": (
        *(gp_Elips, (-4.5, 0), (1, 0), [9, 4], (-PI / 3, PI / 3)),
        *(324 * PI * (3 * ROOT / 4 - PI / 3), 36 * (PI / 3 - ROOT / 4)),
    ),
    "ellipsoid": (gp_Elips, (0, 0), (0, 1), [9, 4], (0, PI), 4 / 3 * PI * 16 * 9, PI * 18),
    "slice of an ellipsoid": (
        *(gp_Elips, (0, 0), (0, 1), [9, 4], (PI / 6, PI / 3)),
        *(144 * PI * (3 * ROOT / 8 - 11 / 24), 3 * PI),
    ),
}
SPINDLES = ["parabolic spindle", "hyperbolic spindle", "elliptic spindle"]


def section(name, hand=1):
    """Between an arc and Z. The other hand's conic runs the other way."""
    kind, centre, way, sizes, ends = ARCS[name][:5]
    frame = gp_Ax2(gp_Pnt(centre[0], 0, centre[1]), gp_Dir(0, hand, 0), gp_Dir(way[0], 0, way[1]))
    arc = BRepBuilderAPI_MakeEdge(kind(frame, *sizes), *sorted(hand * end for end in ends)).Edge()
    first, last = map(BRep_Tool.Pnt_s, cells(arc, 0))
    corners = [last, *(gp_Pnt(0, 0, end.Z()) for end in (last, first) if abs(end.X()) > 1e-9), first]
    wire = BRepBuilderAPI_MakeWire(arc)
    for side in pairwise(corners):
        wire.Add(BRepBuilderAPI_MakeEdge(*side).Edge())
    return BRepBuilderAPI_MakeFace(wire.Wire(), True).Face()


def turned(name, hand=1):
    return BRepPrimAPI_MakeRevol(section(name, hand), gp_Ax1()).Shape()


def check(shape, volume, path):
    written = occbridge.Part(*cells(shape, 3))
    write_step(written.shape, path)
    document = occbridge.read(path)
    (part,) = document.parts
    assert (len(part.faces), document.warnings) == (len(written.faces), ())
    assert [written.volume, part.volume] == pytest.approx([volume or written.volume] * 2, rel=1e-6)


@pytest.mark.parametrize("hand", [1, -1])
@pytest.mark.parametrize("name", ARCS)
def test_a_turned_conic(name, hand, tmp_path):
    check(moved(turned(name, hand), random_motion(2)), ARCS[name][5], tmp_path / "part.step")


@pytest.mark.parametrize("name", ARCS)
def test_an_extruded_conic(name, tmp_path):
    shape = BRepPrimAPI_MakePrism(section(name), gp_Vec(0, 3, 0)).Shape()
    check(shape, 3 * ARCS[name][6], tmp_path / "part.step")


@pytest.mark.parametrize("name", SPINDLES)
def test_a_spindle_as_a_cavity(name, tmp_path):
    check(
        cut(box((-15, -15, -15), (30, 30, 30)), turned(name)), 27000 - ARCS[name][5], tmp_path / "part.step"
    )


@pytest.mark.parametrize("name", ARCS)
def test_a_conic_turned_part_of_the_way(name, tmp_path):
    shape = BRepPrimAPI_MakeRevol(section(name, -1), gp_Ax1(), PI / 2).Shape()
    shape, path = moved(shape, random_motion(2)), tmp_path / "part.step"
    if ARCS[name][0] is gp_Hypr and OCP.__version__.startswith("7.9"):  # which cannot read it
        write_step(shape, path)
        assert "results may be off" in occbridge.read(path).warnings[0]
    else:
        check(shape, ARCS[name][5] / 4, path)


@pytest.mark.parametrize("hand", [1, -1])
@pytest.mark.parametrize("name", ["parabolic spindle", "hyperbolic spindle"])
def test_a_drilled_spindle(name, hand, tmp_path):
    check(cut(turned(name, hand), rod((0, -9, 1), 1, 18, (0, 1, 0))), None, tmp_path / "part.step")


@pytest.mark.parametrize("name", ["parabolic spindle", "hyperbolic spindle", "ellipsoid"])
def test_a_whole_face_needs_no_bound(name, tmp_path):
    write_step(turned(name), path := tmp_path / "part.step")
    path.write_text(re.sub(r"(ADVANCED_FACE\('',)\(#\d+\)", r"\1()", path.read_text()))
    assert occbridge.read(path).parts[0].volume == pytest.approx(ARCS[name][5], rel=1e-6)


@pytest.mark.parametrize("surface", ["SURFACE_OF_REVOLUTION", "SURFACE_OF_LINEAR_EXTRUSION", "PLANE"])
def test_an_endless_face_gets_no_volume(surface, tmp_path):
    write_step(turned("parabolic spindle"), path := tmp_path / "part.step")
    conic, axis = re.search(r"SURFACE_OF_REVOLUTION\('',(#\d+),(#\d+)\)", text := path.read_text()).groups()
    endless = {
        "SURFACE_OF_REVOLUTION": f"('',{conic},#900);#900=AXIS1_PLACEMENT('',#12,#14)",
        "SURFACE_OF_LINEAR_EXTRUSION": f"('',{conic},#900);#900=VECTOR('',#26,1.)",
        "PLANE": "('',#11)",
    }
    path.write_text(text.replace(f"SURFACE_OF_REVOLUTION('',{conic},{axis})", surface + endless[surface]))
    with pytest.raises(occbridge.OccbridgeError):
        print(occbridge.read(path).parts[0].volume)


def test_a_face_without_edges():
    BRep_Builder().MakeFace(face := TopoDS_Face(), Geom_SphericalSurface(gp_Ax3(), 2), 1e-7)
    with pytest.raises(occbridge.OccbridgeError, match="no edge"):
        print(occbridge.Part(face).volume)
    BRep_Builder().MakeShell(shell := TopoDS_Shell())
    BRep_Builder().Add(shell, face.Reversed())
    (solid := ball((1, 0, 0), 5)).Free(True)
    BRep_Builder().Add(solid, shell)
    assert occbridge.Part(solid).volume == pytest.approx(4 / 3 * PI * (125 - 8), rel=1e-6)
