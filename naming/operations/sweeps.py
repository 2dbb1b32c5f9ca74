"""Extrude, revolve, sweep and loft. The caps have the roles `start` and `end`, and the rest is `side`."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeWire, BRepBuilderAPI_RightCorner
from OCP.BRepOffsetAPI import BRepOffsetAPI_MakePipe, BRepOffsetAPI_MakePipeShell, BRepOffsetAPI_ThruSections
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism, BRepPrimAPI_MakeRevol
from OCP.TopAbs import TopAbs_WIRE
from OCP.TopoDS import TopoDS_Shape

from occbridge.kernel.shapes import as_wire, cells, explore, index_of, shape_list

from ..boards.cells import EDGE, FACE, SOLID, VERTEX
from ..boards.measures import volume
from ..boards.step import Step
from ..body import Body, steps_of
from ..builders.built import Built, result_of, valid
from ..builders.copying import copies_of
from ..errors import OperationError, attempting
from .arguments import as_axis, as_vector, nonzero

_LEAST_VOLUME = 1e-12  # what rounding leaves of none


def extrude(profile: Body, vector: Any, *, id: str) -> Body:
    """Faces drawn along a vector into solids, or edges into sheets."""
    inputs, shift = _profiles([profile], id), as_vector(vector, id)
    copies = copies_of(*inputs)
    with attempting(id, "extrude the profile"):
        builder = BRepPrimAPI_MakePrism(copies[0], shift)
        shape = result_of(builder, id, "the kernel cannot extrude the profile")
        _require_volume(shape, id, "the vector lies in the plane of the profile")
        return Body(Built(id, inputs, builder, shape, copies))


def revolve(profile: Body, axis: Any, angle: float = 360, *, id: str) -> Body:
    """A profile turned by some degrees about an axis: a point and a direction, or a `gp_Ax1`."""
    inputs, line = _profiles([profile], id), as_axis(axis, id)
    if abs(nonzero(angle, "angle", id)) > 360:
        raise OperationError(id, f"the angle must be at most 360 degrees, not {angle}")
    copies = copies_of(*inputs)
    with attempting(id, "revolve the profile"):
        builder = BRepPrimAPI_MakeRevol(
            copies[0], line if angle > 0 else line.Reversed(), math.radians(abs(angle))
        )
        shape = result_of(builder, id, "the profile crosses the axis")
        _require_volume(shape, id, "the axis is square to the profile")
        return Body(Built(id, inputs, builder, shape, copies))


def sweep(profile: Body, path: Body, *, id: str) -> Body:
    """A face or a wire carried along a path. Corners are mitred; a face with holes needs a smooth path."""
    inputs = _profiles([profile, path], id)
    section, spine = copies = copies_of(*inputs)
    if inputs[1].after.count(FACE):
        raise OperationError(id, "the path must be edges, not a face")
    cause = "the path may bend too tightly for the profile"
    with attempting(id, "sweep the profile"):
        if _is_perforated(section):
            builder = BRepOffsetAPI_MakePipe(_wire(spine, id), section)
            cause += ", or have a corner"
        else:
            builder = BRepOffsetAPI_MakePipeShell(_wire(spine, id))
            builder.SetTransitionMode(BRepBuilderAPI_RightCorner)
            builder.Add(_wire(section, id))
            builder.Build()
            if builder.IsDone() and inputs[0].after.count(FACE) and not builder.MakeSolid():
                raise OperationError(id, "the swept faces do not close")
        shape = valid(result_of(builder, id, f"the kernel gave up: {cause}"), id, cause)
        _require_volume(shape, id, "the path runs in the plane of the profile")
        return Body(Built(id, inputs, builder, shape, copies))


def loft(sections: Iterable[Body], *, id: str, ruled: bool = False) -> Body:
    """A solid through faces or closed wires, or a sheet through open ones. An end may be a vertex."""
    inputs = _profiles(sections, id)
    if len(inputs) < 2:
        raise OperationError(id, "a loft needs two sections or more")
    copies = copies_of(*inputs)
    if any(map(_is_perforated, copies)):
        raise OperationError(id, "a section must be one outline, without holes")
    cause = "the sections may coincide, cross, or be partly open and partly closed"
    with attempting(id, "loft through the sections"):
        wires = [_wire(copy, id) if index_of(copy, EDGE).Extent() else None for copy in copies]
        if any(wire is None for wire in wires[1:-1]) or all(wire is None for wire in wires):
            raise OperationError(id, "only the first or the last section may be a vertex, beside an outline")
        builder = BRepOffsetAPI_ThruSections(all(wire is None or wire.Closed() for wire in wires), ruled)
        for copy, wire in zip(copies, wires):
            builder.AddVertex(cells(copy, VERTEX)[0]) if wire is None else builder.AddWire(wire)
        builder.Build()
        shape = valid(result_of(builder, id, f"the kernel gave up: {cause}"), id, cause)
        _require_volume(shape, id, "the sections lie in one plane")
        return Body(Built(id, inputs, builder, shape, copies))


def _profiles(bodies: Iterable[Body], id: str) -> list[Step]:
    steps = steps_of(*bodies)
    for step in steps:
        if step.after.count(SOLID) or not step.after.count(VERTEX):
            what = "a solid; naming.extract takes a face from it" if step.after.count(SOLID) else "empty"
            raise OperationError(id, f"{step.id!r} is {what}")
    return steps


def _is_perforated(shape: TopoDS_Shape) -> bool:
    return index_of(shape, FACE).Extent() > 0 and len(list(explore(shape, TopAbs_WIRE))) > 1


def _wire(shape: TopoDS_Shape, id: str) -> Any:
    wires, edges = list(explore(shape, TopAbs_WIRE)), cells(shape, EDGE)
    if len(wires) == 1 and index_of(wires[0], EDGE).Extent() == len(edges):
        return as_wire(wires[0])
    joiner = BRepBuilderAPI_MakeWire()
    joiner.Add(shape_list(edges))
    if not joiner.IsDone() or index_of(joiner.Wire(), EDGE).Extent() < len(edges):
        raise OperationError(id, "the edges of a profile or a path must form one chain")
    return joiner.Wire()


def _require_volume(shape: TopoDS_Shape, id: str, cause: str) -> None:
    if any(abs(volume(solid)) < _LEAST_VOLUME for solid in cells(shape, SOLID)):
        raise OperationError(id, f"the result has no volume: {cause}")
