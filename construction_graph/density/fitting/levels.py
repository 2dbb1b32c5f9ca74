"""The profile of one level, and the search for the level whose profile has the field's volume."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from occbridge.boundary.subdivision import Subdivision
from occbridge.errors import OccbridgeError

from ..reading.field import SAME_DENSITY, Field
from ..splines.curves import area_of
from ..wording import figure
from .contours import Contour, Contours
from .deviation import deviation
from .outline import Fitted, fit_profile
from .regions import Region, regions_of, without_small
from .rounding import without_corners
from .symmetry import Symmetry

_AIMED_VOLUME_ERROR, MOST_VOLUME_ERROR = 2e-3, 1e-2  # shares of the field's volume
_MOST_TRIALS = 4
_SAME_POINT = 1e-9  # of a cell: segments that meet differ only by rounding


class Request(NamedTuple):
    """What is the same at every level."""

    field: Field
    symmetry: Symmetry
    tolerance: float
    min_area: float
    sharp_corners: bool


class LevelFit(NamedTuple):
    """What one level leads to."""

    contour: Contour
    plane: Subdivision
    regions: list[Region]
    fitted: Fitted
    area: float


def at_level(contour: Contour, request: Request) -> LevelFit:
    density, min_area = request.field, request.min_area
    if len(contour.segments) == 0:
        raise OccbridgeError(
            f"no material reaches the level {figure(contour.level)}: averaged at the nodes,"
            f" the densities go up to {figure(density.nodal.max())}"
        )
    plane = Subdivision.from_segments(contour.segments, _SAME_POINT * density.cell_size)
    regions = regions_of(plane, contour)
    if not (kept := without_small(regions, min_area)):
        raise OccbridgeError(f"no piece has an area of {figure(min_area)} mm²")
    fitted = fit_profile(kept, density, request.symmetry, request.tolerance, request.sharp_corners)
    return LevelFit(contour, plane, regions, fitted, area_of(fitted.profile))


def _lines_and_arcs(drawing: Contour, request: Request) -> LevelFit | None:
    """A drawing keeps its straight sides, and its corners become arcs of one cell, where that is close."""
    trial, cell = at_level(drawing, request._replace(sharp_corners=True)), request.field.cell_size
    profile = without_corners(trial.fitted.profile, cell, request.field.domain.boundary)
    regions = without_small(trial.regions, request.min_area)
    if not profile or deviation(profile, regions, cell) > request.tolerance:
        return None
    return trial._replace(fitted=trial.fitted._replace(profile=profile), area=area_of(profile))


def keeping_volume(contours: Contours, request: Request) -> LevelFit:
    """Splines keep their contour's area, but corners, lines and dropped specks do not: allow for those."""
    density = contours.field
    if density.area == 0:
        raise OccbridgeError("the field holds no material: every density is 0")
    if np.ptp(density.densities) < SAME_DENSITY and density.densities[0] < 1 - MOST_VOLUME_ERROR:
        raise OccbridgeError(f"every density is {figure(density.densities[0])}, so the field has no outline")

    def miss(trial: LevelFit) -> float:
        return abs(trial.area / density.area - 1)

    drawing = contours.of_drawing()
    rounded = drawing and not request.sharp_corners and _lines_and_arcs(drawing, request)
    if rounded and miss(rounded) <= MOST_VOLUME_ERROR:
        return rounded
    trials = [at_level(drawing or contours.keeping(density.area), request)]
    while miss(best := min(trials, key=miss)) > _AIMED_VOLUME_ERROR and len(trials) < _MOST_TRIALS:
        last = trials[-1]
        contour = contours.keeping(density.area * last.contour.area / last.area)
        if any(contour.level == trial.contour.level for trial in trials):
            break
        trials.append(at_level(contour, request))
    if request.sharp_corners and miss(best) > MOST_VOLUME_ERROR:
        # In a tiny field, one corner that comes and goes with the level is that much.
        return min(best, at_level(trials[0].contour, request._replace(sharp_corners=False)), key=miss)
    return best
