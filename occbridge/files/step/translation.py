"""STEP in and out, through the kernel's translator."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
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

from ...boundary.part import Colour
from ...errors import OccbridgeError, ReadError
from ...kernel.shapes import LabelSequence, cells, explore, silence
from ...kernel.worker import Aborted, isolated
from ...text import counted, listed
from ..limits import Limits
from ..products import Contents, Product, check_structure, identity
from ..writing import write_bytes
from .beads import has_lost_poles, with_beads_restored
from .bodies import with_body_names
from .colours import colour_of, face_colours
from .parsing import parsed
from .spindles import trim_spindles
from .structure import external_files, usages
from .text import StepText


def read_step(data: bytes, limits: Limits, encoding: str | None, colours: bool = False) -> Contents:
    """Translate a STEP file's bytes, in any unit, to millimetres. External products stay empty."""
    text, warnings = StepText(data, encoding), []
    check_structure(usages(text), limits)
    trim_spindles(text)
    reader = parsed(text.data, colours)
    if damage := _damage(reader):
        warnings.append(damage)
        try:  # a dangling reference often crashes the translator, so a worker process goes first
            isolated(partial(_transfer_on_trial, text.data, colours), limits.time)
        except Aborted:
            raise ReadError(damage) from None
    try:
        document = _transferred(reader)
    except Exception as error:  # OCP's exceptions share no base class of their own
        raise ReadError(f"the file is damaged, and the kernel cannot translate it: {error}") from error
    faces, lost = _numbered_faces(reader.ChangeReader(), text)
    numbers = {identity(face): number for face, number in faces}
    if lost:
        warnings.append(f"{counted(len(lost), 'face')} cannot be read: {listed([f'#{n}' for n in lost])}")
    if numbers and b"GLOBAL_UNIT_ASSIGNED_CONTEXT" not in text and b"GUAC" not in text:
        warnings.append("the file states no unit, and is taken as millimetres")
    products = with_body_names(_products(document, text, colours), numbers, text)
    if beads := {identity(face): number for face, number in faces if has_lost_poles(face, text, number)}:
        products, origins = with_beads_restored(products, beads)
        numbers |= {new: numbers[old] for new, old in origins.items()}
        if failed := sorted(set(beads.values()) - {numbers[new] for new in origins}):
            warnings.append(f"the kernel misreads {listed([f'#{n}' for n in failed])}, so results are wrong")
    if text.is_guessed:
        guess = f"names are in no stated encoding and were read as {text.code_page}; --encoding sets another"
        warnings.insert(0, guess)
    return Contents(products, numbers, warnings)


def _damage(reader: STEPCAFControl_Reader) -> str | None:
    faults = reader.Reader().StepModel().GlobalCheck(True)
    if not faults.HasFailed():
        return None
    try:
        first = faults.CFail(1)
    except UnicodeError:  # it quotes the file
        first = "bytes that are no text"
    return f"the file is damaged, with {counted(faults.NbFails(), 'fault')} of syntax or reference: {first}"


def _transferred(reader: STEPCAFControl_Reader) -> TDocStd_Document:
    document = TDocStd_Document(TCollection_ExtendedString("BinXCAF"))
    XCAFDoc_DocumentTool.SetLengthUnit_s(document, 0.001)
    reader.Transfer(document)
    return document


def _transfer_on_trial(data: bytes, colours: bool) -> None:
    _transferred(parsed(data, colours))


