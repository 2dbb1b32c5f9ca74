"""Fit lines and splines to the regions' loops, so that no two cross and none leaves the domain."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence, Sized
from itertools import islice, pairwise
from typing import NamedTuple, TypeVar

import numpy as np
import shapely
from scipy.spatial import cKDTree
from shapely.affinity import translate

from ..reading.field import Field
from ..splines.crossings import crossings
from ..splines.curves import Curve, Profile, pairs, polylines
from ..splines.knots import fit_within_tolerance
from ..splines.least_squares import Samples
from ..splines.quadrature import measurable
from ..wording import places
from .corners import corners_of, sharpened
from .regions import Loop, Region
from .stretches import Stretch, clearances, sampled, stretches_of, with_short_joints
from .symmetry import Copy, Symmetry, copies_of, symmetric_corners, unfolded

T = TypeVar("T")

# Beside the tolerance, the most that a curve may stray:
_OF_WIDTH = 0.2  # as a share of the member or gap that it bounds
_OF_DIAMETER = 0.05  # of a small hole or piece
_OF_CELL_ON_BORDER = 0.1  # on a curved border, which the mesh gives exactly
_RESERVE = 0.95  # the rest is for rounding, and for what lies between samples
_TIGHTENINGS = 6
_ROUNDING = 1e-3  # of a cell or of the tolerance, for coordinates that people read
_OF_PATH = 1 / 30  # of the tolerance, for the polyline that stands for a curve
_THINNEST, _NARROW, _NEAR, _WIDE = 1 / 400, 0.5, 1.5, 25  # cells


class Fitted(NamedTuple):
    profile: Profile
    warnings: list[str]


def fit_profile(
    regions: Sequence[Region], field: Field, symmetry: Symmetry, tolerance: float, sharpen: bool
) -> Fitted:
    """Of stretches that are images of each other one is fitted, about the centre, and the rest are copied."""
    loops, cell, centre = [loop for region in regions for loop in region], field.cell_size, symmetry.centre
    digits = math.ceil(-math.log10(min(cell, 2 * tolerance) * _ROUNDING))
    centred = translate(field.domain, -centre.real, -centre.imag)
    domain = shapely.buffer(centred, 10.0**-digits, join_style="mitre")
    shapely.prepare(domain)
    cut = _cut(loops, field, symmetry, domain, digits, sharpen)
    stretches = [own for loop in cut for own in loop]
    copies, originals, odd = copies_of(stretches, symmetry.motions, cell)
    stretches = [originals.get(number, own) for number, own in enumerate(stretches)]
    samples, narrow = _samples(loops, _grouped(stretches, cut), cell, tolerance)
    fits = _uncrossed(stretches, copies, samples, cell, domain, digits + 1)

    def profile_of(fits: dict[int, list[Curve]], shift: complex) -> Profile:
        runs = _grouped([_copied(number, stretches, copies, fits) for number in range(len(stretches))], cut)
        outlines = [[own._replace(poles=own.poles + shift) for run in loop for own in run] for loop in runs]
        return _grouped(outlines, regions)

    divided = measurable(list(fits.values()), profile_of(fits, 0), len(symmetry.motions), digits + 2)
    rough = [own[len(own) // 2].poles[0] for own in fits.values() if len(own) > 1]
    faults = {
        "a member or a gap is under half a cell wide at {}": narrow,
        "no spline fits the contour near {}, so it stays a polygon there": rough,
        "the field is symmetric, but the outline is not at {}": [stretches[n].points[0] for n in odd],
    }
    return Fitted(
        profile_of(dict(zip(fits, divided)), centre),
        [text.format(places(pairs(np.array(spots) + centre))) for text, spots in faults.items() if spots],
    )


def _grouped(items: Sequence[T], like: Sequence[Sized]) -> list[list[T]]:
    rest = iter(items)
    return [list(islice(rest, len(group))) for group in like]


def _cut(
    loops: list[Loop], field: Field, symmetry: Symmetry, domain: shapely.Geometry, digits: int, sharpen: bool
) -> list[list[Stretch]]:
    """Each loop's stretches about the centre. Corners and rounded joints that cross something are undone."""
    smooth = [stretches_of(loop, field.cell_size) for loop in loops]
    plain, cut = (
        [[own._replace(points=own.points - symmetry.centre) for own in loop] for loop in version]
        for version in (smooth, _at_corners(smooth, field, symmetry) if sharpen else smooth)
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


def _at_corners(loops: list[list[Stretch]], field: Field, symmetry: Symmetry) -> list[list[Stretch]]:
    stretches = [own for loop in loops for own in loop]
    found = [corner for own in stretches if not own.on_border for corner in corners_of(own.points, field)]
    tree, corners = shapely.STRtree(polylines([own.points for own in stretches])), defaultdict(list)
    for corner in symmetric_corners(found, symmetry, field.cell_size):
        corners[tree.nearest(shapely.Point(corner.foot.real, corner.foot.imag))].append(corner)
    pieces = [
        [Stretch(run, False) for run in sharpened(own.points, corners[n], field)] if n in corners else [own]
        for n, own in enumerate(stretches)
    ]
    return [[piece for own in loop for piece in own] for loop in _grouped(pieces, loops)]


def _free(stretches: list[Stretch]) -> np.ndarray:
    return np.array([not stretch.on_border for stretch in stretches])


def _samples(
    loops: list[Loop], cut: list[list[Stretch]], cell: float, tolerance: float
) -> tuple[list[Samples], list[complex]]:
    """Points and tolerances for each stretch, and the places where the part is very narrow."""
    runs = [[sampled(stretch.points, cell) for stretch in loop] for loop in cut]
    reach = max(min(tolerance / _OF_WIDTH, _WIDE * cell), _NARROW * cell)
    widths, samples, narrow = iter(clearances(runs, cell, reach)), [], []
    for loop, stretches, own in zip(loops, cut, runs):
        diameter = 4 * abs(loop.area) / np.hypot(*np.diff(loop.points, axis=0).T).sum()  # the hydraulic one
        for stretch, points, width in zip(stretches, own, widths):
            most = min(tolerance, _OF_DIAMETER * diameter)
            most = min(most, _OF_CELL_ON_BORDER * cell) if stretch.on_border else most
            tolerances = _RESERVE * np.minimum(most, _OF_WIDTH * width.clip(_THINNEST * cell))
            samples.append(Samples(points, tolerances, stretch.closed, stretch.pieces))
            if width.min() < _NARROW * cell and not stretch.on_border:
                narrow.append(points[width.argmin()])
    return samples, narrow


def _uncrossed(
    stretches: list[Stretch],
    copies: list[Copy],
    samples: list[Samples],
    cell: float,
    domain: shapely.Geometry,
    digits: int,
) -> dict[int, list[Curve]]:
    """The curves of each original, ever closer where they cross. The contour itself crosses nothing."""
    fits: dict[int, list[Curve]] = {}
    paths: dict[int, np.ndarray] = {}
    pending, exact, attempt = sorted({copy.original for copy in copies}), dict[int, bool](), 0
    while pending:
        found = (
            _fit([stretches[n] for n in pending], [samples[n] for n in pending], digits)
            if (attempt := attempt + 1) <= _TIGHTENINGS
            else ((_polygon(stretches[number]), True) for number in pending)
        )
        for number, (curves, is_exact) in zip(pending, found):
            fits[number], exact[number] = curves, is_exact
        changed = set(pending)
        for number in (number for number, copy in enumerate(copies) if copy.original in changed):
            own = _copied(number, stretches, copies, fits)
            error = min(cell / 10, samples[copies[number].original].tolerances.min()) * _OF_PATH
            paths[number] = np.concatenate([own[0].poles[:1], *(curve.path(error)[1:] for curve in own)])
        faults = defaultdict(list)
        for number, spots in crossings(list(paths.values()), _free(stretches), domain).items():
            faults[copies[number].original].append(copies[number].motion.inverse()(spots))
        pending = [number for number in faults if not exact[number]]
        for number in pending:
            samples[number] = _tightened(samples[number], np.concatenate(faults[number]), cell)
    return fits


def _copied(
    number: int, stretches: list[Stretch], copies: list[Copy], fits: dict[int, list[Curve]]
) -> list[Curve]:
    """The curves of a stretch, from those of its original. A spline is only the first piece of that."""
    (original, motion), stretch = copies[number], stretches[number]
    own = fits[original]
    own = unfolded(own if own[0].knots is None else unfolded(own, stretches[original].pieces), [motion])
    joints = [*(curve.poles[0] for curve in own), own[0].poles[0]]
    if not stretch.closed:
        joints[0], joints[-1] = stretch.points[[0, -1]]
    return list(map(Curve.with_ends, own, joints, joints[1:]))


def _tightened(samples: Samples, spots: np.ndarray, cell: float) -> Samples:
    near = cKDTree(pairs(spots)).query(pairs(samples.points))[0] < _NEAR * cell if len(spots) else True
    tighter = np.maximum(samples.tolerances / 3, np.minimum(samples.tolerances, _OF_WIDTH * _THINNEST * cell))
    return samples._replace(tolerances=np.where(near, tighter, samples.tolerances))


def _fit(stretches: list[Stretch], samples: list[Samples], digits: int) -> Iterator[tuple[list[Curve], bool]]:
    """The curves for each stretch, and whether they are the stretch itself."""
    lines = [_as_line(stretch, own) for stretch, own in zip(stretches, samples)]
    fits = iter(fit_within_tolerance([own for own, line in zip(samples, lines) if line is None]))
    for stretch, line in zip(stretches, lines):
        if line is not None:
            yield [Curve(stretch.points[[0, -1]])], line < 10.0**-digits
        elif fit := next(fits):
            poles, knots = fit.curve()
            yield [Curve(poles.round(digits), knots)], False
        else:
            yield _polygon(stretch), True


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
