"""A scene as the compressed data that the page's script reads."""

from __future__ import annotations

import base64
import gzip
import json
from typing import Any

import numpy as np
from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.BRepBndLib import BRepBndLib
from OCP.GCPnts import GCPnts_TangentialDeflection
from OCP.TopAbs import TopAbs_EDGE
from OCP.TopoDS import TopoDS_Shape

from ..boundary.mesh import tessellate
from ..files.tree import Component
from ..kernel.motions import compose, translation
from ..kernel.shapes import cells, explore, index_of, points_of, unwrap
from .scene import Item, Mark, Scene
from .sizes import face_sizes

_DEFLECTION = 1e-3  # of the scene's diagonal
_ANGLE = 0.3


def pack(scene: Scene) -> str:
    """Base 64 of gzipped JSON. Coordinates are taken from the scene's middle, to fit single precision."""
    shapes = [unwrap(shape.shape) for shape in scene.shapes]
    # The shapes of an assembly stay in their own frames, and their placements take them to the middle.
    middle, diagonal = _bounds(shapes)
    bounds = [_bounds([shape]) if scene.assembly else (middle, diagonal) for shape in shapes]
    listed = [item for layer in scene.layers for item in layer.items]
    listed += [item for variant in scene.variants for item in variant.steps]
    drawn = [item for arc in scene.diagram for item in arc.items]
    # An item or a mark that is used many times is stored once.
    items = {item: number for number, item in enumerate(dict.fromkeys([scene.overview, *listed, *drawn]))}
    used = dict.fromkeys(mark for item in items for mark in item.marks)
    marks = {mark: number for number, mark in enumerate(used)}
    data = {
        "title": scene.title,
        "facts": list(scene.facts),
        "warnings": list(scene.warnings),
        "shapes": [
            {"caption": own.caption, "labels": list(own.face_labels), "colours": list(own.face_colours)}
            | _geometry(shape, origin, _DEFLECTION * size)
            for own, shape, (origin, size) in zip(scene.shapes, shapes, bounds)
        ],
        "marks": [_mark(mark) for mark in marks],
        "items": [_item(item, marks, middle, _DEFLECTION * diagonal) for item in items],
        "layers": [
            {
                "title": layer.title,
                "steps": layer.steps,
                "columns": list(layer.columns),
                "items": [items[item] for item in layer.items],
            }
            for layer in scene.layers
        ],
        "diagram": [
            {"before": arc.before, "after": arc.after, "items": [items[item] for item in arc.items]}
            for arc in scene.diagram
        ],
        "script": scene.script,
        "variants": [
            {
                "label": own.label,
                "items": [items[item] for item in own.steps],
                "arcs": list(own.arcs),
                "script": own.script,
            }
            for own in scene.variants
        ],
        "assembly": [_component(own, [origin for origin, _ in bounds]) for own in scene.assembly],
        "middle": [0, 0, 0] if scene.assembly else middle.tolist(),
    }
    text = json.dumps(data, separators=(",", ":"), default=int)  # numpy's integers
    return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()


def _component(component: Component, origins: list[np.ndarray]) -> dict[str, Any]:
    if component.part is None:
        return {"name": component.name, "children": [_component(own, origins) for own in component.children]}
    placement = compose(component.placement, translation(origins[component.part]))
    return {"name": component.name, "shape": component.part, "placement": placement.ravel().tolist()}


def _mark(mark: Mark) -> dict[str, Any]:
    lit = {"faces": list(mark.faces), "edges": list(mark.edges), "vertices": list(mark.vertices)}
    return {"colour": mark.colour, "meaning": mark.meaning, "shape": mark.shape, **lit}


def _item(item: Item, marks: dict[Mark, int], middle: np.ndarray, deflection: float) -> dict[str, Any]:
    sketch = [] if item.sketch is None else [_segments(unwrap(item.sketch), deflection)[0] - middle]
    return {
        "label": item.label,
        "detail": item.detail,
        "marks": [marks[mark] for mark in item.marks],
        "guides": [
            {"kind": kind, "point": (np.asarray(point) - middle).tolist(), "direction": list(map(float, way))}
            for kind, point, way in item.guides
        ],
        "shapes": list(item.shapes),
        "lines": list(item.lines),
        "faces": list(item.faces),
        "cells": list(item.cells),
        "sketch": _binary(sketch, "<f4"),
    }


def _bounds(shapes: list[TopoDS_Shape]) -> tuple[np.ndarray, float]:
    box = Bnd_Box()
    for shape in shapes:
        BRepBndLib.Add_s(shape, box, False)
    if box.IsVoid():
        return np.zeros(3), 1.0
    low, high = np.array(box.CornerMin().Coord()), np.array(box.CornerMax().Coord())
    return (low + high) / 2, float(np.linalg.norm(high - low))


def _geometry(shape: TopoDS_Shape, middle: np.ndarray, deflection: float) -> dict[str, Any]:
    mesh = tessellate(shape, deflection, _ANGLE)
    segments, edges = _segments(shape, deflection)
    return {
        "nodes": _binary(mesh.nodes - middle, "<f4"),
        "triangles": _binary(mesh.triangles, "<u4"),
        "triangleFaces": _binary(mesh.faces, "<u4"),
        "segments": _binary(segments - middle, "<f4"),
        "segmentEdges": _binary(edges, "<u4"),
        "seams": _binary(_seams(shape), "<u4"),
        "vertices": _binary(points_of(cells(shape, 0)) - middle, "<f4"),
        "sizes": face_sizes(shape),
        "solid": bool(cells(shape, 3)),
    }


def _segments(shape: TopoDS_Shape, deflection: float) -> tuple[np.ndarray, np.ndarray]:
    """The two ends of each short line along a shape's edges, and the edge that it is on."""
    polylines = [_polyline(edge, deflection) for edge in cells(shape, 1)]
    segments = [np.stack([points[:-1], points[1:]], 1) for points in polylines]
    edges = np.repeat(range(len(segments)), list(map(len, segments)))
    return np.concatenate([np.zeros((0, 2, 3)), *segments]), edges


def _polyline(edge: Any, deflection: float) -> np.ndarray:
    if BRep_Tool.Degenerated_s(edge) or not BRep_Tool.IsGeometric_s(edge):
        return np.zeros((0, 3))
    points = GCPnts_TangentialDeflection(BRepAdaptor_Curve(edge), _ANGLE / 2, deflection)
    return np.array([points.Value(number + 1).Coord() for number in range(points.NbPoints())]).reshape(-1, 3)


def _seams(shape: TopoDS_Shape) -> list[int]:
    """The edges where a face meets itself, which a drawing leaves out."""
    index, seams = index_of(shape, 1), []
    for face in cells(shape, 2):
        seen = set()
        for edge in map(index.FindIndex, explore(face, TopAbs_EDGE)):
            if edge in seen:
                seams.append(edge - 1)
            seen.add(edge)
    return seams


def _binary(values: Any, layout: str) -> str:
    return base64.b64encode(np.asarray(values).astype(layout).tobytes()).decode()
