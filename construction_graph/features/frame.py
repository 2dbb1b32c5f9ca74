"""The frame in which a designer would have drawn a part."""

from __future__ import annotations

import numpy as np

from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import cluster, cross, firsts, norm, perpendicular, square_terms, unit, upright
from occbridge.kernel.motions import foot
from symmetry import Analysis, Plane

from ..primitives.rounding import snap

PARALLEL = 2e-5  # the sine of an angle that stays within the tolerance over a whole part

_MOST_OPTIONS = 40
_END_FACE, _ROUND_WALL = 1.5, 2  # votes for an axis, against one for a flat wall along it
_OWN_Z, _TIE = 0.25, 0.01  # the file's own z wins a close call; less than this is no difference
_NOTABLE, _CLEARLY_LONGER = 0.15, 1.1  # a share of the faces; a ratio of two lengths


def natural_frame(analysis: Analysis, floor: int | None = None) -> np.ndarray:
    """Its axes as columns, then its origin: z along the main extrusion or axis, zero on the symmetries.

    Given a `floor`, a flat maximal face, the part stands on that.
    """
    boundary = analysis._matcher.boundary
    up = None if floor is None else _squared(-boundary.surfaces.axis[[floor]])[0]
    axes = _oriented(analysis, _axes(analysis, up), may_flip=up is None)
    origin = [snap(_zero(analysis, axes, index), 1e-9 * boundary.size) for index in range(3)]
    if floor is not None:
        origin[2] = float(boundary.centroid[floor] @ axes[2])
    return np.column_stack([axes.T, origin @ axes])


def _axes(analysis: Analysis, up: np.ndarray | None) -> np.ndarray:
    boundary = analysis._matcher.boundary
    surfaces, weight = boundary.surfaces, np.sqrt(boundary.area)
    directed = np.flatnonzero(norm(surfaces.axis) > 0.5)
    if len(directed) == 0:
        return np.eye(3)
    directed = directed[np.argsort(-weight[directed], kind="stable")]
    label = cluster(square_terms(surfaces.axis[directed]), PARALLEL)
    best = np.argsort(-np.bincount(label, weight[directed]), kind="stable")[:_MOST_OPTIONS]
    options = _squared(upright(surfaces.axis[directed[firsts(label)[best]]]))
    along, flat = np.abs(options @ surfaces.axis.T), surfaces.kind == Kind.PLANE
    parallel, across = along > 1 - PARALLEL**2, (along < PARALLEL) & flat
    score = (parallel * np.where(flat, _END_FACE, _ROUND_WALL) + across) @ weight
    z = options[np.argmax(score * (1 + _OWN_Z * (options[:, 2] == 1)))]
    if analysis.axes and analysis.axes[0].order != 2 and analysis.group[0] not in "TOI":
        z = _squared(np.array([analysis.axes[0].direction]))[0]
    z = z if up is None else up

    mirrors = np.reshape([plane.normal for plane in analysis.planes[:_MOST_OPTIONS]], (-1, 3))
    options = np.vstack([options, _squared(mirrors), np.eye(3)])
    options = options[np.abs(options @ z) < PARALLEL]
    if len(options) == 0:
        return np.array([perpendicular(z), cross(z, perpendicular(z)), z])
    fits = (
        np.maximum(np.abs(options @ surfaces.axis.T), np.abs(cross(z, options) @ surfaces.axis.T))
        > 1 - PARALLEL**2
    )
    mirrored = (np.abs(options @ mirrors.T) > 1 - PARALLEL**2).any(1)
    x = options[np.argmax(fits @ weight + weight.max() * (mirrored + _TIE * (np.abs(options).max(1) == 1)))]
    # A round part with a few flats or vanes has no direction of its own, so the file's serves.
    is_round = (fits @ weight).max() < _NOTABLE * weight.sum() and len(mirrors) not in (1, 2, 3)
    if np.abs(z).max() == 1 and (is_round or np.abs(x).max() == 1):
        x = np.eye(3)[(np.argmax(np.abs(z)) + 1) % 3] if abs(x @ z) == 0 else x
    x = unit(x - (x @ z) * z)
    return np.array([x, cross(z, x), z])


def _oriented(analysis: Analysis, axes: np.ndarray, may_flip: bool) -> np.ndarray:
    """Stand the part on its largest end face, with its length along x, unless the file's own axes serve."""
    boundary, (x, y, z) = analysis._matcher.boundary, axes
    facing = np.where(boundary.surfaces.kind == Kind.PLANE, boundary.surfaces.axis @ z, 0)
    up, down = ((boundary.area * (side * facing > 1 - PARALLEL)).max() for side in (1, -1))
    if np.allclose(axes, np.eye(3)):
        return np.eye(3)
    z = -z if may_flip and up > (1 + _TIE) * down else z
    points = boundary.edge_pieces.nodes
    x = y if np.ptp(points @ y) > _CLEARLY_LONGER * np.ptp(points @ x) else x
    return np.array([x, cross(z, x), z]) + 0.0


def _squared(directions: np.ndarray) -> np.ndarray:
    """Directions without the noise that keeps them off the coordinate axes."""
    return unit(np.where(np.abs(directions) < 1e-9, 0.0, directions))


def _zero(analysis: Analysis, axes: np.ndarray, index: int) -> float:
    """Where one coordinate starts: on a mirror plane, on the main axis, or on the lowest face."""
    boundary, direction = analysis._matcher.boundary, axes[index]
    surfaces = boundary.surfaces
    flat = (surfaces.kind == Kind.PLANE) & (norm(cross(surfaces.axis, direction)) < PARALLEL)
    levels = boundary.centroid[flat] @ direction
    around = surfaces.has_axis & (norm(cross(surfaces.axis, axes[2])) < PARALLEL) & (index < 2)
    hubs = foot(boundary.centre, surfaces.origin[around], surfaces.axis[around])
    label = cluster(hubs, boundary.tolerance)
    weight = np.bincount(label, boundary.area[around])
    hub = float(hubs[firsts(label)[np.argmax(weight)]] @ direction) if around.any() else None

    if index < 2 or len(levels) == 0:
        near = [found.element for found in analysis.near]
        for element in [*analysis.planes[:_MOST_OPTIONS], *analysis.axes[:1], *near]:
            if isinstance(element, Plane):
                square = abs(direction @ element.normal) > 1 - PARALLEL**2
            else:
                square = abs(direction @ element.direction) < PARALLEL
            if square:
                # A symmetry is fitted to many faces; a plane pair or an axis states the same number exactly.
                rough = float(direction @ element.point)
                exact = [hub, (levels.min() + levels.max()) / 2 if len(levels) else None]
                return next(
                    (float(v) for v in exact if v is not None and abs(v - rough) < boundary.tolerance), rough
                )
    if hub is not None and (weight.max() > _NOTABLE * boundary.area.sum() or len(levels) == 0):
        return hub
    return float(levels.min()) if len(levels) else float(boundary.centre @ direction)
