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
from occbridge.isolation import Aborted, streamed
from occbridge.kernel import cells, compound
from occbridge.mesh import tessellate
from occbridge.motions import inverse
from occbridge.part import Part
from symmetry import Analysis

from .clock import Clock
from .comparison import compare
from .graph import ConstructionGraph, Node
from .program.model import Remainder
from .program.solids import moved
from .storage import from_text, to_text

CUT, ADD = Remainder("excess", "cut"), Remainder("remainder", "add")
_ROOM = 0.0137  # of the size, around a zone; no round number, so that its walls meet no face edge-on

Solids = dict[Remainder, TopoDS_Shape]


def with_remainder(
    graph: ConstructionGraph, analysis: Analysis, unexplained: Sequence[int], clock: Clock
) -> ConstructionGraph:
    """The graph with a last node that makes it the part; as it is, if the kernel cannot do that in time."""
    boards: tuple[dict[str, Any], ...] = ()
    for method, share in ((_zones, 0.7), (_differences, 0.95)):
        work = partial(_verified, method, graph, analysis, unexplained)
        with contextlib.suppress(Aborted):
            for found, boards in streamed(work, share * clock.left):
                if found:
                    solids = {remainder: from_text(text) for remainder, text in found.items()}
                    return replace(_finished(graph, solids), boards=boards)
    return replace(graph, boards=boards)


def _finished(graph: ConstructionGraph, solids: Solids) -> ConstructionGraph:
    spare = max(node.after for node in graph.nodes) + 1
    nodes = [replace(node, after=spare) if node.after == 1 else node for node in graph.nodes]
    for number, remainder in enumerate(solids, spare):
        nodes.append(Node((remainder,), number, 1 if number == spare + len(solids) - 1 else number + 1))
    return replace(
        graph, nodes=tuple(nodes), remainders={remainder.id: shape for remainder, shape in solids.items()}
    )


def _verified(
    method: Callable[[TopoDS_Shape, TopoDS_Shape, Analysis, Sequence[int]], Solids],
    graph: ConstructionGraph,
    analysis: Analysis,
    unexplained: Sequence[int],
) -> Iterator[tuple[dict[Remainder, str], tuple[dict[str, Any], ...]]]:
    """The boards of the operations alone; then, if they give the part, the remainders and all boards."""
    original, history = moved(analysis.part.shape, inverse(graph.placement)), graph.history()
    boards, body = tuple(step.board.to_dict() for step in history), history[-1]
    yield {}, boards
    found = method(original, body.shape, analysis, unexplained)
    solids = {remainder: shape for remainder, shape in found.items() if cells(shape, 3)}
    for remainder, shape in solids.items():
        boolean = naming.fuse if remainder.kind == "add" else naming.cut
        body = boolean(body, naming.track(shape, f"{remainder.id}.0"), id=remainder.id, simplify=True)
        boards += (body.board.to_dict(),)
    if compare(Part(original), body.shape, analysis.tolerance).fault is None:
        yield {remainder: to_text(shape) for remainder, shape in solids.items()}, boards


def _differences(original: TopoDS_Shape, rebuilt: TopoDS_Shape, *_: object) -> Solids:
    """What the operations leave too much and too little."""
    a, b = naming.track(original, "original"), naming.track(rebuilt, "rebuilt")
    return {CUT: naming.cut(b, a, id="cut").shape, ADD: naming.cut(a, b, id="add").shape}


def _zones(
    original: TopoDS_Shape, rebuilt: TopoDS_Shape, analysis: Analysis, unexplained: Sequence[int]
) -> Solids:
    """Boxes around the faults, emptied and then filled from the original: no boolean meets a grazing face."""
    part, faces = Part(original), cells(original, 2)
    room = _ROOM * part.size
    meshes = [tessellate(faces[face], room / 4).nodes for face in unexplained]
    strays = compare(part, rebuilt, analysis.tolerance).strays
    boxes = [
        np.array([nodes.min(0) - room, nodes.max(0) + room])
        for nodes in [*meshes, *strays[:, None]]
        if len(nodes)
    ]
    zones = compound(
        BRepPrimAPI_MakeBox(gp_Pnt(*low), gp_Pnt(*high)).Shape() for low, high in _disjoint(boxes)
    )
    return {
        CUT: zones,
        ADD: naming.common(naming.track(original, "original"), naming.track(zones, "zones"), id="add").shape,
    }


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
