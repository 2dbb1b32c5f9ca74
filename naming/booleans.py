"""Fuse, cut and common, with complete boards."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from OCP.BRepAlgoAPI import BRepAlgoAPI_Common, BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.ShapeUpgrade import ShapeUpgrade_UnifySameDomain

from occbridge.kernel import cells, index_of, members, shape_list

from .board import Board, cell_index
from .body import Body
from .errors import OperationError


def fuse(body: Body, *tools: Body, id: str, simplify: bool = False) -> Body:
    """The union of bodies. With `simplify`, adjacent faces on one surface become one."""
    return _boolean(BRepAlgoAPI_Fuse(), body, tools, id, simplify)


def cut(body: Body, *tools: Body, id: str, simplify: bool = False) -> Body:
    """A body without the tools."""
    return _boolean(BRepAlgoAPI_Cut(), body, tools, id, simplify)


def common(body: Body, *tools: Body, id: str, simplify: bool = False) -> Body:
    """The part of a body that is inside the tools."""
    return _boolean(BRepAlgoAPI_Common(), body, tools, id, simplify)


def _boolean(builder: Any, body: Body, tools: Sequence[Body], id: str, simplify: bool) -> Body:
    inputs = [body.shape, *(tool.shape for tool in tools)]
    _run(builder, inputs[:1], inputs[1:], id)
    result, histories = builder.Shape(), [builder.History()]
    if simplify:
        unifier = ShapeUpgrade_UnifySameDomain(result, True, True, True)
        unifier.Build()
        result, histories = unifier.Shape(), [*histories, unifier.History()]
    links = [_links(inputs, result, histories, dimension) for dimension in range(3)]
    sources = inputs[:1] if isinstance(builder, BRepAlgoAPI_Cut) else inputs
    return Body(result, Board(id, inputs, result, [*links, _solid_links(sources, result, id)]))


def _run(builder: Any, arguments: list[Any], tools: list[Any], id: str) -> None:
    builder.SetArguments(shape_list(arguments))
    builder.SetTools(shape_list(tools))
    builder.SetNonDestructive(True)
    builder.Build()
    if not builder.IsDone():
        raise OperationError(id, "the kernel could not intersect the shapes")


def _links(inputs: list[Any], result: Any, histories: list[Any], dimension: int) -> np.ndarray:
    before, after, links = cell_index(inputs, dimension), index_of(result, dimension), set()
    for number in range(before.Extent()):
        images = [before.FindKey(number + 1)]
        for history in histories:
            images = [new for old in images for new in members(history.Modified(old)) or [old]]
        links |= {(number, found - 1) for image in images if (found := after.FindIndex(image))}
    return np.array(sorted(links), int).reshape(-1, 2)


def _solid_links(sources: list[Any], result: Any, id: str) -> np.ndarray:
    """The kernel's history loses solids, so they are told apart by overlap."""
    before, after = cell_index(sources, 3), cells(result, 3)

    def overlap(old: int, new: int) -> bool:
        builder = BRepAlgoAPI_Common()
        _run(builder, [before.FindKey(old + 1)], [after[new]], id)
        return bool(cells(builder.Shape(), 3))

    pairs = [(old, new) for old in range(before.Extent()) for new in range(len(after))]
    return np.array(
        [pair for pair in pairs if 1 in (before.Extent(), len(after)) or overlap(*pair)], int
    ).reshape(-1, 2)
