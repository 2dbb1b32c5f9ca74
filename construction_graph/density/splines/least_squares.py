"""Constrained least-squares cubic B-splines (the paper's section 5), for many curves in one system.

Points are complex numbers. A curve's parameter runs from 0 to 1, and its `breaks` are where its spans start.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import splu

from occbridge.kernel.arrays import spans as ranges

from .curves import IDENTITY, Curve, Motion

_POWER = np.arange(4)
_NODES = np.linspace(0, 1, 4)
_TO_POWERS = np.linalg.inv(np.vander(_NODES, increasing=True))
# Over a span, in powers of its own parameter: the integrals of s''·s'' and of s·s'.
_BENDING = np.array([[0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 4, 6], [0, 0, 6, 12]])
_SWEEP = _POWER / np.maximum(_POWER + _POWER[:, None], 1)
_STIFFNESS = 1e-6  # only so that a span with too few points is still determined
_CORRECTIONS = 2
_POINTS_PER_SPAN = 4  # at least


class Samples(NamedTuple):
    """The points that one curve is fitted to. A closed curve has its first point again at the end."""

    points: np.ndarray
    tolerances: np.ndarray
    closed: bool
    pieces: tuple[Motion, ...] = (IDENTITY,)  # of a symmetric curve, whose breaks are those of the first
    sliding: bool = True  # whether the parameters may leave the chord lengths

    @property
    def wraps(self) -> bool:
        """Whether the first piece ends where it starts."""
        return self.closed and len(self.pieces) == 1

    def all_breaks(self, breaks: np.ndarray) -> np.ndarray:
        mirrored = np.append(0, 1 - breaks[:0:-1])
        own = [number + (mirrored if motion.flips else breaks) for number, motion in enumerate(self.pieces)]
        return np.concatenate(own) / len(self.pieces)

    def denser(self, breaks: np.ndarray) -> Samples:
        """With more points of the same polyline in the spans that have too few to be held by them."""
        along, breaks = np.append(0, np.abs(np.diff(self.points)).cumsum()), self.all_breaks(breaks)
        along, ends = along / along[-1], np.append(breaks, 1)
        starts, widths = breaks[:, None], np.diff(ends)[:, None]
        bins = (starts + widths * np.arange(_POINTS_PER_SPAN) / _POINTS_PER_SPAN).ravel()
        empty = np.diff(np.searchsorted(along, np.append(bins, 1))) == 0
        if not empty.any():
            return self
        places = np.union1d(along, (bins + np.diff(bins, append=1) / 2)[empty])
        points, tolerances = (np.interp(places, along, own) for own in (self.points, self.tolerances))
        return self._replace(points=points, tolerances=tolerances)


class Fit(NamedTuple):
    samples: Samples
    breaks: np.ndarray
    poles: np.ndarray  # of the whole curve
    errors: np.ndarray  # the worst in each span, as a share of the tolerance

    def curve(self) -> Curve:
        """The first piece, which joins its images as smoothly as its own spans do."""
        breaks, poles, count = self.samples.all_breaks(self.breaks), self._symmetric_poles(), len(self.breaks)
        if self.samples.closed:
            knots = np.concatenate([breaks[-3:] - 1, breaks, breaks[:4] + 1])
            return Curve(np.append(poles, poles[:3]), knots).between(0, count)
        whole = Curve(poles, np.concatenate([[0.0] * 3, breaks, [1.0] * 4]))
        return whole.between(0, count) if count < len(breaks) else whole

    def _symmetric_poles(self) -> np.ndarray:
        poles, own, count = np.zeros_like(self.poles), np.arange(len(self.poles)), len(self.breaks)
        for piece, motion in enumerate(self.samples.pieces):  # pole j stands at break j - 1
            image = (piece + 1) * count + 2 - own if motion.flips else piece * count + own
            poles[image % len(own)] += motion(self.poles)
        return poles / len(self.samples.pieces)


def least_squares(curves: Sequence[Samples], breaks: Sequence[np.ndarray]) -> list[Fit]:
    """The best curves on given breaks. Open ones keep their ends, and each keeps the area that it sweeps."""
    whole = [curve.all_breaks(own) for curve, own in zip(curves, breaks)]
    data, space = _Data(curves), _Space(whole, np.array([curve.closed for curve in curves]))
    places = data.chord_lengths
    for correction in range(_CORRECTIONS + 1):
        span, local = space.find(data.curve, places)
        system = _Normal(space, data, span, local)
        poles = system.poles()
        if correction == _CORRECTIONS:
            poles = system.keeping_area(poles)
        places = _corrected(space, data, space.powers(poles), places, span, local)
    errors = np.split(_errors(space, data, space.powers(poles), places), space.first_span[1:])
    return [
        Fit(curve, own, its_poles + curve.points[0], _folded(its_errors, curve.pieces))
        for curve, own, its_poles, its_errors in zip(
            curves, breaks, np.split(poles, space.first_pole[1:]), errors
        )
    ]


def _folded(errors: np.ndarray, pieces: tuple[Motion, ...]) -> np.ndarray:
    rows = errors.reshape(len(pieces), -1)
    return np.max([row[::-1] if motion.flips else row for row, motion in zip(rows, pieces)], axis=0)


class _Data:
    """All samples end to end, each curve moved to start at the origin."""

    def __init__(self, curves: Sequence[Samples]) -> None:
        counts = np.array([len(curve.points) for curve in curves])
        self.curve, self.last = np.repeat(np.arange(len(curves)), counts), counts.cumsum() - 1
        self.first = self.last - counts + 1
        self.points = np.concatenate([curve.points - curve.points[0] for curve in curves])
        self.tolerances = np.concatenate([curve.tolerances for curve in curves])
        self.sliding = np.repeat([curve.sliding for curve in curves], counts)
        self.steps = np.diff(self.points, append=0)
        self.steps[self.last] = 0
        lengths = np.abs(self.steps)
        along = np.append(0, lengths[:-1].cumsum())
        along -= along[self.first][self.curve]
        self.chord_lengths = along / along[self.last][self.curve]  # equation 12
        weights = (lengths + np.roll(lengths, 1)) / self.tolerances**2
        self.weights = weights / (np.add.reduceat(weights, self.first) / counts)[self.curve]
        self.areas = np.add.reduceat((self.points.conj() * self.steps).imag, self.first) / 2


class _Space:
    """The spans of all curves end to end, each with its four poles and their blending functions."""

    def __init__(self, breaks: Sequence[np.ndarray], closed: np.ndarray) -> None:
        counts = np.array([len(own) for own in breaks])
        self.closed, self.starts, self.first_span = closed, np.concatenate(breaks), counts.cumsum() - counts
        self.curve, rank = ranges(np.zeros(len(counts), int), counts)
        self.pole_counts = counts + 3 * ~closed
        self.first_pole = self.pole_counts.cumsum() - self.pole_counts
        # A closed curve wraps its poles (equation 10) and its knots; an open one repeats its end knots.
        own = self.curve[:, None]
        self.poles = self.first_pole[own] + (rank[:, None] + _POWER) % self.pole_counts[own]
        near = rank[:, None] + np.arange(-2, 4)
        turns, near = np.divmod(np.where(closed[own], near, near.clip(0, counts[own])), counts[own])
        knots = self.starts[self.first_span[own] + near] + turns
        self.widths = knots[:, 3] - knots[:, 2]
        gaps = np.diff(knots, axis=1)
        self.room = np.where(gaps > 0, gaps, 1).min(1) / 3  # for a correction, so that it empties no span
        self.blending = _TO_POWERS @ _cox_de_boor(knots, self.starts[:, None] + self.widths[:, None] * _NODES)

    def find(self, curve: np.ndarray, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The span that each parameter is in, and how far through it."""
        span = np.searchsorted(2 * self.curve + self.starts, 2 * curve + places, "right") - 1
        return span, (places - self.starts[span]) / self.widths[span]

    def powers(self, poles: np.ndarray) -> np.ndarray:
        """Each span as a polynomial."""
        return np.einsum("skp,sp->sk", self.blending, poles[self.poles])

    def gathered(self, powers: np.ndarray) -> np.ndarray:
        """The transpose of `powers`."""
        shares = np.einsum("skp,sk->sp", self.blending, powers).ravel()
        return _sums(self.poles.ravel(), shares, self.pole_counts.sum())


