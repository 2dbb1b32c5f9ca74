"""Full circles, arcs and helices among points."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from occbridge.kernel.arrays import angles_about, cluster, cross, groups, norm, unit, upright
from occbridge.kernel.motions import rotation

from .layout import LARGEST_POLYGON, LEAST_FILL, MAJORITY, Layout

DENSE_CIRCLE = 100  # points; from here on, neighbours on a circle could pass for a row
_SEEDS, _NEIGHBOURS = 5, 6
_MIX = 0.618  # blends a distance and a height into one key; any odd number serves
_MOST_SLACK = 0.05  # radians; nearer to the axis than that allows, angles mean nothing
_LEAST_HELIX = 4  # points; any three lie on some helix
_LEAST_RISE = 8  # tolerances
_LEAST_ON_PLACE = 0.75  # of a ring's points, for the others to count as no part of its pattern
_TURN = 2 * np.pi

Line = tuple[np.ndarray, np.ndarray]


def circular_layouts(
    points: np.ndarray, facing: np.ndarray, axes: list[Line], tolerance: float
) -> list[Layout]:
    """Rival readings of the points as circles, about the part's own axes or about one that they suggest.

    `facing` holds a vector that turns with each point's face.
    """
    found: list[Layout] = []
    if axes:
        origins, directions = np.array(axes).transpose(1, 0, 2)
        offsets = points - origins[:, None]
        reach = np.sort(norm(offsets) + _MIX * (offsets @ directions[..., None])[..., 0], axis=1)
        for row in np.flatnonzero((reach[:, 2:] - reach[:, :-2] <= 4 * tolerance).any(1)):
            found += _rings(points, facing, axes[row], tolerance)
    if len({member for ring in found if ring.pitch for member in ring.members.tolist()}) < len(points):
        for line in _suggested_axes(points, tolerance):
            # Three points always lie on some circle, so a new axis needs more to go on.
            even = (ring for ring in _rings(points, facing, line, tolerance) if ring.pitch)
            found += [own for own in even if own.fill > LEAST_FILL and (own.closed or len(own.members) > 3)]
            if found and len(found[-1].members) == len(points):
                break
    return found


def helical_layouts(
    points: np.ndarray, facing: np.ndarray, axes: list[Line], tolerance: float
) -> list[Layout]:
    """The helices about one of the part's own axes, where they hold all the points."""
    if len(points) < _LEAST_HELIX or not axes:
        return []
    origins, directions = np.array(axes).transpose(1, 0, 2)
    radii = norm(cross(points - origins[:, None], directions[:, None]))
    levels = (np.diff(np.sort(directions @ points.T)) > _LEAST_RISE * tolerance).sum(1) + 1
    for row in np.flatnonzero((np.ptp(radii, axis=1) <= 3 * tolerance) & (levels >= _LEAST_HELIX)):
        heights, radius, angles, local = _cylindrical(points, facing, axes[row])
        slack, found = 2 * tolerance / max(radius[0], tolerance), []
        for own in (strands := groups(cluster(np.column_stack(local), 3 * tolerance))):
            own, places = own[np.argsort(heights[own])], np.arange(len(own))
            turned = np.unwrap(angles[own], discont=np.pi + slack)
            step, rise = np.array([turned[-1] - turned[0], np.ptp(heights[own])]) / max(places[-1], 1)
            is_even = np.ptp(turned - step * places) <= slack
            is_even &= np.ptp(heights[own] - rise * places) <= 2 * tolerance
            is_turning = slack < min(_MOST_SLACK, abs(step), np.pi - abs(step))
            if is_even and is_turning and len(own) >= _LEAST_HELIX:
                own, rise = own[:: 1 if step > 0 else -1], rise * np.sign(step)
                origin, direction = axes[row]
                centre = origin + heights[own[0]] * direction
                motions = rotation(centre, direction, abs(step) * places)
                motions[..., 3] += np.outer(rise * places, direction)
                count, pitch = (len(own),), (float(np.degrees(abs(step))),)
                helix = Layout("helical", own, places, count, pitch, direction[None], centre, motions)
                found.append(replace(helix, rise=float(rise)))
        if len(found) == len(strands):
            return found
    return []


def common_axis(points: np.ndarray, tolerance: float) -> Line | None:
    """The axis of one wide arc, or of concentric circles. Three neighbours would not fix it."""
    middle = points.mean(0)
    frame = np.linalg.svd(points - middle, full_matrices=False)[2]
    local = (points - middle) @ frame.T
    flat = local[:, :2]
    if np.ptp(local[:, 2]) > 2 * tolerance or np.ptp(flat[:, 1]) < 20 * tolerance:
        return None
    centre = np.linalg.lstsq(2 * flat, norm(flat) ** 2, rcond=None)[0]
    if np.ptp(norm(flat - centre)) > 2 * tolerance:
        # Whole circles have their mean on the axis, and unlike a grid many points farthest from it.
        if (norm(flat) > norm(flat).max() - 2 * tolerance).sum() <= LARGEST_POLYGON:
            return None
        centre = np.zeros(2)
    return middle + centre @ frame[:2], upright(frame[2])


