"""Merge the faces on one surface and the edges on one curve, as far as the kernel does it soundly."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.Geom import Geom_Plane
from OCP.GeomAbs import GeomAbs_Cylinder, GeomAbs_Plane
from OCP.ShapeFix import ShapeFix_ShapeTolerance
from OCP.ShapeUpgrade import ShapeUpgrade_UnifySameDomain
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_VERTEX
from OCP.TopExp import TopExp
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Shape

from occbridge.kernel.shapes import AncestorMap, ShapeIndex, as_face, cells, compound, index_of, members

from ..boards.cells import EDGE, FACE
from ..builders.copying import detached

_ALIKE = 1e-5  # looser than the kernel's own test, so that no merge is missed
_WIDE = 1e-3  # a tolerance that grows by this much only hides a fault


def unified(shape: TopoDS_Shape, merged: TopoDS_Shape | None = None) -> tuple[TopoDS_Shape, list[Any], bool]:
    """The shape, the kernel's histories, and whether a merge was refused: it spoils some seamed faces.

    The faces that it shares with a shape that is `merged` already need not be looked at again.
    """
    suspects = cells(shape, FACE) if merged is None else _with_neighbours(shape, _new_faces(shape, merged))
    edges, widest = _edges_of_curved_merges(suspects), _widest(shape)
    for merges_edges, merges_faces in ((True, True), (False, True), (True, False)):
        source, *histories = detached(shape, edges) if edges else (shape,)
        unifier = ShapeUpgrade_UnifySameDomain(source, merges_edges, merges_faces, True)
        with suppress(Exception):  # OCP's exceptions share no base class of their own
            unifier.Build()
            new = _new_faces(unifier.Shape(), shape)
            if _widest(compound(new)) < widest + _WIDE and _are_valid(new):
                return unifier.Shape(), [*histories, unifier.History()], not (merges_edges and merges_faces)
        ShapeFix_ShapeTolerance().LimitTolerance(shape, 0.0, widest)  # it widens those of its input
    return shape, [], True


def _widest(shape: TopoDS_Shape) -> float:
    return BRep_Tool.MaxTolerance_s(shape, TopAbs_VERTEX)


def _new_faces(merged: TopoDS_Shape, original: TopoDS_Shape) -> list[Any]:
    faces = index_of(original, FACE)
    olds = faces.Extent()
    TopExp.MapShapes_s(merged, TopAbs_FACE, faces)
    return [as_face(faces.FindKey(number + 1)) for number in range(olds, faces.Extent())]


def _are_valid(new: list[Any]) -> bool:
    curved = list(filter(_is_curved, new))
    return not curved or BRepCheck_Analyzer(compound(curved)).IsValid()


def _with_neighbours(shape: TopoDS_Shape, faces: list[Any]) -> list[Any]:
    """The curved ones among some faces, and the faces beside those."""
    if not (curved := list(filter(_is_curved, faces))):
        return []
    TopExp.MapShapesAndAncestors_s(shape, TopAbs_EDGE, TopAbs_FACE, owners := AncestorMap())
    around = (face for edge in cells(compound(curved), EDGE) for face in members(owners.FindFromKey(edge)))
    return cells(compound(around), FACE)


def _edges_of_curved_merges(suspects: list[Any]) -> list[TopoDS_Shape]:
    """Merging curved faces writes the surface that stays into the edges of the others."""
    curved = list(filter(_is_curved, suspects))
    owners, merging = AncestorMap(), ShapeIndex()
    TopExp.MapShapesAndUniqueAncestors_s(compound(curved), TopAbs_EDGE, TopAbs_FACE, owners)
    for faces in map(owners.FindFromIndex, range(1, owners.Extent() + 1)):
        surfaces = (BRepAdaptor_Surface(as_face(face), False) for face in members(faces)[:2])
        if faces.Extent() > 1 and _may_merge(*surfaces):
            for face in members(faces):
                merging.Add(face)
    return cells(compound(filter(merging.Contains, curved)), EDGE) if merging.Extent() else []


def _is_curved(face: Any) -> bool:
    """Most faces are plain planes, and an adaptor costs four times as much to ask."""
    plain = isinstance(BRep_Tool.Surface_s(face, TopLoc_Location()), Geom_Plane)
    return not plain and BRepAdaptor_Surface(face, False).GetType() != GeomAbs_Plane


def _may_merge(first: Any, second: Any) -> bool:
    kinds = {first.GetType(), second.GetType()}
    if kinds == {GeomAbs_Cylinder}:
        one, other = first.Cylinder(), second.Cylinder()
        return abs(one.Radius() - other.Radius()) < _ALIKE and one.Axis().IsParallel(other.Axis(), _ALIKE)
    return len(kinds) == 1 or any("Surface" in kind.name for kind in kinds)  # a swept one can be a cylinder
