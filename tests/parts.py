"""Small parts with known answers, made with the kernel alone."""

import math
from pathlib import Path

import numpy as np
import pytest
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_GTransform,
    BRepBuilderAPI_MakeEdge,
    BRepBuilderAPI_MakeFace,
    BRepBuilderAPI_MakePolygon,
    BRepBuilderAPI_MakeWire,
    BRepBuilderAPI_NurbsConvert,
    BRepBuilderAPI_Transform,
)
from OCP.BRepFilletAPI import BRepFilletAPI_MakeChamfer, BRepFilletAPI_MakeFillet
from OCP.BRepGProp import BRepGProp
from OCP.BRepOffsetAPI import BRepOffsetAPI_ThruSections
from OCP.BRepPrimAPI import (
    BRepPrimAPI_MakeBox,
    BRepPrimAPI_MakeCone,
    BRepPrimAPI_MakeCylinder,
    BRepPrimAPI_MakePrism,
    BRepPrimAPI_MakeRevol,
    BRepPrimAPI_MakeSphere,
)
from OCP.GC import GC_MakeArcOfCircle
from OCP.GeomAPI import GeomAPI_PointsToBSpline
from OCP.gp import gp_Ax1, gp_Ax2, gp_Dir, gp_Elips, gp_GTrsf, gp_Pnt, gp_Vec
from OCP.GProp import GProp_GProps
from OCP.ShapeUpgrade import ShapeUpgrade_ShapeDivideClosed

from occbridge.kernel.motions import rotation
from occbridge.kernel.shapes import PointArray, cells, shape_list, trsf_of

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
CORPUS = ROOT.parent / "shared" / "corpus"
needs_corpus = pytest.mark.skipif(not CORPUS.is_dir(), reason="the corpus of real parts is not here")


def box(corner, size):
    return BRepPrimAPI_MakeBox(gp_Pnt(*corner), *size).Shape()


def rod(base, radius, length, along=(0, 0, 1)):
    return BRepPrimAPI_MakeCylinder(gp_Ax2(gp_Pnt(*base), gp_Dir(*along)), radius, length).Shape()


def cone(base, lower, upper, length, along=(0, 0, 1)):
    return BRepPrimAPI_MakeCone(gp_Ax2(gp_Pnt(*base), gp_Dir(*along)), lower, upper, length).Shape()


def ball(centre, radius):
    return BRepPrimAPI_MakeSphere(gp_Pnt(*centre), radius).Shape()


def prism(corners, along):
    outline = BRepBuilderAPI_MakePolygon()
    for corner in corners:
        outline.Add(gp_Pnt(*corner))
    outline.Close()
    return BRepPrimAPI_MakePrism(BRepBuilderAPI_MakeFace(outline.Wire()).Face(), gp_Vec(*along)).Shape()


def _combined(builder, shape, tools):
    builder.SetArguments(shape_list([shape]))
    builder.SetTools(shape_list(tools))
    builder.Build()
    solids = cells(builder.Shape(), 3)
    return solids[0] if len(solids) == 1 else builder.Shape()


def cut(shape, *tools):
    return _combined(BRepAlgoAPI_Cut(), shape, tools)


def fuse(shape, *tools):
    return _combined(BRepAlgoAPI_Fuse(), shape, tools)


def moved(shape, motion):
    return BRepBuilderAPI_Transform(shape, trsf_of(motion), True).Shape()


def random_motion(seed):
    dice = np.random.default_rng(seed)
    return rotation(dice.uniform(-300, 300, 3), dice.normal(size=3), dice.uniform(0.3, 3))


def volume(shape):
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(getattr(shape, "wrapped", shape), properties, 1e-8)
    return properties.Mass()


def polar(radius, degrees, z=0.0):
    return radius * math.cos(math.radians(degrees)), radius * math.sin(math.radians(degrees)), z


def flange(holes=6):
    body = cut(fuse(rod((0, 0, 0), 50, 8), rod((0, 0, 0), 22, 25)), rod((0, 0, 0), 12, 25))
    return cut(body, *(rod(polar(40, 360 * i / holes), 3, 8) for i in range(holes)))


def drilled_plate(sites, size=(100, 60, 4)):
    return cut(box((0, 0, 0), size), *(rod((x, y, 0), 2, size[2]) for x, y in sites))


def rack(teeth=5, inset=0):
    """A bar with teeth that are part of its profile, or narrower than it by `inset` on each side."""
    outlines = [[(10 * i + x, inset, z) for x, z in ((2, 8), (8, 8), (6, 12), (4, 12))] for i in range(teeth)]
    return fuse(box((0, 0, 0), (10 * teeth, 20, 8)), *(prism(o, (0, 20 - 2 * inset, 0)) for o in outlines))


