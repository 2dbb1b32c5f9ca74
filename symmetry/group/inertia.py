"""Candidate motions for a part whose faces and edges all have their centres on one line."""

from __future__ import annotations

import numpy as np

from occbridge.boundary.edges import refined
from occbridge.boundary.maximal import MaximalBoundary
from occbridge.boundary.quadrature import quadrature
from occbridge.kernel.arrays import axes_across, cross, norm
from occbridge.kernel.motions import rotation

_EDGE_HARMONICS = 128, 1024  # one for each edge, within these bounds
_FACE_HARMONICS = 16
_FACE_ORDER = 24  # of the quadrature, which must follow those harmonics
_NOISE = 1e-6  # of the whole; what is round has no stronger harmonic
_FLIPS = np.array([(x, y, z) for x in (1, -1) for y in (1, -1) for z in (1, -1)])


def principal_axes(boundary: MaximalBoundary) -> tuple[np.ndarray, np.ndarray]:
    """The boundary's second moments about its centre, the least first, and their axes as rows."""
    arms, areas = _over_faces(boundary)
    values, vectors = np.linalg.eigh((areas[:, None] * arms).T @ arms)
    return values, vectors.T


def from_inertia(source: MaximalBoundary, target: MaximalBoundary) -> np.ndarray:
    """Linear maps that carry the principal axes of one boundary onto those of another, or of the same."""
    axes = principal_axes(source)[1]
    images = axes if target is source else principal_axes(target)[1]
    turned = [about_line(source, target, *pair) for pair in zip(axes, images)]
    return np.concatenate([images.T @ (_FLIPS[:, :, None] * axes), *turned])


def about_line(
    source: MaximalBoundary, target: MaximalBoundary, line: np.ndarray, image: np.ndarray
) -> np.ndarray:
    """Linear maps that carry one line onto another, and the strongest wave around it onto its like."""
    orders = np.arange(1, np.clip(len(source.edge_pieces.shapes), *_EDGE_HARMONICS) + 1)
    measure = _along_edges
    if np.abs(spectrum := _spectrum(*measure(source, len(orders)), line, orders)).max() < _NOISE:
        orders, measure = orders[:_FACE_HARMONICS], _over_faces
        spectrum = _spectrum(*measure(source, len(orders)), line, orders)
    order = int(orders[np.argmax(np.maximum(np.abs(spectrum), _NOISE) / orders)])
    own = other = spectrum[order - 1]
    if target is not source:
        other = _spectrum(*measure(target, len(orders)), image, orders[:order])[-1]
    start, end = frame_about(line, np.angle(own) / order), frame_about(image, np.angle(other) / order)
    turns = rotation(np.zeros(3), np.eye(3)[2], np.pi * np.arange(2 * order) / order)[..., :3]
    return (end.T @ (turns[:, None] * _FLIPS[:4, None]) @ start).reshape(-1, 3, 3)


def frame_about(line: np.ndarray, angle: float = 0.0) -> np.ndarray:
    """Three axes as rows, the line last."""
    x_axis, y_axis = axes_across(line)
    x_axis = np.cos(angle) * x_axis + np.sin(angle) * y_axis
    return np.array([x_axis, cross(line, x_axis), line])


def _spectrum(arms: np.ndarray, weights: np.ndarray, line: np.ndarray, orders: np.ndarray) -> np.ndarray:
    """The Fourier terms around a line, as shares of the whole. A flip of the line leaves their sizes."""
    x, y, z = frame_about(line) @ arms.T
    radii = np.hypot(x, y)
    wave = weights * radii**4 * (1 + z**2 / (radii.max(initial=0) ** 2 + (z**2).max(initial=0) + 1e-30))
    wave, step = wave / (wave.sum() + 1e-300), np.exp(1j * np.arctan2(y, x))
    return np.array([(wave := wave * step).sum() for _ in orders])


def _along_edges(boundary: MaximalBoundary, harmonics: int) -> tuple[np.ndarray, np.ndarray]:
    """Arms from the centre, and lengths. An edge between two free forms is left out: it may be a split."""
    pieces = np.flatnonzero(np.append(boundary.analytic_sides.any(1), False)[boundary.edge_of])
    _, nodes, steps = refined(boundary.edge_pieces, pieces, boundary.size / (4 * harmonics))
    return nodes - boundary.centre, norm(steps)


def _over_faces(boundary: MaximalBoundary, harmonics: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """Arms from the centre, and areas."""
    rules = [quadrature(face, *[_FACE_ORDER] * bool(harmonics)) for face in boundary.part.faces]
    points, areas, _ = map(np.concatenate, zip(*rules))
    return points - boundary.centre, areas
