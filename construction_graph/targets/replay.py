"""Run a construction through tracked operations, so that each leaves its bulletin board."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import singledispatch

from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeVertex
from OCP.BRepExtrema import BRepExtrema_DistShapeShape
from OCP.gp import gp_Pnt
from OCP.TopoDS import TopoDS_Shape

import naming
from occbridge.boundary.part import Part
from occbridge.errors import OccbridgeError

from .. import model
from ..model.expressions import Values
from ..model.graph import Remedies
from ..model.placing import vector
from .picking import Creases
from .solids import tools_of

_FUZZY = 1e-6  # millimetres, as in build123d's `+`


def bodies(
    operations: Sequence[model.Operation],
    values: Values,
    remainders: Mapping[str, TopoDS_Shape],
    remedies: Remedies,
) -> Iterator[naming.Body]:
    """The body after each operation, in the construction's own frame."""
    body = None
    for operation in operations:
        if isinstance(operation, model.Remainder):
            body = completed(operation, body, remainders[operation.id])
        elif isinstance(operation, model.Boolean) and remedies.plain_fuse:
            body = _combined(operation, body, _tracked_tools(operation, values), 0.0)
        else:
            body = applied(operation, body, values)
        yield body


@singledispatch
def applied(operation: model.Operation, body: naming.Body | None, values: Values) -> naming.Body:
    """The body after one operation. Each kind has its function below."""
    raise TypeError(operation)


@applied.register
def _boolean(boolean: model.Boolean, body: naming.Body | None, values: Values) -> naming.Body:
    return _combined(boolean, body, _tracked_tools(boolean, values), _FUZZY)


@applied.register
def _blend(blend: model.Blend, body: naming.Body | None, values: Values) -> naming.Body:
    if body is None:
        raise naming.OperationError(blend.id, "there is no body yet")
    edges = _picked(body, blend, values) or [
        cell for edge in blend.edges for cell in _resolved(body, blend, edge, values)
    ]
    apply = naming.fillet if blend.kind == "fillet" else naming.chamfer
    return apply(body, edges, blend.size(values), id=blend.id)


@applied.register
def _shell(shell: model.Shell, body: naming.Body | None, values: Values) -> naming.Body:
    if body is None:
        raise naming.OperationError(shell.id, "there is no body yet")
    faces = [cell for opening in shell.openings for cell in _resolved(body, shell, opening, values)]
    return naming.shell(body, faces, -shell.thickness(values), id=shell.id)


def completed(remainder: model.Remainder, body: naming.Body | None, shape: TopoDS_Shape) -> naming.Body:
    return _combined(remainder, body, [naming.track(shape, f"{remainder.id}.0")], 0.0)


def _combined(
    operation: model.Boolean | model.Remainder,
    body: naming.Body | None,
    tools: list[naming.Body],
    fuzzy: float,
) -> naming.Body:
    if body is None:
        if operation.kind == "cut" or not tools:
            raise naming.OperationError(operation.id, "there is no body yet")
        body, tools = tools[0], tools[1:]
    if not tools:
        return body
    if operation.kind == "cut":
        return naming.cut(body, *tools, id=operation.id, simplify=True)
    return naming.fuse(body, *tools, id=operation.id, simplify=True, tolerance=fuzzy)


def _picked(body: naming.Body, blend: model.Blend, values: Values) -> list[TopoDS_Shape]:
    if not blend.rules:
        return []
    creases = Creases(Part(body.shape))
    masks = [creases.picked(rule, values) for rule in blend.rules]
    if not all(mask.any() for mask in masks):
        raise naming.OperationError(blend.id, "some of its edges are no longer there")
    return [edge for edge, *picks in zip(creases.shapes, *masks) if any(picks)]


def _resolved(
    body: naming.Body, operation: model.Operation, pick: model.Edge | model.Opening, values: Values
) -> Sequence[TopoDS_Shape]:
    """The edge or face that a name stands for. Where the name leaves a choice, its point makes it."""
    answer = body.resolve(naming.Reference.parse(pick.reference))
    if not answer.cells:
        noun = "edges" if isinstance(pick, model.Edge) else "openings"
        raise naming.OperationError(operation.id, f"one of its {noun} is {answer.status}: {answer.reason}")
    if answer.status != "ambiguous":
        return answer.cells
    point = BRepBuilderAPI_MakeVertex(gp_Pnt(*vector(pick.point, values))).Vertex()
    return [min(answer.cells, key=lambda cell: BRepExtrema_DistShapeShape(point, cell).Value())]


def _tracked_tools(boolean: model.Boolean, values: Values) -> list[naming.Body]:
    try:
        occurrences = tools_of(boolean, values)
    except OccbridgeError as error:
        raise naming.OperationError(boolean.id, str(error)) from error
    except Exception as error:  # OCP's exceptions share no base class of their own
        raise naming.OperationError(
            boolean.id, "the kernel cannot build its solid from these dimensions"
        ) from error
    return [
        naming.track(solid, f"{boolean.id}.{place}" + (f".{piece}" if piece else ""))
        for place, solids in enumerate(occurrences)
        for piece, solid in enumerate(solids)
    ]
