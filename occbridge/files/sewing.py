"""Loose faces as solids. Most IGES files hold a solid so, and some STEP files."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Tool
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepBuilderAPI import BRepBuilderAPI_Sewing
from OCP.ShapeFix import ShapeFix_Solid
from OCP.TopAbs import TopAbs_FACE, TopAbs_SHELL, TopAbs_SOLID
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Shape

from ..kernel.shapes import cells, compound, explore, shell_of, solid_of
from .products import Product, identity, lack_of, sheets_of

_WIDEST_GAP = 1e-4  # of the diagonal; what is further apart is apart


class Sewn(NamedTuple):
    solids: list[TopoDS_Shape]  # of the shells that close, with those inside others as cavities
    sheets: list[TopoDS_Shape]  # the shells that stay open
    origins: dict[int, int]  # for each face, the `identity` of the one that it was


def sew(sheets: Sequence[TopoDS_Shape]) -> Sewn:
    box, faces = Bnd_Box(), cells(compound(sheets), 2)
    BRepBndLib.AddOptimal_s(compound(faces), box, False, False)
    sewing = BRepBuilderAPI_Sewing(_WIDEST_GAP * math.sqrt(box.SquareExtent()))
    for face in faces:
        sewing.Add(face)
    sewing.Perform()
    sewn = sewing.SewedShape()
    lone = (shell_of([face]) for face in explore(sewn, TopAbs_FACE, TopAbs_SHELL))  # a sphere closes alone
    closed, still_open = list[TopoDS_Shape](), list[TopoDS_Shape]()
    for shell in [*explore(sewn, TopAbs_SHELL), *lone]:
        (closed if BRep_Tool.IsClosed_s(shell) else still_open).append(shell)
    origins = {identity(new): identity(face) for face in faces for new in cells(sewing.Modified(face), 2)}
    if not closed:
        return Sewn([], still_open, origins)
    sorting = ShapeFix_Solid(solid_of(closed))
    sorting.Perform()
    return Sewn(cells(sorting.Shape(), 3), still_open, origins)


def with_faces_sewn(products: Sequence[Product]) -> tuple[list[Product], dict[int, int]]:
    """The products with their open bodies sewn where that joins any, and the origins of the sewn faces."""
    shapes = {identity(own.shape): own.shape.Located(TopLoc_Location()) for own in products}
    origins: dict[int, int] = {}
    for key, shape in shapes.items():
        whole, loose = _whole_and_loose(shape)
        if not loose:
            continue
        sewn, had_solid = sew(loose), any(body.ShapeType() == TopAbs_SOLID for body in loose)
        is_better = not sewn.sheets if had_solid else sewn.solids or len(sewn.sheets) < len(loose)
        if is_better:
            shapes[key] = compound([*whole, *sewn.solids, *sewn.sheets])
            origins |= sewn.origins
    placed = (shapes[identity(own.shape)].Located(own.shape.Location()) for own in products)
    products = [own._replace(shape=shape) for own, shape in zip(products, placed)]
    uses = Counter(identity(own.shape) for own in products)
    # Some programs write each face as a product. Those are sewn where they close, or have one name.
    single = ((n, own.shape) for n, own in enumerate(products) if uses[identity(own.shape)] < 2)
    lone = {number: shape for number, shape in single if _is_open(shape)}
    if len(lone) < 2:
        return products, origins
    sewn, names = sew(list(lone.values())), {products[number].name for number in lone}
    sheets = sum(len(sheets_of(shape)) for shape in lone.values())
    if not (sewn.solids or (len(names) == 1 and len(sewn.sheets) < sheets)):
        return products, origins
    joined = Product(names.pop() if len(names) == 1 else "", compound([*sewn.solids, *sewn.sheets]))
    origins = origins | {new: origins.get(old, old) for new, old in sewn.origins.items()}
    return [*(own for number, own in enumerate(products) if number not in lone), joined], origins


def _whole_and_loose(shape: TopoDS_Shape) -> tuple[list[TopoDS_Shape], list[TopoDS_Shape]]:
    """The bodies that stay as they are, and those to sew. A closed shell may be an open one's cavity."""
    whole, loose = list[TopoDS_Shape](), list[TopoDS_Shape]()
    for body in [*explore(shape, TopAbs_SOLID), *sheets_of(shape)]:
        is_whole = lack_of(body) or (body.ShapeType() == TopAbs_SOLID and _is_closed(body))
        (whole if is_whole else loose).append(body)
    is_needless = all(map(_is_closed, loose)) or len(cells(compound(loose), 2)) < 2
    return ([*whole, *loose], []) if is_needless else (whole, loose)


def _is_open(shape: TopoDS_Shape) -> bool:
    """Whether a shape is nothing but open sheets."""
    sheets = [] if any(True for _ in explore(shape, TopAbs_SOLID)) else sheets_of(shape)
    return bool(sheets) and not any(lack_of(sheet) or _is_closed(sheet) for sheet in sheets)


def _is_closed(body: TopoDS_Shape) -> bool:
    """Whether each edge of a face, a shell or a solid has a face on either side."""
    return all(map(BRep_Tool.IsClosed_s, list(explore(body, TopAbs_SHELL)) or [shell_of([body])]))
