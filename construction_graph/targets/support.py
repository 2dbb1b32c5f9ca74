"""What the targets for other programs share."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import TypeVar

from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps
from OCP.TopAbs import TopAbs_EDGE
from OCP.TopoDS import TopoDS_Shape

import naming
from occbridge.errors import OccbridgeError
from occbridge.kernel.shapes import as_edge, cells, common
from occbridge.text import printable

from .. import model
from ..model.construction import Construction
from ..model.expressions import ZERO, Expression, Values, apply
from ..model.graph import Tree
from ..model.placing import vector
from ..model.poses import Pose, occurrences
from .faces import faces_of
from .solids import tools_of

T = TypeVar("T")


class Inexpressible(OccbridgeError):
    """A target has nothing that does the same as an operation."""


def each_written(write: Callable[[model.Operation], T], operations: Tree, program: str) -> list[T]:
    """Every operation, or else an error that names each one which cannot be written."""
    written, faults = [], []
    for operation in operations:
        try:
            written.append(write(operation))
        except Inexpressible as error:
            faults.append(f"{operation.id} ({error})")
    if faults:
        raise Inexpressible(f"{program} cannot express {', '.join(faults)}")
    return written


def unknown(what: object) -> Inexpressible:
    return Inexpressible(f"its kind, {type(what).__name__}, is not exported")


def modelled(operations: Tree) -> Tree:
    """Those before any remainder."""
    return tuple(takewhile(lambda operation: not isinstance(operation, model.Remainder), operations))


def as_revolution(hole: model.Hole, clears_above: bool = False) -> model.Revolution:
    radius, head, depth = hole.diameter / 2, hole.head_diameter / 2, hole.depth
    neck = -hole.head_depth if hole.angle is None else (radius - head) / apply("tan", hole.angle / 2)
    top = depth if clears_above else ZERO
    corners = (
        (ZERO, -depth),
        (radius, -depth),
        (radius, neck),
        (head, -hole.head_depth),
        (head, top),
        (ZERO, top),
    )
    return model.Revolution((model.Figure(model.Polygon(tuple(dict.fromkeys(corners)))),))


def with_plain_holes(construction: Construction, bodies: Sequence[naming.Body]) -> Construction:
    """Other programs' holes clear nothing above their mouths, so one that has to becomes a revolution."""

    def plain(operation: model.Operation, before: naming.Body | None) -> model.Operation:
        if (
            before
            and isinstance(operation, model.Boolean)
            and isinstance(hole := operation.solid, model.Hole)
        ):
            above = model.Extrusion((model.Figure(model.Circle(hole.head_diameter)),), hole.depth)
            if _meets(replace(operation, solid=above), before.shape, construction.numbers.values):
                return replace(operation, solid=as_revolution(hole, clears_above=True))
        return operation

    return replace(construction, operations=tuple(map(plain, construction.operations, [None, *bodies])))


def with_present_edges(construction: Construction, bodies: Sequence[naming.Body]) -> Construction:
    """Each blend with the middle of every edge that it takes with these dimensions, by whatever rule."""

    def present(operation: model.Operation, after: naming.Body) -> model.Operation:
        if not isinstance(operation, model.Blend):
            return operation
        sources = (cell for event in after.board if event.dimension == 2 for cell in event.generators)
        middles = sorted({_middle(cell) for cell in sources if cell.ShapeType() == TopAbs_EDGE})
        edges = tuple(model.Edge((Expression(x), Expression(y), Expression(z)), "") for x, y, z in middles)
        return replace(operation, edges=edges or operation.edges)

    return replace(construction, operations=tuple(map(present, construction.operations, bodies)))


def _meets(boolean: model.Boolean, shape: TopoDS_Shape, values: Values) -> bool:
    return bool(cells(common([shape], [solid for own in tools_of(boolean, values) for solid in own]), 3))


def _middle(edge: TopoDS_Shape) -> tuple[float, ...]:
    curve = BRepAdaptor_Curve(as_edge(edge))
    middle = curve.Value((curve.FirstParameter() + curve.LastParameter()) / 2)
    return tuple(round(own, 6) + 0.0 for own in middle.Coord())


def heading(name: str) -> str:
    """The first line of a script, in which a name must not pass for the declaration of an encoding."""
    return (
        f"# {printable(name).replace('coding', 'coding_')}: recovered by occbridge. Millimetres and degrees."
    )


def centre_of(twist: model.Twist, values: Values) -> model.Point:
    """The point about which it turns: in its first figure's dimensions, where that is the same."""
    faces, properties = faces_of(twist.sketch, values), GProp_GProps()
    if len(faces) > 1:
        raise Inexpressible("its sketch has several regions, each with an axis of its own")
    BRepGProp.SurfaceProperties_s(faces[0], properties)
    x, y, _ = centre = properties.CentreOfMass().Coord()
    for point in (Pose().origin, occurrences(twist.sketch[0].places, values)[0].pose.origin):
        if math.dist(vector(point, values), centre) < 1e-6:
            return point[:2]
    return Expression(x), Expression(y)
