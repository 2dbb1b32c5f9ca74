"""Where a single cell is, and how large."""

from typing import Any

from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps
from OCP.TopAbs import TopAbs_EDGE

from .cells import EDGE, SOLID, VERTEX

_CURVE_STEPS = 8


def measure(cell: Any, dimension: int) -> tuple[float, ...]:
    """The centroid, then the size as a length."""
    if dimension == VERTEX:
        return (*BRep_Tool.Pnt_s(cell).Coord(), 0.0)
    properties = GProp_GProps()
    if cell.ShapeType() == TopAbs_EDGE and BRep_Tool.Degenerated_s(cell):
        return (*points_along(cell)[0], 0.0)
    if dimension == EDGE:
        BRepGProp.LinearProperties_s(cell, properties)
    elif dimension == SOLID:
        BRepGProp.VolumeProperties_s(cell, properties)
    else:
        BRepGProp.SurfaceProperties_s(cell, properties)
    return (*properties.CentreOfMass().Coord(), abs(properties.Mass()) ** (1 / dimension))


def points_along(edge: Any) -> list[tuple[float, float, float]]:
    """The ends of a line, or enough points to bound any other curve roughly."""
    curve = BRepAdaptor_Curve(edge)
    start, end = curve.FirstParameter(), curve.LastParameter()
    steps = 1 if curve.GetType().name == "GeomAbs_Line" else _CURVE_STEPS
    return [curve.Value(start + (end - start) * k / steps).Coord() for k in range(steps + 1)]
