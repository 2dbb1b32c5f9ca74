"""A density for each cell of a plane mesh. A table or an image is a mesh of rectangles."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import cKDTree

from occbridge.errors import ReadError

STRAIGHT = 1e-3  # a border that turns by less, in radians, runs straight on
_DIGITS = 13  # so that the order of a sum does not part nodes that are alike
SAME_DENSITY = 1e-6
_OVERSHOOT = 1e-3  # optimisers and rounding leave densities this far outside 0..1


@dataclass(frozen=True, eq=False)
class Field:
    nodes: np.ndarray
    cells: np.ndarray  # each cell's nodes, anticlockwise; one with fewer repeats its last
    densities: np.ndarray
    areas: np.ndarray
    border: np.ndarray  # the edges that have a cell on their left only
    cell_size: float
    shape: tuple[int, int] | None = None  # the rows and columns of a table, whose first row is the top

    @classmethod
    def from_table(cls, table: np.ndarray, size: tuple[float, float]) -> Field:
        rows, columns = table.shape
        x, y = np.meshgrid(np.linspace(0, size[0], columns + 1), np.linspace(size[1], 0, rows + 1))
        node = np.arange(x.size, dtype=np.int32).reshape(x.shape)
        corners = [node[1:, :-1], node[1:, 1:], node[:-1, 1:], node[:-1, :-1]]
        rim = np.concatenate([node[-1, :-1], node[:0:-1, -1], node[0, :0:-1], node[:-1, 0]])
        width, height = size[0] / columns, size[1] / rows
        return cls(
            np.column_stack([x.ravel(), y.ravel()]),
            np.array([corner.ravel() for corner in corners]).T,
            table.ravel(),
            np.full(table.size, width * height),
            np.column_stack([rim, np.roll(rim, -1)]),
            max(width, height),
            (rows, columns),
        )

    @cached_property
    def area(self) -> float:
        """The area of the material, with grey cells counted by their density."""
        return float(self.areas @ self.densities)

    @cached_property
    def domain(self) -> shapely.Geometry:
        return shapely.build_area(shapely.multilinestrings(self.nodes[self.border]))

    @cached_property
    def nodal(self) -> np.ndarray:
        return self.at_nodes(self.densities)

    def at_nodes(self, values: np.ndarray) -> np.ndarray:
        """At each node, the mean value of the cells that meet there (the paper's figure 2)."""
        sums, counts = np.zeros((2, len(self.nodes)))
        for corner, before in zip(self.cells.T, [-1, *self.cells.T]):
            counted = corner != before
            sums += np.bincount(corner, values * counted, len(sums))
            counts += np.bincount(corner, counted, len(sums))
        return (sums / counts).round(_DIGITS)

    def cell_at(self, points: np.ndarray) -> np.ndarray:
        """The nearest cell, for complex points."""
        if self.shape is None:
            return self._centre_tree.query(np.stack([points.real, points.imag], axis=-1))[1]
        (rows, columns), width, height = self.shape, self.nodes[-1, 0], self.nodes[0, 1]
        row = (rows * (1 - points.imag / height)).clip(0, rows - 1).astype(int)
        return row * columns + (columns * points.real / width).clip(0, columns - 1).astype(int)

    @cached_property
    def _centre_tree(self) -> cKDTree:
        return cKDTree(self.centres(np.arange(len(self.cells))))

    def centres(self, cells: np.ndarray) -> np.ndarray:
        if self.shape:
            return (self.nodes[self.cells[cells, 0]] + self.nodes[self.cells[cells, 2]]) / 2
        corners = self.cells[cells]
        counted = (corners != np.roll(corners, 1, axis=-1))[..., None]
        return (self.nodes[corners] * counted).sum(-2) / counted.sum(-2)


def as_densities(values: np.ndarray, where: Callable[[tuple[int, ...]], str]) -> np.ndarray:
    """The values as numbers from 0 to 1, or an error that names the first that is none."""
    if values.size == 0:
        raise ReadError("the field is empty")
    if values.dtype.kind not in "biuf":
        raise ReadError(f"the field holds values of type {values.dtype}, and densities are real numbers")
    values = values.astype(float)
    wrong = ~((values >= -_OVERSHOOT) & (values <= 1 + _OVERSHOOT))
    if wrong.any():
        first = tuple(map(int, np.unravel_index(wrong.argmax(), values.shape)))
        fault = "is not a number" if np.isnan(values[first]) else "is no density from 0 to 1"
        more = f" (and so for {wrong.sum() - 1} more)" if wrong.sum() > 1 else ""
        raise ReadError(f"{where(first)}: {values[first]:g} {fault}{more}")
    return values.clip(0, 1)
