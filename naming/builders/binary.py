"""Shapes in the kernel's binary form, which loses no digit."""

import hashlib
import io

from OCP.BinTools import BinTools, BinTools_FormatVersion
from OCP.BRepBuilderAPI import BRepBuilderAPI_Copy
from OCP.TopoDS import TopoDS_Shape

_FORMAT = BinTools_FormatVersion.BinTools_FormatVersion_VERSION_4  # which OCP 7.9 and 8.0 both read


def write_shape(shape: TopoDS_Shape) -> bytes:
    """Without its mesh."""
    stream = io.BytesIO()
    BinTools.Write_s(shape, stream, False, False, _FORMAT)
    return stream.getvalue()


def read_shape(content: bytes) -> TopoDS_Shape:
    shape = TopoDS_Shape()
    BinTools.Read_s(shape, io.BytesIO(content))
    if shape.IsNull():
        raise ValueError("it holds no shape")
    return shape


def shape_digest(shape: TopoDS_Shape) -> str:
    """Of a copy, which lacks the flags and the further curves that builders leave on their inputs."""
    return hashlib.sha256(write_shape(BRepBuilderAPI_Copy(shape, True, False).Shape())).hexdigest()
