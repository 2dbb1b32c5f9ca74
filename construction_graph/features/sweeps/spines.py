"""Curves in space through ordered points: helices, and splines with few poles."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline
from scipy.optimize import least_squares

from occbridge.kernel.arrays import cross, norm, perpendicular, unit, upright
from occbridge.kernel.motions import compose, foot, inverse, move, rotation, translation

from ...primitives.rounding import snap
from ..original import Original
from ..solids.profiles import EXACT

_ROUGH = 0.05  # radians by which a curve's direction may be off a screw motion's, at a first look
_LEAST_SWEEP = 1.5  # radians; a shorter piece of any curve is nearly a helix
_ARCS_A_TURN, _ARC_SLACK = np.arange(2.5, 12, 0.01), 0.02  # that are tried; degrees to a round one
_MOST_RIPPLE = 0.03  # of the pitch: how far the widest arcs stray from the true helix
AT_JOINT = 0.01  # of an arc: an end that is so near a joint is at it
_DEGREE, _MOST_SPANS = 5, 60
_Z = np.array([0.0, 0, 1])


class Helix(NamedTuple):
    """About the z axis of a frame, from its x axis upward."""

    frame: np.ndarray
    radius: float
    pitch: float
    hand: int  # 1 for a right hand, and -1 for a left
    turns: float
    misfit: float
    arc: float = 0.0  # in turns, where it is written as flat arcs; the frame then stands where two meet

    def at(self, turns: np.ndarray) -> np.ndarray:
        angles = self.hand * math.tau * turns
        local = np.column_stack(
            [self.radius * np.cos(angles), self.radius * np.sin(angles), self.pitch * turns]
        )
        return move(self.frame, local)


def risen(turns: np.ndarray, arc: float) -> np.ndarray:
    """By how many pitches a helix has risen. A flat arc meets the true one at its ends and its middle."""
    if not arc:
        return turns
    middles = (np.floor(turns / arc) + 0.5) * arc
    return middles + arc / 2 * np.sin(math.tau * (turns - middles)) / math.sin(math.pi * arc)


def helix_through(points: np.ndarray, original: Original, in_arcs: bool = False) -> Helix | None:
    """The screw motion that fits the tangents (Pottmann's line complex), refined on the points.

    Some modellers write a helix as a chain of flat arcs. `in_arcs` allows that, where only it is exact.
    """
    middles, tangents = (points[1:] + points[:-1]) / 2 - points.mean(0), unit(np.diff(points, axis=0))
    turning = cross(np.eye(3), middles[:, None]).swapaxes(1, 2)
    table = np.concatenate([turning, np.broadcast_to(np.eye(3), turning.shape)], axis=2).reshape(-1, 6)
    motion = np.linalg.lstsq(table, tangents.ravel(), rcond=None)[0]
    spin, drift, length = motion[:3], motion[3:], norm(np.diff(points, axis=0)).sum()
    if np.abs(table @ motion - tangents.ravel()).max() > _ROUGH or norm(spin) * length < _LEAST_SWEEP:
        return None
    axis, centre = upright(unit(spin)), points.mean(0) + cross(spin, drift) / (spin @ spin)
    across = np.array([perpendicular(axis), cross(axis, perpendicular(axis))])

    def about(changes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return centre + changes[:2] @ across, unit(axis + changes[2:] @ across)

    changes = least_squares(lambda changes: _fit(points, *about(changes))[1], np.zeros(4)).x
    (helix, errors), arcs = _fit(points, *about(changes)), (0.0, 0.0)
    if in_arcs and _MOST_RIPPLE * helix.pitch > helix.misfit > (exact := EXACT * original.tolerance):
        start = [*changes, *_ripple(errors[len(points) :], _turns(points, *about(changes))[2])]
        found = least_squares(lambda own: _fit(points, *about(own[:4]), *own[4:])[1], start, max_nfev=20).x
        arcs = snap(360 * found[4], _ARC_SLACK) / 360, found[5]
        rippled = _fit(points, *about(found[:4]), *arcs)[0]
        helix, arcs = (rippled, arcs) if rippled.misfit < exact else (helix, (0.0, 0.0))
    surfaces = original.surfaces[original.surfaces.has_axis & original.surfaces.analytic]
    # An axis that the part has anyway is worth a slightly worse fit.
    for origin, direction in [*zip(surfaces.origin, surfaces.axis), *((0 * _Z, own) for own in np.eye(3))]:
        if (
            norm(cross(direction, axis)) < _ROUGH
            and norm(foot(centre, origin, direction) - centre) < _ROUGH * helix.radius
        ):
            other = _fit(points, origin, upright(direction), *arcs)[0]
            if other.misfit < 2 * helix.misfit + original.tolerance:
                helix = other
                break
    if helix.pitch * helix.turns < 100 * original.tolerance:
        return None
    slack = helix.misfit + original.noise
    return helix._replace(radius=snap(helix.radius, slack), pitch=snap(helix.pitch, slack / helix.turns))


def _turns(points: np.ndarray, origin: np.ndarray, axis: np.ndarray) -> tuple[np.ndarray, ...]:
    """About an axis: the points' radii and heights, their turns from the first, and the frame of that one."""
    x = unit(points[0] - foot(points[0], origin, axis))
    frame = np.column_stack([x, cross(axis, x), axis, foot(np.zeros(3), origin, axis)])
    x, y, z = move(inverse(frame), points).T
    return np.hypot(x, y), z, np.unwrap(np.arctan2(y, x)) / math.tau, frame


def _ripple(errors: np.ndarray, turns: np.ndarray) -> tuple[float, float]:
    """The length of the arcs that would leave some errors in height, and the turns to a joint or a middle."""
    waves = np.exp(1j * math.tau * _ARCS_A_TURN[:, None] * turns) @ errors
    arc = 1 / _ARCS_A_TURN[best := int(np.abs(waves).argmax())]
    return arc, arc * (float(np.angle(waves[best])) / math.tau - 0.25)


def _fit(
    points: np.ndarray, origin: np.ndarray, axis: np.ndarray, arc: float = 0.0, node: float = 0.0
) -> tuple[Helix, np.ndarray]:
    """The best helix about an axis, and how far each point is from it, across the axis and along it."""
    radii, z, turns, frame = _turns(points, origin, axis)
    joint = node + arc / 2 * ((z[-1] - z[0]) * turns[-1] > 0)
    rises = joint + risen(turns - joint, arc)
    rise, base = np.polyfit(rises, z, 1)
    errors, hand = np.concatenate([radii - radii.mean(), z - rise * rises - base]), 1 if rise > 0 else -1
    first, last = turns[[0, -1] if z[0] < z[-1] else [-1, 0]]
    if arc:
        first = joint + hand * arc * math.floor(hand * (first - joint) / arc + AT_JOINT)
    start = compose(translation(_Z * (base + rise * first)), rotation(0 * _Z, _Z, math.tau * first))
    sizes = float(radii.mean()), abs(rise), hand, abs(last - first), float(np.abs(errors).max())
    return Helix(compose(frame, start), *sizes, arc), errors


def interpolated(points: np.ndarray) -> BSpline:
    """Through all the points, with the length along it for its parameter."""
    lengths = np.append(0, np.cumsum(norm(np.diff(points, axis=0))))
    for _ in range(2):
        curve = make_interp_spline(lengths, points, _DEGREE)
        speeds = norm(curve(lengths, 1)), norm(curve((lengths[1:] + lengths[:-1]) / 2, 1))
        steps = np.diff(lengths) * (speeds[0][1:] + 4 * speeds[1] + speeds[0][:-1]) / 6
        lengths = np.append(0, np.cumsum(steps))
    return make_interp_spline(lengths, points, _DEGREE)


def spline_through(points: np.ndarray, ends: np.ndarray, tangents: np.ndarray, tolerance: float) -> BSpline:
    """From 0 to 1 between two ends, in two given directions. Knots are added until it is near the points."""
    lengths = interpolated(points).t[-1]
    chords = np.append(0, np.cumsum(norm(np.diff(points, axis=0))))
    places, breaks = chords / chords[-1], np.array([0.0, 1])
    while True:
        knots = np.concatenate([[0.0] * _DEGREE, breaks, [1.0] * _DEGREE])
        handles = lengths / _DEGREE * np.array([[breaks[1]], [breaks[-2] - 1]]) * tangents
        poles = np.zeros((len(knots) - _DEGREE - 1, 3))
        poles[[0, -1]], poles[[1, -2]] = ends, ends + handles
        for _ in range(3):  # each point then moves to its nearest place
            table = BSpline.design_matrix(places, knots, _DEGREE).toarray()
            poles[2:-2] += np.linalg.lstsq(table[:, 2:-2], points - table @ poles, rcond=None)[0]
            curve = BSpline(knots, poles, _DEGREE)
            slopes = curve(places, 1)
            places = np.clip(
                places + np.vecdot(points - curve(places), slopes) / np.vecdot(slopes, slopes), 0, 1
            )
        errors = norm(points - curve(places))
        spans = np.clip(np.searchsorted(breaks, places, "right") - 1, 0, len(breaks) - 2)
        coarse = np.unique(spans[errors > max(tolerance, errors.max() / 2)])
        coarse = coarse[np.bincount(spans)[coarse] > _DEGREE]
        if len(coarse) == 0 or len(breaks) > _MOST_SPANS:
            return curve
        breaks = np.sort(np.append(breaks, (breaks[coarse] + breaks[coarse + 1]) / 2))
