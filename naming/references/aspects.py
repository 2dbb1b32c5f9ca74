"""What a single cell looks like: its kind, the way it faces, where it is and how large."""

from __future__ import annotations

import math
import zlib
from typing import Any, NamedTuple

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Surface
from OCP.BRepGProp import BRepGProp_Face
from OCP.gp import gp_Pnt, gp_Vec
from OCP.TopAbs import TopAbs_EDGE, TopAbs_REVERSED

from occbridge.kernel.arrays import SKEW
from occbridge.kernel.shapes import as_edge, explore

from ..boards.cells import EDGE, FACE, SOLID, VERTEX, ShapeCells
from .reference import Rank, Triple

NOWHERE: Triple = (0.0, 0.0, 0.0)
FLAT_KINDS = ("plane", "line")  # their direction is square to them
# Their direction may be an axis, which points both ways.
AXIAL_KINDS = ("wall", "bore", "cone", "sink", "torus", "groove", "circle", "leg", "bend", "region")
_AXIAL = {"Cylinder": ("wall", "bore"), "Cone": ("cone", "sink"), "Torus": ("torus", "groove")}
_FULL_TURN = 2 * math.pi - 1e-6
FARTHEST = 1e14  # the measures of an infinite face fit no integer
_OFF_ROUND = 0.4142  # keeps the round values that people choose off the borders of a rounding
_SKEW = gp_Vec(*SKEW)
_LEAST_SPREAD = 0.3  # of the widest; along an axis with less, a small edit changes the order


class Aspect(NamedTuple):
    """`direction` points out of the material; for a cell that goes all round, it is the axis."""

    kind: str
    direction: Triple = NOWHERE

    @property
    def word(self) -> str:
        """A coarse name that small edits leave alone: `+z` for a top face, `bore` for a hole."""
        if self.kind not in FLAT_KINDS or not any(self.direction):
            return self.kind
        axis = max(range(3), key=lambda k: abs(self.direction[k]) + 1e-3 * k)
        return "-+"[self.direction[axis] > 0] + "xyz"[axis]


def aspect(cells: ShapeCells, dimension: int, number: int, version: int) -> Aspect:
    """Version 1 of references let a flat region, and an edge of an open chain, face one way. Which way
    depended on how it was drawn."""
    if dimension == FACE:
        own = _face_aspect(cells.cell(FACE, number))
        loose = version > 1 and own.kind == "plane" and not cells.count(SOLID)
        return Aspect("region", _upright(gp_Vec(*own.direction))) if loose else own
    is_chain = dimension < FACE and version > 1 and cells.is_open_chain
    if dimension == EDGE:
        return _chain_aspect(cells, number) if is_chain else _edge_aspect(cells, number)
    if dimension == VERTEX:
        edges = cells.above(VERTEX, number, EDGE)
        ways = [_edge_aspect(cells, edge).direction for edge in edges]
        if is_chain:  # away from its neighbours
            ends = (end for edge in edges for end in cells.below(EDGE, edge, VERTEX))
            ways = [_unit(gp_Vec(*(cells.points[number] - cells.points[end]))) for end in ends]
        return Aspect("point", _unit(gp_Vec(*np.sum([NOWHERE, *ways], axis=0))))
    return Aspect("solid")


def ranks(centres: np.ndarray) -> np.ndarray:
    """For each point and axis, how many of the points lie lower."""
    margin = 1e-6 * np.ptp(centres, axis=0).max() + 1e-9
    return np.column_stack([np.sort(column).searchsorted(column - margin) for column in centres.T])


def rank_of(centres: np.ndarray, row: int) -> Rank:
    """One point's ranks, with -1 for an axis along which the points spread too little to keep an order."""
    spread = np.ptp(centres, axis=0)
    x, y, z = np.where(spread > _LEAST_SPREAD * spread.max(), ranks(centres)[row], -1).tolist()
    return x, y, z


def with_rank(centres: np.ndarray, rank: Rank) -> list[int]:
    wanted = np.array(rank)
    return np.flatnonzero(((ranks(centres) == wanted) | (wanted < 0)).all(1)).tolist()


def rounded(value: float, places: int) -> float:
    """A number that prints short, and alike on every machine."""
    value = round(float(value), places)
    return int(value) if value.is_integer() else value


