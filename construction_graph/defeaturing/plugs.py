"""Plugs, for holes whose rims the faces around them cannot close."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakePolygon
from OCP.BRepPrimAPI import BRepPrimAPI_MakeRevol
from OCP.gp import gp_Ax1, gp_Dir, gp_Pnt
from OCP.TopoDS import TopoDS_Shape

import naming
from naming.boards.cells import SOLID
from occbridge.boundary.part import Part
from occbridge.kernel.arrays import perpendicular
from occbridge.kernel.shapes import cells

from ..features.holes import Hole
from .descent import Descent
from .edits import Edit, Refused

_CLEAR = 0.02  # of the diameter, from a plug to a rim that it would touch in one point
_LEVEL = 1e-6  # millimetres between the depths of a flat edge


def plugged(part: Part, hole: Hole, faces: Sequence[int]) -> Edit:
    """The part with a hole filled wherever its wall goes all round, so that no plug sticks out."""
    plugs = [_plug(hole, start, end) for start, end in _enclosed(part, hole, faces)]
    if not plugs:
        raise Refused("its wall is open along its whole length")
    before = naming.track(part.shape, "part")
    tools = [naming.track(own, f"plug {n}") for n, own in enumerate(plugs)]
    fused = naming.fuse(before, *tools, id="fused")
    if len(solids := cells(fused.shape, SOLID)) != 1:
        raise Refused("the result is not one solid")
    return Edit(solids[0], Descent.of_body(fused))


def _enclosed(part: Part, hole: Hole, faces: Sequence[int]) -> Iterator[tuple[float, float]]:
    """The stretches of depth at which no edge joins the hole to the rest of the part."""
    edges, count = part._edges, len(part._edges.shapes)
    is_own = np.isin(edges.use_face, faces)
    inside, outside = (np.bincount(edges.use_edge, side, count) for side in (is_own, ~is_own))
    rims = np.flatnonzero(inside * outside)
    taken, flat = [], []
    for rim in rims[:, None]:
        points = np.vstack([edges.nodes[edges.nodes_of(rim)[1]], edges.vertices[edges.ends[rim[0]]]])
        depths = (points - hole.point) @ hole.direction
        taken.append((depths.min(), depths.max()))
        flat += [depths.mean()] * bool(np.ptp(depths) < _LEVEL)
    (start, _), (_, last), clear = hole.steps[0].depths, hole.steps[-1].depths, _CLEAR * hole.diameter
    for low, high in [*sorted(taken), (last, last)]:
        if min(low, last) - start > 4 * clear:
            ends = start, min(low, last)
            is_flush = [own == last or any(abs(own - depth) < _LEVEL for depth in flat) for own in ends]
            yield ends[0] + clear * (not is_flush[0]), ends[1] - clear * (not is_flush[1])
        start = max(start, high)


def _plug(hole: Hole, start: float, end: float) -> TopoDS_Shape:
    """The hole's profile between two depths, turned about its axis. Rounded corners are filled out."""
    corners = [(step.depths[n], step.diameters[n] / 2) for step in hole.steps for n in (0, 1)]
    profile: list[tuple[float, float]] = []
    for number, ((first, inner), (last, outer)) in enumerate(pairwise(corners)):
        if number % 2:  # between two steps
            inner = outer = max(inner, outer)
        if min(last, end) - max(first, start) > _LEVEL:
            depths = max(first, start), min(last, end)
            profile += zip(depths, np.interp(depths, (first, last), (inner, outer)))
    origin, axis, polygon = np.array(hole.point), np.array(hole.direction), BRepBuilderAPI_MakePolygon()
    for depth, radius in [(profile[0][0], 0), *profile, (profile[-1][0], 0)]:
        polygon.Add(gp_Pnt(*(origin + depth * axis + radius * perpendicular(axis))))
    polygon.Close()
    section = BRepBuilderAPI_MakeFace(polygon.Wire(), True).Face()
    return BRepPrimAPI_MakeRevol(section, gp_Ax1(gp_Pnt(*origin), gp_Dir(*axis))).Shape()
