"""The one place that knows how OCP 7.9 and 8.0 differ, and the small calls that every package needs."""

from __future__ import annotations

import io
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.BRepAlgoAPI import BRepAlgoAPI_Common
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepGProp import BRepGProp
from OCP.BRepTools import BRepTools
from OCP.Geom import Geom_BSplineCurve
from OCP.gp import gp_Pnt, gp_Trsf
from OCP.GProp import GProp_GProps
from OCP.Message import Message
from OCP.ShapeAnalysis import ShapeAnalysis_Curve
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_SHAPE, TopAbs_SOLID, TopAbs_VERTEX
from OCP.TopExp import TopExp, TopExp_Explorer
from OCP.TopoDS import TopoDS, TopoDS_Compound, TopoDS_Iterator, TopoDS_Shape, TopoDS_Shell, TopoDS_Solid
from OCP.TopTools import TopTools_FormatVersion

try:
    from OCP import collections as _collections

    ShapeList = _collections.List_TopoDS_Shape
    ShapeIndex = _collections.IndexedMap_TopoDS_Shape_TopTools_ShapeMapHasher
    AncestorMap = _collections.IndexedDataMap_TopoDS_Shape_List_TopoDS_Shape_TopTools_ShapeMapHasher
    LabelSequence = _collections.Sequence_TDF_Label
    StringMap = _collections.DataMap_TCollection_AsciiString_TCollection_AsciiString
    PointArray = _collections.Array1_gp_Pnt
    PlanePointArray = _collections.Array1_gp_Pnt2d
    RealArray = _collections.Array1_double
    IntegerArray = _collections.Array1_int
except ImportError:  # OCP 7.9
    from OCP import TDF, Resource, TColgp, TColStd, TopTools

    ShapeList = TopTools.TopTools_ListOfShape
    ShapeIndex = TopTools.TopTools_IndexedMapOfShape
    AncestorMap = TopTools.TopTools_IndexedDataMapOfShapeListOfShape
    LabelSequence = TDF.TDF_LabelSequence
    StringMap = Resource.Resource_DataMapOfAsciiStringAsciiString
    PointArray = TColgp.TColgp_Array1OfPnt
    PlanePointArray = TColgp.TColgp_Array1OfPnt2d
    RealArray = TColStd.TColStd_Array1OfReal
    IntegerArray = TColStd.TColStd_Array1OfInteger

CELL_TYPES = (TopAbs_VERTEX, TopAbs_EDGE, TopAbs_FACE, TopAbs_SOLID)
as_vertex, as_edge, as_wire, as_face, as_shell, as_solid = (
    getattr(TopoDS, name, None) or getattr(TopoDS, f"{name}_s")
    for name in ("Vertex", "Edge", "Wire", "Face", "Shell", "Solid")
)
CELL_CASTS = (as_vertex, as_edge, as_face, as_solid)
PRECISION = 1e-7  # millimetres: the kernel takes points this near to each other as one


def unwrap(shape: Any) -> TopoDS_Shape:
    """The kernel's shape, given itself or as the `.wrapped` of a build123d or CadQuery object."""
    inner = getattr(shape, "wrapped", shape)
    if not isinstance(inner, TopoDS_Shape):
        raise TypeError(f"expected a TopoDS_Shape or an object with .wrapped, not {type(shape).__name__}")
    if inner.IsNull():
        raise ValueError("the shape is null")
    return inner


def index_of(shape: TopoDS_Shape, dimension: int) -> Any:
    """The kernel's own index of a shape's cells; it counts from 1."""
    index = ShapeIndex()
    TopExp.MapShapes_s(shape, CELL_TYPES[dimension], index)
    return index


def cells(shape: TopoDS_Shape, dimension: int) -> list[Any]:
    """Each vertex (0), edge (1), face (2) or solid (3) of a shape once, in the kernel's order."""
    index, cast = index_of(shape, dimension), CELL_CASTS[dimension]
    return [cast(index.FindKey(number)) for number in range(1, index.Extent() + 1)]


def explore(shape: TopoDS_Shape, kind: Any, outside: Any = TopAbs_SHAPE) -> Iterator[TopoDS_Shape]:
    """Each occurrence of one kind of sub-shape, but for those within the kind `outside`."""
    explorer = TopExp_Explorer(shape, kind, outside)
    while explorer.More():
        yield explorer.Current()
        explorer.Next()


def children(shape: TopoDS_Shape) -> Iterator[TopoDS_Shape]:
    iterator = TopoDS_Iterator(shape)
    while iterator.More():
        yield iterator.Value()
        iterator.Next()


