"""Run a construction through tracked operations, so that each leaves its bulletin board."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeVertex
from OCP.BRepExtrema import BRepExtrema_DistShapeShape
from OCP.gp import gp_Pnt
from OCP.TopoDS import TopoDS_Shape

import naming
from occbridge.errors import OccbridgeError

from ..model import operations as model
from ..model.expressions import Values
from ..model.placing import vector
from .solids import tools_of


def bodies(
    operations: Sequence[model.Operation], values: Values, remainders: Mapping[str, TopoDS_Shape]
) -> Iterator[naming.Body]:
    """The body after each operation, in the construction's own frame."""
    body = None
    for operation in operations:
        if isinstance(operation, model.Blend):
            if body is None:
                raise naming.OperationError(operation.id, "there is no body yet")
            body = blended(body, operation, values)
        elif isinstance(operation, model.Remainder):
            body = completed(body, operation, remainders[operation.id])
        else:
            body = featured(body, operation, values)
        yield body


def featured(body: naming.Body | None, feature: model.Boolean, values: Values) -> naming.Body:
    return _combined(body, feature, _tracked_tools(feature, values))


def completed(body: naming.Body | None, remainder: model.Remainder, shape: TopoDS_Shape) -> naming.Body:
    return _combined(body, remainder, [naming.track(shape, f"{remainder.id}.0")])


def blended(body: naming.Body, blend: model.Blend, values: Values) -> naming.Body:
    edges = [cell for edge in blend.edges for cell in _resolved(body, blend, edge, values)]
    apply = naming.fillet if blend.kind == "fillet" else naming.chamfer
    return apply(body, edges, blend.size(values), id=blend.id)


def _combined(
    body: naming.Body | None, operation: model.Boolean | model.Remainder, tools: list[naming.Body]
) -> naming.Body:
    if body is None:
        if operation.kind == "cut" or not tools:
            raise naming.OperationError(operation.id, "there is no body yet")
        body, tools = tools[0], tools[1:]
    boolean = naming.fuse if operation.kind == "add" else naming.cut
    return boolean(body, *tools, id=operation.id, simplify=True) if tools else body


def _resolved(
    body: naming.Body, blend: model.Blend, edge: model.Edge, values: Values
) -> Sequence[TopoDS_Shape]:
    """The edge that a name stands for. Where the name leaves a choice, the edge's point makes it."""
    answer = body.resolve(naming.Reference.parse(edge.reference))
    if not answer.cells:
        raise naming.OperationError(blend.id, f"one of its edges is {answer.status}: {answer.reason}")
    if answer.status != "ambiguous":
        return answer.cells
    point = BRepBuilderAPI_MakeVertex(gp_Pnt(*vector(edge.point, values))).Vertex()
    return [min(answer.cells, key=lambda cell: BRepExtrema_DistShapeShape(point, cell).Value())]


def _tracked_tools(feature: model.Boolean, values: Values) -> list[naming.Body]:
    try:
        occurrences = tools_of(feature, values)
    except OccbridgeError as error:
        raise naming.OperationError(feature.id, str(error)) from error
    except Exception as error:  # OCP's exceptions share no base class of their own
        raise naming.OperationError(
            feature.id, "the kernel cannot build its solid from these dimensions"
        ) from error
    return [
        naming.track(solid, f"{feature.id}.{place}" + (f".{piece}" if piece else ""))
        for place, solids in enumerate(occurrences)
        for piece, solid in enumerate(solids)
    ]
