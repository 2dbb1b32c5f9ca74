"""IGES in. Most IGES files hold a solid as loose faces, so those are sewn."""

from __future__ import annotations

import tempfile
from pathlib import Path

from OCP.IFSelect import IFSelect_RetDone
from OCP.IGESControl import IGESControl_Reader
from OCP.TopAbs import TopAbs_FACE, TopAbs_SOLID

from ..errors import ReadError
from ..kernel.shapes import cells, explore, silence
from .products import Contents, Product
from .sewing import sew


def read_iges(data: bytes) -> Contents:
    """Translate the bytes of an IGES file, in any unit, to millimetres."""
    silence()
    reader = IGESControl_Reader()
    with tempfile.TemporaryDirectory() as folder:  # this translator reads no stream
        path = Path(folder, "part.igs")
        path.write_bytes(data)
        if reader.ReadFile(str(path)) != IFSelect_RetDone:
            raise ReadError("the file breaks the syntax of IGES")
    reader.SetReadVisible(True)  # construction surfaces are saved as hidden ones
    reader.TransferRoots()
    shape = reader.OneShape()
    if shape.IsNull():
        return Contents([])
    loose = list(explore(shape, TopAbs_FACE, outside=TopAbs_SOLID))
    solids, sheets, _ = sew(loose) if loose else ([], [], {})
    return Contents([Product("", body) for body in [*cells(shape, 3), *solids, *sheets]])
