"""The mirrors and turns of a field, and the copies that they make of each stretch of its outline."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
import shapely

from ..reading.field import Field
from ..splines.curves import IDENTITY, Curve, Motion, pairs, polylines
from .corners import Corner
from .stretches import Stretch

_OF_A_SQUARE = [Motion(turn, flips) for flips in (False, True) for turn in (1, -1, 1j, -1j)]
_SAME_DENSITY = 5e-3  # a step of grey in an image, and more than an optimiser's rounding
_SAME_CELL, _SAME_STRETCH = 1e-3, 0.1  # cells
_PROBES = 500  # cells that most motions fail on


class Symmetry(NamedTuple):
    """A group of motions about a centre. It starts with the identity."""

    centre: complex = 0
    motions: tuple[Motion, ...] = (IDENTITY,)


class Copy(NamedTuple):
    """A stretch as the image of one that is fitted."""

    original: int
    motion: Motion


def symmetrised(field: Field) -> tuple[Field, Symmetry]:
    """A field's symmetry about the middle of its domain, and the field without its noise against that."""
    centre = complex(*(field.nodes.min(0) + field.nodes.max(0)) / 2)
    every = np.arange(len(field.cells))

    def images(motion: Motion, cells: np.ndarray) -> np.ndarray | None:
        points = centre + motion(field.centres(cells) @ [1, 1j] - centre)
        found = field.cell_at(points)
        fits = np.abs(field.centres(found) @ [1, 1j] - points).max() < _SAME_CELL * field.cell_size
        alike = np.abs(field.densities[found] - field.densities[cells]).max() < _SAME_DENSITY
        return found if fits and alike else None

    likely = (own for own in _OF_A_SQUARE[1:] if images(own, every[:: len(every) // _PROBES + 1]) is not None)
    found = {IDENTITY: every} | {own: cells for own in likely if (cells := images(own, every)) is not None}
    while missing := [(a, b) for a, b in product(found, repeat=2) if a.after(b) not in found]:
        found |= {a.after(b): found[a][found[b]] for a, b in missing}  # they differ by twice the noise
    if len(found) == 1:
        return field, Symmetry()
    densities = np.sort([field.densities[cells] for cells in found.values()], axis=0).mean(0)
    return replace(field, densities=densities), Symmetry(centre, tuple(found))


def symmetric_corners(corners: list[Corner], symmetry: Symmetry, cell: float) -> list[Corner]:
    """Each corner with all its images, in the place of the others that were found there."""
    centre, motions = symmetry
    if len(motions) == 1 or not corners:
        return corners
    chosen: list[Corner] = []
    points, gaps = np.array([own[:2] for own in corners]) - centre, np.array([own.gap for own in corners])
    while len(points):
        images = np.array([motion(points[0]) for motion in motions])
        same = np.abs(images[:, 1, None] - images[:, 1]) < gaps[0] * cell  # as on a mirror line
        images = (same @ images / same.sum(1)[:, None])[~np.tril(same, -1).any(1)]
        chosen += [Corner(apex + centre, foot + centre, gaps[0]) for apex, foot in images]
        is_other = np.abs(points[:, 1, None] - images[:, 1]).min(1) > np.maximum(gaps, gaps[0]) * cell
        points, gaps = points[is_other], gaps[is_other]
    return chosen


def copies_of(
    stretches: Sequence[Stretch], motions: Sequence[Motion], cell: float
) -> tuple[list[Copy], dict[int, Stretch], list[int]]:
    """For stretches about the origin: what each is a copy of; those originals; and any that lack an image."""
    lines = polylines([stretch.points for stretch in stretches])
    middles = shapely.get_coordinates(shapely.line_interpolate_point(lines, 0.5, normalized=True)) @ [1, 1j]
    tree = shapely.STRtree(lines)
    nearest = [tree.nearest(shapely.points(pairs(motion(middles)))).tolist() for motion in motions[1:]]
    copies, originals, odd = dict[int, Copy](), {}, []
    for number, stretch in enumerate(stretches):
        if number in copies:
            continue
        images = {own: found[number] for own, found in zip(motions[1:], nearest)}
        if not all(_is_image(stretch, own, stretches[image], cell) for own, image in images.items()):
            odd.append(number)
            images = {}
        copies |= {image: Copy(number, own) for own, image in images.items()}
        copies[number] = Copy(number, IDENTITY)
        originals[number] = _in_pieces(stretch, [own for own, image in images.items() if image == number])
    return [copies[number] for number in range(len(stretches))], originals, odd


def unfolded(curves: list[Curve], motions: Sequence[Motion]) -> list[Curve]:
    """The images of a run of curves, one after the other, each with the material on its left."""
    return [curve.moved(own) for own in motions for curve in (curves[::-1] if own.flips else curves)]


def _is_image(stretch: Stretch, motion: Motion, other: Stretch, cell: float) -> bool:
    ends = motion(stretch.points[[-1, 0] if motion.flips else [0, -1]])
    has_same_ends = stretch.closed or np.abs(ends - other.points[[0, -1]]).max() <= _SAME_STRETCH * cell
    if stretch.closed != other.closed or not has_same_ends:
        return False
    line, reach = shapely.LineString(pairs(other.points)), _SAME_STRETCH * cell
    shapely.prepare(line)
    return bool(shapely.dwithin(line, shapely.points(pairs(motion(stretch.points))), reach).all())


def _in_pieces(stretch: Stretch, motions: list[Motion]) -> Stretch:
    """A stretch that some motions map onto itself, with those in the order of the pieces that they make."""
    if not motions:
        return stretch
    if not stretch.closed:
        return stretch._replace(pieces=(IDENTITY, *motions))

    def reached(points: np.ndarray, motion: Motion) -> float:
        """The share of the way round at which the image of the first point lies."""
        image = shapely.Point(pairs(motion(points[0])))
        return shapely.LineString(pairs(points)).project(image, normalized=True)

    points, count = stretch.points, len(motions) + 1
    for mirror in [own for own in motions if own.flips][:1]:  # the first piece must start on a mirror line
        points = _started_at(points, reached(points, mirror) / 2)
    order = sorted(motions, key=lambda own: (round(reached(points, own) * count) - own.flips) % count)
    return stretch._replace(points=points, pieces=(IDENTITY, *order))


def _started_at(ring: np.ndarray, share: float) -> np.ndarray:
    along = np.append(0, np.abs(np.diff(ring)).cumsum())
    along /= along[-1]
    start, is_apart = np.interp(share, along, ring), np.abs(along - share) % 1 > 1e-9
    after, before = ring[(along > share) & is_apart], ring[1:][((along < share) & is_apart)[1:]]
    return np.concatenate([[start], after, before, [start]])
