"""The kernel's own format, as text or binary. It states no unit, and is taken as millimetres."""

from __future__ import annotations

import io

from OCP.BinTools import BinTools
from OCP.BRep import BRep_Builder
from OCP.BRepTools import BRepTools
from OCP.TopoDS import TopoDS_Shape

from ..errors import ReadError
from .products import Contents, Product


def read_brep(data: bytes, *, binary: bool) -> Contents:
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
    return Contents([Product("", shape)])