def array_of(kind: Any, items: Sequence[Any]) -> Any:
    array = kind(1, len(items))
    for place, item in enumerate(items, 1):
        array.SetValue(place, item)
    return array


def shape_list(shapes: Iterable[TopoDS_Shape]) -> Any:
    items = ShapeList()
    for shape in shapes:
        items.Append(shape)
    return items


def members(items: Any) -> list[TopoDS_Shape]:
    """The shapes of a kernel list. Iterating over one ends in a C++ exception, which costs 300 µs."""
    count = items.Extent()
    if count <= 2:
        return [items.First(), items.Last()][:count] if count else []
    return [shape for _, shape in zip(range(count), items)]


def compound(shapes: Iterable[TopoDS_Shape]) -> TopoDS_Compound:
    return _holding(shapes, TopoDS_Compound(), BRep_Builder.MakeCompound)


def solid_of(shells: Iterable[TopoDS_Shape]) -> TopoDS_Solid:
    return _holding(shells, TopoDS_Solid(), BRep_Builder.MakeSolid)


def shell_of(faces: Iterable[TopoDS_Shape]) -> TopoDS_Shell:
    return _holding(faces, TopoDS_Shell(), BRep_Builder.MakeShell)


def _holding(shapes: Iterable[TopoDS_Shape], whole: Any, make: Any) -> Any:
    make(builder := BRep_Builder(), whole)
    for shape in shapes:
        builder.Add(whole, shape)
    return whole


def spline_of(poles: list[gp_Pnt], knots: Any, degree: int, weights: Sequence[float] = ()) -> Any:
    """A B-spline curve. Its knots are listed as often as they count."""
    breaks, counts = np.unique(knots, return_counts=True)
    return Geom_BSplineCurve(
        array_of(PointArray, poles),
        array_of(RealArray, weights or [1.0] * len(poles)),
        array_of(RealArray, breaks.tolist()),
        array_of(IntegerArray, counts.tolist()),
        degree,
    )


def distance_to_curve(curve: Any, point: gp_Pnt) -> float:
    return ShapeAnalysis_Curve().Project(curve, point, PRECISION, gp_Pnt(), 0.0, False)


def points_of(vertices: Iterable[TopoDS_Shape]) -> np.ndarray:
    return np.array([BRep_Tool.Pnt_s(as_vertex(vertex)).Coord() for vertex in vertices]).reshape(-1, 3)


def box_of(shape: TopoDS_Shape) -> np.ndarray:
    """The lowest and the highest corner of a box around it, which may be loose."""
    BRepBndLib.Add_s(shape, box := Bnd_Box(), False)
    return np.array([box.CornerMin().Coord(), box.CornerMax().Coord()])


def volume_of(shape: TopoDS_Shape) -> float:
    """The kernel's figure, which is rough on splines. Negative for a solid that is inside out."""
    BRepGProp.VolumeProperties_s(shape, properties := GProp_GProps())
    return properties.Mass()


def common(
    shapes: Iterable[TopoDS_Shape], tools: Iterable[TopoDS_Shape], tolerance: float = 0.0
) -> TopoDS_Shape:
    """What shapes and tools share, with no history and the inputs unchanged; empty if the kernel fails."""
    builder = BRepAlgoAPI_Common()
    builder.SetArguments(shape_list(shapes))
    builder.SetTools(shape_list(tools))
    builder.SetNonDestructive(True)
    builder.SetFuzzyValue(tolerance)
    builder.Build()
    return builder.Shape() if builder.IsDone() else compound([])


def matrix_of(trsf: gp_Trsf) -> np.ndarray:
    """A transformation as three rows of four."""
    return np.array([[trsf.Value(row, column) for column in (1, 2, 3, 4)] for row in (1, 2, 3)])


def trsf_of(matrix: np.ndarray) -> gp_Trsf:
    trsf = gp_Trsf()
    trsf.SetValues(*np.asarray(matrix, float)[:3].ravel())
    return trsf


def to_text(shape: TopoDS_Shape) -> str:
    """A shape in the kernel's BREP format."""
    stream = io.BytesIO()
    BRepTools.Write_s(shape, stream, False, False, TopTools_FormatVersion.TopTools_FormatVersion_VERSION_1)
    return stream.getvalue().decode()


def from_text(text: str) -> TopoDS_Shape:
    shape = TopoDS_Shape()
    with suppress(Exception):  # OCP's exceptions share no base class of their own
        BRepTools.Read_s(shape, io.BytesIO(text.encode()), BRep_Builder())
    if shape.IsNull():
        raise ValueError("the text is not a shape")
    return shape


def silence() -> None:
    """Keep the kernel's progress reports off standard output."""
    Message.DefaultMessenger_s().ChangePrinters().Clear()
