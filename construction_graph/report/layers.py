"""A recovery as layers for the viewer: the replay, the graph and the script, beside the analysis."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import naming
from occbridge import viewer
from occbridge.errors import OccbridgeError
from occbridge.kernel.shapes import cells, index_of, trsf_of
from occbridge.text import counted, listed
from occbridge.viewer import Arc, Colour, Item, Layer, Mark, Scene, Shape
from symmetry.report import layers as analysis_layers

from ..targets.words import describe

if TYPE_CHECKING:
    from ..graph import ConstructionGraph
    from ..result import Recovery


def notebook_html(recovery: Recovery) -> str:
    return viewer.notebook_html(scene(recovery), height=680)


def scene(recovery: Recovery, stem: str = "part") -> Scene:
    """The analysis's scene with the construction. `stem` is that of the saved script."""
    base, graph = analysis_layers.scene(recovery.analysis), recovery.graph
    base = replace(
        base, layers=[*_unexplained(recovery), *base.layers], facts=[*base.facts, _verdict(recovery)]
    )
    if graph is None:
        return base
    tree, script = graph.trees()[0], graph.script(stem=stem)
    try:
        history = graph.history() if graph.boards else []  # else the kernel may hang on it, or crash
    except OccbridgeError:  # as the verdict says; the graph and the script can still be read
        history = []
    shapes, steps = list(base.shapes), {}
    for number, (operation, body, lines) in enumerate(zip(tree, history, _lines(script, len(tree)))):
        colour = Colour.BLUE if operation.kind == "cut" else Colour.ORANGE
        new = _new_faces(history[number - 1] if number else None, body)
        steps[operation.id] = Item(
            operation.id,
            [Mark(colour, faces=new, shape=len(shapes), meaning=f"made by {operation.id}")],
            detail=describe(operation, graph.parameters),
            shapes=[len(shapes)],
            lines=lines,
        )
        placed = naming.transform(body, trsf_of(graph.placement), id="placement")
        shapes.append(Shape(placed.shape, f"step {number + 1} of {len(tree)}"))
    layers = [Layer("Construction", list(steps.values()), steps=True), *base.layers]
    return replace(base, shapes=shapes, layers=layers, diagram=list(_arcs(graph, steps)), script=script)


def _verdict(recovery: Recovery) -> str:
    if recovery.complete:
        return "rebuilt, and compared with the original"
    return f"incomplete, {int(100 * recovery.explained)}% explained: {recovery.reason}"


def _unexplained(recovery: Recovery) -> Iterator[Layer]:
    if faces := recovery.unexplained:
        marks = [Mark(Colour.RED, faces=faces, meaning="made by no operation")]
        yield Layer("Unexplained", [Item(counted(len(faces), "face"), marks, detail=listed(faces))])


def _new_faces(before: naming.Body | None, after: naming.Body) -> list[int]:
    faces = cells(after.shape, 2)
    if before is None:
        return list(range(len(faces)))
    old = index_of(before.shape, 2)
    return [n for n, face in enumerate(faces) if not any(map(old.Contains, after.board.ancestors(face)))]


def _arcs(graph: ConstructionGraph, steps: dict[str, Item]) -> Iterator[Arc]:
    """The first tree's operations are the steps of the replay; those of other branches are only named."""
    replayed = {id(operation) for operation in graph.trees()[0] if operation.id in steps}
    for node in graph.nodes:
        items = [
            steps[operation.id]
            if id(operation) in replayed
            else Item(operation.id, detail=describe(operation, graph.parameters))
            for operation in node.operations
        ]
        yield Arc(node.before, node.after, items)


def _lines(script: str, operations: int) -> list[list[int]]:
    """For each operation, the lines of its statement, of its sketch and of the dimensions that they use."""
    dimensions: dict[str, set[int]] = {}
    found: list[set[int]] = [set()]
    for statement in ast.parse(script).body:
        if not isinstance(statement, ast.Assign | ast.AugAssign):
            continue
        names = [node for node in ast.walk(statement) if isinstance(node, ast.Name)]
        if not any(isinstance(node, ast.Call) for node in ast.walk(statement)) and names[0].id not in (
            "part",
            "result",
        ):
            used = (line for name in names[1:] for line in dimensions.get(name.id, ()))
            dimensions[names[0].id] = {statement.lineno - 1, *used}
            continue
        found[-1].update(range(statement.lineno - 1, statement.end_lineno or statement.lineno))
        found[-1].update(line for name in names for line in dimensions.get(name.id, ()))
        if names[0].id == "part":
            found.append(set())
    if len(found) != operations + 1:  # no lines rather than the wrong ones
        return [[] for _ in range(operations)]
    return [sorted(lines) for lines in found[:-1]]
