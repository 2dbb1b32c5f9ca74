"""Merge the faces on one surface and the edges on one curve, as far as the kernel does it soundly."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.GeomAbs import GeomAbs_Cylinder, GeomAbs_Plane
from OCP.ShapeFix import ShapeFix_ShapeTolerance
from OCP.ShapeUpgrade import ShapeUpgrade_UnifySameDomain
from OCP.TopAbs import TopAbs_VERTEX
from OCP.TopoDS import TopoDS_Shape

from occbridge.kernel.shapes import cells, compound, index_of

from ..boards.cells import EDGE, FACE, ShapeCells
from ..builders.copying import detached

_ALIKE = 1e-5  # looser than the kernel's own test, so that no merge is missed
_WIDE = 1e-3  # a tolerance that grows by this much only hides a fault


def unified(shape: TopoDS_Shape) -> tuple[TopoDS_Shape, list[Any], bool]:
    """The shape, the kernel's histories, and whether a merge was refused: it spoils some seamed faces."""
    edges, widest = _edges_of_curved_merges(shape), _widest(shape)
    for merges_edges, merges_faces in ((True, True), (False, True), (True, False)):
        source, *histories = detached(shape, edges) if edges else (shape,)
        unifier = ShapeUpgrade_UnifySameDomain(source, merges_edges, merges_faces, True)
        with suppress(Exception):  # OCP's exceptions share no base class of their own
            unifier.Build()
            if _widest(unifier.Shape()) < widest + _WIDE and _has_valid_faces(unifier.Shape(), shape):
                return unifier.Shape(), [*histories, unifier.History()], not (merges_edges and merges_faces)
        ShapeFix_ShapeTolerance().LimitTolerance(shape, 0.0, widest)  # it widens those of its input
    return shape, [], True


def _widest(shape: TopoDS_Shape) -> float:
    return BRep_Tool.MaxTolerance_s(shape, TopAbs_VERTEX)


def _has_valid_faces(merged: TopoDS_Shape, original: TopoDS_Shape) -> bool:
    old = index_of(original, FACE)
    new = (face for face in cells(merged, FACE) if not old.Contains(face))
    curved = [face for face in new if BRepAdaptor_Surface(face, False).GetType() != GeomAbs_Plane]
    return not curved or BRepCheck_Analyzer(compound(curved)).IsValid()


def _edges_of_curved_merges(shape: TopoDS_Shape) -> list[TopoDS_Shape]:
    """Merging curved faces writes the surface that stays into the edges of the others."""
    surfaces = [(face, BRepAdaptor_Surface(face, False)) for face in cells(shape, FACE)]
    curved = [(face, surface) for face, surface in surfaces if surface.GetType() != GeomAbs_Plane]
    region = ShapeCells(compound(face for face, _ in curved))
    merging = set()
    for edge in range(region.count(EDGE)):
        faces = region.above(EDGE, edge, FACE)
        if len(faces) > 1 and _may_merge(curved[faces[0]][1], curved[faces[1]][1]):
            merging.update(faces)
    return cells(compound(curved[face][0] for face in sorted(merging)), EDGE)


def _may_merge(first: Any, second: Any) -> bool:
    kinds = {first.GetType(), second.GetType()}
    if kinds == {GeomAbs_Cylinder}:
        one, other = first.Cylinder(), second.Cylinder()
        return abs(one.Radius() - other.Radius()) < _ALIKE and one.Axis().IsParallel(other.Axis(), _ALIKE)
    return len(kinds) == 1 or any("Surface" in kind.name for kind in kinds)  # a swept one can be a cylinder
