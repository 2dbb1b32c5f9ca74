"""Divide the splines that the kernel would measure wrongly.

For a volume, OpenCascade lays one Gauss rule over a whole extruded face, however many spans its curve has:
18 points by default, and only 6 or 7 when a precision is asked for. One long spline then throws the volume
off by several per cent, in every program that is built on the kernel.
"""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from .curves import Curve, Profile, area_of, curves_of

_RULES = [np.polynomial.legendre.leggauss(order) for order in (6, 7)]
_ERROR = 4e-3  # of the part's area, for all pieces together; their errors have either sign
_LONGEST = 12  # spans


def measurable(runs: list[list[Curve]], profile: Profile, copies: int, digits: int) -> list[list[Curve]]:
    """Runs of curves in pieces that the kernel integrates well. The profile has so many copies of each."""
    poles = np.concatenate([curve.poles for curve in curves_of(profile)])
    budget, centre = _ERROR * area_of(profile) / math.sqrt(copies * len(poles) / 4), complex(poles.mean())
    return [[piece for curve in run for piece in _pieces(curve, centre, budget, digits)] for run in runs]


def _pieces(curve: Curve, centre: complex, budget: float, digits: int) -> list[Curve]:
    cuts, last = [0], len(curve.breaks) - 1
    swept = np.append(0, curve.swept(centre).cumsum())
    while cuts[-1] < last:
        first, ends = cuts[-1], np.arange(cuts[-1] + 1, min(cuts[-1] + _LONGEST, last) + 1)
        errors = _errors(curve, centre, first, ends, swept[ends] - swept[first])
        cuts.append(int(ends[errors <= budget].max(initial=first + 1)))
    if len(cuts) == 2:
        return [curve]
    joints = curve.at(curve.breaks[cuts]).round(digits)
    joints[[0, -1]] = curve.poles[[0, -1]]
    pieces = (curve.between(*span) for span in pairwise(cuts))
    rounded = (Curve(piece.poles.round(digits), piece.knots) for piece in pieces)
    return list(map(Curve.with_ends, rounded, joints, joints[1:]))


def _errors(curve: Curve, centre: complex, first: int, ends: np.ndarray, exact: np.ndarray) -> np.ndarray:
    """For the pieces from one break to each of some others, what the rules miss of the swept area."""
    start, halves = curve.breaks[first], (curve.breaks[ends, None] - curve.breaks[first]) / 2
    chords, errors = curve.at(curve.breaks[ends]) - curve.at(curve.breaks[[first]]), []
    for nodes, weights in _RULES:
        places = start + halves * (1 + nodes)
        points, steps = curve.at(places) - centre, curve.at(places, 1) * halves * weights
        # The kernel picks its own middle, so the drift counts whichever way it points.
        drift, middle = steps.sum(1) - chords, points.mean(1)
        missed = (points.conj() * steps).imag.sum(1) / 2 - exact - (middle.conj() * drift).imag / 2
        errors.append(np.abs(missed) + np.abs(drift * middle) / 2)
    return np.max(errors, axis=0)
