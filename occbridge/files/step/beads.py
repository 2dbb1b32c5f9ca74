"""Faces that go all round a surface with two poles, and have holes in their side, as a drilled bead has.

Unless that surface is a sphere, the kernel drops the poles and keeps what the holes cut out in their place.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.BRepAlgoAPI import BRepAlgoAPI_Splitter
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace
from OCP.Geom import Geom_BSplineSurface, Geom_SurfaceOfRevolution
from OCP.Precision import Precision
from OCP.ShapeAnalysis import ShapeAnalysis_Surface
from OCP.TopAbs import TopAbs_SHELL
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Shape

from ...boundary.part import Colour
from ...kernel.shapes import as_face, cells, compound, explore, shape_list, volume_of
from ..products import Product, identity
from .text import StepText, references

_POLE = 1e-6  # millimetres across a side of a surface that has shrunk to a point


def has_lost_poles(face: TopoDS_Shape, text: StepText, number: int) -> bool:
    """Whether the file gives a face a pole, alone or as a seam's free end, and the kernel left it none."""
    surface = BRep_Tool.Surface_s(as_face(face), TopLoc_Location())
    if not isinstance(surface, Geom_SurfaceOfRevolution | Geom_BSplineSurface):
        return False
    if not (surface.IsUClosed() or surface.IsVClosed()) or _has_pole(face):
        return False
    is_endless = any(map(Precision.IsInfinite_s, surface.Bounds()))  # OCCT 7.9 overflows at a hyperbola's end
    if is_endless or ShapeAnalysis_Surface(surface).NbSingularities(_POLE) != 2:
        return False
    bounds = references(text.entity(number))[:-1]
    loops = [text.entity(loop) for bound in bounds for loop in references(text.entity(bound))]
    edge_uses = (text.entity(use) for loop in loops for use in references(loop))
    edges = Counter(edge for use in edge_uses for edge in references(use))
    on_seams, on_others = (
        {end for edge, count in edges.items() if count == uses for end in references(text.entity(edge))[:2]}
        for uses in (2, 1)
    )
    return any(b"VERTEX_LOOP" in loop.upper() for loop in loops) or bool(on_seams - on_others)


def with_beads_restored(
    products: Sequence[Product], numbers: Mapping[int, int]
) -> tuple[list[Product], dict[int, int]]:
    """The rest of the surface takes the place of the faces that have `numbers`, in every instance at once.

    Also gives the `identity` of each new face, with that of one that it replaces.
    """
    origins = {}
    shells = [list(explore(product.shape, TopAbs_SHELL)) for product in products]
    for shell, is_alone in ((shell, len(own) == 1) for own in shells for shell in own):
        pieces = defaultdict(list)
        for face in cells(shell, 2):
            pieces[numbers.get(identity(face))].append(face)
        for own in (faces for number, faces in pieces.items() if number):
            if (rest := _rest(own)) is not None:
                _replace(shell, own, [rest])
                if is_alone and volume_of(shell) < 0:  # the kernel had turned the others to suit its face
                    _replace(shell, faces := cells(shell, 2), [face.Reversed() for face in faces])
                origins[identity(rest)] = identity(own[0])

    def painted(colours: Mapping[int, Colour]) -> dict[int, Colour]:
        return {**colours, **{new: colours[old] for new, old in origins.items() if old in colours}}

    return [own._replace(colours=painted(own.colours)) for own in products], origins


def _rest(faces: Sequence[Any]) -> TopoDS_Shape | None:
    """It runs along their edges as they do, so it faces the other way."""
    whole, splitter = BRepBuilderAPI_MakeFace(BRep_Tool.Surface_s(faces[0]), _POLE), BRepAlgoAPI_Splitter()
    splitter.SetArguments(shape_list([whole.Face()]))
    splitter.SetTools(shape_list(cells(compound(faces), 1)))
    splitter.Build()
    rests = list(filter(_has_pole, cells(splitter.Shape(), 2))) if splitter.IsDone() else []
    return rests[0].Oriented(faces[0].Orientation()).Reversed() if len(rests) == 1 else None


def _has_pole(face: TopoDS_Shape) -> bool:
    return any(map(BRep_Tool.Degenerated_s, cells(face, 1)))


def _replace(shell: TopoDS_Shape, olds: Sequence[TopoDS_Shape], news: Sequence[TopoDS_Shape]) -> None:
    shell.Free(True)
    for face in olds:
        BRep_Builder().Remove(shell, face)
    for face in news:
        BRep_Builder().Add(shell, face)
