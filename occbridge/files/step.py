"""STEP in and out, through the kernel's translator."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from OCP.IFSelect import IFSelect_RetDone
from OCP.Interface import Interface_Static
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.STEPControl import STEPControl_AsIs, STEPControl_Writer
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label
from OCP.TDocStd import TDocStd_Document
from OCP.TopAbs import TopAbs_FACE
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Shape
from OCP.XCAFDoc import XCAFDoc_DocumentTool, XCAFDoc_ShapeTool

from ..errors import OccbridgeError, ReadError
from ..kernel.shapes import LabelSequence, cells, silence
from ..kernel.worker import Aborted, isolated
from ..text import counted, listed
from .codepages import names_in_utf8
from .limits import Limits
from .parsing import parsed
from .products import Contents, identity
from .structure import check_references
from .writing import replacing

# Each pattern that runs over a whole file starts with a word, which makes the search ten times as quick.
_FACES = (re.compile(rb"ADVANCED_FACE\b"), re.compile(rb"FACE_SURFACE\b"))
_LABEL = re.compile(rb"#(\d+)\s*=[\s(]*")


def read_step(data: bytes, path: Path, limits: Limits, encoding: str | None) -> Contents:
    """Translate a STEP file's bytes, in any unit, to millimetres. Other files are sought beside `path`."""
    references, missing = check_references(data, path, limits)
    data, warnings = names_in_utf8(data, encoding)
    reader = parsed(data, path)
    document = TDocStd_Document(TCollection_ExtendedString("BinXCAF"))
    XCAFDoc_DocumentTool.SetLengthUnit_s(document, 0.001)
    if damage := _damage(reader):
        warnings.append(damage)
        try:
            isolated(partial(_translate_on_trial, data, path), limits.time)
        except Aborted:
            raise ReadError(damage) from None
    try:
        reader.Transfer(document)
    except Exception as error:  # OCP's exceptions share no base class of their own
        raise ReadError(f"the file is damaged, and the kernel cannot translate it: {error}") from error
    if missing:
        warnings.append(f"its external references are missing or unreadable: {listed(missing)}")
    numbers, lost = _entity_numbers(reader.ChangeReader(), data)
    if lost:
        warnings.append(f"{counted(len(lost), 'face')} cannot be read: {listed([f'#{n}' for n in lost])}")
    if numbers and b"GLOBAL_UNIT_ASSIGNED_CONTEXT" not in data:
        warnings.append("the file states no unit, and is taken as millimetres")
    products = list(_products(document))
    # The kernel passes over an external file that it cannot parse, and leaves its component empty.
    empty = [name for name, shape in products if not shape.NbChildren()] if references else []
    if len(set(empty)) > len(missing):
        warnings.append(f"nothing could be read of these components: {listed(sorted(set(empty)))}")
    return Contents(products, numbers, warnings, references)


def _damage(reader: STEPCAFControl_Reader) -> str | None:
    faults = reader.Reader().StepModel().GlobalCheck(True)
    if not faults.HasFailed():
        return None
    try:
        first = faults.CFail(1)
    except UnicodeError:  # it quotes the file
        first = "bytes that are no text"
    return f"the file is damaged, with {counted(faults.NbFails(), 'fault')} of syntax or reference: {first}"


def _translate_on_trial(data: bytes, path: Path) -> None:
    """A dangling reference often crashes the translator, so a worker process goes first."""
    parsed(data, path).Transfer(TDocStd_Document(TCollection_ExtendedString("BinXCAF")))


