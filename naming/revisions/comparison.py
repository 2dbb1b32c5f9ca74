"""The step from one revision to the next, once both stand in one frame."""

from __future__ import annotations

from collections import Counter, defaultdict
from functools import cache, cached_property
from typing import Any

import numpy as np

from ..boards.cells import EDGE, FACE, SOLID, VERTEX
from ..boards.changes import NONE
from ..boards.step import Step
from ..builders.completion import gap, links_by_faces, twins
from .faces import Faces
from .overlap import overlaps
from .pairing import pair_faces, without_regroupings


class Comparison(Step):
    """A cell that is where it was, with the outline that it had, counts as having survived."""

    def __init__(self, id: str, old: Faces, new: Faces, tolerance: float) -> None:
        super().__init__(id, [Step(f"{id} before", [], old.part.shape)], new.part.shape)
        self.old, self.new, self.tolerance = old, new, tolerance
        self._twins = cache(self._twins_of)

    @property
    def doubts(self) -> dict[int, list[int]]:
        """For some old faces, the created ones that may yet come from them."""
        return self._faces[1]

    def links(self, dimension: int, vanished: list[int]) -> Any:
        if dimension == SOLID:
            return self.solids_by_faces()
        if dimension == FACE:
            return self._faces[0]
        news = self.new_cells(dimension)
        return list(links_by_faces(self, dimension, vanished, news, True, self.tolerance))

    def _kept(self, dimension: int) -> np.ndarray:
        pairs = self._twins(dimension)
        if dimension == FACE:
            sole = _one_to_one(self._faces[0]) - pairs
            pairs = pairs | {pair for pair in sole if self._have_one_outline(*pair)}
        now = np.full(self.before.count(dimension), NONE)
        for old, new in pairs:
            now[old] = new
        return now

    @cached_property
    def _faces(self) -> tuple[set[tuple[int, int]], dict[int, list[int]]]:
        links = self._twins(FACE)
        olds = sorted(set(range(len(self.old))) - {old for old, _ in links})
        news = sorted(set(range(len(self.new))) - {new for _, new in links})
        shared = overlaps(self.old, self.new, olds, news, self.tolerance)
        links, doubts = pair_faces(self.old, self.new, links.union(shared), self.tolerance)
        return without_regroupings(self.old, self.new, links), doubts

    def _twins_of(self, dimension: int) -> set[tuple[int, int]]:
        """The same place and size, and bounded by twins."""
        olds, news = (range(cells.count(dimension)) for cells in (self.before, self.after))
        pairs = twins(self, dimension, olds, news, self.tolerance)
        if dimension == FACE:  # where two solids touch, their faces differ only in the way that they face
            pairs = [(a, b) for a, b in pairs if self.old.facing[a] @ self.new.facing[b] > -1e-6]
        if dimension > VERTEX:
            lower = defaultdict(set)
            bounds = enumerate(self.kept(FACE).tolist()) if dimension == SOLID else self._twins(dimension - 1)
            for old, new in bounds:
                lower[old].add(new)
            pairs = [pair for pair in pairs if self._bounded_by(lower, dimension, *pair)]
        return _one_to_one(pairs) if dimension >= FACE else set(pairs)

    def _bounded_by(self, lower: dict[int, set[int]], dimension: int, old: int, new: int) -> bool:
        olds = self.before.below(dimension, old, dimension - 1)
        news = set(self.after.below(dimension, new, dimension - 1))
        if dimension == EDGE and len(olds) == len(news) == 1:  # a loop may start anywhere
            return gap(self.before.cell(EDGE, old), self.after.cell(EDGE, new), EDGE) < self.tolerance
        return len(olds) == len(news) and not any(lower[cell].isdisjoint(news) for cell in olds)

    def _have_one_outline(self, old: int, new: int) -> bool:
        """Exporters divide the same outline into different edges."""
        shift = self.old.centroid[old] - self.new.centroid[new]
        growth = self.old.form[old, 0] - self.new.form[new, 0]
        if np.abs([*shift, growth]).max() > self.tolerance:
            return False
        olds = [self.before.cell(EDGE, edge) for edge in self.before.below(FACE, old, EDGE)]
        others = set(self.after.below(FACE, new, EDGE)) - {twin for _, twin in self._twins(EDGE)}
        news = (self.after.cell(EDGE, edge) for edge in others if len(self.after.above(EDGE, edge, FACE)) > 1)
        return all(any(gap(other, edge, EDGE) < self.tolerance for other in olds) for edge in news)


def _one_to_one(pairs: Any) -> set[tuple[int, int]]:
    olds, news = (Counter(pair[side] for pair in pairs) for side in (0, 1))
    return {(old, new) for old, new in pairs if olds[old] == news[new] == 1}
