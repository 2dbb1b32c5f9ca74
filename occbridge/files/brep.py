"""The kernel's own format, as text or binary. It states no unit, and is taken as millimetres."""

from __future__ import annotations

import io
from collections.abc import Iterator

from OCP.BinTools import BinTools
from OCP.BRep import BRep_Builder
from OCP.BRepTools import BRepTools
from OCP.TopAbs import TopAbs_COMPOUND
from OCP.TopoDS import TopoDS_Iterator, TopoDS_Shape

from ..errors import ReadError
from .limits import Limits
from .products import Contents, check_structure, identity


def read_brep(data: bytes, limits: Limits, *, binary: bool) -> Contents:
    shape = TopoDS_Shape()
    try:
        if binary:
            BinTools.Read_s(shape, io.BytesIO(data))
        else:
            BRepTools.Read_s(shape, io.BytesIO(data), BRep_Builder())
    except Exception as error:  # OCP's exceptions share no base class of their own
        raise ReadError("the BREP file is cut off or damaged") from error
    if shape.IsNull():
        raise ReadError("the BREP file is cut off or damaged")
    check_structure(_usages(shape), limits)
    return Contents([("", shape)])


def _usages(shape: TopoDS_Shape) -> Iterator[tuple[int, int]]:
    """Each compound with each of its members; one that is placed many times is opened once."""
    waiting, seen = [shape], set()
    while waiting:
        outer = waiting.pop()
        if outer.ShapeType() == TopAbs_COMPOUND and identity(outer) not in seen:
            seen.add(identity(outer))
            members = TopoDS_Iterator(outer)
            while members.More():
                waiting.append(members.Value())
                yield identity(outer), identity(waiting[-1])
                members.Next()
