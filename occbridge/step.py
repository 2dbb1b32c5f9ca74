"""STEP in and out, through the kernel's translator."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from OCP.IFSelect import IFSelect_RetDone
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.STEPControl import STEPControl_AsIs, STEPControl_Writer
from OCP.TCollection import TCollection_AsciiString, TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label
from OCP.TDocStd import TDocStd_Document
from OCP.TopAbs import TopAbs_FACE
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Shape
from OCP.XCAFDoc import XCAFDoc_DocumentTool, XCAFDoc_ShapeTool

from .errors import OccbridgeError, ReadError
from .files import replacing
from .kernel import LabelSequence, StringMap, cells, silence

_FACE = re.compile(rb"#(\d+)\s*=\s*(?:ADVANCED_FACE|FACE_SURFACE)\b")
# These two repairs are quadratic in the size of a face, so they are off where a list of edges or of
# loops runs to hundreds. Elsewhere they stay on, since some files are invalid without them.
_QUADRATIC_REPAIRS = ("FixSelfIntersectionMode", "FixIntersectingWiresMode")
_HUGE_FACE = re.compile(rb"(?:EDGE_LOOP|ADVANCED_FACE)\s*\(\s*'[^']*'\s*,\s*\((?:\s*#\d+\s*,){200}")
_UNREAD = ("Color", "Layer", "Props", "GDT", "Mat", "View", "SHUO")


class Contents(NamedTuple):
    products: list[tuple[str, TopoDS_Shape]]  # each occurrence of a product, placed, with its name
    entity_numbers: dict[int, int]  # by `identity` of the face


def identity(shape: TopoDS_Shape) -> int:
    """The same number for every placement of one shape, for as long as the shape lives."""
    return hash(shape.Located(TopLoc_Location()))


def read_step(data: bytes) -> Contents:
    """Translate the bytes of a STEP file, in any unit, to millimetres."""
    silence()
    reader = STEPCAFControl_Reader()
    for mode in _UNREAD:
        getattr(reader, f"Set{mode}Mode")(False)
    if reader.ReadStream("step", io.BytesIO(data)) != IFSelect_RetDone:  # a transfer would now crash
        raise ReadError("the file breaks the syntax of STEP")
    if _HUGE_FACE.search(data):
        settings = StringMap()
        for repair in _QUADRATIC_REPAIRS:
            settings.Bind(TCollection_AsciiString(f"FixShape.{repair}"), TCollection_AsciiString("0"))
        reader.SetShapeFixParameters(settings)
    document = TDocStd_Document(TCollection_ExtendedString("BinXCAF"))
    XCAFDoc_DocumentTool.SetLengthUnit_s(document, 0.001)
    if not reader.Transfer(document):
        return Contents([], {})
    roots = LabelSequence()
    XCAFDoc_DocumentTool.ShapeTool_s(document.Main()).GetFreeShapes(roots)
    products = [
        product
        for number in range(1, roots.Length() + 1)
        for product in _products(roots.Value(number), TopLoc_Location(), "")
    ]
    return Contents(products, _entity_numbers(reader.ChangeReader(), data))


def _products(label: TDF_Label, place: TopLoc_Location, outer: str) -> Iterator[tuple[str, TopoDS_Shape]]:
    if XCAFDoc_ShapeTool.IsReference_s(label):
        product = TDF_Label()
        XCAFDoc_ShapeTool.GetReferredShape_s(label, product)
        yield from _products(product, place.Multiplied(XCAFDoc_ShapeTool.GetLocation_s(label)), outer)
    elif XCAFDoc_ShapeTool.IsAssembly_s(label):
        components = LabelSequence()
        XCAFDoc_ShapeTool.GetComponents_s(label, components)
        for number in range(1, components.Length() + 1):
            yield from _products(components.Value(number), place, _name(label) or outer)
    elif not (shape := XCAFDoc_ShapeTool.GetShape_s(label)).IsNull():
        yield _name(label) or outer, shape.Moved(place)


def _name(label: TDF_Label) -> str:
    """A product's name, unless the translator made it up."""
    attribute = TDataStd_Name()
    if not label.IsAttribute(TDataStd_Name.GetID_s()):
        return ""
    label.FindAttribute(TDataStd_Name.GetID_s(), attribute)
    try:
        name = attribute.Get().ToExtString().strip()
    except UnicodeError:
        return ""
    return "" if name in ("SOLID", "SHELL", "COMPOUND") or name.startswith("Open CASCADE STEP") else name


def _entity_numbers(reader: Any, data: bytes) -> dict[int, int]:
    """OCP cannot hand an entity back to the kernel, so each face is asked for again by its rank."""
    model, rank, numbers = reader.StepModel(), 0, {}
    for label in _FACE.findall(data):
        found = model.NextNumberForLabel(f"#{int(label)}", rank)
        rank = max(found, rank)
        if found and reader.TransferOne(found):
            shape = reader.Shape(reader.NbShapes())
            for face in [shape] if shape.ShapeType() == TopAbs_FACE else cells(shape, 2):
                numbers[identity(face)] = int(label)
    return numbers


def write_step(shape: TopoDS_Shape, path: Path) -> None:
    silence()
    writer = STEPControl_Writer()
    with replacing(path) as scratch:
        transferred = writer.Transfer(shape, STEPControl_AsIs) == IFSelect_RetDone
        if not transferred or writer.Write(str(scratch)) != IFSelect_RetDone:
            raise OccbridgeError(f"cannot write {path}")
