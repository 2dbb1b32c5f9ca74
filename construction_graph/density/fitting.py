"""Fit lines and splines to the regions' loops, so that no two cross and none leaves the domain."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, islice, pairwise
from typing import NamedTuple

import numpy as np
import shapely

from .curves import Curve, Profile, pairs
from .field import Field
from .knots import fit_within_tolerance
from .regions import Loop, Region
from .splines import Samples
from .stretches import Stretch, clearances, sampled, stretches_of, with_short_joints
from .wording import places

_OF_WIDTH = 0.2  # the most that a curve may stray, as a share of the member, gap or hole that it bounds
_OF_CELL_ON_BORDER = 0.1  # for a curved border, which the mesh gives exactly
_RESERVE = 0.95  # of the tolerance: the rest is for rounding, and for what lies between samples
_TIGHTENINGS = 4
_NARROW = 0.5  # cells


class Fitted(NamedTuple):
    profile: Profile
    deviation: float  # from the contour with its corners restored
    corners: int
    warnings: list[str]


def fit_profile(regions: Sequence[Region], field: Field, tolerance: float) -> Fitted:
    loops, cell = [loop for region in regions for loop in region], field.cell_size
    domain = shapely.buffer(field.domain, 2e-3 * cell, join_style="mitre")
    shapely.prepare(domain)
    cut, corners = _cut(loops, cell, domain)
    digits = math.ceil(-math.log10(min(cell, 2 * tolerance) / 1000))
    cut = [with_short_joints(loop, digits) for loop in cut]
    stretches = [stretch for loop in cut for stretch in loop]
    samples, narrow = _samples(loops, cut, cell, tolerance)

    curves: dict[int, list[Curve]] = {}
    deviations, faulty = np.zeros(len(stretches)), list(range(len(stretches)))
    for attempt in range(_TIGHTENINGS + 1):
        tighter = [samples[n]._replace(tolerances=samples[n].tolerances / 2**attempt) for n in faulty]
        for number, (own, deviation) in zip(faulty, _fit([stretches[n] for n in faulty], tighter, digits)):
            curves[number], deviations[number] = own, deviation
        if not (faulty := _faulty(stretches, curves, cell, domain)):
            break
    while faulty := [number for number in faulty if deviations[number]]:  # the contour itself crosses nothing
        for number in faulty:
            curves[number], deviations[number] = _polygon(stretches[number]), 0
        faulty = _faulty(stretches, curves, cell, domain)

    warnings = [f"a member or a gap is under half a cell wide at {places(narrow)}"] * bool(narrow)
    if rough := [pairs(own[len(own) // 2].poles[0]) for own in curves.values() if len(own) > 1]:
        warnings.append(f"no spline fits the contour near {places(rough)}, so it stays a polygon there")
    bounds = pairwise(accumulate(map(len, cut), initial=0))
    outlines = ([curve for number in range(*own) for curve in curves[number]] for own in bounds)
    return Fitted([list(islice(outlines, len(own))) for own in regions], deviations.max(), corners, warnings)


def _cut(loops: list[Loop], cell: float, domain: shapely.Geometry) -> tuple[list[list[Stretch]], int]:
    """Each loop's stretches, and the count of corners. Corners that run into something stay round."""
    blunt = [stretches_of(loop, cell, sharpen=False) for loop in loops]
    cut = [stretches_of(loop, cell, sharpen=True) for loop in loops]
    while True:
        stretches = [stretch for loop in cut for stretch in loop]
        owner = np.repeat(np.arange(len(cut)), [len(loop) for loop in cut])
        crossed = owner[_crossing([stretch.points for stretch in stretches], stretches, domain)]
        if not (undone := [number for number in crossed if cut[number] is not blunt[number]]):
            return cut, sum(not own.closed for loop in cut for own in loop) - sum(
                not own.closed for loop in blunt for own in loop
            )
        for number in undone:
            cut[number] = blunt[number]


def _samples(
    loops: list[Loop], cut: list[list[Stretch]], cell: float, tolerance: float
) -> tuple[list[Samples], list[np.ndarray]]:
    """Points and tolerances for each stretch, and the places where the part is very narrow."""
    runs = [[sampled(stretch.points, cell)[0] for stretch in loop] for loop in cut]
    widths = iter(clearances(runs, cell, min(tolerance / _OF_WIDTH, 25 * cell)))
    samples, narrow = [], []
    for loop, stretches, own in zip(loops, cut, runs):
        girth = 4 * abs(loop.area) / np.hypot(*np.diff(loop.points, axis=0).T).sum()  # a circle's diameter
        for stretch, points, width in zip(stretches, own, widths):
            most = min(
                tolerance, _OF_WIDTH * girth / 2, _OF_CELL_ON_BORDER * cell if stretch.on_border else math.inf
            )
            allowed = _RESERVE * np.minimum(most, _OF_WIDTH * width)
            if width.min() < min(_NARROW * cell, tolerance / _OF_WIDTH) and not stretch.on_border:
                narrow.append(pairs(points[width.argmin()]))
            points, among = sampled(points, np.maximum(4 * np.minimum(allowed[:-1], allowed[1:]), cell / 32))
            samples.append(
                Samples(points, np.interp(among, np.arange(len(allowed)), allowed), stretch.closed)
            )
    return samples, narrow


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
            poles, knots = fit.clamped()
            ends = (poles[[0, -1]].round(digits + 1) if fit.closed else stretch.points[[0, -1]]).tolist()
            poles = np.array([ends[0], *poles[1:-1].round(digits + 1), ends[1]])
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
    fits = (away <= samples.tolerances).all() and bulge <= samples.tolerances.mean() / (
        20 if stretch.on_border else 4
    )
    return float(away.max()) if fits else None


def _polygon(stretch: Stretch) -> list[Curve]:
    return [Curve(np.array(ends)) for ends in pairwise(stretch.points)]


def _faulty(
    stretches: list[Stretch], curves: dict[int, list[Curve]], cell: float, domain: shapely.Geometry
) -> list[int]:
    paths = [
        np.concatenate([own[0].poles[:1], *(curve.path(cell / 200)[1:] for curve in own)])
        for own in curves.values()
    ]
    return _crossing(paths, stretches, domain).tolist()


def _crossing(paths: list[np.ndarray], stretches: list[Stretch], domain: shapely.Geometry) -> np.ndarray:
    """The paths that cross themselves or each other, or leave the domain."""
    owner = np.repeat(np.arange(len(paths)), [len(path) for path in paths])
    lines = shapely.linestrings(pairs(np.concatenate(paths)), indices=owner)
    free = np.array([not stretch.on_border for stretch in stretches])
    wrong = ~shapely.is_simple(lines) | (free & ~shapely.covers(domain, lines))
    first, second = shapely.STRtree(lines).query(lines, "intersects")
    first, second = first[first < second], second[first < second]
    crossed = shapely.relate_pattern(lines[first], lines[second], "T********")
    wrong[first[crossed]] = wrong[second[crossed]] = True
    return np.flatnonzero(wrong)
