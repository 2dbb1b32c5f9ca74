"""A planar subdivision as half-edge arrays: its cells, their outlines, and which cell a point is in.

It is built at once from paths whose nodes are known, or from loose segments by Euler operators, as in
section 4 of Bruno et al.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from ..kernel.arrays import components, firsts, groups


class Subdivision:
    """The cells between paths that meet only at their ends.

    Half-edge 2e runs along path e and 2e + 1 against it; each has its cell on its left. The
    unbounded cell is number `len(self)`.
    """

    paths: Sequence[np.ndarray] | np.ndarray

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
        crosses = (path[:-1, 0] * path[1:, 1] - path[1:, 0] * path[:-1, 1] for path in paths)
        swept = np.array([own.sum() / 2 for own in crosses])
        self._swept = np.column_stack([swept, -swept]).ravel()
        self.cell = np.zeros(len(order), int)
        self.polygons = self._cells(cycles, components(ends.max() + 1, *ends.T))
        self._index()

    @classmethod
    def from_segments(cls, segments: np.ndarray, tolerance: float) -> Subdivision:
        """From pairs of points, in any order. Ends that lie within the tolerance are one node."""
        model = HalfEdges(*_nodes(segments, tolerance))
        for _ in model.build():
            pass
        self = cls.__new__(cls)
        self.paths, self.origin = model.points[model.ends], model.ends.ravel()
        self._clockwise = np.array(model.next)[np.arange(len(self.origin)) ^ 1]
        self._swept = np.array(model.swept)
        self.cell = (np.array(model.face_of)[model.loop_of] - 1) % model.faces
        holes: list[list[np.ndarray]] = [[] for _ in range(model.faces)]
        for loop, half in model.entry.items():
            if loop not in model.outer and len(ring := model.ring(half)) > 3:
                holes[model.face_of[loop]].append(ring)
        shells = {model.face_of[loop]: model.ring(model.entry[loop]) for loop in model.outer}
        polygons = [shapely.Polygon(shells[face], holes[face]) for face in sorted(shells)]
        self.polygons = np.array(polygons, object)
        self._index()
        return self

    def _index(self) -> None:
        self.sides = self.cell.reshape(-1, 2)
        shapely.prepare(self.polygons)

    def __len__(self) -> int:
        return len(self.polygons)

    def locate(self, points: np.ndarray) -> np.ndarray:
        """The cell that each point is in. Boxes choose the pairs to test, so no point needs a geometry."""
        order = np.argsort(points[:, 0])
        (x, y), found = points[order].T.copy(), np.full(len(points), len(self))
        left, bottom, right, top = shapely.bounds(self.polygons).T
        starts, ends = np.searchsorted(x, [left, right]).tolist()
        rows = [
            start + np.flatnonzero((y[start:end] > low) & (y[start:end] < high))
            for start, end, low, high in zip(starts, ends, bottom.tolist(), top.tolist())
        ]
        cell, row = np.repeat(np.arange(len(self)), list(map(len, rows))), np.concatenate([order[:0], *rows])
        inside = shapely.contains_xy(self.polygons[cell], x[row], y[row])
        found[order[row[inside]]] = cell[inside]
        return found

    def outlines(self, chosen: np.ndarray) -> list[list[int]]:
        """The loops of half-edges around an edge-connected set of cells, the outer one first."""
        inside = np.append(chosen, False)[self.cell]
        loops = self._cycles(inside & ~inside[np.arange(len(inside)) ^ 1])
        return sorted(loops, key=lambda loop: -self._swept[loop].sum())

    def ring(self, loop: Sequence[int]) -> np.ndarray:
        """A loop's points, the first one again at the end."""
        if isinstance(self.paths, np.ndarray) and self.paths.shape[1] == 2:
            return self.paths.reshape(-1, 2)[[*loop, loop[0]]]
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


def _nodes(segments: np.ndarray, tolerance: float) -> tuple[np.ndarray, np.ndarray]:
    """The distinct points, and each segment's two. An R-tree finds the ends that coincide."""
    # Most ends coincide to the last bit, and sorting those out first halves the search.
    exact, end = np.unique(np.ascontiguousarray(segments, float).view(complex).ravel(), return_inverse=True)
    points = shapely.points(exact.real, exact.imag)
    node = components(len(points), *shapely.STRtree(points).query(points, "dwithin", tolerance))
    ends = node[end].reshape(-1, 2)
    if len(ends) == 0 or (ends[:, 0] == ends[:, 1]).any():
        raise ValueError("a subdivision needs segments, each longer than the tolerance")
    return exact[firsts(node)].view(float).reshape(-1, 2), ends


