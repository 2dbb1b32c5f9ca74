"""The curves of a sketch, exact and unbounded where they can be."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from OCP.Geom import Geom_TrimmedCurve
from OCP.GeomConvert import GeomConvert
from scipy.interpolate import BSpline

from occbridge.kernel.arrays import dot, norm
from occbridge.kernel.motions import move

TURN = 2 * math.pi


def left_of(vectors: np.ndarray) -> np.ndarray:
    return vectors[..., ::-1] * [-1, 1]


@dataclass(frozen=True, eq=False)
class Line:
    """Its parameter is the distance from `point`."""

    point: np.ndarray
    direction: np.ndarray
    grazes: bool = False  # it passes through the very end of a face, where a boolean is apt to leave a sliver

    def at(self, places: np.ndarray) -> np.ndarray:
        return self.point + places[..., None] * self.direction

    def place_of(self, points: np.ndarray) -> np.ndarray:
        return (points - self.point) @ self.direction

    def path(self, start: float, end: float, sagitta: float) -> np.ndarray:
        return self.at(np.array([start, end]))


@dataclass(frozen=True, eq=False)
class Circle:
    """Its parameter is the angle."""

    centre: np.ndarray
    radius: float

    def at(self, places: np.ndarray) -> np.ndarray:
        return self.centre + self.radius * np.stack([np.cos(places), np.sin(places)], axis=-1)

    def place_of(self, points: np.ndarray) -> np.ndarray:
        return np.arctan2(points[..., 1] - self.centre[1], points[..., 0] - self.centre[0]) % TURN

    def path(self, start: float, end: float, sagitta: float) -> np.ndarray:
        step = min(math.sqrt(8 * sagitta / self.radius), 0.3)
        count = max(2, math.ceil(abs(end - start) / step))
        return self.at(start + (end - start) / count * np.arange(count + 1))


@dataclass(frozen=True, eq=False)
class Spline:
    """A rational B-spline, clamped at both ends. Knots are listed as often as they count."""

    poles: np.ndarray
    weights: np.ndarray
    knots: np.ndarray
    degree: int

    @classmethod
    def of(cls, curve: Any, start: float, end: float, motion: np.ndarray) -> Spline:
        """A stretch of one of the kernel's curves, moved. Its poles are still in space."""
        if not curve.IsPeriodic():
            start, end = max(start, curve.FirstParameter()), min(end, curve.LastParameter())
        spline = GeomConvert.CurveToBSplineCurve_s(Geom_TrimmedCurve(curve, start, end))
        if spline.IsPeriodic():
            spline.SetNotPeriodic()
            spline.Segment(spline.FirstParameter(), spline.LastParameter())
        poles, breaks = range(1, spline.NbPoles() + 1), range(1, spline.NbKnots() + 1)
        knots = np.repeat([spline.Knot(i) for i in breaks], [spline.Multiplicity(i) for i in breaks])
        points, weights = np.array([spline.Pole(i).Coord() for i in poles]), [spline.Weight(i) for i in poles]
        return cls(
            move(motion, points), np.array(weights), (knots - knots[0]) / np.ptp(knots), spline.Degree()
        )

    @cached_property
    def _homogeneous(self) -> BSpline:
        return BSpline(
            self.knots, np.column_stack([self.poles * self.weights[:, None], self.weights]), self.degree
        )

    @cached_property
    def _grid(self) -> np.ndarray:
        breaks = np.unique(self.knots)
        return np.interp(
            np.linspace(0, len(breaks) - 1, 16 * len(breaks) + 48), np.arange(len(breaks)), breaks
        )

    def at(self, places: np.ndarray) -> np.ndarray:
        values = self._homogeneous(places)
        return values[..., :2] / values[..., 2:]

    def place_of(self, points: np.ndarray) -> np.ndarray:
        places = self._grid[norm(points[..., None, :] - self.at(self._grid)).argmin(-1)]
        for _ in range(6):
            value, slope = self._homogeneous(places), self._homogeneous(places, 1)
            here = value[..., :2] / value[..., 2:]
            tangent = (slope[..., :2] - here * slope[..., 2:]) / value[..., 2:]
            places = np.clip(
                places + dot(points - here, tangent) / (dot(tangent, tangent) + 1e-300), *self.knots[[0, -1]]
            )
        return places

    def path(self, start: float, end: float, sagitta: float) -> np.ndarray:
        inner = self._grid[(self._grid > min(start, end)) & (self._grid < max(start, end))][::4]
        places = np.array([start, *(inner if start < end else inner[::-1]), end])
        for round_ in range(8):
            points, middles = self.at(places), (places[1:] + places[:-1]) / 2
            chords, bulges = np.diff(points, axis=0), self.at(middles) - points[:-1]
            coarse = (np.abs(dot(left_of(chords), bulges)) > sagitta * norm(chords)) | (round_ == 0)
            if not coarse.any():
                break
            places = np.insert(places, np.flatnonzero(coarse) + 1, middles[coarse])
        return self.at(places)


Curve = Line | Circle | Spline


class Trace(NamedTuple):
    """The stretch of a curve that a face projects onto."""

    curve: Curve
    start: float
    end: float


class Segment(NamedTuple):
    """A piece of an outline, from one corner to the next; `start` may lie after `end`."""

    curve: Curve
    start: float
    end: float
    first: np.ndarray
    last: np.ndarray

    @property
    def middle(self) -> np.ndarray:
        return self.curve.at(np.array((self.start + self.end) / 2))

    @property
    def is_circle(self) -> bool:
        return isinstance(self.curve, Circle) and abs(self.end - self.start) > TURN - 1e-6


Loop = tuple[Segment, ...]


def reversed_loop(loop: Loop) -> Loop:
    return tuple(Segment(s.curve, s.end, s.start, s.last, s.first) for s in reversed(loop))


def moved_loop(loop: Loop, angle: float, offset: np.ndarray) -> Loop:
    """Turned about the origin, and then shifted."""
    turn = np.round([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]], 15)

    def moved(curve: Curve) -> Curve:
        if isinstance(curve, Line):
            return Line(curve.point @ turn + offset, curve.direction @ turn)
        if isinstance(curve, Circle):
            return Circle(curve.centre @ turn + offset, curve.radius)
        return Spline(curve.poles @ turn + offset, curve.weights, curve.knots, curve.degree)

    curves = {curve: moved(curve) for curve in dict.fromkeys(segment.curve for segment in loop)}
    return tuple(
        Segment(curves[curve], start + step, end + step, first @ turn + offset, last @ turn + offset)
        for curve, start, end, first, last in loop
        for step in [angle * isinstance(curve, Circle)]
    )


def shifted(loop: Loop, offset: np.ndarray) -> Loop:
    return moved_loop(loop, 0.0, offset)


def polygon_of(loop: Loop, sagitta: float) -> shapely.Polygon:
    return shapely.Polygon(np.concatenate([s.curve.path(s.start, s.end, sagitta)[:-1] for s in loop]))
