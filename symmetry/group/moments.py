"""Moments of edges and outlines: numbers that move with a cell, however it is split or parametrised."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from occbridge.boundary.maximal import MaximalBoundary
from occbridge.kernel.arrays import dot, max_by, norm, sum_by

_RIM_POINTS = 6
_PHASE = 0.37  # keeps the rim points off the corners of a regular outline
_SPLINE_SLACK = 2e-4  # of its length: exporters approximate an intersection curve differently each time
_MOST_SLACK = 1e-3  # of the part's size, whatever tolerance a file declares


@dataclass(frozen=True, eq=False)
class Moments:
    """One row for each edge, or for each face's outline. Every entry is a length, so one tolerance serves."""

    length: np.ndarray
    centre: np.ndarray
    radius: np.ndarray  # of gyration
    spread: np.ndarray  # the second moments over the radius
    skew: np.ndarray  # the third moment, which tells the way that an arc bulges
    slack: np.ndarray  # how far two congruent rows may differ


def edge_moments(boundary: MaximalBoundary) -> Moments:
    edges, count = boundary.edge_pieces, len(boundary.sides)
    pieces = np.flatnonzero(boundary.edge_of >= 0)
    owner, node = edges.nodes_of(pieces)
    edge, points = boundary.edge_of[pieces][owner], edges.nodes[node]
    weights = norm(edges.steps[node]) + 1e-30
    length = np.bincount(edge, weights, count)
    weights = (weights / length[edge])[:, None]
    centre = sum_by(edge, weights * points, count)
    offsets = points - centre[edge]
    second = sum_by(edge, (weights * offsets)[:, :, None] * offsets[:, None], count)
    third = sum_by(edge, weights * offsets * dot(offsets, offsets)[:, None], count)
    loose = 2 * edges.slack[pieces] + _SPLINE_SLACK * length[boundary.edge_of[pieces]] * ~edges.exact[pieces]
    slack = np.minimum(max_by(boundary.edge_of[pieces], loose, count), _MOST_SLACK * boundary.size)
    return _scaled(length, centre, second, third, slack + boundary.tolerance)


def outline_moments(boundary: MaximalBoundary, edges: Moments) -> Moments:
    count = len(boundary)
    face, edge, _ = boundary.outline(np.arange(count))
    length = np.bincount(face, edges.length[edge], count)
    weights = (edges.length[edge] / length[face])[:, None]
    middle = sum_by(face, weights * edges.centre[edge], count)
    centre = np.where((length > 0)[:, None], middle, boundary.centroid)
    offsets, radius = edges.centre[edge] - centre[face], edges.radius[edge, None]
    own = edges.spread[edge] * radius[..., None]
    second = own + offsets[:, :, None] * offsets[:, None]
    third = (
        edges.skew[edge] * radius**2
        + 2 * np.einsum("eij,ej->ei", own, offsets)
        + offsets * (radius**2 + dot(offsets, offsets)[:, None])
    )
    slack = max_by(face, edges.slack[edge], count, boundary.tolerance)
    second, third = sum_by(face, weights[..., None] * second, count), sum_by(face, weights * third, count)
    return _scaled(length, centre, second, third, slack)


def _scaled(
    length: np.ndarray, centre: np.ndarray, second: np.ndarray, third: np.ndarray, slack: np.ndarray
) -> Moments:
    radius = np.sqrt(np.einsum("eii->e", second)) + 1e-12
    spread, skew = second / radius[:, None, None], third / radius[:, None] ** 2
    return Moments(length, centre, radius, spread, skew, slack)


def rim_points(boundary: MaximalBoundary) -> np.ndarray:
    """For each analytic face, a few points exactly on its surface, evenly spread along its edges."""
    edges = boundary.edge_pieces
    uses = np.argsort(boundary.face_of[edges.use_face], kind="stable")
    owner, node = edges.nodes_of(edges.use_edge[uses])
    weights = norm(edges.steps[node])
    totals = np.bincount(boundary.face_of[edges.use_face[uses]][owner], weights, len(boundary))
    marks = np.cumsum(totals)[:, None] - totals[:, None] * (np.arange(_RIM_POINTS) + _PHASE) / _RIM_POINTS
    chosen = np.minimum(np.searchsorted(np.cumsum(weights), marks), len(node) - 1)
    return boundary.surfaces[:, None].project(edges.nodes[node[chosen]])
