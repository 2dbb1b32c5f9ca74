"""Round the inner corners of a profile, as a milling cutter would leave them.

The cutter's centre runs one radius beside the outline. Where the outline bends more tightly, that path runs
backwards and crosses itself, and the crossing is the centre of the arc that takes the corner's place.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import shapely
from scipy.interpolate import make_interp_spline

from occbridge.errors import OccbridgeError

from ..splines.curves import Curve, Outline, Profile, joined, pairs, polygons_of
from ..wording import figure
from .deviation import inner_radius

_MARGIN = 1.03  # on the radius: a cubic follows a circle's curvature only so well
_WIDER = (1.1, 1.25, 1.5, 2)  # margins for a bend so slight that the path of a closer cutter shows no loop
_BETWEEN_STEPS = 1.015  # on the radius: a bend may be this much tighter than its steps show
_PATH_ERROR, _SLACK, _SHORTEST = 2e-5, 1e-3, 1e-3  # shares of the radius
_SMOOTH = 0.01  # radians: a joint that turns by less is no corner
_FAN = 0.01  # radians between the steps round a corner
_ARC_SPAN = 0.3  # radians, of one span of an arc


class _Path(NamedTuple):
    """Steps along an outline, which turn on the spot at a corner. The first stands again at the end."""

    places: np.ndarray  # a curve's number, and its parameter
    normals: np.ndarray
    points: np.ndarray

    def beside(self, distance: float) -> np.ndarray:
        return self.points + distance * self.normals


def with_inner_radius(profile: Profile, radius: float) -> Profile:
    """A hole that the cutter does not fit into is filled, and takes in any islands."""
    rounded = [[own for outline in region if (own := _milled(outline, radius))] for region in profile]
    polygons = polygons_of(rounded, _SLACK * radius)
    islands = set(shapely.STRtree(polygons).query(polygons, "contains_properly")[1].tolist())
    if not shapely.MultiPolygon([own for n, own in enumerate(polygons) if n not in islands]).is_valid:
        arcs = f"arcs of radius {figure(radius)} mm"
        raise OccbridgeError(f"{arcs} would run into other material; try a smaller one")
    return [region for number, region in enumerate(rounded) if number not in islands]


def without_corners(profile: Profile, radius: float, border: shapely.Geometry) -> Profile | None:
    """With an arc for each inner and outer corner but those on a border. None if one has no room."""

    def both_ways(outline: Outline) -> Outline:
        for _ in range(2):
            outline = outline and [own.reversed() for own in _rounded(outline, radius, border)[::-1]]
        return outline

    rounded = [[both_ways(outline) for outline in region] for region in profile]
    outlines = [outline for region in rounded for outline in region]
    if not all(outlines) or not shapely.MultiPolygon(polygons_of(rounded, _SLACK * radius)).is_valid:
        return None
    joints = (pair for own in outlines for pair in zip(own, [*own[1:], own[0]]))
    corners = [after.poles[0] for before, after in joints if abs(_turn(before, after)) > _SMOOTH]
    return rounded if _near(border, np.array(corners, complex), _SLACK * radius).all() else None


def _milled(outline: Outline, least: float) -> Outline:
    outline = _rounded(outline, least)
    for margin in _WIDER:
        if inner_radius([[outline]]) < least:
            outline = _rounded(outline, _BETWEEN_STEPS * least, margin=margin) or outline
    return outline


def _rounded(
    outline: Outline, least: float, spared: shapely.Geometry | None = None, margin: float = _MARGIN
) -> Outline:
    """Empty where the cutter fits nowhere."""
    path = _path(outline, radius := margin * least)
    tight = np.flatnonzero(_progress(path, least) < 0)
    if not len(tight := tight[~_near(spared, path.points[tight], _SLACK * radius)]):
        return outline
    count = len(path.places) - 1
    starts, ends, centres = _crossings(path, radius)
    if not len(centres) and not _fits(path, path.beside(radius), radius).any():
        return []
    lengths = (ends - starts) % count
    covers = (tight[:, None] + 0.5 - starts) % count < lengths
    if not covers.any():
        return outline
    # For each corner, the shortest way round.
    chosen = np.unique(np.where(covers[covers.any(1)], lengths, np.inf).argmin(1))
    starts_within = (starts[chosen, None] - starts[chosen]) % count < lengths[chosen]
    chosen = chosen[~(starts_within & (lengths[chosen, None] < lengths[chosen])).any(1)]
    chosen = chosen[starts[chosen].argsort()]
    curves, digits = [], math.ceil(-math.log10(_PATH_ERROR * radius)) + 1
    for own, following in zip(chosen, [*chosen[1:], chosen[0]]):
        steps = [starts[own], ends[own], starts[following]]
        (_, start, end), normals = (np.interp(steps, np.arange(count + 1), values) for values in path[:2])
        new = [_arc(centres[own], radius, *normals[:2]), *_trimmed(outline, start, end, _SHORTEST * radius)]
        curves += [curve._replace(poles=_tidied(curve.poles, digits)) for curve in new]
    return joined(curves)


def _path(outline: Outline, radius: float) -> _Path:
    places, points, tangents = [], [], []
    for number, (curve, following) in enumerate(zip(outline, [*outline[1:], outline[0]])):
        own = curve.places(_PATH_ERROR * radius)[:-1]
        last, turn = curve.at(np.ones(1), 1), _turn(curve, following)
        fan = np.arange(0, abs(turn), _FAN) * np.sign(turn) if abs(turn) > _SMOOTH else np.zeros(0)
        places += [number + own, np.full(len(fan), number + 1)]
        points += [curve.at(own), np.full(len(fan), curve.poles[-1])]
        tangents += [curve.at(own, 1), last * np.exp(1j * fan)]
    normals = -1j * np.exp(1j * np.angle(np.concatenate([*tangents, tangents[0][:1]])))
    feet = np.concatenate([*points, points[0][:1]])
    return _Path(np.concatenate([*places, [len(outline)]]), normals, feet)


def _crossings(path: _Path, radius: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Where the cutter fits and touches the outline twice: the step that it leaves, the one that it joins."""
    steps = np.diff(centres := path.beside(radius))
    segments = shapely.linestrings(pairs(np.column_stack([centres[:-1], centres[1:]])))
    first, second = shapely.STRtree(segments).query(segments, "crosses")
    turns = (steps[first].conj() * steps[second]).imag
    forwards = _progress(path, radius) > 0
    kept = (turns < 0) & forwards[first] & forwards[second]
    first, second, turns = first[kept], second[kept], turns[kept]
    apart = (centres[second] - centres[first]).conj()
    leaves, joins = ((apart * steps[own]).imag / turns for own in (second, first))
    points = centres[first] + leaves * steps[first]
    fits = _fits(path, points, radius)
    return (first + leaves)[fits], (second + joins)[fits], points[fits]


