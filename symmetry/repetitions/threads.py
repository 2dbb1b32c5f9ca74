"""Threads and coils, found by their helical edges, since one face often runs through all their turns."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import compress
from typing import NamedTuple

import numpy as np

from occbridge.boundary.maximal import MaximalBoundary
from occbridge.kernel.arrays import (
    angles_about,
    axes_across,
    cluster,
    cross,
    dot,
    groups,
    norm,
    sum_by,
    unit,
    upright,
)
from occbridge.kernel.motions import foot

from .layout import MAJORITY

_TURN = 2 * np.pi
_LEAST_TURNS = 2
_SLACK = 0.01  # of a radius, a lead or a turn: a helix is stored as a spline, and often a rough one
_LEAST_BEND = 0.003  # the lesser variance of the tangents of about a quarter turn
_LEAST_CLIMB = 0.002  # the sine of the angle of the finest thread
_SHORT = 1.5  # turns; a face with longer edges is shared among the turns
_STARTS = 8  # tried for where the first whole turn begins


class Thread(NamedTuple):
    """A full turn about the direction, anticlockwise, advances by `rise`: a left hand's is negative."""

    point: np.ndarray  # on the axis, at the first turn
    direction: np.ndarray
    rise: float
    diameter: float  # of the widest helical edge
    turns: list[np.ndarray]  # the maximal faces of each whole turn
    faces: np.ndarray  # also those of the partial turns at its ends
    is_screw: bool  # it adjoins a round face about its axis, which a spring does not


class _Helix(NamedTuple):
    piece: int
    point: np.ndarray
    direction: np.ndarray
    radius: float
    rise: float
    turns: float
    nodes: np.ndarray


def find_threads(boundary: MaximalBoundary) -> Iterator[Thread]:
    """One for each unbroken stretch of helices about one axis, with one lead."""
    helices = list(_helices(boundary))
    while helices:
        first = _typical(helices)
        alike = [_is_alike(helix, first) for helix in helices]
        own = sorted(compress(helices, alike), key=lambda helix: _range(helix, first)[0])
        helices = [helix for helix, same in zip(helices, alike) if not same]
        low, high = np.transpose([_range(helix, first) for helix in own])
        gaps = np.append(False, low[1:] > np.maximum.accumulate(high)[:-1] + abs(first.rise))
        for rows in groups(np.cumsum(gaps)):
            if thread := _thread(boundary, [own[row] for row in rows]):
                yield thread


