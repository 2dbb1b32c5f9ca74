"""Where the curves of a sketch meet. Curves that touch within the tolerance meet in one point."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from occbridge.kernel.arrays import dot, norm, unit

from ...primitives.curves import Circle, Curve, Line, Spline, left_of

Crossings = tuple[np.ndarray, np.ndarray, np.ndarray]  # one curve, the other, the point

_MOST_CROSSINGS, _GRAZING = 16, 0.05  # of a spline with one curve; the sine under which two only touch


def crossings(curves: Sequence[Curve], box: np.ndarray, tolerance: float) -> Crossings:
    """The meetings within a box, the best-conditioned kinds first."""
    lines = {number: curve for number, curve in enumerate(curves) if isinstance(curve, Line)}
    circles = {number: curve for number, curve in enumerate(curves) if isinstance(curve, Circle)}
    line_numbers, circle_numbers = np.array(list(lines), int), np.array(list(circles), int)
    points, directions = np.array([(line.point, line.direction) for line in lines.values()]).transpose(
        1, 0, 2
    )
    centres = np.reshape([circle.centre for circle in circles.values()], (-1, 2))
    radii = np.array([circle.radius for circle in circles.values()])

    found = [(line_numbers[a], line_numbers[b], at) for a, b, at in [_lines(points, directions)]]
    found += [
        (line_numbers[a], circle_numbers[b], at)
        for a, b, at in _lines_and_circles(points, directions, centres, radii, tolerance)
    ]
    found += [(circle_numbers[a], circle_numbers[b], at) for a, b, at in _circles(centres, radii, tolerance)]
    found += _splines(curves, box, tolerance)
    first, second, at = map(np.concatenate, zip(*found))
    within = ((at >= box[0] - tolerance) & (at <= box[1] + tolerance)).all(1)
    return first[within], second[within], at[within]


def _lines(points: np.ndarray, directions: np.ndarray) -> Crossings:
    sines = directions @ left_of(directions).T
    a, b = np.nonzero(np.triu(np.abs(sines) > 1e-6))
    normals = left_of(directions)
    levels = dot(points, normals)
    # Cramer's rule keeps the coordinate that an upright line states exact.
    at = (levels[a, None] * directions[b] - levels[b, None] * directions[a]) / -sines[a, b, None]
    return a, b, at


def _lines_and_circles(
    points: np.ndarray, directions: np.ndarray, centres: np.ndarray, radii: np.ndarray, tolerance: float
) -> Iterator[Crossings]:
    normals = left_of(directions)
    offsets = dot(points, normals)[:, None] - normals @ centres.T
    a, b = np.nonzero(np.abs(offsets) <= radii + tolerance)
    feet = centres[b] + offsets[a, b, None] * normals[a]
    yield from _chords(
        a,
        b,
        feet,
        directions[a],
        radii[b] ** 2 - offsets[a, b] ** 2,
        np.abs(offsets[a, b]) >= radii[b] - tolerance,
    )


def _circles(centres: np.ndarray, radii: np.ndarray, tolerance: float) -> Iterator[Crossings]:
    apart = norm(centres[:, None] - centres)
    depth = np.minimum(radii[:, None] + radii - apart, apart - np.abs(radii[:, None] - radii))
    a, b = np.nonzero(np.triu((depth >= -tolerance) & (apart > tolerance)))
    along, toward = (
        (apart[a, b] ** 2 + radii[a] ** 2 - radii[b] ** 2) / (2 * apart[a, b]),
        unit(centres[b] - centres[a]),
    )
    touching = depth[a, b] <= tolerance
    along = np.where(touching, np.sign(along) * radii[a], along)
    yield from _chords(
        a, b, centres[a] + along[:, None] * toward, left_of(toward), radii[a] ** 2 - along**2, touching
    )


def _chords(
    a: np.ndarray,
    b: np.ndarray,
    middles: np.ndarray,
    along: np.ndarray,
    squares: np.ndarray,
    touching: np.ndarray,
) -> Iterator[Crossings]:
    yield a[touching], b[touching], middles[touching]
    halves = np.sqrt(squares[~touching, None]) * along[~touching]
    for sign in (1, -1):
        yield a[~touching], b[~touching], middles[~touching] + sign * halves


def _splines(curves: Sequence[Curve], box: np.ndarray, tolerance: float) -> Iterator[Crossings]:
    """A spline's ends meet whatever they lie on; between them, it meets what it clearly crosses."""
    splines = {number: curve for number, curve in enumerate(curves) if isinstance(curve, Spline)}
    if not splines:
        return
    reach = float(norm(box[1] - box[0]))
    paths = [shapely.LineString(_whole_path(curve, box.mean(0), reach, tolerance)) for curve in curves]
    tree = shapely.STRtree(paths)
    for number, spline in splines.items():
        ends = spline.poles[[0, -1]]
        yield np.array([number] * 2), np.array([number] * 2), ends
        for other in tree.query(paths[number], "dwithin", 4 * tolerance).tolist():
            curve = curves[other]
            if other == number:
                continue
            feet = curve.at(curve.place_of(ends))
            met = list(feet[norm(feet - ends) <= 2 * tolerance])
            if not (isinstance(curve, Spline) and other < number):
                rough = shapely.get_coordinates(shapely.intersection(paths[number], paths[other]))[
                    :_MOST_CROSSINGS
                ]
                met += [
                    point
                    for guess in rough
                    if (point := _clear_crossing(spline, curve, guess, tolerance)) is not None
                ]
            yield np.full(len(met), number), np.full(len(met), other), np.reshape(met, (-1, 2))


def _whole_path(curve: Curve, middle: np.ndarray, reach: float, tolerance: float) -> np.ndarray:
    if isinstance(curve, Spline):
        return curve.path(curve.knots[0], curve.knots[-1], tolerance)
    near, span = (
        float(curve.place_of(middle)),
        reach if isinstance(curve, Line) else min(reach / curve.radius, np.pi),
    )
    return curve.path(near - span, near + span, tolerance)


def _clear_crossing(spline: Spline, other: Curve, point: np.ndarray, tolerance: float) -> np.ndarray | None:
    """Newton's method on the two tangents; None where the curves only graze."""
    for _ in range(3):
        feet, normals = [], []
        for curve in (spline, other):
            places = curve.place_of(point) + np.array([0, -1e-7, 1e-7])
            here, before, after = curve.at(places)
            feet.append(here)
            normals.append(left_of(unit(after - before)))
        if abs(np.linalg.det(normals)) < _GRAZING:
            return None
        point = np.linalg.solve(normals, dot(np.array(feet), np.array(normals)))
    return point if norm(spline.at(spline.place_of(point)) - point) <= tolerance else None
