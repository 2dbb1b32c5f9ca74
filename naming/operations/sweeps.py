"""Revolve, sweep and loft. The caps have the roles `start` and `end`, and the rest is `side`."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from OCP.BRepBuilderAPI import BRepBuilderAPI_RightCorner
from OCP.BRepOffsetAPI import BRepOffsetAPI_MakePipe, BRepOffsetAPI_MakePipeShell, BRepOffsetAPI_ThruSections
from OCP.BRepPrimAPI import BRepPrimAPI_MakeRevol
from OCP.gp import gp_Dir

from occbridge.kernel.shapes import cells, index_of

from ..boards.cells import EDGE, FACE, VERTEX
from ..boards.step import Step
from ..body import Body
from ..builders.built import Built, result_of, valid
from ..builders.tracing import Traced
from ..errors import OperationError, attempting
from .arguments import as_axis, as_vector, nonzero
from .profiles import by_outlines, checked_copies, is_perforated, one_wire, require_volume
from .tracking import Call


def revolve(profile: Body, axis: Any, angle: float = 360, *, id: str | None = None) -> Body:
    """A profile turned by some degrees about an axis: a point and a direction, or an axis object."""
    call = Call("revolve", id, profile, begins=True)
    line = as_axis(axis, call.id)
    if abs(nonzero(angle, "angle", call.id)) > 360:
        raise OperationError(call.id, f"the angle must be at most 360 degrees, not {angle}")
    line, angle = line if angle > 0 else line.Reversed(), math.radians(abs(angle))
    return call.body(lambda: _revolved(call.inputs, line, angle, call.id), line, angle)


def sweep(profile: Body, path: Body, *, id: str | None = None, up: Any = None, frenet: bool = False) -> Body:
    """A face or a wire carried along a path, with mitred corners. It twists as little as it can.

    For a thread or a spring it must not: give the axis of the helix as `up`, a direction to which the profile
    keeps its angle, or let it follow the path's own bending with `frenet`.
    """
    call = Call("sweep", id, profile, path, begins=True)
    if up is not None and frenet:
        raise OperationError(call.id, "give `up` or `frenet`, not both")
    mode = bool(frenet) if up is None else gp_Dir(as_vector(up, call.id))
    return call.body(lambda: _swept(call.inputs, mode, call.id), mode)


def loft(sections: Iterable[Body], *, id: str | None = None, ruled: bool = False) -> Body:
    """A solid through faces or closed wires, or a sheet through open ones. An end may be a vertex."""
    call = Call("loft", id, *sections, begins=True)
    if len(call.inputs) < 2:
        raise OperationError(call.id, "a loft needs two sections or more")
    return call.body(lambda: _lofted(call.inputs, ruled, call.id), ruled)


def _revolved(inputs: list[Step], axis: Any, radians: float, id: str) -> Step:
    copies = checked_copies(inputs, id)
    with attempting(id, "revolve the profile"):
        builder = BRepPrimAPI_MakeRevol(copies[0], axis, radians)
        shape = result_of(builder, id, "the profile crosses the axis")
        require_volume(shape, id, "the axis is square to the profile")
        return Built(id, inputs, builder, shape, copies)


def _swept(inputs: list[Step], mode: Any, id: str) -> Step:
    section, spine = copies = checked_copies(inputs, id)
    if inputs[1].after.count(FACE):
        raise OperationError(id, "the path must be edges, not a face")
    cause = "the path may bend too tightly for the profile"

    def along(outline: Any) -> Any:
        builder = BRepOffsetAPI_MakePipeShell(one_wire(spine, id))
        builder.SetTransitionMode(BRepBuilderAPI_RightCorner)
        if mode:
            builder.SetMode(mode)
        builder.Add(outline)
        builder.Build()
        result_of(builder, id, f"the kernel gave up: {cause}")
        if inputs[0].after.count(FACE) and not builder.MakeSolid():
            raise OperationError(id, "the swept faces do not close")
        return builder

    with attempting(id, "sweep the profile"):
        if not is_perforated(section):
            builder = along(one_wire(section, id))
            shape = builder.Shape()
        elif mode:
            builder = by_outlines(section, lambda wire, _: Traced.of(along(wire), wire, spine), id)
            shape = builder.shape
        else:
            builder = BRepOffsetAPI_MakePipe(one_wire(spine, id), section)
            cause = f"{cause}, or have a corner"
            shape = result_of(builder, id, f"the kernel gave up: {cause}")
        require_volume(valid(shape, id, cause), id, "the path runs in the plane of the profile")
        return Built(id, inputs, builder, shape, copies)


def _lofted(inputs: list[Step], ruled: bool, id: str) -> Step:
    copies = checked_copies(inputs, id)
    if any(map(is_perforated, copies)):
        raise OperationError(id, "a section must be one outline, without holes")
    cause = "the sections may coincide, cross, or be partly open and partly closed"
    with attempting(id, "loft through the sections"):
        wires = [one_wire(copy, id) if index_of(copy, EDGE).Extent() else None for copy in copies]
        if any(wire is None for wire in wires[1:-1]) or all(wire is None for wire in wires):
            raise OperationError(id, "only the first or the last section may be a vertex, beside an outline")
        builder = BRepOffsetAPI_ThruSections(all(wire is None or wire.Closed() for wire in wires), ruled)
        for copy, wire in zip(copies, wires):
            builder.AddVertex(cells(copy, VERTEX)[0]) if wire is None else builder.AddWire(wire)
        builder.Build()
        shape = valid(result_of(builder, id, f"the kernel gave up: {cause}"), id, cause)
        require_volume(shape, id, "the sections lie in one plane")
        return Built(id, inputs, builder, shape, copies)
