"""Make one face of several on an analytic surface, where the kernel's own merging does not.

That leaves spheres and tori in pieces, and knows no cylinder that was exported as NURBS.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.Geom import (
    Geom_ConicalSurface,
    Geom_CylindricalSurface,
    Geom_Plane,
    Geom_SphericalSurface,
    Geom_ToroidalSurface,
)
from OCP.gp import gp_Ax3, gp_Dir, gp_Pnt
from OCP.ShapeBuild import ShapeBuild_ReShape
from OCP.ShapeFix import ShapeFix_Face
from OCP.TopAbs import TopAbs_EDGE, TopAbs_REVERSED
from OCP.TopExp import TopExp
from OCP.TopoDS import TopoDS_Face, TopoDS_Shape, TopoDS_Wire

from naming.boards.cells import FACE
from occbridge.boundary.part import Part
from occbridge.boundary.surfaces import Kind, Surfaces
from occbridge.kernel.arrays import cross, norm, perpendicular, unit
from occbridge.kernel.shapes import PRECISION, as_edge, as_face, cells, compound, explore, points_of

from .edits import Edit, Refused, adopted, copied

_SAME_AREA = 0.02  # the areas of spline faces are known no better


def resurfaced(shape: TopoDS_Shape, sets: Sequence[Sequence[int]]) -> Edit:
    """Each set of faces as one face on the plain surface that they lie on, as far as that works."""
    part, editor, done = Part(shape := copied(shape).shape), ShapeBuild_ReShape(), []
    for faces in sets:
        with suppress(Exception):  # OCP's exceptions share no base class of their own
            _replace(part, list(faces), editor)
            done.append(faces)
    if not done:
        raise Refused("no face can be made anew")
    result = editor.Apply(shape)
    edit = adopted(editor.History(), shape, result)
    return edit._replace(descent=edit.descent.with_faces_merged(done))


def _replace(part: Part, faces: list[int], editor: ShapeBuild_ReShape) -> None:
    pieces = [editor.Apply(part.faces[face]) for face in faces]
    area = part._measures.area[faces].sum()
    editor.Replace(pieces[0], face_within(part, faces, _outline(pieces), editor, area))
    for piece in pieces[1:]:
        editor.Remove(piece)


def face_within(
    part: Part, faces: list[int], outline: list[Any], editor: ShapeBuild_ReShape, area: float | None = None
) -> TopoDS_Face:
    """A face on the surface of some others, and of any `area` given. `editor` learns of split edges."""
    weights = part._measures.area[faces]
    largest = faces[int(np.argmax(weights))]
    if (surface := part._surfaces[largest]).analytic:
        is_reversed = bool(surface.sense < 0)
        geometry = _geometry(surface, outline, weights @ part._measures.centroid[faces] / weights.sum())
    else:
        is_reversed = part.faces[largest].Orientation() == TopAbs_REVERSED
        geometry = BRep_Tool.Surface_s(part.faces[largest])
    face, builder, own = TopoDS_Face(), BRep_Builder(), ShapeBuild_ReShape()
    builder.MakeFace(face, geometry, PRECISION)
    for wire in _wires([as_edge(edge.Reversed()) for edge in outline] if is_reversed else outline):
        builder.Add(face, wire)
    fixer = ShapeFix_Face(face)  # it adds the curves on the surface, the seam and the poles
    fixer.SetContext(own)
    fixer.SetPrecision(PRECISION)
    fixer.SetMaxTolerance(part.size / 1000)
    fixer.FixAddNaturalBoundMode = int(not outline)
    fixer.Perform()
    (face,) = cells(fixer.Result(), FACE)
    face = as_face(face.Reversed()) if is_reversed else face
    is_off = area is not None and abs(Part(face)._measures.area[0] / area - 1) > _SAME_AREA
    if is_off or not BRepCheck_Analyzer(face).IsValid():
        raise Refused("a face would not be valid")
    for edge in outline:
        if not (image := own.Apply(edge)).IsSame(edge):
            editor.Replace(edge, image)
    return face


def _outline(faces: list[TopoDS_Shape]) -> list[Any]:
    """The edges that only one of some faces runs along, and only once."""
    uses: dict[int, list[Any]] = defaultdict(list)
    for edge in map(as_edge, explore(compound(faces), TopAbs_EDGE)):
        uses[hash(edge)].append(edge)
    return [edge for edge, *again in uses.values() if not again and not BRep_Tool.Degenerated_s(edge)]


def _wires(edges: list[Any]) -> Iterator[TopoDS_Wire]:
    starting, builder = defaultdict(list), BRep_Builder()
    for edge in edges:
        starting[hash(TopExp.FirstVertex_s(edge, True))].append(edge)
    for first in list(starting):
        while starting[first]:
            builder.MakeWire(wire := TopoDS_Wire())
            vertex = None
            while vertex != first:
                builder.Add(wire, edge := starting[first if vertex is None else vertex].pop())
                vertex = hash(TopExp.LastVertex_s(edge, True))
            wire.Closed(True)
            yield wire


def _geometry(surface: Surfaces, outline: list[Any], centroid: np.ndarray) -> Any:
    """The kernel's surface, with its seam clear of the face, or else through a vertex of its outline."""
    corners = points_of(map(TopExp.FirstVertex_s, outline))
    origin, axis, radius, minor = surface.origin, surface.axis, float(surface.radius), float(surface.minor)
    if surface.kind == Kind.SPHERE:
        middle = centroid - origin
        if norm(middle) < minor / 100 and len(corners):
            middle = np.linalg.svd(Part(compound(outline))._edges.nodes - origin)[2][-1]
        axis = unit(middle) if norm(middle) > 0 else np.array([0.0, 0, 1])
    inward = cross(axis, cross(axis, centroid - origin))
    reach = norm(cross(axis, corners - origin)).max(initial=0)
    if norm(inward) < reach / 2 and len(corners):
        inward = -cross(axis, cross(axis, corners[0] - origin))
    x = unit(inward) if norm(inward) > 0 else perpendicular(axis)
    frame = gp_Ax3(gp_Pnt(*origin), gp_Dir(*axis), gp_Dir(*x))
    match surface.kind:
        case Kind.PLANE:
            return Geom_Plane(frame)
        case Kind.CYLINDER:
            return Geom_CylindricalSurface(frame, radius)
        case Kind.CONE:
            return Geom_ConicalSurface(frame, float(surface.slope), radius)
        case Kind.SPHERE:
            return Geom_SphericalSurface(frame, minor)
    return Geom_ToroidalSurface(frame, radius, minor)
