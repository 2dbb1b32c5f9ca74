"""Threads that are modelled in a hole, and the standard sizes of screws."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from occbridge.kernel.arrays import cross, dot, norm
from occbridge.text import INCH, number

from .outlines import Outlines, tidy

_LEAST_SWEEP = 1.0  # radians that an edge must wind to be told from any other curve
_LEAST_WINDING = 6 * math.tau  # of all outlines together: a ridge with two flanks, once round
_EVEN = 0.03  # how much the rise for each turn may vary along a helix that a spline approximates
_STEEPEST = 1.0  # rise for each turn over the diameter; anything steeper is a twist and no thread
_SAME_PITCH, _SAME_MAJOR = 0.005, 0.08  # shares; models leave much clearance on the diameter
_NEAR = 0.03  # share of its diameter by which a hole may miss a standard size
_SAME_SIZE = 0.015  # millimetres; tables round to a hundredth
_MINOR = 5 * math.sqrt(3) / 8  # pitches by which a 60° thread's minor diameter is less than its major

# Diameter: the coarse pitch of ISO 261, then the fine, medium and coarse clearance holes of ISO 273.
_METRIC = {
    1: (0.25, 1.1, 1.2, 1.3),
    1.2: (0.25, 1.3, 1.4, 1.5),
    1.6: (0.35, 1.7, 1.8, 2),
    2: (0.4, 2.2, 2.4, 2.6),
    2.5: (0.45, 2.7, 2.9, 3.1),
    3: (0.5, 3.2, 3.4, 3.6),
    4: (0.7, 4.3, 4.5, 4.8),
    5: (0.8, 5.3, 5.5, 5.8),
    6: (1, 6.4, 6.6, 7),
    8: (1.25, 8.4, 9, 10),
    10: (1.5, 10.5, 11, 12),
    12: (1.75, 13, 13.5, 14.5),
    14: (2, 15, 15.5, 16.5),
    16: (2, 17, 17.5, 18.5),
    20: (2.5, 21, 22, 24),
    24: (3, 25, 26, 28),
    30: (3.5, 31, 33, 35),
    36: (4, 37, 39, 42),
}
# Name: threads to the inch, then in inches the diameter, the tap drill, and the close and free fits.
_UNIFIED = {
    "#2": (56, 0.086, 0.07, 0.089, 0.096),
    "#4": (40, 0.112, 0.089, 0.116, 0.1285),
    "#6": (32, 0.138, 0.1065, 0.144, 0.1495),
    "#8": (32, 0.164, 0.136, 0.1695, 0.177),
    "#10": (24, 0.19, 0.1495, 0.196, 0.201),
    "1/4": (20, 0.25, 0.201, 0.257, 0.266),
    "5/16": (18, 0.3125, 0.257, 0.323, 0.332),
    "3/8": (16, 0.375, 0.3125, 0.386, 0.397),
    "1/2": (13, 0.5, 0.4219, 0.5156, 0.5312),
    "5/8": (11, 0.625, 0.5312, 0.6406, 0.6562),
    "3/4": (10, 0.75, 0.6562, 0.7656, 0.7812),
}
_METRIC_PITCHES = (0.2, 0.25, 0.35, 0.4, 0.45, 0.5, 0.7, 0.75, 0.8, 1, 1.25, 1.5, 1.75, 2, 2.5, 3, 3.5, 4)


@dataclass(frozen=True)
class Thread:
    name: str | None  # such as "M6 × 1", where the diameter and the pitch are those of a standard
    diameter: float  # the major one, as it is modelled
    pitch: float  # how far one ridge advances in a turn
    hand: Literal["right", "left"]


@dataclass(frozen=True)
class StandardSize:
    diameter: float
    uses: tuple[str, ...]  # such as "M6 tap drill"; one diameter can serve several screws


class _Helix(NamedTuple):
    lead: float  # negative for a left hand
    radius: float
    sweep: float
    outward: float  # positive where its face looks away from the axis


def thread_on(
    outlines: Outlines, first: int, origin: np.ndarray, axis: np.ndarray
) -> tuple[Thread, float, set[int]] | None:
    """The inner thread that a face is in: itself, its crest's radius, and the faces along its helices."""
    waiting, helices, faces = [first], [], set()
    seen = set(waiting)
    while waiting:
        uses = outlines.uses(face := waiting.pop())
        for use in range(uses.start, uses.stop):
            if (other := int(outlines.beyond[use])) >= 0 and (helix := _helix(outlines, use, origin, axis)):
                helices.append(helix)
                faces |= {face, other}
                waiting += {other} - seen
                seen.add(other)
    if sum(own.sweep for own in helices) < _LEAST_WINDING or sum(own.outward for own in helices) > 0:
        return None
    lead, diameter = float(np.median([own.lead for own in helices])), 2 * max(own.radius for own in helices)
    crest = min(own.radius for own in helices)
    hand: Literal["right", "left"] = "right" if lead > 0 else "left"
    return (
        Thread(standard_name(diameter, abs(lead)), round(diameter, 3), round(abs(lead), 3), hand),
        crest,
        faces,
    )