def as_nurbs(shape):
    return BRepBuilderAPI_NurbsConvert(shape, True).Shape()


def with_split_faces(shape):
    """Closed faces in halves, as many exporters write them."""
    halves = ShapeUpgrade_ShapeDivideClosed(moved(shape, np.eye(3, 4)))
    halves.SetNbSplitPoints(1)
    halves.Perform()
    return halves.Result()


def blended(shape, size, where=lambda point: True, chamfer=False):
    """With the edges rounded, or bevelled, whose middles pass a test."""
    builder = (BRepFilletAPI_MakeChamfer if chamfer else BRepFilletAPI_MakeFillet)(shape)
    for edge in cells(shape, 1):
        curve = BRepAdaptor_Curve(edge)
        if where(curve.Value((curve.FirstParameter() + curve.LastParameter()) / 2).Coord()):
            builder.Add(size, edge)
    return cells(builder.Shape(), 3)[0]


def spline_prism(points, height):
    """An extruded closed spline through points in the plane XY."""
    poles = PointArray(1, len(points) + 1)
    for index, (x, y) in enumerate([*points, points[0]], 1):
        poles.SetValue(index, gp_Pnt(x, y, 0))
    wire = BRepBuilderAPI_MakeWire(BRepBuilderAPI_MakeEdge(GeomAPI_PointsToBSpline(poles).Curve()).Edge())
    return BRepPrimAPI_MakePrism(BRepBuilderAPI_MakeFace(wire.Wire()).Face(), gp_Vec(0, 0, height)).Shape()


def elliptic_rod(major, minor, height):
    wire = BRepBuilderAPI_MakeWire(BRepBuilderAPI_MakeEdge(gp_Elips(gp_Ax2(), major, minor)).Edge())
    return BRepPrimAPI_MakePrism(BRepBuilderAPI_MakeFace(wire.Wire()).Face(), gp_Vec(0, 0, height)).Shape()


def lofted(*outlines):
    """A solid through closed polygons; its sides are free forms where the polygons twist."""
    loft = BRepOffsetAPI_ThruSections(True, True)
    for corners in outlines:
        outline = BRepBuilderAPI_MakePolygon()
        for corner in corners:
            outline.Add(gp_Pnt(*corner))
        outline.Close()
        loft.AddWire(outline.Wire())
    return loft.Shape()


def gear(teeth=12):
    outlines = [
        [polar(r, 360 * i / teeth + a) for r, a in ((18, -9), (24, -4), (24, 4), (18, 9))]
        for i in range(teeth)
    ]
    return fuse(rod((0, 0, 0), 20, 6), *(prism(outline, (0, 0, 6)) for outline in outlines))


def ellipsoid(*radii):
    stretch = gp_GTrsf()
    for index, radius in enumerate(radii, 1):
        stretch.SetValue(index, index, radius)
    return BRepBuilderAPI_GTransform(ball((0, 0, 0), 1), stretch, True).Shape()


def lump(*radii):
    """An ellipsoid with a dent in its upper half, so that no operation makes it."""
    shape = ellipsoid(*radii)
    surface = BRep_Tool.Surface_s(cells(shape, 2)[0])
    surface.SetPole(4, 4, surface.Pole(4, 4).Translated(gp_Vec(0, 0, -radii[2] / 10)))
    return shape


def spindle(reach, bulge):
    """An arc turned about its chord, which runs along Z from -reach to reach."""
    ends = gp_Pnt(0, 0, -reach), gp_Pnt(0, 0, reach)
    arc = GC_MakeArcOfCircle(ends[0], gp_Pnt(bulge, 0, 0), ends[1]).Value()
    wire = BRepBuilderAPI_MakeWire(*(BRepBuilderAPI_MakeEdge(*own).Edge() for own in ([arc], ends))).Wire()
    return BRepPrimAPI_MakeRevol(BRepBuilderAPI_MakeFace(wire).Face(), gp_Ax1()).Shape()


def lettered(raised=False):
    """A plate with the letters L, O and T, each 10 high, sunk or raised by 0.5."""

    def bars(*rectangles):
        return [box((x, y, 5 if raised else 4.5), (*size, 0.5)) for x, y, *size in rectangles]

    letters = [
        prism([(x, y, 5 if raised else 4.5) for x, y in corners], (0, 0, 0.5))
        for corners in (
            [(5, 5), (11, 5), (11, 6), (6, 6), (6, 15), (5, 15)],
            [(28, 5), (29, 5), (29, 14), (32, 14), (32, 15), (25, 15), (25, 14), (28, 14)],
        )
    ]
    ring = cut(*bars((14, 5, 7, 10), (15, 6, 5, 8)))
    return (fuse if raised else cut)(box((0, 0, 0), (40, 20, 5)), *letters, ring)