def _typical(helices: list[_Helix]) -> _Helix:
    """Of the longest, the one with the median lead, which is then no run-out."""
    most = max(helix.turns for helix in helices)
    long = sorted((helix for helix in helices if helix.turns > MAJORITY * most), key=lambda helix: helix.rise)
    return long[len(long) // 2]


def _range(helix: _Helix, along: _Helix) -> tuple[float, float]:
    heights = helix.nodes @ along.direction
    return heights.min(), heights.max()


def _is_alike(helix: _Helix, other: _Helix) -> bool:
    middle = foot(helix.nodes.mean(0), helix.point, helix.direction)
    return bool(
        norm(cross(helix.direction, other.direction)) < _SLACK
        and norm(middle - foot(middle, other.point, other.direction)) < 2 * _SLACK * other.radius
        and abs(helix.rise / other.rise - 1) < 2 * _SLACK
    )


def _helices(boundary: MaximalBoundary) -> Iterator[_Helix]:
    """A helix's tangents keep one angle to its axis, so they lie in a plane that misses the origin."""
    edges = boundary.edge_pieces
    pieces = np.flatnonzero(~edges.exact)
    if len(pieces) == 0:
        return
    owner, node = edges.nodes_of(pieces)
    tangents, weights = unit(edges.steps[node]), 1 / edges.node_count[pieces][owner, None]
    mean = sum_by(owner, weights * tangents, len(pieces))
    offsets = tangents - mean[owner]
    scatter = sum_by(owner, (weights * offsets)[:, :, None] * offsets[:, None], len(pieces))
    values, vectors = np.linalg.eigh(scatter)
    climb = np.abs(dot(mean, vectors[..., 0]))
    is_wound = (values[:, 1] > _LEAST_BEND) & (climb > _LEAST_CLIMB) & (climb**2 > 9 * values[:, 0])
    for row in np.flatnonzero(is_wound):
        own, direction = node[owner == row], upright(vectors[row, :, 0])
        height = abs(edges.steps[own].sum(0) @ direction)
        if helix := _fitted(int(pieces[row]), edges.nodes[own], direction, height):
            yield helix


def _fitted(piece: int, nodes: np.ndarray, direction: np.ndarray, height: float) -> _Helix | None:
    across, middle = axes_across(direction), nodes.mean(0)
    flat, heights = (nodes - middle) @ across.T, (nodes - middle) @ direction
    design = np.column_stack([2 * flat, np.ones(len(flat))])
    centre = np.linalg.lstsq(design, dot(flat, flat), rcond=None)[0][:2]
    radii, turns = norm(flat - centre), np.unwrap(np.arctan2(*(flat - centre).T[::-1])) / _TURN
    rise = (turns - turns.mean()) @ heights / (len(turns) * turns.var())
    if np.ptp(radii) > 2 * _SLACK * radii.mean() or np.ptp(heights - rise * turns) > 2 * _SLACK * abs(rise):
        return None
    return _Helix(piece, middle + centre @ across, direction, radii.mean(), rise, height / abs(rise), nodes)


def _thread(boundary: MaximalBoundary, helices: list[_Helix]) -> Thread | None:
    edges, surfaces = boundary.edge_pieces, boundary.surfaces
    typical = _typical(helices)
    point, direction, rise = typical.point, typical.direction, typical.rise
    # The edges that continue each other have one radius, and one phase once the screw motion is undone.
    arms = np.array([helix.nodes[0] for helix in helices]) - point
    phase = angles_about(direction, arms) - _TURN * (arms @ direction) / rise
    radii = np.array([helix.radius for helix in helices])
    keys = np.column_stack([_TURN * radii / typical.radius, np.cos(phase), np.sin(phase)])
    track = cluster(keys, 2 * _TURN * _SLACK)
    count = int(np.bincount(track, [helix.turns for helix in helices]).max() * (1 + _SLACK))
    if count < _LEAST_TURNS:
        return None

    turns = np.zeros(len(edges.shapes))
    turns[[helix.piece for helix in helices]] = [helix.turns for helix in helices]
    beside = boundary.face_of[edges.use_face]
    wound = np.bincount(beside, turns[edges.use_edge], len(boundary)) / 2  # along each of two sides
    owner, node = edges.nodes_of(edges.use_edge)
    length = np.bincount(owner, norm(edges.steps[node])) * (boundary.edge_of[edges.use_edge] >= 0)
    helical = np.bincount(beside, length * (turns[edges.use_edge] > 0), len(boundary))
    whole = np.bincount(beside, length, len(boundary))
    faces = np.flatnonzero((wound > 0) & (~surfaces.analytic | (helical > MAJORITY * whole)))
    if len(faces) == 0:
        return None

    near = np.union1d(faces, boundary.outline(faces)[2])
    near = near[(near >= 0) & surfaces.has_axis[near]]
    off_axis = norm(cross(point - surfaces.origin[near], surfaces.axis[near])) / typical.radius
    coaxial = near[np.maximum(off_axis, norm(cross(surfaces.axis[near], direction))) < 2 * _SLACK]
    if len(coaxial):  # such a face knows the axis exactly
        direction = upright(surfaces.axis[coaxial[0]])
        point = foot(point, surfaces.origin[coaxial[0]], direction)
    onward = direction * np.sign(rise)
    start = min(((helix.nodes - point) @ onward).min() for helix in helices)
    levels = ((boundary.centroid[faces] - point) @ onward - start) / abs(rise)
    first, whole_turns = _whole_turns(faces, levels, boundary.area[faces], wound[faces] > _SHORT, count)
    point = point + (start + first * abs(rise)) * onward
    return Thread(point, direction, float(rise), 2 * radii.max(), whole_turns, faces, len(coaxial) > 0)


def _whole_turns(
    faces: np.ndarray, levels: np.ndarray, areas: np.ndarray, is_long: np.ndarray, count: int
) -> tuple[float, list[np.ndarray]]:
    """The first turn's level, and the faces of each. Short faces go by level, long ones into all."""
    first, best = 0.5, list[np.ndarray]()
    short = np.flatnonzero(~is_long)
    for start in levels[short[np.argsort(-areas[short], kind="stable")[:_STARTS]]] % 1 - 1 - _SLACK:
        slot = np.floor(levels[short] - start).astype(int)
        slot -= slot.min()
        filled = np.bincount(slot, areas[short])
        full = np.flatnonzero(filled > (1 - _SLACK) * filled.max())
        if len(full) > len(best) and np.ptp(full) < len(full):
            best = [np.union1d(faces[short[slot == own]], faces[is_long]) for own in full]
            first = levels[short[slot == full[0]]].mean()
    is_enough = len(best) >= max(_LEAST_TURNS, count - 2 if is_long.any() else 0)
    return (first, best) if is_enough else (0.5, [faces] * count)
