"""Infer where a rule puts its vertices: at weighted means of barycentres, and along the normal."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, cached_property
from itertools import chain, product
from typing import NamedTuple

import numpy as np

from occbridge.kernel.arrays import firsts, groups, renumber
from occbridge.text import triple

from ...gmap.embedding import POSITION, Embedding, blend, weighted_sums
from ...gmap.map import GMap
from ...gmap.orbits import Orbit, cell_orbit, numbered
from ..errors import InferenceError
from ..model.placement import Path, Placement, Term
from ..model.scheme import Part
from ..model.weights import Weight
from ..rewriting.barycentres import Barycentres
from .folding import Folding
from .regression import recognised, simplest_support, solve

_SAMPLE = 120  # vertices of each valence that the weights are fitted to; all of them check the result
_LEEWAY = 1.5  # on the tolerance, for the vertices outside the sample
_LONGEST_PATH = 4  # reaches the wings of the butterfly

_REGULAR = "the example is flat or symmetric, so other weights fit it as well; the simplest were kept"
_ALIKE = "all faces of the example have {} sides, so on others the rule may differ from its source"
_NO_INSIDE = (
    "the example shows some vertices only on the border, so inside the rule may differ from its source"
)
_UNSURE = "for some valence the example does not fix the weights; one with more such vertices would"


class Fit(NamedTuple):
    positions: dict[str, Placement]
    closed: bool  # the positions depend on neighbouring faces, and the example has no border
    deviation: float
    notes: tuple[str, ...]


class _Vertices(NamedTuple):
    """Some new vertices of one node: the old darts that give them, which each gives, and their positions."""

    darts: np.ndarray
    labels: np.ndarray
    targets: np.ndarray
    border: bool = False

    def only(self, wanted: np.ndarray) -> _Vertices:
        """Those that the wanted darts give, from these darts alone."""
        labels = self.labels[wanted]
        return _Vertices(self.darts[wanted], renumber(labels), self.targets[np.unique(labels)], self.border)


class Fitter:
    """Fits placements to an example whose hook is the whole of `before`."""

    def __init__(self, before: GMap, after: GMap, tolerance: float) -> None:
        self._before, self._after, self._tolerance = before, after, tolerance
        self._old = Barycentres(before, before.dimension)
        self._darts = before.darts
        self._free = self._old.is_free(self._darts)
        self._valences = self._old.valences(self._darts)
        self._labels = cache(lambda orbit: numbered(before._lowest(orbit))[0])
        points = before.positions[self._darts]
        spread = np.linalg.svd(points - points[0], compute_uv=False) / np.sqrt(len(points))
        self._coordinates = max(1, int(np.count_nonzero(spread > tolerance)))

    def fit(self, folding: Folding) -> Fit:
        self._notes: dict[str, None] = {}
        positions, deviation, reaching = {}, 0.0, False
        for part in folding.scheme._parts(self._before._type(0)):
            node, labels = part.nodes[0], self._labels(part.positions)
            targets = self._after.positions[folding.darts[node][firsts(labels)]]
            positions[node], miss = self._placement(_Vertices(self._darts, labels, targets), part)
            deviation = max(deviation, miss)
            reaching |= not all(self._is_local(term.path, part.positions) for term in positions[node].terms)
        weighted = any(placement.terms != Placement().terms for placement in positions.values())
        sides = np.bincount(self._labels((0, 1))) // 2
        if weighted and sides.min() == sides.max():
            self._notes[_ALIKE.format(sides[0])] = None
        return Fit(positions, reaching and not self._free.any(), deviation, tuple(self._notes))

    def _placement(self, vertices: _Vertices, part: Part) -> tuple[Placement, float]:
        for placement in self._candidates(vertices, part.positions):
            placed = self._old.place(placement, vertices.darts, vertices.labels, len(vertices.targets))
            if (miss := float(np.abs(placed - vertices.targets).max())) <= _LEEWAY * self._tolerance:
                return placement, miss
        means = self._old.place(Placement(), vertices.darts, vertices.labels, len(vertices.targets))
        worst = vertices.targets[np.abs(means - vertices.targets).max(1).argmax()]
        raise InferenceError(
            f"no affine combination of orbit barycentres, nor a move along the normal, gives the vertices "
            f"of node {part.nodes[0]}, such as the one at {triple(worst)}, to within {self._tolerance:.2g}"
        )

    def _candidates(self, vertices: _Vertices, orbit: Orbit) -> Iterator[Placement]:
        """From the simplest on: near barycentres before far ones, constant weights before a table."""
        on_border = np.bincount(vertices.labels, self._free)[vertices.labels] > 0
        has_border = self._before.dimension in orbit and on_border.any()
        for lifted in (False, True):
            if near := self._formula(vertices, orbit, lifted=lifted):
                is_local = all(self._is_local(path, orbit) for _, path in near.terms)
                if has_border and on_border.all() and not is_local:
                    self._notes[_NO_INSIDE] = None
                yield near
        if has_border and not on_border.all():
            inner = next(self._formulas(vertices.only(~on_border), orbit), None)
            border = next(self._formulas(vertices.only(self._free)._replace(border=True), orbit), None)
            if inner and border:
                yield Placement(inner.terms, border.terms)
        for lifted in (False, True):
            for placement in self._formulas(vertices, orbit, lifted):
                if has_border and on_border.all():
                    self._notes[_NO_INSIDE] = None
                yield placement

    def _formulas(self, vertices: _Vertices, orbit: Orbit, lifted: bool = False) -> Iterator[Placement]:
        for far, tabled in product((False, True), repeat=2):
            if placement := self._formula(vertices, orbit, far, tabled, lifted):
                yield placement

    def _formula(
        self, vertices: _Vertices, orbit: Orbit, far: bool = False, tabled: bool = False, lifted: bool = False
    ) -> Placement | None:
        vertices = self._sample(vertices)
        shown, classes = np.unique(self._valences[vertices.darts], return_inverse=True)
        if not tabled:
            classes = np.zeros_like(classes)
        near, count = _near_paths(self._before.dimension, orbit), len(vertices.targets)
        own = blend(vertices.labels, *self._old.points((), vertices.darts), count)
        target = (vertices.targets - own).ravel()
        paths = [*near, *_far_paths(self._before.dimension)] if far else near
        blocks: Iterator[tuple[Path | None, np.ndarray]]
        blocks = ((path, _columns(self._old, vertices, path, classes)) for path in paths)
        if lifted:
            normals = self._old.normals(vertices.darts, vertices.labels, count)
            blocks = chain([(None, normals.reshape(-1, 1))], blocks)
        found = simplest_support(blocks, target, self._tolerance, 2 * self._coordinates * count // 3)
        if found is None or lifted != (None in found):
            return None
        if not found:
            return Placement()
        support = [path for path in found if path is not None]
        weights, doubts, unique = solve(np.hstack(list(found.values())), target, self._tolerance)
        if not unique or (tabled and np.bincount(classes[firsts(vertices.labels)]).min() * 3 <= len(support)):
            self._notes[_UNSURE] = None
        if support and _REGULAR not in self._notes and self._is_special(vertices, [*near, *support]):
            self._notes[_REGULAR] = None
        numbers = list(map(recognised, weights.tolist(), doubts.tolist()))
        lift = float(numbers.pop(0)) if lifted else 0.0
        table = np.array(numbers, object).reshape(len(support), classes.max() + 1)
        rows = {(): 1 - table.sum(0), **dict(zip(support, table))}
        # One valence cannot show that weights which reach round a vertex hold for another.
        keyed = tabled or (len(shown) == 1 and not all(self._is_local(path, orbit) for path in support))
        keyed &= tabled or not vertices.border
        valences = shown.tolist() if keyed else None
        terms = (Term(_weight(row, valences), path) for path, row in rows.items() if row.any())
        return Placement(tuple(terms), lift=lift)

    def _sample(self, vertices: _Vertices) -> _Vertices:
        if len(vertices.targets) <= _SAMPLE:
            return vertices
        wanted = np.zeros(len(vertices.targets), bool)
        for alike in groups(self._valences[vertices.darts]):
            labels = np.unique(vertices.labels[alike])
            wanted[labels[:: -(-len(labels) // _SAMPLE)]] = True
        return vertices.only(wanted[vertices.labels])

    def _is_local(self, path: Path, orbit: Orbit) -> bool:
        """Whether a term is the same whatever lies beyond the cells that hold the new vertex."""
        top = self._before.dimension
        if not path or any(path == (cell_orbit(i, top),) for i in range(top + 1) if i not in orbit):
            return True
        within_face = {0, 1, cell_orbit(1, top), cell_orbit(2, top)}
        return 2 not in orbit and all(step in within_face for step in path)

    def _is_special(self, vertices: _Vertices, paths: Sequence[Path]) -> bool:
        """Whether barycentres depend on each other here that would not with the vertices anywhere else."""
        single = np.zeros(len(vertices.darts), int)
        here, anywhere = (
            np.linalg.matrix_rank(np.hstack([_columns(old, vertices, path, single) for path in paths]), least)
            for old, least in ((self._old, self._tolerance * np.sqrt(len(single))), (self._generic, 1e-8))
        )
        return bool(here < anywhere)

    @cached_property
    def _generic(self) -> Barycentres:
        gmap, positions = self._before.copy(), self._before.positions
        points = np.random.default_rng(0).normal(size=positions.values.shape)
        gmap.embeddings[POSITION] = Embedding(positions.orbit, positions.slots, points)
        return Barycentres(gmap, gmap.dimension)


def _columns(old: Barycentres, vertices: _Vertices, path: Path, classes: np.ndarray) -> np.ndarray:
    """How far a unit of weight on a path moves each vertex: one column for each class of darts."""
    count, width = len(vertices.targets), int(classes.max()) + 1
    moves = old.at(path, vertices.darts, vertices.border) - old.at((), vertices.darts)
    shares = 1 / np.bincount(vertices.labels)[vertices.labels]
    labels = vertices.labels * width + classes
    sums = weighted_sums(labels, np.arange(len(moves)), shares, moves, count * width)
    return sums.reshape(count, width, 3).transpose(0, 2, 1).reshape(-1, width)


def _near_paths(dimension: int, orbit: Orbit) -> list[Path]:
    """The barycentres of the dart's own cells; first of those that hold the whole new vertex."""
    return [(cell_orbit(i, dimension),) for i in sorted(range(1, dimension + 1), key=orbit.__contains__)]


@cache
def _far_paths(dimension: int) -> list[Path]:
    """Barycentres of other cells, and their means round a vertex, by the number of links on the way."""
    cells = [cell_orbit(i, dimension) for i in range(dimension + 1)]
    rings: list[Path] = [(cells[0], cell) for cell in cells[1:]]
    ends = {0: [(), *rings]} | {i: [(cells[i],)] for i in range(1, dimension + 1)}
    paths: list[Path] = []
    words: list[tuple[int, ...]] = [()]
    for length in range(_LONGEST_PATH):
        # Links two or more apart commute, so one order of them is enough.
        words = [(*w, i) for w in words for i in ends if not w or i < w[-1] or i == w[-1] + 1]
        paths += [(*word, *end) for word in words for end in ends[word[-1]]] + (rings if not length else [])
    return paths


def _weight(row: Sequence[Fraction | float], valences: list[int] | None) -> Weight:
    entries = [w if isinstance(w, float) else int(w) if w.denominator == 1 else str(w) for w in row]
    return entries[0] if valences is None else dict(zip(valences, entries))
