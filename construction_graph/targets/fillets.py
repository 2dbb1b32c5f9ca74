"""The kernel's solids for a swept fillet."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakeWire
from OCP.BRepOffsetAPI import BRepOffsetAPI_ThruSections
from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox, BRepPrimAPI_MakeHalfSpace, BRepPrimAPI_MakeSphere
from OCP.GC import GC_MakeArcOfCircle
from OCP.gp import gp_Dir, gp_Pln, gp_Pnt
from OCP.TopoDS import TopoDS_Shape, TopoDS_Wire

from occbridge.kernel.arrays import cross, norm, unit
from occbridge.kernel.shapes import cells, common

from .. import model
from ..model.expressions import Values


def fillet_solids(fillet: model.SweptFillet, values: Values) -> list[TopoDS_Shape]:
    runs = [_run(fillet, run, values) for run in fillet.runs]
    corners = [_corner(fillet, station, values) for station in fillet.corners]
    return [solid for shape in runs + corners for solid in cells(shape, 3)]


def fillet_sections(fillet: model.SweptFillet, run: model.Run, values: Values) -> list[TopoDS_Wire]:
    wires = []
    for number, station in enumerate(run.stations):
        points = section_points(fillet, station, values)
        if number in (0, len(run.stations) - 1):  # flat to the last digit
            along = unit(cross(*np.array(station.normals[:2])))
            points[4] += along * ((points[0] - points[4]) @ along)
        start, middle, end, *back = (gp_Pnt(*own) for own in points)
        wire = BRepBuilderAPI_MakeWire()
        wire.Add(BRepBuilderAPI_MakeEdge(GC_MakeArcOfCircle(start, middle, end).Value()).Edge())
        for side in pairwise([end, *back, start]):
            wire.Add(BRepBuilderAPI_MakeEdge(*side).Edge())
        wires.append(wire.Wire())
    return wires


def section_points(fillet: model.SweptFillet, station: model.Station, values: Values) -> np.ndarray:
    """The start, the middle and the end of its arc, and then the three corners behind the faces."""
    centre, radius, (a, b, *_) = _ball(fillet, station, values)
    arc = np.array([a, unit(a + b), b]) * (radius + fillet.margin)
    first, last = centre - np.array([b, a]) * radius * (1 + fillet.depth)
    return np.vstack([centre - arc, first, station.root, last])


def _ball(
    fillet: model.SweptFillet, station: model.Station, values: Values
) -> tuple[np.ndarray, float, np.ndarray]:
    radius, normals = fillet.radius(values), unit(np.array(station.normals))
    if fillet.largest_radius is not None:
        radius += station.growth * (fillet.largest_radius(values) - radius)
    return station.point + radius * np.linalg.pinv(normals).sum(1), radius, normals


def _run(fillet: model.SweptFillet, run: model.Run, values: Values) -> TopoDS_Shape:
    builder = BRepOffsetAPI_ThruSections(True, False)
    for wire in fillet_sections(fillet, run, values):
        builder.AddWire(wire)
    solid = builder.Shape()
    for stop in run.stops:
        solid = _before(solid, np.array(stop.point), np.array(stop.normal))
    return solid


def _corner(fillet: model.SweptFillet, station: model.Station, values: Values) -> TopoDS_Shape:
    """A block around the ball, cut back to the sections of its three runs and to its depth."""
    centre, radius, normals = _ball(fillet, station, values)
    reach = (2 + fillet.depth) * float(norm(centre - station.point))
    block = BRepPrimAPI_MakeBox(gp_Pnt(*centre - reach), gp_Pnt(*centre + reach)).Shape()
    for a, b, c in (np.roll(normals, turn, axis=0) for turn in range(3)):
        block = _before(block, centre - a * radius * (1 + fillet.depth), a)
        block = _before(block, centre, -cross(b, c) * (cross(b, c) @ a))
    ball = BRepPrimAPI_MakeSphere(gp_Pnt(*centre), radius + fillet.margin).Shape()
    return BRepAlgoAPI_Cut(block, ball).Shape()


def _before(solid: TopoDS_Shape, point: np.ndarray, normal: np.ndarray) -> TopoDS_Shape:
    """What is on that side of a plane to which its normal points."""
    plane = BRepBuilderAPI_MakeFace(gp_Pln(gp_Pnt(*point), gp_Dir(*normal))).Face()
    return common([solid], [BRepPrimAPI_MakeHalfSpace(plane, gp_Pnt(*point + unit(normal))).Solid()])