def _suggested_axes(points: np.ndarray, tolerance: float) -> Iterator[Line]:
    """The axis through a point and two neighbours at one distance from it."""
    seen: list[np.ndarray] = []
    least_bend = tolerance * (2 if len(points) >= DENSE_CIRCLE else 20)  # a crowded circle is nearly straight
    for seed in points[:: max(1, len(points) // _SEEDS)]:
        offsets = points - seed
        offsets = offsets[np.argsort(norm(offsets))[1 : _NEIGHBOURS + 1]]
        for row in np.flatnonzero(np.diff(norm(offsets)) <= 2 * tolerance)[:2]:
            a, b = offsets[row : row + 2]
            normal = cross(a, b)
            if norm(normal) <= least_bend * norm(a):
                continue
            centre = seed + cross((a @ a) * b - (b @ b) * a, normal) / (2 * normal @ normal)
            if all(norm(centre - other) > 4 * tolerance for other in seen):
                seen.append(centre)
                yield centre, upright(unit(normal))


def _cylindrical(
    points: np.ndarray, facing: np.ndarray, line: Line
) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[np.ndarray]]:
    """Each point's height, radius and angle about a line, and its facing in the frame that turns with it."""
    origin, direction = line
    heights = (points - origin) @ direction
    radial = points - origin - np.outer(heights, direction)
    radii, outward = norm(radial), unit(radial)
    local = [(facing * outward).sum(1), (facing * cross(direction, outward)).sum(1), facing @ direction]
    return heights, radii, angles_about(direction, radial), local


def _rings(points: np.ndarray, facing: np.ndarray, line: Line, tolerance: float) -> Iterator[Layout]:
    origin, direction = line
    heights, radii, angles, local = _cylindrical(points, facing, line)
    for ring in groups(cluster(np.column_stack([heights, radii, *local]), 3 * tolerance), least=3):
        slack = 2 * tolerance / max(radii[ring[0]], tolerance)
        if slack < _MOST_SLACK:
            ring = ring[np.argsort((angles[ring] + slack) % _TURN)]
            centre = origin + heights[ring[0]] * direction
            for rows, places, count, step in _spacings((angles[ring] + slack) % _TURN, slack):
                own, pitch = ring[rows], None if step is None else (float(np.degrees(step)),)
                turns = angles[own] - angles[own[0]] if step is None else (places - places[0]) * step
                motions = rotation(centre, direction, turns)
                yield Layout("circular", own, places, (count,), pitch, direction[None], centre, motions)


def _spacings(angles: np.ndarray, slack: float) -> Iterator[tuple[np.ndarray, np.ndarray, int, float | None]]:
    """Sorted angles as rows, their places, the number of places and the step between two."""
    total = len(angles)
    gaps = np.diff(angles, append=angles[0] + _TURN)
    for stride in (stride for stride in range(1, total // 3 + 1) if total % stride == 0):
        count = total // stride
        drift = angles.reshape(count, stride) - np.arange(count)[:, None] * _TURN / count
        if np.ptp(drift, axis=0).max() <= slack:
            for start in range(stride):
                yield np.arange(start, total, stride), np.arange(count), count, _TURN / count
            return

    rows = np.roll(np.arange(total), -int(np.argmax(gaps)) - 1)
    along, step = (angles[rows] - angles[rows[0]]) % _TURN, np.sort(gaps)[(total - 1) // 3]
    places = np.rint(along / max(step, slack)).astype(int)
    whole = round(_TURN / max(step, slack))
    on_place = np.abs(along - places * _TURN / whole) <= slack
    is_one_each = len(set(places[on_place].tolist())) == on_place.sum()
    is_filled = places[-1] and total > MAJORITY * places[-1]
    if is_one_each and on_place.sum() >= max(3, _LEAST_ON_PLACE * total):
        rows, places, step = rows[on_place], places[on_place], _TURN / whole
        skips = places[-1] + 1 > len(places)
        yield rows, places, whole if skips and len(places) >= MAJORITY * whole else int(places[-1]) + 1, step
    elif is_filled and np.abs(along - places * along[-1] / places[-1]).max() <= slack:
        yield rows, places, int(places[-1]) + 1, along[-1] / places[-1]
    else:
        yield rows, np.arange(total), total, None
