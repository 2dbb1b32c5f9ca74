"""The cuts along one direction that spare a part, and which of some points outside it each would clear."""

from __future__ import annotations

import numpy as np

from occbridge.boundary.mesh import Mesh
from occbridge.kernel.arrays import cluster, firsts

from ...features.original import Original
from ...primitives.sweep import Sweep

_MOST_FLATS, _EVEN_LEVELS = 40, 32  # where a cut may start or end: at flat faces, and evenly between
_FLAT = 3  # tolerances
_OVERRUN = 0.05  # of the size: how far a cut runs out of the part
_FOR_LENGTH = 0.02  # of its gain, so that a cut runs on into the earlier ones and leaves no skin between


class View:
    def __init__(self, original: Original, mesh: Mesh, direction: np.ndarray, points: np.ndarray) -> None:
        self.sweep = Sweep(original.sketch_frame(direction, np.zeros(3), align=True), False)
        axes, self.slack = self.sweep.frame[:, :3], _FLAT * original.tolerance
        self.corners = (mesh.nodes @ axes)[mesh.triangles]
        heights = self.corners[..., 2]
        self.low, self.high = float(heights.min()), float(heights.max())
        is_flat = np.ptp(heights, axis=1) < self.slack
        label = cluster(flats := heights[is_flat].mean(1), self.slack)
        flats = flats[firsts(label)][np.argsort(-np.bincount(label, mesh.areas[is_flat]), kind="stable")]
        flats, even = flats[:_MOST_FLATS], np.linspace(self.low, self.high, _EVEN_LEVELS + 1)
        even = even[np.abs(even[:, None] - flats).min(1, initial=np.inf) > (even[1] - even[0]) / 4]
        ends = self.low - _OVERRUN * original.size, self.high + _OVERRUN * original.size
        self._levels = np.sort([*flats, *even, *ends])
        below, above = mesh.gaps(points, axes)
        # A cut holds a point if it starts at a level from `low` up to `here`, and ends from there to `high`.
        self._spans = np.searchsorted(
            self._levels, [below - self.slack, points @ axes[:, 2], above + self.slack]
        )

    def best(self, weights: np.ndarray) -> tuple[float, int, int]:
        """The greatest weight of points that one cut holds, and the numbers of its two levels."""
        size, (low, here, high) = len(self._levels) + 1, self._spans
        corners = np.concatenate(
            [low * size + here, here * size + here, low * size + high, here * size + high]
        )
        table = np.bincount(corners, np.concatenate([weights, -weights, -weights, weights]), size**2)
        gains = table.reshape(size, size).cumsum(0).cumsum(1)[:-1, :-1]
        gains *= 1 + _FOR_LENGTH * (self._levels - self._levels[:, None]) / np.ptp(self._levels)
        start, end = divmod(int(gains.argmax()), size - 1)
        return float(gains[start, end]), start, end

    def take(self, start: int, end: int) -> tuple[np.ndarray, float, float]:
        """The points that a cut holds, and its levels. They count for no later cut in this direction."""
        low, here, high = self._spans
        is_held = (low <= start) & (start < here) & (here <= end) & (end < high)
        self._spans[:, is_held] = 0
        return is_held, float(self._levels[start]), float(self._levels[end])

    def keep(self, mask: np.ndarray) -> None:
        """Forget the other points."""
        self._spans = self._spans[:, mask]