def _cox_de_boor(knots: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Equation 3, for the four functions that live on the span between the third and fourth of six knots."""
    values = [np.ones_like(places)]
    for degree in (1, 2, 3):
        raised = [np.zeros_like(places) for _ in range(degree + 1)]
        for index, value in enumerate(values):
            low, high = knots[:, 3 - degree + index, None], knots[:, 3 + index, None]
            rising = value * (places - low) / (high - low)
            raised[index] += value - rising
            raised[index + 1] += rising
        values = raised
    return np.stack(values, axis=2)


class _Normal:
    """Minimising |Ap − c|² under Np = d gives [[AᵀA, Nᵀ], [N, 0]] [p, λ] = [Aᵀc, d].

    The paper's equation 17 has −2Aᵀc on the right, which would mirror the curve and double its size.
    """

    def __init__(self, space: _Space, data: _Data, span: np.ndarray, local: np.ndarray) -> None:
        self.space, self.data, count, size = space, data, len(space.starts), space.pole_counts.sum()
        terms = [data.weights]
        for _ in range(6):
            terms.append(terms[-1] * local)
        moments = np.column_stack([np.bincount(span, term, count) for term in terms])
        products = moments[:, _POWER + _POWER[:, None]] + _STIFFNESS * _BENDING
        blocks = space.blending.transpose(0, 2, 1) @ products @ space.blending
        self._pull = space.gathered(np.column_stack([_sums(span, t * data.points, count) for t in terms[:4]]))

        opened = ~space.closed  # equation 19
        ends = np.append(space.first_pole[opened], (space.first_pole + space.pole_counts - 1)[opened])
        self._ends = data.points[np.append(data.first[opened], data.last[opened])]
        multipliers = size + np.arange(len(ends))
        rows = np.concatenate([np.repeat(space.poles.ravel(), 4), ends, multipliers])
        columns = np.concatenate([np.tile(space.poles, 4).ravel(), multipliers, ends])
        self._factors = splu(csc_array((np.append(blocks, np.ones(2 * len(ends))), (rows, columns))))

    def poles(self) -> np.ndarray:
        return self._solve(self._pull, self._ends)

    def keeping_area(self, poles: np.ndarray) -> np.ndarray:
        """One more constraint for each curve. Area is quadratic in the poles, so it takes Newton steps."""
        space = self.space
        for _ in range(2):
            powers = space.powers(poles)
            areas = np.add.reduceat((powers.conj() * (powers @ _SWEEP.T)).imag.sum(1), space.first_span) / 2
            gradient = space.gathered(-1j * powers @ _SWEEP.T)
            step = self._solve(gradient, 0 * self._ends)
            gain = np.add.reduceat((gradient.conj() * step).real, space.first_pole)
            poles = poles + step * np.repeat((self.data.areas - areas) / gain, space.pole_counts)
        return poles

    def _solve(self, pull: np.ndarray, ends: np.ndarray) -> np.ndarray:
        solution = self._factors.solve(np.append(pull, ends).view(float).reshape(-1, 2))
        return (solution @ [1, 1j])[: len(pull)]


def _corrected(
    space: _Space, data: _Data, powers: np.ndarray, places: np.ndarray, span: np.ndarray, local: np.ndarray
) -> np.ndarray:
    """Move each parameter towards the foot of its point, keeping their order (Hoschek's correction)."""
    a, b, c, d = (power[span] for power in powers.T)
    miss = data.points - (a + local * (b + local * (c + local * d)))
    tangent = b + local * (2 * c + 3 * local * d)
    step = (miss * tangent.conj()).real / np.maximum((tangent * tangent.conj()).real, 1e-300)
    room = space.room[span] * data.sliding
    places = (places + (step * space.widths[span]).clip(-room, room)).clip(0, 1)
    places[data.first], places[data.last] = 0, 1
    return np.maximum.accumulate(places + 2 * data.curve) - 2 * data.curve


def _errors(space: _Space, data: _Data, powers: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Each span's worst share of the tolerance, between samples too."""

    def misses(places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        span, local = space.find(data.curve, places)
        a, b, c, d = (power[span] for power in powers.T)
        return span, a + local * (b + local * (c + local * d)) - data.points

    between = (places + np.roll(places, -1)) / 2
    between[data.last] = 1
    (span, at_samples), (middle_span, away) = misses(places), misses(between)
    along = (away * data.steps.conj()).real / np.maximum((data.steps * data.steps.conj()).real, 1e-300)
    errors, distances = np.zeros(len(powers)), np.abs([at_samples, away - along.clip(0, 1) * data.steps])
    for own, distance in zip((span, middle_span), distances):
        np.maximum.at(errors, own, distance / data.tolerances)
    return errors


def _sums(labels: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    return np.bincount(labels, values.real, count) + 1j * np.bincount(labels, values.imag, count)
