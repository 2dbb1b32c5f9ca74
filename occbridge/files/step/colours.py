"""The colours of a STEP product's faces."""

from __future__ import annotations

from OCP.Quantity import Quantity_ColorRGBA, Quantity_TOC_sRGB
from OCP.TDF import TDF_Label
from OCP.XCAFDoc import XCAFDoc_ColorGen, XCAFDoc_ColorSurf, XCAFDoc_ColorTool, XCAFDoc_ShapeTool

from ...boundary.part import Colour
from ...kernel.shapes import LabelSequence, cells
from ..products import identity


def colour_of(label: TDF_Label) -> Colour | None:
    colour, kinds = Quantity_ColorRGBA(), (XCAFDoc_ColorSurf, XCAFDoc_ColorGen)
    if not any(XCAFDoc_ColorTool.GetColor_s(label, kind, colour) for kind in kinds):
        return None
    red, green, blue = (round(own, 6) for own in colour.GetRGB().Values(Quantity_TOC_sRGB))
    return red, green, blue, round(colour.Alpha(), 6)


def face_colours(product: TDF_Label, inherited: Colour | None) -> dict[int, Colour]:
    """By each face's `identity`: its own colour, or else that of its shell, solid, product or assembly."""
    XCAFDoc_ShapeTool.GetSubShapes_s(product, inner := LabelSequence())
    labels = map(inner.Value, range(1, len(inner) + 1))
    parts = ((XCAFDoc_ShapeTool.GetShape_s(label), colour_of(label)) for label in labels)
    painted = sorted((own for own in parts if not own[0].IsNull()), key=lambda own: own[0].ShapeType().value)
    painted.insert(0, (XCAFDoc_ShapeTool.GetShape_s(product), colour_of(product) or inherited))
    return {identity(face): colour for shape, colour in painted if colour for face in cells(shape, 2)}
