"""The features that are small enough to remove."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from occbridge.boundary.maximal import MaximalBoundary
from occbridge.kernel.arrays import cross, norm

from ..features.holes import Hole
from ..features.outlines import SMOOTH, Outlines
from ..inventory import recognise

_DEEPEST_BLEND = 2  # times its size: how far the sharp edge of a wedge can lie from a blend
_WIDEST_MOUTH = 2  # times a hole's radius: how far out a rounding of its rim can reach

TargetKind = Literal["hole", "fillet", "chamfer", "lettering"]


@dataclass(frozen=True, eq=False)
class Target:
    """A feature to remove. Its faces are those of the part as it was given."""

    kind: TargetKind
    size: float
    faces: tuple[int, ...]
    reach: float  # how far from its faces the part may change
    adds: bool | None  # whether removing it adds material; None where that can go either way
    hole: Hole | None = None
    # Each face of a blend, with the faces that it joins.
    supports: tuple[tuple[int, tuple[int, ...]], ...] = ()


def find_targets(
    boundary: MaximalBoundary, holes: float | None, blends: float | None, lettering: float | None
) -> Iterator[Target]:
    """The features within some sizes, each before those that it rests on."""
    if holes is blends is lettering is None:
        return
    found = recognise(outlines := Outlines(boundary))

    def is_within(size: float, limit: float | None) -> bool:
        return limit is not None and size <= limit + boundary.tolerance

    for text in found.lettering:
        if is_within(text.depth, lettering):
            yield Target("lettering", text.depth, text.faces, text.depth, not text.raised)
    for hole in found.holes:
        if is_within(hole.diameter, holes):
            widest = max(_widths(hole))
            faces = _with_roundings(outlines, hole, widest / 2)
            yield Target("hole", hole.diameter, faces, widest, True, hole)
    for blend, network in zip(found.blends[::-1], found.networks[::-1]):
        if is_within(blend.size, blends):
            supports = tuple(
                (face, outlines.pieces(own.supports))
                for own in network.blends
                for face in outlines.pieces([own.face])
            )
            reach = _DEEPEST_BLEND * blend.size
            yield Target(blend.kind, blend.size, blend.faces, reach, None, supports=supports)


def _with_roundings(outlines: Outlines, hole: Hole, radius: float) -> tuple[int, ...]:
    """A hole's faces, with whatever lies within it and the free-form roundings of its rims."""
    faces = set(outlines.boundary.face_of[list(hole.faces)].tolist())
    waiting, slack = list(faces), radius / 100 + outlines.tolerance
    depths = (outlines.points(faces) - hole.point) @ hole.direction
    while waiting:
        uses = outlines.uses(waiting.pop())
        for face, turn in zip(outlines.beyond[uses].tolist(), outlines.turn[uses].tolist()):
            if face in faces or face < 0:
                continue
            offsets = outlines.points([face]) - hole.point
            own, reach = offsets @ hole.direction, norm(cross(offsets, np.array(hole.direction)))
            is_within = depths.min() - slack < own.min() <= own.max() < depths.max() + slack
            is_within = is_within and bool((reach < _radii_at(hole, own, slack) + slack).all())
            is_rounding = abs(turn) < SMOOTH and not outlines.surfaces.analytic[face]
            if is_within or (is_rounding and reach.max() < _WIDEST_MOUTH * radius):
                faces.add(face)
                waiting.append(face)
    return outlines.pieces(faces)


def _widths(hole: Hole) -> list[float]:
    """Of each step, with any thread."""
    return [max(*step.diameters, hole.thread.diameter if hole.thread else 0) for step in hole.steps]


def _radii_at(hole: Hole, depths: np.ndarray, slack: float) -> np.ndarray:
    """How far a hole reaches from its axis at some depths: that of the widest step there, or the nearest."""
    starts, ends = np.array([step.depths for step in hole.steps]).T
    radii = np.array(_widths(hole)) / 2
    gaps = np.maximum(np.maximum(starts - depths[:, None], depths[:, None] - ends), 0)
    return (radii * (gaps < gaps.min(1, keepdims=True) + slack)).max(1)
