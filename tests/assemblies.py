"""STEP assemblies, made with the kernel alone."""

from OCP.IFSelect import IFSelect_RetDone
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.STEPControl import STEPControl_AsIs
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDocStd import TDocStd_Document
from OCP.TopLoc import TopLoc_Location
from OCP.XCAFDoc import XCAFDoc_DocumentTool

from occbridge.kernel.motions import IDENTITY
from occbridge.kernel.shapes import silence, trsf_of


def write_assembly(path, components, *, in_several_files=False):
    """`components` maps a name to a shape and its placements."""
    silence()
    document = TDocStd_Document(TCollection_ExtendedString("BinXCAF"))
    shapes = XCAFDoc_DocumentTool.ShapeTool_s(document.Main())
    root = shapes.NewShape()
    for name, (shape, placements) in components.items():
        label = shapes.AddShape(shape, False)
        TDataStd_Name.Set_s(label, TCollection_ExtendedString(name, True))
        for placement in placements or [IDENTITY]:
            shapes.AddComponent(root, label, TopLoc_Location(trsf_of(placement)))
    shapes.UpdateAssemblies()
    writer = STEPCAFControl_Writer()
    assert writer.Transfer(document, STEPControl_AsIs, *[""] * in_several_files)
    assert writer.Write(str(path)) == IFSelect_RetDone
    return path
