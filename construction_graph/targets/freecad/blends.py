"""The blends that repeat with a pattern.

FreeCAD's fillet holds a list of edges, which does not grow with a count. So it goes before the pattern.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeVertex
from OCP.BRepExtrema import BRepExtrema_DistShapeShape
from OCP.gp import gp_Pnt

from occbridge.boundary.part import Part
from occbridge.kernel.arrays import norm
from occbridge.kernel.motions import inverse, move
from occbridge.kernel.shapes import cells, compound

from ... import model
from ...model.expressions import Values
from ...model.graph import Tree
from ...model.placing import vector
from ...model.poses import Pose, is_counted, occurrences
from ..profiles import profiles_of
from ..solids import motions_of, tools_of

_ON = 1e-4  # millimetres from the middle of an edge to a face that it bounds


class Repeated(NamedTuple):
    """Some edges of a blend, of which each occurrence of an earlier operation has as many."""

    blend: model.Blend
    boolean: model.Boolean
    edges: tuple[model.Edge, ...]
    firsts: tuple[model.Edge, ...]  # those of the first occurrence


def repeated_blends(operations: Tree, values: Values) -> Iterator[Repeated]:
    for index, blend in enumerate(operations):
        if isinstance(blend, model.Blend):
            left = list(blend.edges)
            for boolean in reversed(operations[:index]):
                if not (left and isinstance(boolean, model.Boolean)):
                    continue
                if found := _on_each(blend, left, boolean, values):
                    left = [edge for edge in left if edge not in found.edges]
                    yield found


def _on_each(
    blend: model.Blend, edges: list[model.Edge], boolean: model.Boolean, values: Values
) -> Repeated | None:
    (_, patterns), *more = occurrences([*boolean.copies[::-1], *boolean.places], values)
    if more or not any(map(is_counted, patterns)) or len(profiles_of(boolean.solid, Pose(), values)) > 1:
        return None
    motions = motions_of(boolean, values)
    tool = Part(compound(tools_of(boolean, values)[0]))
    faces, points = compound(cells(tool.shape, 2)), np.array([vector(edge.point, values) for edge in edges])
    is_on = np.zeros((len(motions), len(edges)), bool)
    for row, motion in zip(is_on, motions):
        at_first = move(motions[0], move(inverse(motion), points))
        for edge in np.flatnonzero(norm(at_first - tool._middle) < tool.size):
            vertex = BRepBuilderAPI_MakeVertex(gp_Pnt(*at_first[edge])).Vertex()
            row[edge] = BRepExtrema_DistShapeShape(vertex, faces).Value() < _ON
        if not row.any() or row.sum() != is_on[0].sum():
            return None
    if is_on.sum(0).max() > 1:
        return None
    every, firsts = (tuple(edges[n] for n in np.flatnonzero(own)) for own in (is_on.any(0), is_on[0]))
    return Repeated(blend, boolean, every, firsts)