class HalfEdges:
    """Mäntylä's half-edge structure in the plane. Only Euler operators change it.

    Edge e joins the points `ends[e]`, and its halves are numbered as in `Subdivision`. Face 0 is the
    unbounded one. Every other face has one outer loop, and any face may have rings: inner loops.
    """

    def __init__(self, points: np.ndarray, ends: np.ndarray) -> None:
        self.points, self.ends, self._origin = points, ends, ends.ravel()
        start, end = points[self._origin] - points[0], points[ends[:, ::-1].ravel()] - points[0]
        self._bearing: list[float] = np.arctan2(*(end - start).T[::-1]).tolist()
        self.swept: list[float] = ((start[:, 0] * end[:, 1] - start[:, 1] * end[:, 0]) / 2).tolist()
        self.next, self._previous, self.loop_of = ([-1] * ends.size for _ in range(3))
        self._leaving = [-1] * len(points)  # one of the half-edges that leave each vertex
        self._lone: dict[int, int] = {}  # the loop of each vertex that has no edge yet
        self._length: list[int] = []  # of each loop, near enough to tell the shorter of two
        self.entry: dict[int, int] = {}  # one half-edge of each loop
        self.face_of: list[int] = []
        self.outer: set[int] = set()
        self.faces = 0
        # A segment that meets no earlier one starts a ring, so every ring holds one of these vertices.
        fresh = (firsts(self._origin)[ends] // 2 == np.arange(len(ends))[:, None]).all(1)
        self._seeds = ends[fresh, 0]
        self._seed_tree = shapely.STRtree(shapely.points(points[self._seeds]))

    def build(self) -> Iterator[str]:
        """Insert every edge, and name each operator once it has been applied."""
        first, *others = self._seeds.tolist()
        yield self._mvfs(first)
        for vertex in others:  # while there is one face, no search has to tell which face a ring is in
            yield self._mvr(vertex)
        for edge, (start, end) in enumerate(self.ends.tolist()):
            half = 2 * edge
            out, back = self._corner(start, half), self._corner(end, half + 1)
            here = self.loop_of[out] if out >= 0 else self._lone.pop(start, None)
            there = self.loop_of[back] if back >= 0 else self._lone.pop(end, None)
            self._leaving[start], self._leaving[end] = half, half + 1
            if here is None or there is None:
                yield self._mev(half, out, back, here or there or 0)
            elif here != there:
                yield self._mekl(half, out, back, here, there)
            else:
                yield self._mef(half, out, back, here)

    def ring(self, half: int) -> np.ndarray:
        """The points of a half-edge's loop, the first one again at the end."""
        return self.points[self._origin[[*self._cycle(half), half]]]

    def _mvfs(self, vertex: int) -> str:
        """Make a vertex, a face and a solid."""
        self.faces = 1
        self._lone[vertex] = self._new_loop(0)
        return "MVFS"

    def _mvr(self, vertex: int) -> str:
        """Make a vertex and a ring."""
        self._lone[vertex] = self._new_loop(0)
        return "MVR"

    def _mev(self, half: int, out: int, back: int, loop: int) -> str:
        """Make an edge and a vertex."""
        self._splice(half, out, back, loop)
        return "MEV"

    def _mekl(self, half: int, out: int, back: int, here: int, there: int) -> str:
        """Make an edge and kill a loop: the shorter, so that few half-edges change their loop."""
        killed, kept = sorted((here, there), key=self._length.__getitem__)
        if killed in self.entry:
            self._assign(self._cycle(self.entry.pop(killed)), kept)
        if killed in self.outer:
            self.outer.remove(killed)
            self.outer.add(kept)
        self._length[kept] += self._length[killed]
        self._splice(half, out, back, kept)
        return "MEKL"

    def _mef(self, half: int, out: int, back: int, loop: int) -> str:
        """Make an edge and a face, which takes over the rings that lie in it."""
        self._splice(half, out, back, loop)
        cycles = self._cycle(half), self._cycle(half + 1)
        inner, rest = sorted(cycles, key=lambda cycle: -math.fsum(map(self.swept.__getitem__, cycle)))
        old, face = self.face_of[loop], self.faces
        made = self._new_loop(face)
        self._assign(inner, made)
        self.entry[made], self.entry[loop] = inner[0], rest[0]
        self._length[made], self._length[loop] = len(inner), len(rest)
        self.outer.add(made)
        self.faces += 1
        shell = shapely.polygons(self.ring(inner[0]))
        near = self._seeds[self._seed_tree.query(shell)]
        shapely.prepare(shell)
        for vertex in near[shapely.contains_xy(shell, *self.points[near].T)].tolist():
            for ring in [self.loop_of[own] for own in self._around(vertex)] or [self._lone[vertex]]:
                if self.face_of[ring] == old and ring != loop:
                    self.face_of[ring] = face
        return "MEF"

    def _new_loop(self, face: int) -> int:
        self.face_of.append(face)
        self._length.append(0)
        return len(self.face_of) - 1

    def _assign(self, halves: list[int], loop: int) -> None:
        for half in halves:
            self.loop_of[half] = loop

    def _splice(self, half: int, out: int, back: int, loop: int) -> None:
        """Link an edge in before the half-edges that leave its two ends; -1 where none does."""
        following, previous = self.next, self._previous
        for own, corner in ((half, out), (half + 1, back)):
            before, after = (previous[corner], corner) if corner >= 0 else (own ^ 1, own)
            following[own ^ 1], previous[after] = after, own ^ 1
            following[before], previous[own] = own, before
        self.loop_of[half] = self.loop_of[half + 1] = loop
        self.entry[loop] = half
        self._length[loop] += 2

    def _corner(self, vertex: int, half: int) -> int:
        """Of the half-edges that leave a vertex, the first one clockwise from a new one; -1 if none."""
        first = self._leaving[vertex]
        if first < 0 or self.next[first ^ 1] == first:
            return first
        bearing = self._bearing
        return min(self._around(vertex), key=lambda own: (bearing[half] - bearing[own]) % math.tau)

    def _around(self, vertex: int) -> Iterator[int]:
        half = first = self._leaving[vertex]
        while half >= 0:
            yield half
            if (half := self.next[half ^ 1]) == first:
                return

    def _cycle(self, first: int) -> list[int]:
        cycle, following, half = [first], self.next, first
        while (half := following[half]) != first:
            cycle.append(half)
        return cycle
