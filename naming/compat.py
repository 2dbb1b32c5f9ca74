"""What only this package needs of the kernel, and OCP 7.9 and 8.0 spell differently."""

from OCP.TopoDS import TopoDS

try:
    from OCP.collections import (
        IndexedDataMap_TopoDS_Shape_List_TopoDS_Shape_TopTools_ShapeMapHasher as AncestorMap,
    )
except ImportError:  # OCP 7.9
    from OCP.TopTools import TopTools_IndexedDataMapOfShapeListOfShape as AncestorMap

as_wire = getattr(TopoDS, "Wire", None) or TopoDS.Wire_s

__all__ = ["AncestorMap", "as_wire"]
