"""Take an application's own kernel builder into a tracked history."""

from __future__ import annotations

from typing import Any

import numpy as np
from OCP.BRepAlgoAPI import BRepAlgoAPI_BuilderAlgo
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_Copy,
    BRepBuilderAPI_GTransform,
    BRepBuilderAPI_MakeShape,
    BRepBuilderAPI_Transform,
)
from OCP.BRepTools import BRepTools_History
from OCP.ShapeUpgrade import ShapeUpgrade_UnifySameDomain

from occbridge.kernel.shapes import unwrap

from ..boards.cells import DIMENSIONS, EDGE, VERTEX, ShapeCells
from ..boards.measures import points_along
from ..boards.step import Copy, Step
from ..body import Body, steps_of
from ..builders.built import Built
from ..builders.history import images
from ..builders.source import Source
from ..errors import OperationError, attempting
from .booleans import Overlay
from .transforms import Copies

_STRANGER = "the builder ran on a shape that is not among the bodies given"


def adopt(builder: Any, *inputs: Body, id: str, result: Any = None) -> Body:
    """The body, with a complete board, of a builder that has run on the shapes of some bodies.

    Any builder serves that has `Modified` and `Generated`, or a `History`; so does a `BRepTools_History`.
    `result` is its shape, where it has no `Shape` to ask. A sweep's profile comes before its path.
    """
    steps = steps_of(*inputs)
    if not (hasattr(builder, "History") or (hasattr(builder, "Modified") and hasattr(builder, "Generated"))):
        raise TypeError(f"a {type(builder).__name__} keeps no history; naming.diff needs none")
    if result is None and not hasattr(builder, "Shape"):
        raise TypeError(f"a {type(builder).__name__} has no shape of its own, so pass it as `result`")
    with attempting(id, "give this builder's result"):
        shape = builder.Shape() if result is None else unwrap(result)
        if shape.IsNull() or (hasattr(builder, "IsDone") and not builder.IsDone()):
            raise OperationError(id, "the builder has not run, or has failed")
        return Body(_step(builder, steps, shape, id))


def _step(builder: Any, inputs: list[Step], shape: Any, id: str) -> Step:
    if not inputs:
        return Source(id, shape)
    if isinstance(builder, BRepAlgoAPI_BuilderAlgo):
        _require_operands(builder, inputs, id)
    if isinstance(builder, BRepAlgoAPI_BuilderAlgo | ShapeUpgrade_UnifySameDomain):
        if builder.History() is None:
            raise OperationError(id, "the builder was told to keep no history")
        history = BRepTools_History()  # a copy, since the builder may run again
        history.Merge(builder.History())
        fused = hasattr(builder, "Operation") and builder.Operation().name == "BOPAlgo_FUSE"
        return Overlay(id, inputs, shape, [history], fused)
    if isinstance(builder, BRepBuilderAPI_Transform | BRepBuilderAPI_GTransform | BRepBuilderAPI_Copy):
        source, image = inputs[0], ShapeCells(shape)
        if len(inputs) > 1 or not _is_image(builder, source.after, image):
            raise OperationError(id, "the builder's result is no image of the one body given")
        return Copies(id, source, shape, {Copy(id): _fitted(source.after, image)}, source.overlapping)
    step = Built(id, inputs, builder if hasattr(builder, "Generated") else builder.History(), shape)
    if isinstance(builder, BRepBuilderAPI_MakeShape) and not step.knows_inputs:
        raise OperationError(id, _STRANGER)
    return step


def _is_image(builder: Any, original: ShapeCells, image: ShapeCells) -> bool:
    if any(original.count(d) != image.count(d) for d in DIMENSIONS):
        return False
    return not original.count(VERTEX) or any(images(builder, original.cell(VERTEX, 0), image))


def _require_operands(builder: Any, inputs: list[Step], id: str) -> None:
    given = ShapeCells(*(step.shape for step in inputs))
    lists = [builder.Arguments(), *([builder.Tools()] if hasattr(builder, "Tools") else [])]
    used = ShapeCells(*(shape for shapes in lists for shape in shapes))
    if (given.numbers_of(used, EDGE) < 0).any():
        raise OperationError(id, _STRANGER)


def _fitted(original: ShapeCells, image: ShapeCells) -> np.ndarray:
    """These builders do not give their matrix back."""
    matrix, before, after = np.eye(4), [], []
    for edge in range(original.count(EDGE)):
        olds, news = (points_along(cells.cell(EDGE, edge)) for cells in (original, image))
        before += olds if len(olds) == len(news) else [olds[0], olds[-1]]
        after += news if len(olds) == len(news) else [news[0], news[-1]]
    if before:
        points = np.column_stack([before, np.ones(len(before))])
        fit, _, rank, _ = np.linalg.lstsq(points, np.array(after), rcond=1e-9)
        if rank == 4:
            matrix[:3] = fit.T
    return matrix
