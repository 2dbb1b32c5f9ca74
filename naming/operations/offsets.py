"""Offset and shell: operations that move faces."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from OCP.BRepOffset import BRepOffset_Skin
from OCP.BRepOffsetAPI import BRepOffsetAPI_MakeOffsetShape, BRepOffsetAPI_MakeThickSolid
from OCP.GeomAbs import GeomAbs_Arc, GeomAbs_Intersection
from OCP.TopAbs import TopAbs_SHELL

from occbridge.kernel.shapes import cells, explore, shape_list, solid_of, volume_of

from ..boards.cells import FACE, SOLID
from ..boards.changes import Address
from ..boards.step import Step
from ..body import Body
from ..builders.built import Built, result_of, valid
from ..builders.copying import copies_of
from ..errors import OperationError, attempting
from .arguments import nonzero
from .picking import pick
from .tracking import Call

_TOLERANCE = 1e-5


def offset(body: Body, distance: float, *, id: str | None = None, rounded: bool = False) -> Body:
    """A body with every face moved outward, or inward by a negative distance.

    Faces that part are extended until they meet, or with `rounded` are joined by arcs.
    """
    call = Call("offset", id, body)
    distance = nonzero(distance, "distance", call.id)
    return call.body(lambda: _offset(call.inputs[0], distance, rounded, call.id), distance, rounded)


def _offset(source: Step, distance: float, rounded: bool, id: str) -> Step:
    (copy,) = copies_of(source)
    if not source.after.count(FACE) or source.after.count(SOLID) > 1:
        raise OperationError(id, "the body must be one solid or one sheet")
    solids, builder = cells(copy, SOLID), BRepOffsetAPI_MakeOffsetShape()
    cause = f"the distance {distance:g} may be too large for the body"
    with attempting(id, "offset the faces"):
        builder.PerformByJoin(solids[0] if solids else copy, *_settings(distance, rounded))
        shape = result_of(builder, id, f"the kernel gave up: {cause}")
        if solids:
            shape = solid_of(explore(shape, TopAbs_SHELL))
            if volume_of(shape) <= 0 or (volume_of(shape) - volume_of(copy)) * distance <= 0:
                raise OperationError(id, f"the result is inside out: {cause}")
        return Built(id, [source], builder, valid(shape, id, cause), [copy])


def shell(
    body: Body, openings: Iterable[Any], thickness: float, *, id: str | None = None, rounded: bool = False
) -> Body:
    """A hollow solid, open at some faces. Its wall grows outward, or inward by a negative thickness."""
    call = Call("shell", id, body)
    picked, thickness = pick(body, openings, call.id, [FACE]), nonzero(thickness, "thickness", call.id)
    arguments = picked, thickness, rounded
    return call.body(lambda: _shell(call.inputs[0], *arguments, call.id), *arguments)


def _shell(source: Step, picked: list[Address], thickness: float, rounded: bool, id: str) -> Step:
    if source.after.count(SOLID) != 1:
        raise OperationError(id, "the body must be one solid")
    (copy,) = copies_of(source)
    (solid,), faces, builder = cells(copy, SOLID), cells(copy, FACE), BRepOffsetAPI_MakeThickSolid()
    cause = f"the thickness {thickness:g} may be too large for the body"
    with attempting(id, "hollow the solid"):
        removed = shape_list(faces[number] for _, number in picked)
        builder.MakeThickSolidByJoin(solid, removed, *_settings(thickness, rounded))
        shape = result_of(builder, id, f"the kernel gave up: {cause}")
        if not picked:  # the kernel then gives the offset skin alone
            skin = solid_of(explore(shape, TopAbs_SHELL))
            skin = skin if volume_of(skin) > 0 else skin.Reversed()
            outer, inner = (skin, solid) if thickness > 0 else (solid, skin)
            shape = solid_of([*explore(outer, TopAbs_SHELL), *explore(inner.Reversed(), TopAbs_SHELL)])
        if volume_of(shape) <= 0 or (thickness < 0 and volume_of(shape) >= volume_of(solid) * (1 - 1e-9)):
            raise OperationError(id, f"no hollow is left: {cause}")
        return Built(id, [source], builder, valid(shape, id, cause), [copy])


def _settings(distance: float, rounded: bool) -> tuple[Any, ...]:
    join = GeomAbs_Arc if rounded else GeomAbs_Intersection
    return distance, _TOLERANCE, BRepOffset_Skin, False, False, join
