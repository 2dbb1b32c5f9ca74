"""Take blends off by shrinking each to the sharp edge that it stands for, and each corner to a vertex.

The faces around them stay joined as they were, so no surface is extended or intersected with another at
large. It serves where those faces are analytic; the blend itself may be of any form.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from OCP.BRep import BRep_Builder
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.Geom import Geom_BSplineCurve, Geom_Circle, Geom_Line
from OCP.GeomAbs import GeomAbs_Line
from OCP.gp import gp_Pnt
from OCP.ShapeBuild import ShapeBuild_ReShape
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FORWARD, TopAbs_REVERSED
from OCP.TopoDS import TopoDS_Edge, TopoDS_Shape, TopoDS_Vertex

from naming.boards.cells import VERTEX
from occbridge.boundary.part import Part
from occbridge.kernel.arrays import components
from occbridge.kernel.shapes import PRECISION, as_edge, cells, explore

from .edits import Edit, Refused, adopted, copied
from .meeting import UNCLOSED, curve_of, parameter_of, vertex_of
from .surfacing import face_within

_SAMPLES = np.linspace(0, 1, 17)  # along each edge
_WAYS = {1: TopAbs_FORWARD, -1: TopAbs_REVERSED}

Use = tuple[int, int]  # an edge, and 1 to run along it or -1 against it


def sharpened(shape: TopoDS_Shape, supports: Mapping[int, Sequence[int]], tolerance: float) -> Edit:
    """`supports` gives for each face to go the two faces that it joins; none for a corner."""
    shape = copied(shape).shape
    try:
        editor = _Sharpening(Part(shape), supports, tolerance).edited()
        result = editor.Apply(shape)
    except Refused:
        raise
    except Exception as error:  # OCP's exceptions share no base class of their own
        raise Refused(UNCLOSED) from error
    return adopted(editor.History(), shape, result)


class _Sharpening:
    """An edge between a blend and its support is a *spring*. Its other edges shrink to points."""

    def __init__(self, part: Part, supports: Mapping[int, Sequence[int]], tolerance: float) -> None:
        self._part, self._edges, self._tolerance = part, part._edges, tolerance
        # One that runs round another blend, which goes too, is a corner.
        is_apart = supports.keys().isdisjoint
        self._supports = {face: own if is_apart(own) else () for face, own in supports.items()}
        if any(len(own) not in (0, 2) for own in self._supports.values()):
            raise Refused("it does not lie between two faces")
        self._outlines: dict[int, list[Use]] = defaultdict(list)
        self._sides: dict[int, set[int]] = defaultdict(set)
        uses = np.column_stack([self._edges.use_face, self._edges.use_edge, self._edges.use_sign])
        for face, edge, way in uses.tolist():
            self._outlines[face].append((edge, way))
            self._sides[edge].add(face)
        self._gone = {edge for face in supports for edge, _ in self._outlines[face]}
        shrunk = [edge for edge in sorted(self._gone) if not self._is_spring(edge)]
        self._node = components(len(self._edges.vertices), *self._edges.ends[shrunk].T)
        self._old_vertices = cells(part.shape, VERTEX)
        self._moved = set(self._node[self._edges.ends[sorted(self._gone)]].ravel().tolist())
        self._vertices: dict[int, tuple[Any, np.ndarray]] = {}

    def edited(self) -> ShapeBuild_ReShape:
        editor, news = ShapeBuild_ReShape(), defaultdict[int, list[Any]](list)
        touching = self._touching(self._moved)
        around = sorted({face for edge in touching for face in self._sides[edge]} - self._supports.keys())
        if not self._part._surfaces.analytic[around].all():
            raise Refused("a face around it is of free form")
        for edge in filter(self._is_kept, touching):
            editor.Replace(self._edges.shapes[edge].Oriented(TopAbs_FORWARD), self._extended(edge))
        for blend, supports in self._supports.items():
            editor.Remove(self._part.faces[blend])
            if supports:
                (first, second), edge = supports, self._sharp_edge(blend, supports)
                news[first].append(edge)
                news[second].append(edge.Reversed())
        for face in around:
            uses = (use for use in self._outlines[face] if self._is_kept(use[0]))
            kept = (self._edges.shapes[edge].Oriented(_WAYS[way]) for edge, way in uses)
            # A face that was made before may have split an edge for its seam.
            pieces = (explore(editor.Apply(edge), TopAbs_EDGE) for edge in (*kept, *news[face]))
            outline = [as_edge(edge) for own in pieces for edge in own]
            editor.Replace(self._part.faces[face], face_within(self._part, [face], outline, editor))
        return editor

    def _is_spring(self, edge: int) -> bool:
        return any(self._sides[edge].intersection(self._supports.get(face, ())) for face in self._sides[edge])

    def _is_kept(self, edge: int) -> bool:
        """A seam is not, since each face is made anew."""
        return edge not in self._gone and len(self._sides[edge]) == 2

    def _touching(self, nodes: Any) -> list[int]:
        return np.flatnonzero(np.isin(self._node[self._edges.ends], list(nodes)).any(1)).tolist()

    def _vertex(self, old: int) -> tuple[Any, np.ndarray]:
        """What a vertex becomes, and where that is."""
        if (node := int(self._node[old])) not in self._moved:
            return self._old_vertices[old], self._edges.vertices[old]
        if node not in self._vertices:
            edges = self._touching([node])
            sides = {face for edge in edges for face in self._sides[edge]}
            faces = sorted({own for face in sides for own in self._supports.get(face, [face])})
            curves = [self._curve(edge) for edge in edges if self._is_kept(edge) and self._edges.exact[edge]]
            start = self._edges.vertices[self._node == node].mean(0)
            point = vertex_of(self._part._surfaces[faces], curves, start, self._tolerance)
            BRep_Builder().MakeVertex(vertex := TopoDS_Vertex(), gp_Pnt(*point), PRECISION)
            self._vertices[node] = vertex, point
        return self._vertices[node]

    def _curve(self, edge: int) -> Any:
        curve = BRepAdaptor_Curve(self._edges.shapes[edge])
        return Geom_Line(curve.Line()) if curve.GetType() == GeomAbs_Line else Geom_Circle(curve.Circle())

    def _extended(self, edge: int) -> TopoDS_Edge:
        curve = self._curve(edge) if self._edges.exact[edge] else None
        return self._edge_along([(edge, 1)], sorted(self._sides[edge]), curve)

    def _sharp_edge(self, blend: int, supports: Sequence[int]) -> TopoDS_Edge:
        """It runs as the first support's outline does."""
        springs = [use for use in self._outlines[supports[0]] if blend in self._sides[use[0]]]
        following = {self._ends(use)[0]: use for use in springs}
        loose = following.keys() - {self._ends(use)[1] for use in springs}
        run, vertex = [], min(loose or following)
        while vertex in following:
            run.append(following.pop(vertex))
            vertex = self._ends(run[-1])[1]
        if len(run) < len(springs):
            raise Refused("something else cuts into it")
        return self._edge_along(run, list(supports), None)

    def _ends(self, use: Use) -> list[int]:
        return self._edges.ends[use[0]].tolist()[:: use[1]]

    def _edge_along(self, run: list[Use], faces: list[int], curve: Any) -> TopoDS_Edge:
        """Between what the ends of some edges become, where two faces meet near those edges."""
        corners = self._vertex(self._ends(run[0])[0]), self._vertex(self._ends(run[-1])[1])
        ends = np.array([point for _, point in corners])
        rows = [self._points(*use) for use in run]
        guide = np.vstack([rows[0][:1], *(own[1:] for own in rows)])
        curve = curve or curve_of(self._part._surfaces[faces], guide, ends, self._tolerance)
        start, end = _range(curve, guide, ends)
        if curve.Value(start).Distance(curve.Value((start + end) / 2)) < self._tolerance or end < start:
            raise Refused("a face beside it would vanish")
        builder, edge = BRep_Builder(), TopoDS_Edge()
        builder.MakeEdge(edge, curve, PRECISION)
        for (vertex, point), place, way in zip(corners, (start, end), _WAYS.values()):
            builder.UpdateVertex(vertex, PRECISION + curve.Value(place).Distance(gp_Pnt(*point)))
            builder.Add(edge, vertex.Oriented(way))
        builder.Range(edge, start, end)
        return edge

    def _points(self, edge: int, way: int) -> np.ndarray:
        curve = BRepAdaptor_Curve(self._edges.shapes[edge])
        places = curve.FirstParameter() + _SAMPLES * (curve.LastParameter() - curve.FirstParameter())
        return np.array([curve.Value(place).Coord() for place in places.tolist()])[::way]


def _range(curve: Any, guide: np.ndarray, ends: np.ndarray) -> tuple[float, float]:
    """The parameters of an edge's ends. A circle is followed as far round as the guide goes."""
    if isinstance(curve, Geom_BSplineCurve):
        return curve.FirstParameter(), curve.LastParameter()
    places = [parameter_of(curve, point) for point in (ends[0], *guide, ends[1])]
    start, *_, end = (np.unwrap(places) if isinstance(curve, Geom_Circle) else np.array(places)).tolist()
    return start, min(end, start + math.tau) if isinstance(curve, Geom_Circle) else end
