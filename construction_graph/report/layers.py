"""A recovery as layers for the viewer: the replay, the graph and the script, beside the analysis."""

from __future__ import annotations

import ast
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from occbridge import viewer
from occbridge.text import counted, listed
from occbridge.viewer import Arc, Colour, Item, Layer, Mark, Scene, Shape, Variant
from symmetry.report import layers as analysis_layers

from .. import model
from ..checking.origins import replayed
from ..inventory import find_features
from ..model.graph import EMPTY, FINISHED, Node, Tree
from ..targets.words import describe
from .feature_layers import feature_layers

if TYPE_CHECKING:
    from ..graph import ConstructionGraph
    from ..result import Recovery

_MOST_VARIANTS = 6  # each costs a replay, and a mesh for each of its steps
_COPYING = {
    **dict.fromkeys((model.Grid, model.Rows), "in rows"),
    **dict.fromkeys((model.Polar, model.Around), "on a circle"),
    model.Mirror: "by mirroring",
}


def notebook_html(recovery: Recovery) -> str:
    return viewer.notebook_html(scene(recovery), height=680)


def scene(recovery: Recovery, stem: str = "part") -> Scene:
    """The analysis's scene with the features and the construction. `stem` is that of the saved script."""
    base, graph = analysis_layers.scene(recovery.analysis), recovery.graph
    features = feature_layers(find_features(recovery.analysis).to_dict())
    layers = [*_unexplained(recovery), *features, *base.layers]
    base = replace(base, layers=layers, facts=[*base.facts, _verdict(recovery)])
    if graph is None:
        return base
    shapes, variants, paths = list(base.shapes), [], _covering_paths(graph.nodes)
    trees = [tuple(operation for arc in path for operation in graph.nodes[arc].operations) for path in paths]
    for path, tree in zip(paths, trees):
        script = graph.script(tree, stem=stem)
        steps = list(_steps(recovery, graph, tree, script, shapes))
        variants.append(Variant(_difference(tree, trees[0]), steps, arcs=path, script=script))
    diagram = [
        Arc(
            node.before,
            node.after,
            [Item(own.id, detail=_detail(own, graph)) for own in node.operations],
        )
        for node in graph.nodes
    ]
    return replace(base, shapes=shapes, diagram=diagram, variants=variants, script=variants[0].script)


def _steps(
    recovery: Recovery, graph: ConstructionGraph, tree: Tree, script: str, shapes: list[Shape]
) -> Iterator[Item]:
    """An entry for each operation. The solid after it is added to `shapes`, where the kernel can build it."""
    analysis = recovery.analysis
    origins, stages = replayed(graph, tree, analysis.part, analysis.tolerance, with_stages=True)
    for place, (operation, lines) in enumerate(zip(tree, _lines(script, len(tree)))):
        faces = [face for face, own in enumerate(origins) if own and own.operation == operation.id]
        item = Item(operation.id, detail=_detail(operation, graph), lines=lines, faces=faces)
        if place < len(stages):
            solid, made, sketch = stages[place]
            colour = Colour.BLUE if operation.kind == "cut" else Colour.ORANGE
            marks = [Mark(colour, faces=made, shape=len(shapes), meaning=f"made by {operation.id}")]
            item = replace(item, marks=marks, shapes=[len(shapes)], sketch=sketch)
            shapes.append(Shape(solid, f"step {place + 1} of {len(tree)}"))
        yield item


def _covering_paths(nodes: Sequence[Node]) -> list[list[int]]:
    """The first tree's nodes, then for each node that is on no path yet, the first path through it."""

    def leading(shape: int, end: int, is_forward: bool) -> list[int]:
        ends = [(node.before, node.after) if is_forward else (node.after, node.before) for node in nodes]
        path = []
        while shape != end:
            path.append(next(n for n, (start, _) in enumerate(ends) if start == shape))
            shape = ends[path[-1]][1]
        return path if is_forward else path[::-1]

    paths = [leading(EMPTY, FINISHED, True)]
    for number, node in enumerate(nodes):
        if len(paths) < _MOST_VARIANTS and not any(number in path for path in paths):
            paths.append([*leading(node.before, EMPTY, False), number, *leading(node.after, FINISHED, True)])
    return paths


def _difference(tree: Tree, first: Tree) -> str:
    """What sets a variant apart from the first tree."""
    own = [operation for operation in tree if operation not in first]
    others = [operation for operation in first if operation not in tree]
    if not own and not others:
        return "that of the saved script" if tree == first else "in another order"
    if [operation.id for operation in own] == [operation.id for operation in others]:
        return listed([f"{operation.id} {_copying(operation) or 'drawn otherwise'}" for operation in own], 3)
    ids = (listed([operation.id for operation in some], 3) or "nothing" for some in (own, others))
    return " in place of ".join(ids)


def _detail(operation: model.Operation, graph: ConstructionGraph) -> str:
    return ", ".join(filter(None, [describe(operation, graph.numbers.values), _copying(operation)]))


def _copying(operation: model.Operation) -> str:
    """How an operation's occurrences come about, which is all that some variants differ in."""
    ways = [*operation.places, *operation.copies] if isinstance(operation, model.Boolean) else []
    return " and ".join(dict.fromkeys(_COPYING[type(way)] for way in ways if type(way) in _COPYING))


def _verdict(recovery: Recovery) -> str:
    if recovery.complete:
        return "rebuilt, and compared with the original"
    return f"incomplete, {int(100 * recovery.explained)}% explained: {recovery.reason}"


def _unexplained(recovery: Recovery) -> Iterator[Layer]:
    if faces := recovery.unexplained:
        marks = [Mark(Colour.RED, faces=faces, meaning="made by no operation")]
        yield Layer("Unexplained", [Item(counted(len(faces), "face"), marks, detail=listed(faces))])


def _lines(script: str, operations: int) -> list[list[int]]:
    """For each operation, the lines of its statement, of its sketch and of the dimensions that they use."""
    dimensions: dict[str, set[int]] = {}
    found: list[set[int]] = [set()]
    for statement in ast.parse(script).body:
        if not isinstance(statement, ast.Assign | ast.AugAssign):
            continue
        names = [node for node in ast.walk(statement) if isinstance(node, ast.Name)]
        calls = {ast.unparse(node.func) for node in ast.walk(statement) if isinstance(node, ast.Call)}
        is_number = calls <= vars(math).keys() and names[0].id not in ("part", "result")
        if is_number and found == [set()]:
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
