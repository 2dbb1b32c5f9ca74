"""Parts as STEP, with their names, their colours and the tree of their assembly."""

from __future__ import annotations

import io
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
from OCP.BRepBuilderAPI import BRepBuilderAPI_Transform
from OCP.IFSelect import IFSelect_RetDone
from OCP.Quantity import Quantity_Color, Quantity_ColorRGBA, Quantity_TOC_sRGB
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.STEPControl import STEPControl_AsIs
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label
from OCP.TDocStd import TDocStd_Document
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Shape
from OCP.XCAFDoc import XCAFDoc_ColorSurf, XCAFDoc_DocumentTool

from ...boundary.part import Colour, Part
from ...errors import OccbridgeError
from ...kernel.motions import IDENTITY
from ...kernel.shapes import cells, silence, trsf_of
from ..tree import Component, tree_of

_RIGID = 1e-9  # how far a placement's determinant may be from 1


def step_of(parts: Sequence[Part], name: str) -> bytes:
    """A whole file. `name` is that of the assembly, where the parts need one and were in none."""
    silence()
    document, roots = _Document(parts), tree_of(parts)
    if len(roots) > 1 or (roots[0].part is not None and not document.location_of(roots[0]).IsIdentity()):
        roots = [Component(name, children=roots)]
    document.label_of(roots[0])
    return document.written()


class _Document:
    """The kernel is given a number in place of each name, since it would not write every name faithfully."""

    def __init__(self, parts: Sequence[Part]) -> None:
        self._parts, self._names, self._labels = parts, list[str](), dict[int, TDF_Label]()
        self._document = TDocStd_Document(TCollection_ExtendedString("BinXCAF"))
        XCAFDoc_DocumentTool.SetLengthUnit_s(self._document, 0.001)
        self._shapes = XCAFDoc_DocumentTool.ShapeTool_s(self._document.Main())
        self._colours = XCAFDoc_DocumentTool.ColorTool_s(self._document.Main())

    def label_of(self, component: Component) -> TDF_Label:
        if component.part is None:
            label = self._named(self._shapes.NewShape(), component.name)
            for child in component.children:
                placed = self._shapes.AddComponent(label, self.label_of(child), self.location_of(child))
                self._named(placed, child.name)
            return label
        part = self._parts[component.part]
        if not _is_rigid(component.placement):
            # STEP cannot place a mirror image, so it is a product of its own.
            image = BRepBuilderAPI_Transform(part.shape, trsf_of(component.placement), True).Shape()
            return self._product(part, image)
        if component.part not in self._labels:
            self._labels[component.part] = self._product(part, part.shape.Located(TopLoc_Location()))
        return self._labels[component.part]

    def location_of(self, component: Component) -> TopLoc_Location:
        if component.part is None or not _is_rigid(component.placement):
            return TopLoc_Location()
        own = self._parts[component.part].shape.Location()
        if np.array_equal(component.placement, IDENTITY):
            return own if own.Transformation().Form().name != "gp_Identity" else TopLoc_Location()
        return TopLoc_Location(trsf_of(component.placement)).Multiplied(own)

    def written(self) -> bytes:
        self._shapes.UpdateAssemblies()
        writer, text = STEPCAFControl_Writer(), io.BytesIO()
        is_transferred = writer.Transfer(self._document, STEPControl_AsIs)
        if not is_transferred or writer.WriteStream(text) != IFSelect_RetDone:
            raise OccbridgeError("the kernel cannot translate the shape to STEP")
        return re.sub(rb"'@(\d+)'", lambda found: _quoted(self._names[int(found[1])]), text.getvalue())

    def _product(self, part: Part, shape: TopoDS_Shape) -> TDF_Label:
        label = self._named(self._shapes.AddShape(shape, False, False), part.name)
        commonest = Counter(part.colours).most_common(1)[0][0] if part.colours and all(part.colours) else None
        self._paint(label, commonest)
        for face, colour in zip(cells(shape, 2), part.colours):
            if colour != commonest:
                self._paint(self._shapes.AddSubShape(label, face), colour)
        return label

    def _paint(self, label: TDF_Label, colour: Colour | None) -> None:
        if colour and not label.IsNull():
            own = Quantity_ColorRGBA(Quantity_Color(*colour[:3], Quantity_TOC_sRGB), colour[3])
            self._colours.SetColor(label, own, XCAFDoc_ColorSurf)

    def _named(self, label: TDF_Label, name: str) -> TDF_Label:
        TDataStd_Name.Set_s(label, TCollection_ExtendedString(f"@{len(self._names)}"))
        self._names.append(name)
        return label


def _is_rigid(placement: np.ndarray) -> bool:
    return bool(abs(np.linalg.det(placement[:, :3]) - 1) < _RIGID)


def _quoted(name: str) -> bytes:
    """A string of ISO 10303-21, which is all ASCII."""

    def escaped(found: re.Match[str]) -> str:
        width, coding = (4, "utf-32-be") if max(found[0]) > "\uffff" else (2, "utf-16-be")
        return f"\\X{width}\\{found[0].encode(coding, 'replace').hex().upper()}\\X0\\"

    return b"'%s'" % re.sub(r"[^ -~]+", escaped, name.replace("\\", "\\\\").replace("'", "''")).encode()
