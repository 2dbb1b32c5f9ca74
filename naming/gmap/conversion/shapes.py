"""The topology of a kernel shape as a map."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Curve2d, BRepAdaptor_Surface
from OCP.BRepTools import BRepTools
from OCP.GeomAbs import GeomAbs_Line
from OCP.GeomLib import GeomLib_IsPlanarSurface
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_FORWARD, TopAbs_REVERSED
from OCP.TopExp import TopExp
from scipy.optimize import linear_sum_assignment
from scipy.spatial import cKDTree

from occbridge.kernel.arrays import angles_about, cross, groups, norm, unit
from occbridge.kernel.shapes import as_edge, as_face, compound, explore, unwrap
from occbridge.text import triple

from ...boards.cells import EDGE, FACE, SOLID, VERTEX, ShapeCells
from ...boards.changes import NONE
from ..embedding import POSITION
from ..errors import MapError
from ..map import GMap
from .polygons import rings

CURVED = "curved"  # the embedding that tells which faces the vertices alone do not describe
_SIDED = (TopAbs_FORWARD, TopAbs_REVERSED)
_NUDGE = 0.01  # a short step along an edge or into a face, as a share of its extent


class _Side(NamedTuple):
    """One use of an edge by a face. A bridge to a hole has a negative number, the same there and back."""

    edge: int
    start: int
    end: int
    reversed: bool


def from_shape(shape: Any) -> GMap:
    """The 3-G-map of a shape's solids, or the 2-G-map of its faces where it has no solid.

    A face of a map is a disc, so a bridge, an edge with that face on both sides, leads to each hole. A seam
    is an edge of the same kind, the point-like edge at a pole is left out, and each shell is a volume.
    Where a solid touches itself, the map has a vertex or an edge for each side.
    """
    return traced(ShapeCells(unwrap(shape)))[0]


def traced(cells: ShapeCells) -> tuple[GMap, np.ndarray]:
    """The map, and for each dart the numbers of its vertex, edge, face and solid, or `NONE`.

    Even darts run the way of their face when that is taken forward.
    """
    points = cells.points
    boundaries: dict[int, list[_Side]] = {}
    sides: list[tuple[int, ...]] = []
    following: list[int] = []
    starts = defaultdict(list)
    owners = list(enumerate(cells.each(SOLID))) or [(NONE, compound(cells.each(FACE)))]
    for solid, owner in owners:
        for use in (use for use in explore(owner, TopAbs_FACE) if use.Orientation() in _SIDED):
            if (face := cells.number(FACE, use)) not in boundaries:
                boundaries[face] = _bridged(_loops(cells, face), points)
            starts[face].append(first := len(sides))
            sides += [(*side, face, solid, use.Orientation() == TopAbs_FORWARD) for side in boundaries[face]]
            following += [*range(first + 1, len(sides)), first]
    if not sides:
        raise MapError("the shape has no faces")
    edge, start, end, _, faces, solids, forward = np.array(sides).T
    gmap = rings(np.array(following), 3 if cells.count(SOLID) else 2)
    gmap._forward ^= np.repeat(forward == 0, 2)
    vertices = np.column_stack([start, end]).ravel()
    _sew_edges(gmap, cells, np.array(sides))
    for face, (first, *others) in starts.items():
        if len(others) > 1 or (others and gmap.dimension < 3):
            raise MapError(f"the shape is not manifold: face {face} bounds more than two solids")
        darts = np.arange(2 * len(boundaries[face]))
        for other in others:
            gmap._link(3, 2 * first + darts, 2 * other + darts)
    numbers = np.column_stack([vertices, *(np.repeat(n, 2) for n in (np.maximum(edge, NONE), faces, solids))])
    gmap.embed(POSITION, VERTEX, points[vertices[gmap.cells(VERTEX)]])
    curved = {face: _is_curved(cells, face, own) for face, own in boundaries.items()}
    gmap.embed(CURVED, FACE, [curved[face] for face in numbers[gmap.cells(FACE), FACE].tolist()])
    return gmap, numbers


def _sew_edges(gmap: GMap, cells: ShapeCells, sides: np.ndarray) -> None:
    """Sew the uses of each edge within a solid in pairs, the ends where the edge starts together."""
    edge, _, _, reversed_, faces, solids, forward = sides.T
    keys = np.column_stack([edge, solids, np.where(edge < 0, faces, 0)])
    pairs: list[Any] = []
    for uses in groups(np.unique(keys, axis=0, return_inverse=True)[1].ravel(), least=2):
        if len(uses) == 2:
            pairs.append(uses)
            continue
        along, against = (uses[(reversed_[uses] != forward[uses]) == way] for way in (True, False))
        if solids[uses[0]] == NONE or len(along) != len(against):
            where = f"the edge that ends at {triple(cells.points[sides[uses[0], 1]])}"
            raise MapError(f"the shape is not manifold: {len(uses)} faces share {where}")
        # A solid that touches itself along an edge: each wedge of material gets an edge of its own.
        angles = [
            np.array([_bearing(cells, *sides[use, [0, 3, 4]].tolist()) for use in own])
            for own in (along, against)
        ]
        wedges = (angles[0][:, None] - angles[1]) % math.tau
        pairs += zip(along, against[linear_sum_assignment(wedges**2)[1]])
    one, other = (2 * uses + reversed_[uses] for uses in np.array(pairs, int).reshape(-1, 2).T)
    gmap._link(2, one, other)
    gmap._link(2, one ^ 1, other ^ 1)


def _bearing(cells: ShapeCells, edge_number: int, reversed_: int, face_number: int) -> float:
    """The angle round an edge at which a face leaves it. It is taken a little way in, for tangent faces."""
    face = as_face(cells.cell(FACE, face_number).Oriented(TopAbs_FORWARD))
    edge = as_edge(cells.cell(EDGE, edge_number).Oriented(_SIDED[reversed_]))
    curve = BRepAdaptor_Curve(edge)
    trace = BRepAdaptor_Curve2d(edge, face)
    surface = BRepAdaptor_Surface(face)
    tangent = unit(np.array(curve.DN((curve.FirstParameter() + curve.LastParameter()) / 2, 1).Coord()))
    middle = (trace.FirstParameter() + trace.LastParameter()) / 2
    extent = np.diff(np.reshape(BRepTools.UVBounds_s(face), (2, 2))).ravel()
    uv, (du, dv) = np.array(trace.Value(middle).Coord()), unit(np.array(trace.DN(middle, 1).Coord()) / extent)
    inside = uv + (-_NUDGE if reversed_ else _NUDGE) * extent * (-dv, du)
    way = np.subtract(surface.Value(*inside).Coord(), surface.Value(*uv).Coord())
    return float(angles_about(tangent, way))


def _loops(cells: ShapeCells, number: int) -> list[list[_Side]]:
    """The closed runs of a face's edges. The kernel's own wire explorer drops edges on untidy faces."""
    face = as_face(cells.cell(FACE, number).Oriented(TopAbs_FORWARD))
    edges = [as_edge(edge) for edge in explore(face, TopAbs_EDGE) if edge.Orientation() in _SIDED]
    sides, arriving, leaving = [], defaultdict(list), defaultdict(list)
    for place, edge in enumerate(edges):
        start = cells.number(VERTEX, TopExp.FirstVertex_s(edge, True))
        end = cells.number(VERTEX, TopExp.LastVertex_s(edge, True))
        sides.append(_Side(cells.number(EDGE, edge), start, end, edge.Orientation() == TopAbs_REVERSED))
        leaving[start].append(place)
        arriving[end].append(place)
    following: dict[int, int] = {}
    for vertex, places in arriving.items():
        if vertex == NONE or len(places) != len(leaving[vertex]):
            raise MapError(f"the boundary of face {number} is not closed")
        onward = leaving[vertex]
        if len(places) > 1:
            onward = [onward[k] for k in _turns(face, [edges[p] for p in places], [edges[p] for p in onward])]
        following.update(zip(places, onward))
    loops = []
    for place in range(len(sides)):
        loop = []
        while place in following:
            loop += [] if BRep_Tool.Degenerated_s(edges[place]) else [sides[place]]
            place = following.pop(place)
        loops += [loop] if loop else []
    if not loops:
        raise MapError(f"face {number} has no edge")
    return loops


def _turns(face: Any, arriving: list[Any], leaving: list[Any]) -> np.ndarray:
    """Which edge follows which, where a face meets a vertex more than once.

    It is the one at the same parameters, which tells the two sides of a seam apart, and of several the one
    that turns most to the left, round the material.
    """

    def ends(edge: Any, shares: tuple[float, float]) -> list[tuple[float, float]]:
        curve = BRepAdaptor_Curve2d(edge, face)
        span = curve.FirstParameter(), curve.LastParameter()
        low, high = span if edge.Orientation() == TopAbs_FORWARD else span[::-1]
        return [curve.Value(low + share * (high - low)).Coord() for share in shares]

    into = np.array([ends(edge, (1, 1 - _NUDGE)) for edge in arriving])
    out = np.array([ends(edge, (0, _NUDGE)) for edge in leaving])
    back, ahead = (np.arctan2(*(side[:, 1] - side[:, 0]).T[::-1]) for side in (into, out))
    angles = (back[:, None] - ahead - 1e-9) % math.tau
    gaps = norm(into[:, None, 0] - out[None, :, 0])
    step = np.median(norm(np.concatenate([into[:, 1] - into[:, 0], out[:, 1] - out[:, 0]])))
    return linear_sum_assignment(angles + gaps / max(step, 1e-300))[1]


def _bridged(loops: list[list[_Side]], points: np.ndarray) -> list[_Side]:
    """One ring for a face: each further loop is reached from the nearest vertex of the ring so far."""
    loops.sort(key=lambda loop: -np.ptp(points[[side.start for side in loop]], axis=0).sum())
    ring, starts = loops[0], [side.start for side in loops[0]]
    for bridge, loop in enumerate(loops[1:], 1):
        own = [side.start for side in loop]
        distances, nearest = cKDTree(points[own]).query(points[starts])
        here = int(distances.argmin())
        there = int(nearest[here])
        out = _Side(-bridge, starts[here], own[there], False)
        detour = [out, *loop[there:], *loop[:there], _Side(-bridge, out.end, out.start, True)]
        ring[here:here], starts[here:here] = detour, [side.start for side in detour]
    return ring


def _is_curved(cells: ShapeCells, face: int, sides: list[_Side]) -> bool:
    surface = BRep_Tool.Surface_s(cells.cell(FACE, face))
    edges = (cells.cell(EDGE, side.edge) for side in sides if side.edge >= 0)
    return not (all(map(_is_straight, edges)) and GeomLib_IsPlanarSurface(surface).IsPlanar())


def _is_straight(edge: Any) -> bool:
    curve = BRepAdaptor_Curve(edge)
    if curve.GetType() == GeomAbs_Line:
        return True
    at = np.linspace(curve.FirstParameter(), curve.LastParameter(), 17).tolist()
    points = np.array([curve.Value(parameter).Coord() for parameter in at])
    chord = points[-1] - points[0]
    return bool(norm(cross(points - points[0], chord)).max() < BRep_Tool.Tolerance_s(edge) * norm(chord))
