"""IGES in. Most IGES files hold a solid as loose faces, so those are sewn."""

from __future__ import annotations

import math
import tempfile
from pathlib import Path

from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepBuilderAPI import BRepBuilderAPI_Sewing
from OCP.IFSelect import IFSelect_RetDone
from OCP.IGESControl import IGESControl_Reader
from OCP.ShapeFix import ShapeFix_Solid
from OCP.TopAbs import TopAbs_FACE, TopAbs_SHELL, TopAbs_SOLID
from OCP.TopoDS import TopoDS_Shape, TopoDS_Shell, TopoDS_Solid

from ..errors import ReadError
from ..kernel.shapes import cells, compound, explore, silence
from .products import Contents

_WIDEST_GAP = 1e-4  # of the diagonal; what is further apart is apart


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
    return Contents([("", body) for body in [*cells(shape, 3), *(_sewn(compound(loose)) if loose else ())]])


def _sewn(faces: TopoDS_Shape) -> list[TopoDS_Shape]:
    """Solids of the shells that close, with those inside others as cavities; then what stays open."""
    box = Bnd_Box()
    BRepBndLib.AddOptimal_s(faces, box, False, False)
    sewing = BRepBuilderAPI_Sewing(_WIDEST_GAP * math.sqrt(box.SquareExtent()))
    sewing.Add(faces)
    sewing.Perform()
    sewn, solid, builder = sewing.SewedShape(), TopoDS_Solid(), BRep_Builder()
    builder.MakeSolid(solid)
    lone = map(_shell_of, explore(sewn, TopAbs_FACE, outside=TopAbs_SHELL))  # a sphere closes by itself
    sheets = []
    for shell in [*explore(sewn, TopAbs_SHELL), *lone]:
        if BRep_Tool.IsClosed_s(shell):
            builder.Add(solid, shell)
        else:
            sheets.append(shell)
    if not solid.NbChildren():
        return sheets
    sorting = ShapeFix_Solid(solid)
    sorting.Perform()
    return [*cells(sorting.Shape(), 3), *sheets]


def _shell_of(face: TopoDS_Shape) -> TopoDS_Shell:
    shell, builder = TopoDS_Shell(), BRep_Builder()
    builder.MakeShell(shell)
    builder.Add(shell, face)
    return shell
