"""Finish an incomplete construction with solids that hold what its operations do not explain."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox
from OCP.gp import gp_Pnt
from OCP.TopoDS import TopoDS_Shape

import naming
from occbridge.boundary.mesh import tessellate
from occbridge.boundary.part import Part
from occbridge.kernel.arrays import norm
from occbridge.kernel.motions import inverse, move
from occbridge.kernel.serving import begin
from occbridge.kernel.shapes import cells, common, compound, from_text, to_text
from occbridge.kernel.worker import Aborted

from ..graph import ConstructionGraph, Node
from ..model.operations import Remainder
from ..targets.faces import moved
from ..targets.replay import completed
from .building.builder import LONGEST_CALL
from .check import Verdict
from .comparison import compare

CUT, ADD = Remainder("excess", "cut"), Remainder("remainder", "add")
# Of the size, around a zone; no round numbers, so that its walls meet no face edge-on.
_ROOMS = (0.0137, 0.0291)

Solids = dict[Remainder, TopoDS_Shape]
Boards = tuple[dict[str, Any], ...]


def with_remainder(
    graph: ConstructionGraph, verdict: Verdict, part: Part, tolerance: float, run: Callable[..., Any]
) -> tuple[ConstructionGraph, bool]:
    """The graph with last nodes that make it the part, and whether they leave any of the operations' work.

    `run` does work in the worker. Where the kernel cannot join a smaller remainder there, the whole part
    takes the place of the body.
    """
    whole, strays = (
        Part(moved(part.shape, inverse(graph.placement))),
        move(inverse(graph.placement), verdict.strays),
    )
    near, far = (partial(_zones, verdict.missed, strays, room * part.size) for room in _ROOMS)
    for method in (near, _differences, far) if verdict.shape else ():
        with contextlib.suppress(Aborted):
            if found := run(partial(_joined, method, whole, verdict.shape, tolerance)):
                solids = {remainder: from_text(text) for remainder, text in found[0].items()}
                return _finished(graph, solids, found[1]), True
    reach = 2 * part.size + float(norm(part._middle - graph.placement[:, 3]))
    return _finished(graph, {CUT: _box(np.array([[-reach] * 3, [reach] * 3])), ADD: whole.shape}, ()), False


def _finished(graph: ConstructionGraph, solids: Solids, boards: Boards) -> ConstructionGraph:
    spare = max(node.after for node in graph.nodes) + 1
    nodes = [replace(node, after=spare) if node.after == 1 else node for node in graph.nodes]
    for number, remainder in enumerate(solids, spare):
        nodes.append(Node((remainder,), number, 1 if number == spare + len(solids) - 1 else number + 1))
    remainders = {remainder.id: shape for remainder, shape in solids.items()}
    return replace(graph, nodes=tuple(nodes), remainders=remainders, boards=graph.boards + boards)


def _joined(
    method: Callable[[TopoDS_Shape, TopoDS_Shape], Solids],
    whole: Part,
    built: str,
    tolerance: float,
) -> tuple[dict[Remainder, str], Boards] | None:
    """The remainders and their boards, if they turn what was built into the part."""
    begin(None, LONGEST_CALL, processor_time=True)
    body, boards = naming.track(from_text(built), "built"), []
    solids = {
        remainder: shape for remainder, shape in method(whole.shape, body.shape).items() if cells(shape, 3)
    }
    for remainder, shape in solids.items():
        body = completed(remainder, body, shape)
        boards.append(body.board.to_dict())
    if not solids or compare(whole, body.shape, tolerance).fault:
        return None
    return {remainder: to_text(shape) for remainder, shape in solids.items()}, tuple(boards)


def _differences(whole: TopoDS_Shape, built: TopoDS_Shape) -> Solids:
    """What the operations leave too much and too little."""
    a, b = naming.track(whole, "whole"), naming.track(built, "built")
    return {CUT: naming.cut(b, a, id="cut").shape, ADD: naming.cut(a, b, id="add").shape}


def _zones(
    missed: Sequence[int], strays: np.ndarray, room: float, whole: TopoDS_Shape, built: TopoDS_Shape
) -> Solids:
    """Boxes around the faults, emptied and then filled from the part: no boolean meets a grazing face."""
    faces = cells(whole, 2)
    spots = [*(tessellate(faces[face], room / 4).nodes for face in missed), *strays[:, None]]
    boxes = [np.array([spot.min(0) - room, spot.max(0) + room]) for spot in spots if len(spot)]
    zones = compound(map(_box, _disjoint(boxes)))
    return {CUT: zones, ADD: common([whole], [zones])}


def _box(corners: np.ndarray) -> TopoDS_Shape:
    return BRepPrimAPI_MakeBox(gp_Pnt(*corners[0]), gp_Pnt(*corners[1])).Shape()


def _disjoint(boxes: list[np.ndarray]) -> Iterator[np.ndarray]:
    """Boxes that touch, merged until none do."""
    done: list[np.ndarray] = []
    while boxes:
        box = boxes.pop()
        touching = [(box[0] <= other[1]).all() and (other[0] <= box[1]).all() for other in done]
        if any(touching):
            merged = np.array([box, *(other for other, touches in zip(done, touching) if touches)])
            boxes.append(np.array([merged[:, 0].min(0), merged[:, 1].max(0)]))
        done = [other for other, touches in zip(done, touching) if not touches] + [box] * (not any(touching))
    yield from done
