"""The one collection that only this package needs, under both kernels."""

try:
    from OCP.collections import (
        IndexedDataMap_TopoDS_Shape_List_TopoDS_Shape_TopTools_ShapeMapHasher as AncestorMap,
    )
except ImportError:  # OCP 7.9
    from OCP.TopTools import TopTools_IndexedDataMapOfShapeListOfShape as AncestorMap

__all__ = ["AncestorMap"]
