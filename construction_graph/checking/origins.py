"""Which operation made each face of a part, from the boards of a replay in a worker."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import takewhile
from typing import Literal, NamedTuple

import numpy as np
from OCP.TopoDS import TopoDS_Shape
from scipy.spatial import cKDTree

import naming
from occbridge.boundary.maximal import MaximalBoundary, maximal_boundary
from occbridge.boundary.part import Part
from occbridge.boundary.proximity import Proximity
from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import firsts, norm
from occbridge.kernel.motions import inverse, move
from occbridge.kernel.serving import begin
from occbridge.kernel.shapes import cells, compound
from occbridge.kernel.worker import WORKERS, Aborted

from .. import model
from ..graph import ConstructionGraph
from ..model.expressions import Values
from ..model.graph import Tree
from ..targets.faces import moved
from ..targets.replay import bodies
from ..targets.solids import motions_of, sketch_of
from .check import last_built
from .comparison import REACH

_LONGEST_STEP = 60.0  # seconds of processor time for one operation, after which the kernel is taken to hang
_LONGEST_WAIT = 600.0  # seconds on the clock; by these a worker ends itself if its caller has been killed
_SQUARE = 1 - 1e-6  # the cosine from which a plane is square to a direction

Role = Literal["start", "end", "side"]


class Origin(NamedTuple):
    operation: str
    role: Role  # a sweep starts at its sketch; whatever is at neither end of one is a side


class Stage(NamedTuple):
    """A tree after one of its operations, where the file has the part."""

    solid: Part
    made: list[int]  # the faces of `solid` that this operation has made
    sketch: Part | None


class Replay(NamedTuple):
    origins: list[Origin | None]  # by face of the part; None for one that the operations do not make
    stages: list[Stage]  # as far as the replay came


def replayed(
    graph: ConstructionGraph, tree: Tree, part: Part, tolerance: float, with_stages: bool = False
) -> Replay:
    origins: list[Origin | None] = [None] * len(part.faces)
    stages = []
    if graph.boards:  # else the operations could not be built before, either
        with suppress(Aborted), WORKERS.worker() as worker:
            work = partial(_replay, graph, tree, part, tolerance, with_stages)
            for result in worker.stream(work, _LONGEST_WAIT):
                if isinstance(result, Stage):
                    stages.append(result)
                else:
                    origins = result
    return Replay(origins, stages)


def _replay(
    graph: ConstructionGraph, tree: Tree, part: Part, tolerance: float, with_stages: bool
) -> Iterator[Stage | list[Origin | None]]:
    modelled = tuple(takewhile(lambda operation: not isinstance(operation, model.Remainder), tree))
    known: dict[int, Origin] = {}  # by the hash of each face of the body so far
    tree, before = tree if with_stages else modelled, None
    begin("replaying", _LONGEST_STEP, processor_time=True)
    built = last_built.get((tree, tuple(graph.numbers.used_by(tree).values.items())))
    for count, body in enumerate(
        built or bodies(tree, graph.numbers.values, graph.remainders, graph.remedies), 1
    ):
        begin("replaying", _LONGEST_STEP, processor_time=True)
        operation, faces = tree[count - 1], cells(body.shape, 2)
        origins = _origins(operation, before, body, known, graph.numbers.values)
        known, before = dict(zip(map(hash, faces), origins)), body
        if with_stages:
            made = [face for face, origin in enumerate(origins) if origin.operation == operation.id]
            sketch = (
                sketch_of(operation, graph.numbers.values) if isinstance(operation, model.Boolean) else []
            )
            drawn = Part(moved(compound(sketch), graph.placement)) if sketch else None
            yield Stage(Part(moved(body.shape, graph.placement)), made, drawn)
        if count == len(modelled):
            twins = _twins(part, Part(moved(body.shape, graph.placement)), tolerance)
            yield [None if twin < 0 else origins[twin] for twin in twins.tolist()]


def _origins(
    operation: model.Operation,
    before: naming.Body | None,
    body: naming.Body,
    known: dict[int, Origin],
    values: Values,
) -> list[Origin]:
    """By face of the body after an operation. One merged with an older face keeps that one's origin."""
    old = {own.id for own in before.history} if before else set()
    tools = [own for own in body.history if own.id not in old and own.id.startswith(f"{operation.id}.")]
    new = dict(_roles(operation, tools, values))
    rank, origins = {face: place for place, face in enumerate(known)}, []
    for face in cells(body.shape, 2):
        is_as_made = hash(face) in known or hash(face) in new
        ancestors = [hash(face)] if is_as_made else list(map(hash, body.board.ancestors(face)))
        older = min((own for own in ancestors if own in known), key=rank.__getitem__, default=None)
        role: Role = next((new[own] for own in ancestors if own in new), "side")
        origins.append(Origin(operation.id, role) if older is None else known[older])
    return origins


