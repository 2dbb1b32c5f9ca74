"""Where the ball was that made a fillet, all along each of its faces."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order
from scipy.spatial import cKDTree

from occbridge.boundary.surfaces import Surfaces
from occbridge.kernel.arrays import cross, dot, norm, unit

_ROUNDS = 8  # of Newton's method
_LEAST_GAP = 0.02  # of a track's length: balls that are nearer to each other add only noise


class Balls(NamedTuple):
    centres: np.ndarray
    radii: np.ndarray
    normals: np.ndarray  # by ball and support, from the point of contact toward the centre

    @property
    def middles(self) -> np.ndarray:
        """Of the arcs between the points of contact."""
        return np.asarray(self.centres - self.radii[:, None] * unit(self.normals.sum(1)))

    @property
    def headings(self) -> np.ndarray:
        return unit(cross(self.normals[:, 0], self.normals[:, 1]))

    def rows(self, chosen: np.ndarray) -> Balls:
        return Balls(*(column[chosen] for column in self))


class Groove:
    """The space between two or three analytic faces in which a ball rolls: inside the part, if convex."""

    def __init__(self, supports: Surfaces, is_convex: bool) -> None:
        self._supports, self._side = supports, -1 if is_convex else 1

    def heights(self, points: np.ndarray) -> np.ndarray:
        return self._side * self._supports.distance(points[:, None])

    def _normals(self, points: np.ndarray) -> np.ndarray:
        return self._side * self._supports.normal(points[:, None])

    def settled(self, centres: np.ndarray, radii: np.ndarray) -> Balls:
        """The nearest balls of these radii that touch every support."""
        for _ in range(_ROUNDS):
            gaps = radii[:, None] - self.heights(centres)
            centres = centres + dot(np.linalg.pinv(self._normals(centres)), gaps[:, None])
        return Balls(centres, radii, self._normals(centres))

    def through(self, points: np.ndarray, radii: np.ndarray) -> Balls:
        """The balls in whose sections some points lie."""
        balls = self.settled(points, radii)
        for _ in range(_ROUNDS):
            along = balls.headings
            balls = self.settled(balls.centres + along * dot(points - balls.centres, along)[:, None], radii)
        return balls

    def touching(self, points: np.ndarray, support: int, rough: float) -> Balls:
        """The balls that touch one of two supports at some points, and are large enough for the other."""
        points = self._supports[support].project(points)
        toward, radii = self._normals(points)[:, support], np.full(len(points), rough)
        for _ in range(_ROUNDS):
            centres = points + radii[:, None] * toward
            slope = 1 - dot(self._normals(centres)[:, 1 - support], toward)
            radii = radii + (self.heights(centres)[:, 1 - support] - radii) / np.maximum(slope, 1e-6)
        centres = points + radii[:, None] * toward
        return Balls(centres, radii, self._normals(centres))

    def edge_behind(self, balls: Balls) -> Balls:
        """Where two supports meet in the plane of each ball's section, as balls of no size."""
        points, along = balls.middles, balls.headings
        for _ in range(2 * _ROUNDS):
            slopes = np.concatenate([self._normals(points), along[:, None]], axis=1)
            gaps = np.column_stack([-self.heights(points), dot(balls.centres - points, along)])
            points = points + dot(np.linalg.pinv(slopes), gaps[:, None])
        return Balls(points, np.zeros(len(points)), self._normals(points))

    def edge_along(self, balls: Balls, shares: np.ndarray) -> Balls:
        """At some shares of its length, from the section of the first of many balls to that of the last.

        The sections in between are no guide, since on a tight turn they cross.
        """
        ends, starts = np.array([0, -1]), balls.middles
        starts[ends] = self.edge_behind(balls.rows(ends)).centres
        edge = self.settled(starts, np.zeros(len(starts)))
        steps = dot(np.diff(edge.centres, axis=0), unit(edge.headings[1:] + edge.headings[:-1]))
        order = np.argsort(marks := np.append(0, np.cumsum(steps)))
        rough = [np.interp(shares * marks[-1], marks[order], column[order]) for column in edge.centres.T]
        return self.settled(np.column_stack(rough), np.zeros(len(shares)))

    def fit(self, balls: Balls, tolerance: float) -> np.ndarray:
        """Which balls do touch every support."""
        return np.asarray((np.abs(self.heights(balls.centres) - balls.radii[:, None]) < tolerance).all(1))


class Track:
    """The ball of one face, by the distance along the middle of that face."""

    def __init__(self, groove: Groove, known: Balls, corners: np.ndarray) -> None:
        """`corners` are those of the face's triangles, whose sides put the known balls in order."""
        self.groove = groove
        places, self.is_closed = _places(groove, known, corners)
        order, kept = np.argsort(places), list[int]()
        for row in order.tolist():
            gap = min(places[row] - places[kept[-1]], places[order[-1]] - places[row]) if kept else np.inf
            kept += [row] * bool(gap > _LEAST_GAP * np.ptp(places) or row == order[-1])
        if self.is_closed:  # the two ways round overlap where they meet
            start = known.middles[kept[0]]
            while dot(start - known.middles[kept[-1]], known.headings[kept[-1]]) < _LEAST_GAP * np.ptp(
                places
            ):
                kept.pop()
            kept.append(kept[0])
        known = known.rows(np.array(kept))
        marks = np.append(0, np.cumsum(norm(np.diff(known.middles, axis=0))))
        self.length, self.radii = float(marks[-1]), known.radii
        self._curve = CubicSpline(marks, np.column_stack([known.centres, known.radii]))

    def at(self, places: np.ndarray) -> Balls:
        """Past its ends, the ball goes straight on as far as its supports let it."""
        within = np.clip(places, 0, self.length)
        rows = self._curve(within) + self._curve(within, 1) * (places - within)[:, None]
        return self.groove.settled(rows[:, :3], rows[:, 3])


def _places(groove: Groove, known: Balls, corners: np.ndarray) -> tuple[np.ndarray, bool]:
    """Roughly how far along its face each ball is, and whether the face goes all the way round."""
    nodes, index = np.unique(corners.reshape(-1, 3).round(6), axis=0, return_inverse=True)
    first, second = index.ravel(), np.roll(index.reshape(-1, 3), 1, axis=1).ravel()
    balls = groove.through(nodes, known.radii[cKDTree(known.middles).query(nodes)[1]])
    middles, headings, places = balls.middles, balls.headings, np.zeros(len(nodes))

    def step(start: np.ndarray, end: np.ndarray) -> np.ndarray:
        return dot(middles[end] - middles[start], unit(headings[start] + headings[end]))

    sides = coo_array((np.ones(len(first)), (first, second)), shape=(len(nodes), len(nodes)))
    order, parents = breadth_first_order(sides.tocsr(), 0, directed=False)
    for node, length in zip(order[1:].tolist(), step(parents[order[1:]], order[1:]).tolist()):
        places[node] = places[parents[node]] + length
    is_closed = np.abs(places[second] - places[first] - step(first, second)).max() > np.ptp(places) / 2
    nearest = cKDTree(middles).query(known.middles)[1]
    return places[nearest] + dot(known.middles - middles[nearest], headings[nearest]), bool(is_closed)
