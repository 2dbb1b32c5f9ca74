"""Fit lines and splines to the regions' loops, so that no two cross and none leaves the domain."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, islice, pairwise
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ..reading.field import Field
from ..wording import places
from .crossings import crossings
from .curves import Curve, Profile, pairs
from .knots import fit_within_tolerance
from .quadrature import measurable
from .regions import Loop, Region
from .splines import Samples
from .stretches import Stretch, at_corners, clearances, sampled, stretches_of, with_short_joints

# Beside the tolerance, the most that a curve may stray:
_OF_WIDTH = 0.2  # as a share of the member or gap that it bounds
_OF_DIAMETER = 0.05  # of a small hole or piece
_OF_CELL_ON_BORDER = 0.1  # on a curved border, which the mesh gives exactly
_RESERVE = 0.95  # the rest is for rounding, and for what lies between samples
_TIGHTENINGS = 6
_OF_PATH = 1 / 30  # of the tolerance, for the polyline that stands for a curve
_THINNEST, _NARROW, _NEAR, _WIDE = 1 / 400, 0.5, 1.5, 25  # cells


class Fitted(NamedTuple):
    profile: Profile
    deviation: float  # from the contour with its corners restored
    warnings: list[str]


def fit_profile(regions: Sequence[Region], field: Field, tolerance: float, sharpen: bool) -> Fitted:
    loops, cell = [loop for region in regions for loop in region], field.cell_size
    digits = math.ceil(-math.log10(min(cell, 2 * tolerance) / 1000))
    domain = shapely.buffer(field.domain, 10.0**-digits, join_style="mitre")
    shapely.prepare(domain)
    cut = _cut(loops, field, domain, digits, sharpen)
    samples, narrow = _samples(loops, cut, cell, tolerance)
    curves, deviation = _uncrossed([own for loop in cut for own in loop], samples, cell, domain, digits + 1)

    warnings = [f"a member or a gap is under half a cell wide at {places(narrow)}"] * bool(narrow)
    if rough := [pairs(own[len(own) // 2].poles[0]) for own in curves if len(own) > 1]:
        warnings.append(f"no spline fits the contour near {places(rough)}, so it stays a polygon there")
    bounds = pairwise(accumulate(map(len, cut), initial=0))
    outlines = ([curve for own in curves[start:end] for curve in own] for start, end in bounds)
    profile = [list(islice(outlines, len(region))) for region in regions]
    return Fitted(measurable(profile, digits + 2), deviation, warnings)


def _cut(
    loops: list[Loop], field: Field, domain: shapely.Geometry, digits: int, sharpen: bool
) -> list[list[Stretch]]:
    """Each loop's stretches. Corners that run into something stay round, and joints that do so unrounded."""
    plain = [stretches_of(loop, field.cell_size) for loop in loops]
    cut = (
        [[own for whole in loop for own in at_corners(whole, field)] for loop in plain] if sharpen else plain
    )
    cut = [with_short_joints(loop, digits) for loop in cut]
    while True:
        stretches = [stretch for loop in cut for stretch in loop]
        owner = np.repeat(np.arange(len(cut)), [len(loop) for loop in cut])
        crossed = owner[list(crossings([own.points for own in stretches], _free(stretches), domain))]
        if not (undone := [number for number in crossed if cut[number] is not plain[number]]):
            return cut
        for number in undone:
            cut[number] = plain[number]


def _free(stretches: list[Stretch]) -> np.ndarray:
    return np.array([not stretch.on_border for stretch in stretches])