def triple(values: Any, places: int) -> Triple:
    x, y, z = (rounded(value, places) for value in values)
    return x, y, z


def on_grid(values: np.ndarray, places: int) -> list:
    """Whole numbers for a digest."""
    scaled = np.nan_to_num(values).clip(-FARTHEST, FARTHEST) * 10**places
    return np.floor(scaled + _OFF_ROUND).astype(int).tolist()


def checksum(value: Any) -> int:
    """Unlike `hash`, the same in every process."""
    return zlib.crc32(ascii(value).encode()) % 16**6


def digest(value: Any) -> str:
    return f"{checksum(value):06x}"


def _face_aspect(face: Any) -> Aspect:
    surface = BRepAdaptor_Surface(face, False)
    kind = surface.GetType().name.removeprefix("GeomAbs_")
    if kind == "Plane":
        frame = surface.Plane().Position()
        outward = frame.Direct() != (face.Orientation() == TopAbs_REVERSED)
        return Aspect("plane", _unit(gp_Vec(frame.Direction()).Multiplied(1 if outward else -1)))
    surface = BRepAdaptor_Surface(face)
    u0, u1 = surface.FirstUParameter(), surface.LastUParameter()
    point, normal = gp_Pnt(), gp_Vec()
    v0, v1 = surface.FirstVParameter(), surface.LastVParameter()
    BRepGProp_Face(face).Normal((u0 + u1) / 2, (v0 + v1) / 2, point, normal)
    if kind not in _AXIAL:
        whole = kind == "Sphere" and u1 - u0 > _FULL_TURN
        return Aspect("sphere" if kind == "Sphere" else "surface", NOWHERE if whole else _unit(normal))
    frame = getattr(surface, kind)().Position()
    hollow = frame.Direct() == (face.Orientation() == TopAbs_REVERSED)
    axis = _upright(gp_Vec(frame.Direction()))
    return Aspect(_AXIAL[kind][hollow], axis if u1 - u0 > _FULL_TURN else _unit(normal))


def _chain_aspect(cells: ShapeCells, number: int) -> Aspect:
    curve = BRepAdaptor_Curve(cells.cell(EDGE, number))
    chord = gp_Vec(curve.Value(curve.FirstParameter()), curve.Value(curve.LastParameter()))
    return Aspect("leg" if curve.GetType().name == "GeomAbs_Line" else "bend", _upright(chord))


def _edge_aspect(cells: ShapeCells, number: int) -> Aspect:
    edge = cells.cell(EDGE, number)
    if BRep_Tool.Degenerated_s(edge):
        return Aspect("pole")
    curve, point, tangent = BRepAdaptor_Curve(edge), gp_Pnt(), gp_Vec()
    start, end = curve.FirstParameter(), curve.LastParameter()
    kind = {"GeomAbs_Line": "line", "GeomAbs_Circle": "arc"}.get(curve.GetType().name, "curve")
    if kind == "arc" and end - start > _FULL_TURN:
        return Aspect("circle", _upright(gp_Vec(curve.Circle().Axis().Direction())))
    if curve.IsClosed():
        return Aspect("loop")
    curve.D1((start + end) / 2, point, tangent)
    faces = cells.above(EDGE, number, FACE)
    if len(faces) == 1:  # away from the face, whichever way the outline was drawn
        face = cells.cell(FACE, faces[0])
        use = as_edge(next(use for use in explore(face, TopAbs_EDGE) if use.IsSame(edge)))
        normal = gp_Vec(*_face_aspect(face).direction)
        sign = -1 if use.Orientation() == TopAbs_REVERSED else 1
        return Aspect(kind, _unit(tangent.Crossed(normal).Multiplied(sign)))
    along, away = gp_Vec(*_unit(tangent)), gp_Vec(gp_Pnt(*cells.points.mean(0)), point)
    across = away.Subtracted(along.Multiplied(away.Dot(along)))
    return Aspect(kind, _unit(across) if across.Magnitude() > 1e-6 else _upright(tangent))


def _unit(vector: gp_Vec) -> Triple:
    length = vector.Magnitude()
    return vector.Divided(length).Coord() if length > 1e-9 else NOWHERE


def _upright(vector: gp_Vec) -> Triple:
    """Of a direction and its opposite, always the same one."""
    return _unit(vector if vector.Dot(_SKEW) > 0 else vector.Reversed())
