"""Lettering: several shallow outlines of unlike shapes, all sunk or raised by one depth on one flat face."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from occbridge.kernel.arrays import cluster, groups

from .outlines import Outlines, tidy
from .pockets import Walled, with_islands

_LEAST_SHAPES = 2  # of letters that differ; one shape over and over is a pattern
_DEEPEST = 0.75  # of a letter's height
_STROKE = 0.25  # of a letter's height: the widest that its lines are, on average
_BENT = 2.4  # times its height: an outline that is longer is no straight bar


@dataclass(frozen=True)
class Lettering:
    count: int  # of separate outlines
    height: float  # of a typical one
    depth: float
    raised: bool
    faces: tuple[int, ...]
    repetition: int | None = None


def find_lettering(outlines: Outlines, prisms: Sequence[Walled]) -> Iterator[Lettering]:
    on_face: dict[tuple[int, bool], list[tuple[Walled, list[int]]]] = defaultdict(list)
    for own in prisms:
        host, faces = with_islands(outlines, own)
        if faces:
            on_face[host, own.prism.kind in ("boss", "rib")].append((own, faces))
    for (_, raised), found in on_face.items():
        depths = np.array([own.prism.depth for own, _ in found])
        for rows in groups(cluster(depths, outlines.tolerance), least=_LEAST_SHAPES):
            marks = [found[row] for row in rows]
            areas = np.array([outlines.boundary.area[own.cap] for own, _ in marks])
            rims = np.array([outlines.length[outlines.uses(own.cap or 0)].sum() for own, _ in marks])
            heights = np.array([own.prism.length for own, _ in marks])
            is_letter = (2 * areas / rims < _STROKE * heights) & (rims > _BENT * heights)
            is_letter &= (depths[rows] < _DEEPEST * heights) & [len(faces) > 5 for _, faces in marks]
            if len(set(cluster(rims[is_letter], 100 * outlines.tolerance).tolist())) < _LEAST_SHAPES:
                continue
            # Dots and dashes go with the letters, but not what is larger than they are.
            members = np.flatnonzero(heights <= heights[is_letter].max())
            if 2 * is_letter.sum() >= len(members):
                pieces = outlines.pieces(face for row in members for face in marks[row][1])
                height = round(float(np.median(heights[is_letter])), 2)
                yield Lettering(len(members), height, tidy(depths[rows[0]]), raised, pieces)