def _samples(
    loops: list[Loop], cut: list[list[Stretch]], cell: float, tolerance: float
) -> tuple[list[Samples], list[np.ndarray]]:
    """Points and tolerances for each stretch, and the places where the part is very narrow."""
    runs = [[sampled(stretch.points, cell) for stretch in loop] for loop in cut]
    reach = max(min(tolerance / _OF_WIDTH, _WIDE * cell), _NARROW * cell)
    widths, samples, narrow = iter(clearances(runs, cell, reach)), [], []
    for loop, stretches, own in zip(loops, cut, runs):
        diameter = 4 * abs(loop.area) / np.hypot(*np.diff(loop.points, axis=0).T).sum()  # the hydraulic one
        for stretch, points, width in zip(stretches, own, widths):
            most = min(
                tolerance,
                _OF_DIAMETER * diameter,
                _OF_CELL_ON_BORDER * cell if stretch.on_border else math.inf,
            )
            samples.append(
                Samples(
                    points,
                    _RESERVE * np.minimum(most, _OF_WIDTH * width.clip(_THINNEST * cell)),
                    stretch.closed,
                )
            )
            if width.min() < _NARROW * cell and not stretch.on_border:
                narrow.append(pairs(points[width.argmin()]))
    return samples, narrow


def _uncrossed(
    stretches: list[Stretch], samples: list[Samples], cell: float, domain: shapely.Geometry, digits: int
) -> tuple[list[list[Curve]], float]:
    """Fit ever more closely where curves cross. The last resort is the contour, which crosses nothing."""
    curves: dict[int, list[Curve]] = {}
    paths: dict[int, np.ndarray] = {}
    deviations, pending, attempt = np.zeros(len(stretches)), list(range(len(stretches))), 0
    while pending:
        fits = (
            _fit([stretches[n] for n in pending], [samples[n] for n in pending], digits)
            if (attempt := attempt + 1) <= _TIGHTENINGS
            else ((_polygon(stretches[number]), 0.0) for number in pending)
        )
        for number, (own, deviation) in zip(pending, fits):
            error = min(cell / 10, samples[number].tolerances.min()) * _OF_PATH
            paths[number] = np.concatenate([own[0].poles[:1], *(curve.path(error)[1:] for curve in own)])
            curves[number], deviations[number] = own, deviation
        faults = crossings(list(paths.values()), _free(stretches), domain)
        pending = [number for number in faults if deviations[number] > 0]
        for number in pending:
            samples[number] = _tightened(samples[number], faults[number], cell)
    return list(curves.values()), float(deviations.max())


def _tightened(samples: Samples, spots: np.ndarray, cell: float) -> Samples:
    near = cKDTree(pairs(spots)).query(pairs(samples.points))[0] < _NEAR * cell if len(spots) else True
    tighter = np.maximum(samples.tolerances / 3, np.minimum(samples.tolerances, _OF_WIDTH * _THINNEST * cell))
    return samples._replace(tolerances=np.where(near, tighter, samples.tolerances))


def _fit(
    stretches: list[Stretch], samples: list[Samples], digits: int
) -> Iterator[tuple[list[Curve], float]]:
    """The curves for each stretch, and how far they stray."""
    lines = [_as_line(stretch, own) for stretch, own in zip(stretches, samples)]
    fits = iter(fit_within_tolerance([own for own, line in zip(samples, lines) if line is None]))
    for stretch, line in zip(stretches, lines):
        if line is not None:
            yield [Curve(stretch.points[[0, -1]])], line
        elif fit := next(fits):
            poles, knots = fit.curve()
            poles = poles.round(digits)
            if not fit.closed:
                poles[[0, -1]] = stretch.points[[0, -1]]
            yield [Curve(poles, knots)], fit.deviation
        else:
            yield _polygon(stretch), 0.0


def _as_line(stretch: Stretch, samples: Samples) -> float | None:
    """How far a stretch strays from its chord, if that serves: it must not bulge to one side."""
    chord = samples.points[-1] - samples.points[0]
    if chord == 0:
        return None
    local = (samples.points - samples.points[0]) * chord.conjugate() / abs(chord)
    away = np.abs(local - local.real.clip(0, abs(chord)))
    bulge = abs(np.diff(local.real) @ (local.imag[1:] + local.imag[:-1])) / 2 / abs(chord)
    even = bulge <= samples.tolerances.mean() / (20 if stretch.on_border else 4)
    return float(away.max()) if even and (away <= samples.tolerances).all() else None


def _polygon(stretch: Stretch) -> list[Curve]:
    return [Curve(np.array(ends)) for ends in pairwise(stretch.points)]
