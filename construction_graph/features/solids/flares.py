"""The end of a bend whose width changes as it turns, as at a tray's corner: a cut from a wider bend."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from OCP.BRepAdaptor import BRepAdaptor_Curve
from scipy.interpolate import CubicSpline

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import norm
from occbridge.kernel.motions import foot, inverse, move

from ...primitives.shaped import Shaped
from ...primitives.sweep import Sweep
from ..original import Original
from .profiles import EXACT, closed, line_between

OVERRUN = 1 / 8  # of the thickness: how far the bend runs on, so that the cut grazes none of its faces
_SECTIONS, _ON_EDGE = 7, 100


@dataclass(frozen=True, eq=False)
class Flare(Shaped):
    """The bend turns about x, from y toward z. All beyond `levels`, on one side along x, is cut off."""

    radii: tuple[float, float]
    angle: float
    levels: np.ndarray  # at even steps of the angle
    side: int

    @property
    def overrun(self) -> float:
        return OVERRUN * (self.radii[1] - self.radii[0])

    def noun(self, adds: bool) -> str:
        return "flare"

    def level_at(self, points: np.ndarray) -> np.ndarray:
        return np.asarray(
            CubicSpline(np.linspace(0, self.angle, len(self.levels)), self.levels)(_angles(points))
        )

    def holds(self, points: np.ndarray) -> np.ndarray:
        radii, angles = norm(points[:, 1:]), _angles(points)
        is_around = (radii > (1 - OVERRUN) * self.radii[0]) & (radii < self.radii[1] + self.overrun)
        return (
            is_around
            & (angles > 0)
            & (angles < self.angle)
            & (self.side * (points[:, 0] - self.level_at(points)) > 0)
        )

    def skin(self, count: int, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        return np.zeros((0, 3)), np.zeros((0, 3))  # all that is not in the air is the part's own face


def flares_of(
    original: Original, faces: list[int], start: np.ndarray, angle: float
) -> Iterator[tuple[Flare, int]]:
    """Each with its face. The bend has an outer and an inner face, and `start` is its frame."""
    boundary, surfaces = original.boundary, original.surfaces
    if len(faces) != 2 or angle >= np.pi:
        return
    outer, inner = (boundary.outline(np.array([face]))[2] for face in faces)
    origin = foot(np.zeros(3), surfaces.origin[faces[0]], start[:, 2])
    frame = np.column_stack([start[:, 2], -start[:, 1], start[:, 0], origin]) + 0.0
    radii, into = (float(surfaces.radius[faces[1]]), float(surfaces.radius[faces[0]])), inverse(frame)
    for face in np.intersect1d(outer, inner).tolist():
        if surfaces.kind[face] != Kind.FREEFORM:
            continue
        rim = move(into, _shared(original, face, faces[0]))
        rim = rim[np.argsort(_angles(rim), kind="stable")]
        levels = np.interp(np.linspace(0, angle, _SECTIONS), _angles(rim), rim[:, 0])
        side = 1 if levels.mean() > move(into, original.points[faces[0]])[:, 0].mean() else -1
        reach = radii[1] + (overrun := OVERRUN * (radii[1] - radii[0]))
        low, high = levels.min() - 2 * overrun, levels.max() + 2 * overrun
        corners = np.array([[low, radii[0]], [high, radii[0]], [high, reach], [low, reach]])
        loop = closed(list(map(line_between, corners, np.roll(corners, -1, axis=0))))
        bounds = np.array([[low, -reach, 0], [high, reach, reach]])
        flare = Flare(
            Sweep(frame, False),
            (loop,),
            shapely.Polygon(corners),
            0.0,
            reach,
            bounds,
            radii,
            angle,
            levels,
            side,
        )
        points, exact = move(into, original.points[face]), EXACT * original.tolerance
        if np.abs(points[:, 0] - flare.level_at(points)).max() < exact < abs(levels[-1] - levels[0]):
            yield flare, face


def _angles(points: np.ndarray) -> np.ndarray:
    return np.asarray(np.arctan2(points[:, 2], points[:, 1]))


def _shared(original: Original, face: int, other: int) -> np.ndarray:
    """Points on the edges between two faces."""
    boundary, points = original.boundary, []
    is_between = (np.sort(boundary.sides[boundary.edge_of]) == sorted((face, other))).all(1)
    for edge in np.flatnonzero(is_between & (boundary.edge_of >= 0)).tolist():
        curve = BRepAdaptor_Curve(boundary.edge_pieces.shapes[edge])
        places = np.linspace(curve.FirstParameter(), curve.LastParameter(), _ON_EDGE).tolist()
        points += [curve.Value(own).Coord() for own in places]
    return move(original.into_frame, np.array(points))
