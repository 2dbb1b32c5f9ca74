"""A planar subdivision as half-edge arrays: its cells, their outlines, and which cell a point is in."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from .arrays import components, groups


class Subdivision:
    """The cells between paths that meet only at their ends.

    Half-edge 2e runs along path e and 2e + 1 against it; each has its cell on its left. The
    unbounded cell is number `len(self)`.
    """

    def __init__(self, ends: np.ndarray, paths: Sequence[np.ndarray], bearings: np.ndarray) -> None:
        """`ends` are each path's two nodes, and `bearings` the angles at which it leaves them."""
        self.paths, self.origin = paths, ends.ravel()
        order = np.lexsort([bearings.ravel() % (2 * np.pi), self.origin])
        opens = np.flatnonzero(np.diff(self.origin[order], prepend=-1))
        before = np.arange(len(order)) - 1
        before[opens] = np.append(opens[1:], len(order)) - 1
        self._clockwise = np.empty(len(order), int)
        self._clockwise[order] = order[before]

        cycles = self._cycles(np.ones(len(order), bool))
        swept = np.array(
            [(path[:-1, 0] * path[1:, 1] - path[1:, 0] * path[:-1, 1]).sum() / 2 for path in paths]
        )
        self._swept = np.column_stack([swept, -swept]).ravel()
        self.cell = np.zeros(len(order), int)
        self.polygons = self._cells(cycles, components(ends.max() + 1, *ends.T))
        self.sides = self.cell.reshape(-1, 2)
        shapely.prepare(self.polygons)
        self._tree = shapely.STRtree(self.polygons)

    def __len__(self) -> int:
        return len(self.polygons)

    def locate(self, points: np.ndarray) -> np.ndarray:
        """The cell that each point is in."""
        found = np.full(len(points), len(self))
        point, cell = self._tree.query(shapely.points(points))
        inside = shapely.contains_xy(self.polygons[cell], points[point, 0], points[point, 1])
        found[point[inside]] = cell[inside]
        return found

    def outlines(self, chosen: np.ndarray) -> list[list[int]]:
        """The loops of half-edges around an edge-connected set of cells, the outer one first."""
        inside = np.append(chosen, False)[self.cell]
        loops = self._cycles(inside & ~inside[np.arange(len(inside)) ^ 1])
        return sorted(loops, key=lambda loop: -self._swept[loop].sum())

    def ring(self, loop: Sequence[int]) -> np.ndarray:
        """A loop's points, the first one again at the end."""
        runs = [self.paths[half // 2][:: -1 if half % 2 else 1] for half in loop]
        return np.concatenate([*(run[:-1] for run in runs), runs[0][:1]])

    def _cycles(self, wanted: np.ndarray) -> list[list[int]]:
        clockwise, is_wanted, left = self._clockwise.tolist(), wanted.tolist(), wanted.tolist()
        cycles = []
        for half in np.flatnonzero(wanted).tolist():
            cycle = []
            while left[half]:
                left[half] = False
                cycle.append(half)
                half = clockwise[half ^ 1]
                while not is_wanted[half]:
                    half = clockwise[half]
            if cycle:
                cycles.append(cycle)
        return cycles

    def _cells(self, cycles: list[list[int]], island_of: np.ndarray) -> np.ndarray:
        """Each island's clockwise cycle is a hole in the smallest cell around it; the others bound cells."""
        areas = np.array([self._swept[cycle].sum() for cycle in cycles])
        islands = island_of[[self.origin[cycle[0]] for cycle in cycles]]
        rims = [own[np.argmin(areas[own])] for own in groups(islands)]
        bounded = np.setdiff1d(np.arange(len(cycles)), rims)
        rings = [self.ring(cycle) for cycle in cycles]
        rings = [np.vstack([ring, ring[:1]]) if len(ring) < 4 else ring for ring in rings]
        sizes = [len(rings[number]) for number in bounded]
        shells = shapely.linearrings(
            np.concatenate([rings[n] for n in bounded]), indices=np.repeat(np.arange(len(sizes)), sizes)
        )
        polygons = shapely.polygons(shells)
        for cell, number in enumerate(bounded):
            self.cell[cycles[number]] = cell
        holes: dict[int, list[np.ndarray]] = {}
        for rim in rims:
            others = np.flatnonzero(islands[bounded] != islands[rim])
            around = others[shapely.contains_xy(polygons[others], *rings[rim][0])]
            cell = int(around[np.argmin(areas[bounded[around]])]) if len(around) else len(bounded)
            self.cell[cycles[rim]] = cell
            if len(around):
                holes.setdefault(cell, []).append(rings[rim])
        for cell, inner in holes.items():
            polygons[cell] = shapely.Polygon(shells[cell], inner)
        return polygons
