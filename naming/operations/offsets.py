"""Offset, shell and draft: operations that move faces."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from OCP.BRep import BRep_Builder
from OCP.BRepOffset import BRepOffset_Skin
from OCP.BRepOffsetAPI import (
    BRepOffsetAPI_DraftAngle,
    BRepOffsetAPI_MakeOffsetShape,
    BRepOffsetAPI_MakeThickSolid,
)
from OCP.GeomAbs import GeomAbs_Arc, GeomAbs_Intersection
from OCP.gp import gp_Pln
from OCP.TopAbs import TopAbs_SHELL
from OCP.TopoDS import TopoDS_Shape, TopoDS_Solid

from occbridge.kernel.shapes import cells, explore, shape_list

from ..boards.cells import FACE, SOLID
from ..boards.measures import volume
from ..body import Body, steps_of
from ..builders.built import Built, result_of, valid
from ..builders.copying import copies_of
from ..errors import OperationError, attempting
from .arguments import as_axis, nonzero
from .picking import pick

_TOLERANCE = 1e-5


def offset(body: Body, distance: float, *, id: str, rounded: bool = False) -> Body:
    """A body with every face moved outward, or inward by a negative distance.

    Faces that part are extended until they meet, or with `rounded` are joined by arcs.
    """
    (source,) = steps_of(body)
    (copy,) = copies_of(source)
    if not source.after.count(FACE) or source.after.count(SOLID) > 1:
        raise OperationError(id, "the body must be one solid or one sheet")
    solids, builder = cells(copy, SOLID), BRepOffsetAPI_MakeOffsetShape()
    cause = f"the distance {distance:g} may be too large for the body"
    with attempting(id, "offset the faces"):
        builder.PerformByJoin(solids[0] if solids else copy, *_settings(distance, "distance", rounded, id))
        shape = result_of(builder, id, f"the kernel gave up: {cause}")
        if solids:
            shape = _solid(list(explore(shape, TopAbs_SHELL)))
            if volume(shape) <= 0 or (volume(shape) - volume(copy)) * distance <= 0:
                raise OperationError(id, f"the result is inside out: {cause}")
        return Body(Built(id, [source], builder, valid(shape, id, cause), [copy]))


def shell(body: Body, openings: Iterable[Any], thickness: float, *, id: str, rounded: bool = False) -> Body:
    """A hollow solid, open at some faces. Its wall grows outward, or inward by a negative thickness."""
    (source,) = steps_of(body)
    picked = pick(body, openings, id, [FACE])
    if source.after.count(SOLID) != 1:
        raise OperationError(id, "the body must be one solid")
    (copy,) = copies_of(source)
    (solid,), faces, builder = cells(copy, SOLID), cells(copy, FACE), BRepOffsetAPI_MakeThickSolid()
    cause = f"the thickness {thickness:g} may be too large for the body"
    with attempting(id, "hollow the solid"):
        removed = shape_list(faces[number] for _, number in picked)
        builder.MakeThickSolidByJoin(solid, removed, *_settings(thickness, "thickness", rounded, id))
        shape = result_of(builder, id, f"the kernel gave up: {cause}")
        if not picked:  # the kernel then gives the offset skin alone
            skin = _solid(list(explore(shape, TopAbs_SHELL)))
            skin = skin if volume(skin) > 0 else skin.Reversed()
            outer, inner = (skin, solid) if thickness > 0 else (solid, skin)
            shape = _solid([*explore(outer, TopAbs_SHELL), *explore(inner.Reversed(), TopAbs_SHELL)])
        if volume(shape) <= 0 or (thickness < 0 and volume(shape) >= volume(solid) * (1 - 1e-9)):
            raise OperationError(id, f"no hollow is left: {cause}")
        return Body(Built(id, [source], builder, valid(shape, id, cause), [copy]))


def draft(body: Body, faces: Iterable[Any], angle: float, plane: Any, *, id: str) -> Body:
    """Tilt some faces by some degrees about where they cross a neutral plane.

    The plane is a point and a normal, or a `gp_Pln`. A positive angle narrows the body along the normal.
    """
    (source,) = steps_of(body)
    picked, plane = pick(body, faces, id, [FACE]), getattr(plane, "wrapped", plane)
    pull = plane.Axis() if isinstance(plane, gp_Pln) else as_axis(plane, id)
    if not picked:
        raise OperationError(id, "no face was given")
    if abs(nonzero(angle, "angle", id)) >= 90:
        raise OperationError(id, f"the angle must be under 90 degrees, not {angle}")
    (copy,) = copies_of(source)
    own, cause = cells(copy, FACE), f"the angle {angle:g} may be too large for the body"
    with attempting(id, "draft the faces"):
        builder = BRepOffsetAPI_DraftAngle(copy)
        for _, number in picked:
            builder.Add(
                own[number], pull.Direction(), math.radians(angle), gp_Pln(pull.Location(), pull.Direction())
            )
            if not builder.AddDone():
                raise OperationError(
                    id, "a face must be a plane, a cylinder or a cone that crosses the plane"
                )
        builder.Build()
        shape = valid(result_of(builder, id, f"the kernel gave up: {cause}"), id, cause)
        return Body(Built(id, [source], builder, shape, [copy]))


def _settings(distance: float, what: str, rounded: bool, id: str) -> tuple[Any, ...]:
    join = GeomAbs_Arc if rounded else GeomAbs_Intersection
    return nonzero(distance, what, id), _TOLERANCE, BRepOffset_Skin, False, False, join


def _solid(shells: list[TopoDS_Shape]) -> TopoDS_Shape:
    solid, builder = TopoDS_Solid(), BRep_Builder()
    builder.MakeSolid(solid)
    for one in shells:
        builder.Add(solid, one)
    return solid