def _products(document: TDocStd_Document) -> Iterator[tuple[str, TopoDS_Shape]]:
    """The assembly's leaves, in order."""
    roots = LabelSequence()
    XCAFDoc_DocumentTool.ShapeTool_s(document.Main()).GetFreeShapes(roots)
    waiting = [(roots.Value(number), TopLoc_Location(), "") for number in range(roots.Length(), 0, -1)]
    while waiting:
        label, place, outer = waiting.pop()
        if XCAFDoc_ShapeTool.IsReference_s(label):
            product = TDF_Label()
            XCAFDoc_ShapeTool.GetReferredShape_s(label, product)
            waiting.append((product, place.Multiplied(XCAFDoc_ShapeTool.GetLocation_s(label)), outer))
        elif XCAFDoc_ShapeTool.IsAssembly_s(label):
            components, name = LabelSequence(), _name(label) or outer
            XCAFDoc_ShapeTool.GetComponents_s(label, components)
            waiting += [(components.Value(n), place, name) for n in range(components.Length(), 0, -1)]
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


def _entity_numbers(reader: Any, data: bytes) -> tuple[dict[int, int], list[int]]:
    """Each face's number in the file, by its `identity`; and the numbers that gave no face.

    OCP cannot hand an entity back to the kernel, so the faces are asked for again by their ranks, all in
    one call: each call has a cost that grows with the file.
    """
    labels = _face_labels(reader.StepModel(), data)
    if not labels:
        return {}, []
    transfer, ranks = reader.WS().TransferReader(), sorted(labels)
    transfer.Clear(1)  # forget the roots' results
    faces = f"({','.join(map(str, ranks))})"
    # A faulty face that the translator gave up on could crash it now, so only those with a result are asked.
    is_faulty = reader.StepModel().Reports().NbEntities() > 0
    transfer.TransferList(reader.GiveList(*["xst-transfer-status(Result)"] * is_faulty, faces), True)
    with _regularity_unencoded():
        shapes = transfer.ShapeResultList(True)
    if shapes.Length() != len(ranks):
        ranks = [rank for rank in ranks if _has_result(transfer, rank)]
    numbers = {}
    for number, rank in enumerate(ranks if shapes.Length() == len(ranks) else (), 1):
        shape = shapes.Value(number)  # a repair may have split the face
        for face in [shape] if shape.ShapeType() == TopAbs_FACE else cells(shape, 2):
            numbers[identity(face)] = labels[rank]
    return numbers, [labels[rank] for rank in sorted(labels.keys() - set(ranks))]


def _face_labels(model: Any, data: bytes) -> dict[int, int]:
    """The faces' numbers in the file by their ranks in the model.

    The kernel seeks a number entity by entity. Counting semicolons skips that, until one in a text misleads.
    """
    labels, rank, place, can_count = {}, 0, data.find(b"DATA;") + len(b"DATA;"), True
    for start in sorted(word.start() for pattern in _FACES for word in pattern.finditer(data)):
        if not (label := _LABEL.fullmatch(data, data.rfind(b"#", 0, start), start)):
            continue
        number, found = int(label[1]), 0
        if can_count:
            found = model.NextNumberForLabel(f"#{number}", max(rank - 1, 0) + data.count(b";", place, start))
            can_count = bool(found)
        if found := found or model.NextNumberForLabel(f"#{number}", rank):
            labels[found], rank, place = number, found, start
    return labels


def _has_result(transfer: Any, rank: int) -> bool:
    result = transfer.ResultFromNumber(rank)
    return result is not None and result.HasResult()


@contextmanager
def _regularity_unencoded() -> Iterator[None]:
    """The kernel marks the smooth edges of each result that it hands out, and has done so already."""
    setting = "read.encoderegularity.angle"
    angle = Interface_Static.RVal_s(setting)
    Interface_Static.SetRVal_s(setting, 0)
    try:
        yield
    finally:
        Interface_Static.SetRVal_s(setting, angle)


def write_step(shape: TopoDS_Shape, path: Path) -> None:
    silence()
    writer, text = STEPControl_Writer(), io.BytesIO()  # the kernel opens only paths that are UTF-8
    transferred = writer.Transfer(shape, STEPControl_AsIs) == IFSelect_RetDone
    if not transferred or writer.WriteStream(text) != IFSelect_RetDone:
        raise OccbridgeError(f"cannot write {path}: the kernel cannot translate the shape")
    with replacing(path) as scratch:
        scratch.write_bytes(text.getbuffer())