def _products(document: TDocStd_Document, text: StepText, with_colours: bool) -> Iterator[Product]:
    """The assembly's leaves, in order. One without a name takes that of its assembly."""
    files, name_of = cache(partial(external_files, text)), cache(text.product_name)
    roots = LabelSequence()  # its own `Length` takes 140 µs on OCP 8.0
    XCAFDoc_DocumentTool.ShapeTool_s(document.Main()).GetFreeShapes(roots)
    waiting: list[Any] = [(roots.Value(n), TopLoc_Location(), (), n, None) for n in range(len(roots), 0, -1)]
    painted: dict[int, dict[int, Colour]] = {}  # a product has the colours of its first occurrence
    while waiting:
        label, place, outer, rank, colour = waiting.pop()
        colour = (colour_of(label) if with_colours else None) or colour
        if XCAFDoc_ShapeTool.IsReference_s(label):
            product = TDF_Label()
            XCAFDoc_ShapeTool.GetReferredShape_s(label, product)
            place = place.Multiplied(XCAFDoc_ShapeTool.GetLocation_s(label))
            waiting.append((product, place, outer, rank, colour))
            continue
        name = name_of(number := _product_number(label)) or (outer[-1][1] if outer else "")
        components, path = LabelSequence(), (*outer, (rank, name))
        XCAFDoc_ShapeTool.GetComponents_s(label, components)
        waiting += [(components.Value(n), place, path, n, colour) for n in range(len(components), 0, -1)]
        if components.IsEmpty() and not (shape := XCAFDoc_ShapeTool.GetShape_s(label)).IsNull():
            if (key := identity(shape)) not in painted:
                painted[key] = face_colours(label, colour) if with_colours else {}
            names = () if next(explore(shape, TopAbs_FACE), None) else tuple(files().get(number, ()))
            yield Product(name, shape.Moved(place), len(outer), names, path, painted[key])


def _product_number(label: TDF_Label) -> int:
    """0 for a shape that is no product."""
    attribute = TDataStd_Name()
    if not label.IsAttribute(TDataStd_Name.GetID_s()):
        return 0
    label.FindAttribute(TDataStd_Name.GetID_s(), attribute)
    number = re.fullmatch(r"@(\d+)", attribute.Get().ToExtString())
    return int(number[1]) if number else 0


def _numbered_faces(reader: Any, text: StepText) -> tuple[list[tuple[TopoDS_Shape, int]], list[int]]:
    """Each face with its number in the file; and the numbers that gave no face.

    OCP cannot hand an entity back to the kernel, so the faces are asked for again by their ranks, all in
    one call: each call has a cost that grows with the file.
    """
    labels = _face_labels(reader.StepModel(), text)
    if not labels:
        return [], []
    transfer, ranks = reader.WS().TransferReader(), sorted(labels)
    transfer.Clear(1)  # forget the roots' results
    faces = f"({','.join(map(str, ranks))})"
    # A faulty face that the translator gave up on could crash it now, so only those with a result are asked.
    is_faulty = reader.StepModel().Reports().NbEntities() > 0
    transfer.TransferList(reader.GiveList(*["xst-transfer-status(Result)"] * is_faulty, faces), True)
    with _regularity_unencoded():
        shapes = transfer.ShapeResultList(True).Sequence()
    if len(shapes) != len(ranks):
        ranks = [rank for rank in ranks if _has_result(transfer, rank)]
    found = []
    for number, rank in enumerate(ranks if len(shapes) == len(ranks) else (), 1):
        shape = shapes.Value(number)  # a repair may have split the face
        for face in [shape] if shape.ShapeType() == TopAbs_FACE else cells(shape, 2):
            found.append((face, labels[rank]))
    return found, [labels[rank] for rank in sorted(labels.keys() - set(ranks))]


def _face_labels(model: Any, text: StepText) -> dict[int, int]:
    """The faces' numbers in the file by their ranks in the model.

    The kernel seeks a number entity by entity. Counting semicolons skips that, until a damaged one misleads.
    """
    labels, rank, place, can_count = {}, 0, text.data.find(b"DATA;") + len(b"DATA;"), True
    for start, number in text.places(b"ADVANCED_FACE", b"FACE_SURFACE", b"ADVFC", b"FCSRF"):
        skipped, found = text.data.count(b";", place, start), 0
        if can_count:
            found = model.NextNumberForLabel(f"#{number}", max(rank - 1, 0) + skipped)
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
    write_bytes(path, text.getvalue())
