"""The lines and splines of a fitted outline."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.interpolate import BSpline, make_interp_spline

from occbridge.kernel.arrays import spans

_GAUSS = np.polynomial.legendre.leggauss(3)  # exact for the area under a cubic
_LEAD = 0.01  # of a chord
_SAME_BREAK = 1e-7


class Motion(NamedTuple):
    """A turn about the origin, after a mirror in the x axis if it `flips`."""

    turn: complex
    flips: bool

    def __call__(self, points: Any) -> Any:
        return self.turn * (points.conjugate() if self.flips else points)

    def inverse(self) -> Motion:
        return self if self.flips else Motion(self.turn.conjugate(), False)

    def after(self, other: Motion) -> Motion:
        return Motion(self(other.turn), self.flips != other.flips)


IDENTITY = Motion(1, False)


class Curve(NamedTuple):
    """A clamped cubic B-spline, or without knots a line. Points are complex numbers."""

    poles: np.ndarray
    knots: np.ndarray | None = None

    def at(self, places: np.ndarray, derivative: int = 0) -> np.ndarray:
        knots, degree = (np.array([0.0, 0, 1, 1]), 1) if self.knots is None else (self.knots, 3)
        return BSpline.construct_fast(knots, self.poles, degree)(places, derivative)

    @property
    def breaks(self) -> np.ndarray:
        return np.array([0.0, 1.0]) if self.knots is None else self.knots[3:-3]

    def swept(self, centre: complex) -> np.ndarray:
        """The signed area between each span and a point."""
        halves = np.diff(self.breaks)[:, None] / 2
        places = self.breaks[:-1, None] + halves * (1 + _GAUSS[0])
        return (((self.at(places) - centre).conj() * self.at(places, 1)).imag * halves) @ _GAUSS[1] / 2

    def places(self, error: float) -> np.ndarray:
        """Parameters at which the chords stay within an error of the curve."""
        if self.knots is None:
            return self.breaks
        widths, bend = np.diff(self.breaks), np.abs(self.at(self.breaks, 2))
        counts = np.ceil(widths * np.sqrt(np.maximum(bend[:-1], bend[1:]) / (8 * error))).astype(int) + 3
        span, step = spans(0 * counts, counts)
        return np.append(self.breaks[span] + widths[span] * step / counts[span], 1)

    def path(self, error: float) -> np.ndarray:
        if self.knots is None:
            return self.poles
        places = self.places(error)[1:-1]
        # Short first and last chords show which way the curve leaves its neighbours.
        inner = np.concatenate([[places[0] * _LEAD], places, [1 - (1 - places[-1]) * _LEAD]])
        return np.concatenate([self.poles[:1], self.at(inner), self.poles[-1:]])

    def between(self, first: int, last: int) -> Curve:
        """The piece of a spline between two of its breaks."""
        return self.trimmed(self.breaks[first], self.breaks[last])

    def trimmed(self, start: float, end: float) -> Curve:
        """The piece between two parameters, clamped, with a parameter from 0 to 1 again."""
        if self.knots is None:
            return Curve(self.poles[0] + np.array([start, end]) * (self.poles[1] - self.poles[0]))
        inner = self.breaks[(start + _SAME_BREAK < self.breaks) & (self.breaks < end - _SAME_BREAK)]
        knots = np.concatenate([[start] * 4, inner, [end] * 4])
        # The piece lies in the space of these knots, so agreeing at their Greville points makes it exact.
        sites = ((knots[1:-3] + knots[2:-2] + knots[3:-1]) / 3).clip(start, end)
        poles = make_interp_spline(sites, self.at(sites), 3, knots, check_finite=False).c
        return Curve(poles, (knots - start) / (end - start))

    def moved(self, motion: Motion) -> Curve:
        """Its image, with the material on the same side."""
        image = self._replace(poles=motion(self.poles))
        return image.reversed() if motion.flips else image

    def with_ends(self, start: complex, end: complex) -> Curve:
        return self._replace(poles=np.concatenate([[start], self.poles[1:-1], [end]]))

    def reversed(self) -> Curve:
        return Curve(self.poles[::-1], None if self.knots is None else 1 - self.knots[::-1])


Outline = list[Curve]  # closed, with the material on its left
Profile = list[list[Outline]]  # for each region its outer outline, then its holes


def curves_of(profile: Profile) -> list[Curve]:
    return [curve for region in profile for outline in region for curve in outline]


def pairs(points: np.ndarray) -> np.ndarray:
    """Complex points as rows of x and y."""
    return np.stack([points.real, points.imag], axis=-1)


def polylines(paths: Sequence[np.ndarray]) -> np.ndarray:
    owner = np.repeat(np.arange(len(paths)), [len(path) for path in paths])
    return shapely.linestrings(pairs(np.concatenate(paths)), indices=owner)


def joined(curves: list[Curve]) -> Outline:
    """With the gaps of rounding closed. A line keeps its ends, since it may lie on the border."""
    joints = [(a.poles[-1] if a.knots is None else b.poles[0]) for a, b in zip([curves[-1], *curves], curves)]
    return list(map(Curve.with_ends, curves, joints, [*joints[1:], joints[0]]))


def area_of(profile: Profile) -> float:
    outlines = (outline for region in profile for outline in region)
    return math.fsum(curve.swept(outline[0].poles[0]).sum() for outline in outlines for curve in outline)


def polygons_of(profile: Profile, error: float) -> list[shapely.Polygon]:
    rings = [
        [pairs(np.concatenate([curve.path(error)[:-1] for curve in outline])) for outline in region]
        for region in profile
    ]
    return [shapely.Polygon(outer, holes) for outer, *holes in rings]
