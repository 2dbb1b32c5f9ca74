"""Profiles and paths: checked, taken apart into their outlines, and offset in their plane."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakeWire
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepLib import BRepLib_FindSurface
from OCP.BRepOffsetAPI import BRepOffsetAPI_MakeOffset
from OCP.BRepTools import BRepTools
from OCP.GeomAbs import GeomAbs_Arc, GeomAbs_Intersection
from OCP.gp import gp_Pln
from OCP.ShapeAnalysis import ShapeAnalysis_Wire
from OCP.TopAbs import TopAbs_WIRE
from OCP.TopoDS import TopoDS_Shape

from occbridge.kernel.shapes import (
    PRECISION,
    as_wire,
    cells,
    explore,
    index_of,
    members,
    shape_list,
    volume_of,
)

from ..boards.cells import EDGE, FACE, SOLID, VERTEX, ShapeCells
from ..boards.measures import measure
from ..boards.step import Step
from ..body import Body
from ..builders.built import Built, valid
from ..builders.copying import copies_of
from ..builders.history import IMAGE
from ..builders.tracing import Trace, Traced
from ..errors import OperationError, attempting
from .arguments import nonzero
from .tracking import Call

_LEAST_VOLUME = 1e-12  # what rounding leaves of none
_LEAST_SIZE = 1e-6  # of a face, as the root of its area


def offset_2d(profile: Body, distance: float, *, id: str | None = None, rounded: bool = False) -> Body:
    """Flat faces grown in their plane, or shrunk by a negative distance. Edges keep their names.

    Edges that part are extended until they meet, or with `rounded` are joined by arcs.
    """
    call = Call("offset_2d", id, profile, begins=True)
    distance = nonzero(distance, "distance", call.id)

    def make() -> Step:
        (copy,) = checked_copies(call.inputs, call.id)
        with attempting(call.id, "offset the outlines"):
            regions = [_offset_face(face, distance, rounded, call.id) for face in faces_of(copy, call.id)]
        whole = Traced.together(regions)
        step = Built(call.id, call.inputs, whole, whole.shape, [copy])
        step.overlapping |= len(regions) > 1
        return step

    return call.body(make, distance, rounded)


def checked_copies(steps: Iterable[Step], id: str) -> list[TopoDS_Shape]:
    """Copies of profiles or paths. The kernel would make a bad one into a bad solid without a word."""
    steps = list(steps)
    copies = copies_of(*steps)
    for step, copy in zip(steps, copies):
        if fault := _fault(copy):
            raise OperationError(id, f"{step.id!r} {fault}")
    return copies


def faces_of(shape: TopoDS_Shape, id: str) -> list[Any]:
    if not (faces := cells(shape, FACE)):
        raise OperationError(id, "for this the profile must be a face, not bare edges")
    return faces


def plane_of(shape: TopoDS_Shape, id: str) -> gp_Pln:
    finder = BRepLib_FindSurface(shape, OnlyPlane=True)
    if not finder.Found():
        raise OperationError(id, "for this the profile must lie in one plane")
    return finder.Surface().Pln().Transformed(finder.Location().Transformation())


def is_perforated(shape: TopoDS_Shape) -> bool:
    return index_of(shape, FACE).Extent() > 0 and len(list(explore(shape, TopAbs_WIRE))) > 1


def one_wire(shape: TopoDS_Shape, id: str) -> Any:
    wires, edges = list(explore(shape, TopAbs_WIRE)), cells(shape, EDGE)
    if len(wires) == 1 and index_of(wires[0], EDGE).Extent() == len(edges):
        return as_wire(wires[0])
    joiner = BRepBuilderAPI_MakeWire()
    joiner.Add(shape_list(edges))
    if not joiner.IsDone() or index_of(joiner.Wire(), EDGE).Extent() < len(edges):
        raise OperationError(id, "the edges of a profile or a path must form one chain")
    return joiner.Wire()


def outlines(face: Any) -> list[Any]:
    """The outer one, then the holes."""
    outer = BRepTools.OuterWire_s(face)
    return [outer, *(as_wire(wire) for wire in explore(face, TopAbs_WIRE) if not wire.IsSame(outer))]


def by_outlines(profile: TopoDS_Shape, sweep: Callable[[Any, bool], Traced], id: str) -> Traced:
    """For builders that take one outline: each face's solid, less those of its holes.

    `sweep` takes a wire, and whether it is a hole.
    """
    solids = []
    for face in faces_of(profile, id):
        outer, *holes = (sweep(wire, place > 0) for place, wire in enumerate(outlines(face)))
        # A cap comes from the face, and not from the edges of its outline.
        traces = [
            trace._replace(source=face) if trace.role != "side" and cells(trace.source, EDGE) else trace
            for trace in outer.traces
        ]
        solids.append(outer._replace(traces=traces).combined(BRepAlgoAPI_Cut(), holes))
    return Traced.together(solids)


def offset_outline(wire: Any, distance: float, rounded: bool, id: str) -> Traced:
    """The closed wires that lie so far outside one."""
    region = BRepBuilderAPI_MakeFace(plane_of(wire, id), wire, True).Face()
    builder = BRepOffsetAPI_MakeOffset(region, GeomAbs_Arc if rounded else GeomAbs_Intersection)
    builder.Perform(distance)
    cause = f"an outline cannot be offset by {distance:g}: it may vanish or cross itself"
    if not builder.IsDone() or builder.Shape().IsNull() or not cells(builder.Shape(), EDGE):
        raise OperationError(id, cause)
    after = ShapeCells(builder.Shape())
    traces = [
        Trace(after.cell(EDGE, number), role, cell)
        for dimension, role in ((EDGE, IMAGE), (VERTEX, "new"))
        for cell in cells(wire, dimension)
        for made in members(builder.Generated(cell))
        for number in after.within(made, EDGE)
    ]
    return Traced(builder.Shape(), traces)


def require_volume(shape: TopoDS_Shape, id: str, cause: str) -> None:
    if any(abs(volume_of(solid)) < _LEAST_VOLUME for solid in cells(shape, SOLID)):
        raise OperationError(id, f"the result has no volume: {cause}")


def _offset_face(face: Any, distance: float, rounded: bool, id: str) -> Traced:
    plane, regions = plane_of(face, id), []
    for place, wire in enumerate(outlines(face)):
        moved = offset_outline(wire, -distance if place else distance, rounded, id)
        wires = map(as_wire, explore(moved.shape, TopAbs_WIRE))
        faces = [BRepBuilderAPI_MakeFace(plane, own, True).Face() for own in wires]
        whole = Traced.together([Traced(new, [Trace(new, IMAGE, face)]) for new in faces])
        regions.append(whole._replace(traces=whole.traces + moved.traces))
    result = regions[0].combined(BRepAlgoAPI_Cut(), regions[1:])
    cause = f"the distance {distance:g} may be too large for the profile"
    if result.shape.IsNull() or not cells(result.shape, FACE):
        raise OperationError(id, f"nothing is left: {cause}")
    if (measure(valid(result.shape, id, cause), FACE)[3] - measure(face, FACE)[3]) * distance <= 0:
        raise OperationError(id, f"the result is inside out: {cause}")
    return result


def _fault(shape: TopoDS_Shape) -> str:
    if cells(shape, SOLID):
        return "is a solid; naming.extract takes a face from it"
    if not cells(shape, VERTEX):
        return "is empty"
    for face in cells(shape, FACE):
        if not BRepCheck_Analyzer(face).IsValid():
            checks = [ShapeAnalysis_Wire(wire, face, PRECISION) for wire in outlines(face)]
            if any(len(cells(wire, VERTEX)) > len(cells(wire, EDGE)) for wire in outlines(face)):
                return "has an outline that is not closed"
            if any(check.CheckSelfIntersection() for check in checks):
                return "has an outline that crosses itself"
            return "is not a valid face: a hole may cross another outline, lie outside, or run the wrong way"
        if measure(face, FACE)[3] < _LEAST_SIZE:
            return "has no area"
    return ""
