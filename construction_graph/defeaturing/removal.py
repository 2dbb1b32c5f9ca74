"""Take features off a solid: many at once where that works, and else in ever smaller sets."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import TypeVar

import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.GeomAbs import GeomAbs_BSplineSurface
from OCP.TopAbs import TopAbs_SHELL
from OCP.TopoDS import TopoDS_Shape

from naming.boards.cells import FACE
from occbridge.boundary.maximal import maximal_boundary
from occbridge.boundary.part import Part
from occbridge.errors import OccbridgeError
from occbridge.kernel.arrays import components, groups
from occbridge.kernel.shapes import explore

from ..features.holes import Hole
from . import edits
from .descent import Descent
from .edits import Edit, Hung, Refused
from .meeting import UNCLOSED
from .plugs import plugged
from .sharpening import sharpened
from .surfacing import resurfaced
from .targets import Target

T = TypeVar("T")

_VOLUME_NOISE = 3e-4  # of the volume: what integration over spline faces may be off by
_MOST_LOOSENED = 1e-3  # of the part's size: an edge that is allowed further off than this hides a gap
_FACES_AT_ONCE = 20
_MOST_HANGS = 6  # so that no part takes much more than a minute in vain
_MOST_AROUND = 10  # faces at the rims of a hole; on more, the kernel spends minutes and then fails
_PLUGGED = "it is plugged, but a dent is left where its rim is uneven"


class Removal:
    """A valid solid, and how it descends from a part. An edit is taken only once it has been checked."""

    def __init__(self, part: Part, tolerance: float) -> None:
        self._tolerance, self._hangs = tolerance, 0
        shape, self.descent = edits.copied(part.shape)
        self.current, self.reasons = Part(shape), dict[Target, str]()
        self._loosest = max(_MOST_LOOSENED * part.size, 2 * part._edges.slack.max())
        if not BRepCheck_Analyzer(shape).IsValid():
            try:
                self._reshape(edits.repaired)
            except OccbridgeError:
                raise OccbridgeError("it is not a valid solid, and the kernel cannot repair it") from None

    def merge(self) -> None:
        """Make one face of each maximal face, as far as the result is valid."""
        with suppress(OccbridgeError):
            self._reshape(edits.merged)
        if split := self.split_faces():
            self._resurface(split)
            with suppress(OccbridgeError):  # for the edges
                self._reshape(edits.merged)

    def split_faces(self) -> list[list[int]]:
        return [own for own in maximal_boundary(self.current, self._tolerance).pieces if len(own) > 1]

    def _resurface(self, sets: list[list[int]]) -> None:
        since = Descent.of_copy(self.current.shape)  # each edit numbers the faces anew

        def attempt(some: list[list[int]]) -> None:
            nonlocal since
            since = since.then(self._reshape(partial(resurfaced, sets=list(map(since.faces_from, some)))))

        _in_halves(attempt, sets)

    def _reshape(self, change: Callable[[TopoDS_Shape], Edit]) -> Descent:
        """Make an edit that is to leave the part's form as it is."""
        edit = change(self.current.shape)
        after = self._valid(edit)
        if abs(_volume(after) / _volume(self.current) - 1) > _VOLUME_NOISE:
            raise Refused("the volume would change")
        self._take(edit, after)
        return edit.descent

    def left_of(self, target: Target) -> list[int]:
        return self.descent.faces_from(target.faces)

    def remove(self, targets: Sequence[Target]) -> None:
        """Those that rest on others come first in `targets`. The reason why one stays is in `reasons`."""
        inner = [own for own in self._clusters(targets) if self._is_inner(self._faces(own))]
        self._remove(edits.without_loops, inner)
        blends = [own for own in targets if own.supports]
        self._together_then_apart(partial(self._remove, self._sharpened(blends)), blends)
        # The kernel extends a plane or a cylinder well, and the same thing as NURBS badly.
        splines = filter(self._is_analytic_spline, self._around(self._faces(targets)))
        self._resurface([[face] for face in splines])
        tangled = [own for own in targets if own.hole and len(self._around(self.left_of(own))) > _MOST_AROUND]
        self._together_then_apart(self._heal, [own for own in targets if own not in tangled])
        for target in targets:
            if target.hole and self.left_of(target):
                try:
                    self._plug(target, target.hole)
                except OccbridgeError:
                    self.reasons.setdefault(target, UNCLOSED)

    def _together_then_apart(
        self, remove: Callable[[list[list[Target]]], None], targets: list[Target]
    ) -> None:
        """What fails together with its neighbours may go alone, or once they have gone."""
        remove(self._clusters(targets))
        crowded = [own for cluster in self._clusters(targets) if len(cluster) > 1 for own in cluster]
        while apart := self._first_of_each_cluster(crowded):
            remove([[own] for own in apart])
            crowded = [own for own in crowded if own not in apart]

    def _sharpened(self, blends: list[Target]) -> Callable[[TopoDS_Shape, list[int]], Edit]:
        def edit(shape: TopoDS_Shape, faces: list[int]) -> Edit:
            now = self.descent.faces_from
            olds = (pair for blend in blends for pair in blend.supports)
            supports = {face: now(own) for old, own in olds for face in now([old])}
            return sharpened(shape, {face: supports[face] for face in faces}, self._tolerance)

        return edit

    def _heal(self, clusters: list[list[Target]]) -> None:
        """A few at a time: each call has a fixed cost, and one bad feature spoils a whole call."""
        counts = np.cumsum([len(self._faces(own)) for own in clusters], dtype=int)
        for rows in groups(counts // _FACES_AT_ONCE):
            self._remove(self._healed, [clusters[row] for row in rows])

    def _healed(self, shape: TopoDS_Shape, faces: list[int]) -> Edit:
        if self._hangs >= _MOST_HANGS:
            raise Refused("it was not tried, since the kernel had to be stopped on several others")
        try:
            return edits.healed(shape, faces)
        except Hung:
            self._hangs += 1
            raise

    def _plug(self, target: Target, hole: Hole) -> None:
        edit = plugged(self.current, hole, self.left_of(target))
        after = self._valid(edit)
        if _volume(after) <= _volume(self.current) or _shells(after) > _shells(self.current):
            raise Refused("a cavity would be left")
        self._take(edit, after)
        self.reasons[target] = _PLUGGED
        # A dent goes too where its rim is a whole loop.
        caps = np.flatnonzero(edit.descent.links[FACE].sum(0) == 0)
        faces, sides = np.union1d(self.left_of(target), caps).astype(int), self.current._edges.sides
        label = components(len(after.faces), *sides[np.isin(sides, faces).all(1)].T)
        dents = [faces[rows].tolist() for rows in groups(label[faces])]
        if whole := [face for dent in dents if self._is_inner(dent) for face in dent]:
            edit = edits.without_loops(after.shape, whole)
            self._take(edit, self._valid(edit))

    def _around(self, faces: list[int]) -> list[int]:
        sides = self.current._edges.sides
        return np.setdiff1d(sides[np.isin(sides, faces).any(1)], faces).tolist()

    def _is_analytic_spline(self, face: int) -> bool:
        is_spline = BRepAdaptor_Surface(self.current.faces[face], False).GetType() == GeomAbs_BSplineSurface
        return is_spline and bool(self.current._surfaces.analytic[face])

    def _first_of_each_cluster(self, targets: Sequence[Target]) -> list[Target]:
        """As many as do not touch each other, the earlier first."""
        chosen, near, sides = [], np.zeros(len(self.current.faces), bool), self.current._edges.sides
        for target in targets:
            if (faces := self.left_of(target)) and not near[faces].any():
                chosen.append(target)
                near[sides[np.isin(sides, faces).any(1)]] = True
        return chosen

    def _clusters(self, targets: Sequence[Target]) -> list[list[Target]]:
        """The targets that are still there, in sets that touch each other."""
        left = [(target, faces) for target in targets if (faces := self.left_of(target))]
        within = np.array([(faces[0], face) for _, faces in left for face in faces], int).reshape(-1, 2)
        links = np.vstack([within, (sides := self.current._edges.sides)[np.isin(sides, within[:, 1]).all(1)]])
        label = components(len(self.current.faces), *links.T)[[faces[0] for _, faces in left]]
        return [[left[row][0] for row in rows] for rows in groups(label)]

    def _is_inner(self, faces: list[int]) -> bool:
        """Whether no edge of the rest of the part ends on some faces."""
        is_own = np.isin(self.current._edges.sides, faces).any(1)
        ends = self.current._edges.ends
        return not np.isin(ends[~is_own], ends[is_own]).any()

    def _faces(self, targets: Sequence[Target]) -> list[int]:
        return self.descent.faces_from(face for target in targets for face in target.faces)

    def _remove(self, way: Callable[[TopoDS_Shape, list[int]], Edit], clusters: list[list[Target]]) -> None:
        def attempt(some: list[list[Target]]) -> None:
            if targets := [target for cluster in some for target in cluster if self.left_of(target)]:
                self.reasons |= dict.fromkeys(targets, UNCLOSED)
                try:
                    self._try(way(self.current.shape, self._faces(targets)), targets)
                except Refused as error:
                    self.reasons |= dict.fromkeys(targets, str(error))
                    raise

        _in_halves(attempt, clusters)

    def _try(self, edit: Edit, targets: list[Target]) -> None:
        before, gone = self.current, []
        is_lost = np.diff(edit.descent.links[FACE].indptr) == 0
        for target in targets:
            if (own := is_lost[self.left_of(target)]).all():
                gone.append(target)
            elif own.any() and not self._is_shared(target, targets):
                raise Refused("only a part of it would go")
        if not gone:
            return
        after, area = self._valid(edit), before._measures.area
        if area @ is_lost > 2 * area[self._faces(gone)].sum():
            raise Refused("other faces would go with it")
        bounds = [(own.adds, own.reach * area[self.left_of(own)].sum()) for own in gone]
        most_added = sum(bound for adds, bound in bounds if adds is not False)
        most_taken = sum(bound for adds, bound in bounds if adds is not True)
        is_exact = before._surfaces.analytic.all()
        noise = _volume(before) * _VOLUME_NOISE * (1e-2 if is_exact else 1)
        if not -most_taken - noise < _volume(after) - _volume(before) < most_added + noise:
            raise Refused("the part would change beyond it")
        self._take(edit, after)

    def _is_shared(self, target: Target, targets: list[Target]) -> bool:
        """Whether it has faces in common with another, as a hole has with the fillet at its mouth."""
        return any(own is not target and not set(own.faces).isdisjoint(target.faces) for own in targets)

    def _valid(self, edit: Edit) -> Part:
        after = Part(edit.shape)
        with suppress(Exception):  # OCP's exceptions share no base class of their own
            is_tight = after._edges.slack.max() <= self._loosest
            if is_tight and after._measures.volume.sum() > 0 and BRepCheck_Analyzer(edit.shape).IsValid():
                return after
        raise Refused("the result would not be a valid solid")

    def _take(self, edit: Edit, after: Part) -> None:
        self.current, self.descent = after, self.descent.then(edit.descent)


def _in_halves(attempt: Callable[[list[T]], None], items: list[T]) -> None:
    """Try some items together, and each half of them where that fails."""
    try:
        if items:
            attempt(items)
    except OccbridgeError as error:
        size = 1 if isinstance(error, Hung) else (len(items) + 1) // 2  # halving would hang again each time
        for start in range(0, len(items) * (len(items) > 1), size):
            _in_halves(attempt, items[start : start + size])


def _shells(part: Part) -> int:
    return len(list(explore(part.shape, TopAbs_SHELL)))


def _volume(part: Part) -> float:
    return part.volume or 0.0
