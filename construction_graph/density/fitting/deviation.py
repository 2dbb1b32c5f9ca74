"""What the fitted outline is really like: how far from its contour, and how tightly it bends."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import shapely

from ..splines.curves import Profile, curves_of, pairs
from .regions import Region
from .stretches import sampled

_PATH_ERROR = 1e-3  # of a cell, for the polyline that stands for a curve
_STEP = 0.25  # cells between the points that are measured
_PER_SPAN = np.linspace(0, 1, 24)


def deviation(profile: Profile, regions: Sequence[Region], cell: float) -> float:
    """The farthest that the outline strays from the contour, or the contour from the outline."""
    outline = [curve.path(_PATH_ERROR * cell) for curve in curves_of(profile)]
    contour = [loop.points @ [1, 1j] for region in regions for loop in region]
    return max(_farthest(outline, contour, cell), _farthest(contour, outline, cell))


def inner_radius(profile: Profile) -> float:
    """The least radius with which any of the splines bends away from the material."""
    sharpest = 0.0
    for curve in curves_of(profile):
        places = (curve.breaks[:-1, None] + np.diff(curve.breaks)[:, None] * _PER_SPAN).ravel()
        if curve.knots is not None:
            speed = curve.at(places, 1)
            sharpest = max(sharpest, ((speed * curve.at(places, 2).conj()).imag / np.abs(speed) ** 3).max())
    return 1 / sharpest if sharpest else math.inf


def _farthest(others: list[np.ndarray], paths: list[np.ndarray], cell: float) -> float:
    points = np.concatenate([sampled(path, _STEP * cell) for path in others])
    starts, steps = np.concatenate([path[:-1] for path in paths]), np.concatenate(list(map(np.diff, paths)))
    tree = shapely.STRtree(shapely.linestrings(pairs(np.column_stack([starts, starts + steps]))))
    _, distances = tree.query_nearest(shapely.points(pairs(points)), return_distance=True, all_matches=False)
    return float(distances.max())