def _progress(path: _Path, radius: float) -> np.ndarray:
    """How far the cutter's centre moves ahead in each step."""
    return (np.diff(path.beside(radius)) / (1j * path.normals[:-1])).real


def _fits(path: _Path, centres: np.ndarray, radius: float) -> np.ndarray:
    return ~_near(shapely.LineString(pairs(path.points)), centres, (1 - _SLACK) * radius)


def _near(lines: shapely.Geometry | None, points: np.ndarray, reach: float) -> np.ndarray:
    shapely.prepare(lines)
    return shapely.dwithin(lines, shapely.points(pairs(points)), reach)


def _turn(curve: Curve, following: Curve) -> float:
    return float(np.angle(following.at(np.zeros(1), 1) / curve.at(np.ones(1), 1))[0])


def _arc(centre: complex, radius: float, first: complex, last: complex) -> Curve:
    """Clockwise, between the feet of two of the outline's normals."""
    sweep = np.angle(first / last) % math.tau
    places = np.linspace(0, 1, math.ceil(sweep / _ARC_SPAN) + 1)
    rays = -radius * first / abs(first) * np.exp(-1j * sweep * places)
    tangents = [[(1, -1j * sweep * rays[end])] for end in (0, -1)]
    spline = make_interp_spline(places, centre + rays, bc_type=tangents)
    return Curve(spline.c, spline.t)


def _trimmed(outline: Outline, start: float, end: float, shortest: float) -> Outline:
    """The outline between two places, without pieces that would be mere specks."""
    end += len(outline) * (end < start)
    pieces = (
        outline[number % len(outline)].trimmed(max(start - number, 0), min(end - number, 1))
        for number in range(int(start), math.ceil(end) if end > start else 0)
    )
    return [piece for piece in pieces if np.abs(np.diff(piece.poles)).sum() > shortest]


def _tidied(poles: np.ndarray, digits: int) -> np.ndarray:
    """Short numbers for the script. A line stays exactly on its border."""
    return poles if len(poles) == 2 else poles.round(digits)