def _helix(outlines: Outlines, use: int, origin: np.ndarray, axis: np.ndarray) -> _Helix | None:
    rows = outlines.along(np.array([use]))
    rows = rows[outlines.samples.steps[rows].any(1)]
    around, steps = cross(axis, outlines.samples.points[rows] - origin), outlines.samples.steps[rows]
    radii = norm(around)
    sweeps, rises = dot(around, steps) / np.maximum(radii**2, 1e-30), steps @ axis
    if abs(sweeps.sum()) < _LEAST_SWEEP:
        return None
    slope, radius = rises.sum() / sweeps.sum(), float(np.median(radii))
    is_even = np.abs(rises - slope * sweeps).sum() < _EVEN * abs(rises.sum())
    lead = math.tau * float(slope)
    is_thread = is_even and outlines.tolerance < abs(lead) < _STEEPEST * 2 * radius
    if not is_thread or np.ptp(radii) > abs(lead) / 4:
        return None
    edge = outlines.edge[use]
    radial = cross(cross(axis, outlines.boundary.edge_middles[0][edge] - origin), axis)
    return _Helix(lead, radius, abs(sweeps.sum()), radial @ outlines.normals[edge, outlines.side[use]])


def standard_name(diameter: float, pitch: float) -> str | None:
    metric = [
        (size, own, f"M{number(size)} × {number(own)}")
        for size, (coarse, *_) in _METRIC.items()
        for own in _METRIC_PITCHES
        if own <= coarse
    ]
    unified = [(row[1] * INCH, INCH / row[0], f"{name}-{row[0]} UNC") for name, row in _UNIFIED.items()]
    near = [
        (abs(diameter / size - 1), name)
        for size, own, name in metric + unified
        if abs(pitch / own - 1) < _SAME_PITCH and abs(diameter / size - 1) < _SAME_MAJOR
    ]
    return min(near)[1] if near else None


def _standard_holes() -> Iterator[tuple[float, str]]:
    for size, (pitch, *clearances) in _METRIC.items():
        name = f"M{number(size)}"
        # Drills come in tenths of a millimetre, but for the few smallest.
        yield (round(size - pitch, 1) if size > 2.5 else size - pitch), f"{name} tap drill"
        yield size - _MINOR * pitch, f"{name} minor diameter"
        yield size, f"{name} nominal"
        for diameter, fit in zip(clearances, ("close", "normal", "loose")):
            yield diameter, f"{name} {fit} clearance"
    for name, (count, *inches) in _UNIFIED.items():
        for diameter, use in zip(inches, ("nominal", "tap drill", "close clearance", "free clearance")):
            yield diameter * INCH, f"{name}-{count} UNC {use}"


_HOLES = sorted(_standard_holes())
_DIAMETERS = np.array([diameter for diameter, _ in _HOLES])


def standard_size(diameter: float) -> StandardSize | None:
    """The nearest hole that a metric or a unified coarse screw calls for, if one is near."""
    nearest = _DIAMETERS[np.argmin(np.abs(_DIAMETERS - diameter))]
    if abs(nearest - diameter) > _NEAR * diameter:
        return None
    rows = np.flatnonzero(np.abs(_DIAMETERS - nearest) < _SAME_SIZE).tolist()
    return StandardSize(tidy(round(nearest, 3)), tuple(_HOLES[row][1] for row in rows))
