"""Fill the holes in the kernel's history: edges and vertices follow from faces, and from where they lie."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.gp import gp_Pnt
from scipy.spatial import cKDTree

from occbridge.kernel.shapes import distance_to_curve

from ..boards.cells import FACE, VERTEX, ShapeCells
from ..boards.changes import NONE
from ..boards.measures import measure
from ..boards.step import Step

COINCIDENT = 1e-4  # the kernel's blends and offsets are no more exact than this
_FEW_PAIRS = 2000  # comparing so many costs less than a tree
_SAMPLES = (0.1, 0.5, 0.9)


def links_by_faces(
    step: Step,
    dimension: int,
    olds: Iterable[int],
    news: Iterable[int],
    moving: bool,
    tolerance: float = COINCIDENT,
    local: bool = False,
) -> Iterator[tuple[int, int]]:
    """An edge or a vertex descends from one between its faces' ancestors: in place, unless `moving`.

    `local` says that none of these cells bounds a face that was kept, so those need no look.
    """
    gone = (step.kept(FACE) == NONE).nonzero()[0].tolist() if local else None
    come = step.new_cells(FACE) if local else None
    before, after = _faces_about(step.before, dimension, gone), _faces_about(step.after, dimension, come)
    faces = step.changes(FACE)
    successors, bounding, alike = {}, defaultdict(set), defaultdict(list)
    for old in olds:
        successors[old] = [set(faces.descendants(face)) for face in before(old)]
        for face in set().union(*successors[old]):
            bounding[face].add(old)
    for new in news:
        around = after(new)
        shared = set.intersection(*(bounding[face] for face in around)) if around else set()
        shared = {old for old in shared if not any(some.isdisjoint(around) for some in successors[old])}
        alike[tuple(sorted(shared))].append(new)
    for some, others in alike.items():
        pairs = [
            (old, new)
            for old, new in product(some, others)
            if gap(step.before.cell(dimension, old), step.after.cell(dimension, new), dimension) <= tolerance
        ]
        yield from pairs
        if moving:
            left_olds = sorted(set(some) - {old for old, _ in pairs})
            left_news = sorted(set(others) - {new for _, new in pairs})
            yield from _moved_together(step, dimension, left_olds, left_news)


def _faces_about(cells: ShapeCells, dimension: int, among: list[int] | None) -> Callable[[int], list[int]]:
    if among is None:
        return lambda number: cells.above(dimension, number, FACE)
    part = ShapeCells(*(cells.cell(FACE, face) for face in among))

    def faces(number: int) -> list[int]:
        own = part.number(dimension, cells.cell(dimension, number))
        return [] if own == NONE else [among[face] for face in part.above(dimension, own, FACE)]

    return faces


def _moved_together(step: Step, dimension: int, olds: list[int], news: list[int]) -> list[tuple[int, int]]:
    """Several cells between the same faces keep their arrangement; nearness alone could swap them."""
    if not olds or not news or (dimension != VERTEX and 1 in (len(olds), len(news))):
        return list(product(olds, news))
    if len(olds) != len(news):
        return []
    before, after = (own[:, :3] for own in _measures(step, dimension, olds, news))
    nearest = cKDTree(after - after.mean(0)).query(before - before.mean(0))[1].tolist()
    return [(old, news[row]) for old, row in zip(olds, nearest)] if len(set(nearest)) == len(news) else []


def twins(
    step: Step, dimension: int, olds: Sequence[int], news: Sequence[int], tolerance: float = COINCIDENT
) -> list[tuple[int, int]]:
    """The pairs that have one centroid and one size."""
    if not olds or not news:
        return []
    before, after = _measures(step, dimension, olds, news)
    if len(olds) * len(news) < _FEW_PAIRS:
        near = ((before[:, None] - after) ** 2).sum(2) <= tolerance**2
        return [(olds[old], news[new]) for old, new in zip(*near.nonzero())]
    rows = cKDTree(before).query_ball_tree(cKDTree(after), tolerance)
    return [(old, news[row]) for old, some in zip(olds, rows) for row in some]


def _measures(step: Step, dimension: int, olds: Sequence[int], news: Sequence[int]) -> list[np.ndarray]:
    sides = (step.before, olds), (step.after, news)
    return [np.array([measure(cells.cell(dimension, n), dimension) for n in some]) for cells, some in sides]


def gap(old: Any, new: Any, dimension: int) -> float:
    """Nought for edges that share a stretch, and not for those that only touch."""
    if dimension == VERTEX:
        return BRep_Tool.Pnt_s(old).Distance(BRep_Tool.Pnt_s(new))
    curves = BRepAdaptor_Curve(old), BRepAdaptor_Curve(new)
    poles = [BRep_Tool.Degenerated_s(edge) for edge in (old, new)]
    if any(poles):
        return _point(curves[0], 0).Distance(_point(curves[1], 0)) if all(poles) else np.inf
    return min(
        distance_to_curve(other, _point(curve, share))
        for curve, other in (curves, curves[::-1])
        for share in _SAMPLES
    )


def _point(curve: BRepAdaptor_Curve, share: float) -> gp_Pnt:
    return curve.Value((1 - share) * curve.FirstParameter() + share * curve.LastParameter())