def _roles(
    operation: model.Operation, tools: list[naming.Body], values: Values
) -> Iterator[tuple[int, Role]]:
    """The faces of an operation's tools by their hashes. All occurrences have their faces in one order."""
    roles: dict[tuple[str, ...], list[Role]] = {}
    for tool in tools:
        place, *piece = tool.id.removeprefix(f"{operation.id}.").split(".")
        if isinstance(operation, model.Boolean):
            if tuple(piece) not in roles:
                roles[tuple(piece)] = _roles_in(
                    tool.shape, operation, motions_of(operation, values)[int(place)]
                )
            yield from zip(map(hash, cells(tool.shape, 2)), roles[tuple(piece)])


def _roles_in(tool: TopoDS_Shape, operation: model.Boolean, motion: np.ndarray) -> list[Role]:
    part, solid = Part(tool), operation.solid
    surfaces, (area, centroid, _) = part._surfaces.moved(inverse(motion)), part._measures
    centroid, slant = move(inverse(motion), centroid), np.abs(surfaces.axis[:, 2])
    if isinstance(solid, model.Revolution):
        is_cap = (surfaces.kind == Kind.PLANE) & (slant < 1 - _SQUARE)
        gaps = np.abs(np.arctan2(centroid[:, 1], centroid[:, 0]))
    else:
        is_cap, gaps = (surfaces.kind == Kind.PLANE) & (slant > _SQUARE), np.abs(centroid[:, 2])
    start = -1 if isinstance(solid, model.Hole) else np.argmin(np.where(is_cap, gaps, np.inf))
    return ["side" if not is_cap[face] else "start" if face == start else "end" for face in range(len(area))]


def _twins(part: Part, rebuilt: Part, tolerance: float) -> np.ndarray:
    """For each face of a part, one of a rebuilt solid that it lies on, or -1."""
    given, made = maximal_boundary(part, tolerance), maximal_boundary(rebuilt, tolerance)
    gaps, nearest = cKDTree(_keys(made)).query(_keys(given))
    # Where the rebuilt face is in pieces, they may be of different operations, and a point must tell.
    is_plain = (gaps < REACH * tolerance) & (np.bincount(made.face_of)[nearest] == 1)
    twins = np.where(is_plain, firsts(made.face_of)[nearest], -1)[given.face_of]
    inside, proximities, surfaces = Proximity(part), dict[int, Proximity](), rebuilt._surfaces
    for face in np.flatnonzero(twins < 0).tolist():
        point = inside.points_inside(face, 1)
        point = point if len(point) else part._measures.centroid[[face]]  # a sliver
        near = np.flatnonzero(~surfaces.analytic | (np.abs(surfaces.distance(point)) < REACH * tolerance))
        for other in near[np.argsort(norm(rebuilt._measures.centroid[near] - point), kind="stable")].tolist():
            proximity = proximities.setdefault(other, Proximity(Part(rebuilt.faces[other])))
            if next(proximity.distances(point, 2 * REACH * tolerance)) < REACH * tolerance:
                twins[face] = other
                break
    return twins


def _keys(boundary: MaximalBoundary) -> np.ndarray:
    return np.column_stack([boundary.centroid, np.sqrt(np.abs(boundary.area)), boundary.surfaces.minor])
