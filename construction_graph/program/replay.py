"""Run a construction through tracked operations, so that each leaves its bulletin board."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import naming
from occbridge.errors import OccbridgeError

from . import model
from .expressions import Values
from .solids import tools_of


def bodies(operations: Sequence[model.Operation], values: Values) -> Iterator[naming.Body]:
    """The body after each operation, in the construction's own frame."""
    body = None
    for operation in operations:
        tools = _tracked_tools(operation, values)
        if body is None:
            body, tools = tools[0], tools[1:]
        if tools:
            boolean = naming.fuse if operation.kind == "add" else naming.cut
            body = boolean(body, *tools, id=operation.id, simplify=True)
        yield body


def _tracked_tools(feature: model.Feature, values: Values) -> list[naming.Body]:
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
