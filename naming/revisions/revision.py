"""What became of each face between two revisions of a part."""

from __future__ import annotations

import math
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
from OCP.BRepBuilderAPI import BRepBuilderAPI_Transform

from occbridge.boundary.part import RELATIVE_TOLERANCE
from occbridge.errors import OccbridgeError
from occbridge.kernel.shapes import trsf_of

from ..boards.board import Board, Event
from ..boards.cells import FACE
from ..boards.changes import NONE, NOUNS, Changes, Group
from ..body import Body
from ..operations.tracking import track
from ..references.answer import Answer, Resolution, ambiguous, deleted
from ..references.reference import Reference, sole_source
from .alignment import alignment
from .comparison import Comparison
from .faces import Faces

FATES = ("stayed", "moved", "changed", "split", "merged", "regrouped", "came", "went")
_FATE_OF_KIND = {"unchanged": "stayed", "created": "came", "deleted": "went"}


def diff(old: Any, new: Any, tolerance: float | None = None) -> Revision:
    """Compare two shapes that share no history. What differs by less than the tolerance is the same."""
    if tolerance is not None and not (math.isfinite(tolerance) and tolerance > 0):
        raise ValueError(f"the tolerance must be a positive length, not {tolerance}")
    before = old if isinstance(old, Body) else track(old, "part")
    after = new if isinstance(new, Body) else track(new, before.id)
    return Revision(before, after, tolerance, bare=before is not old)


class Revision:
    """`old` and `new` are bodies, and `board` leads from one to the other.

    `motion` is None, or a matrix of three rows of four where the whole part has moved. Faces are then
    compared as if it had not, and those that have only gone along count as moved.
    """

    def __init__(self, old: Body, new: Body, tolerance: float | None, bare: bool) -> None:
        """`bare` says that the old revision came as a shape, without a history or an id."""
        self.old, self.new, self._bare = old, new, bare
        self._old_as = cache(lambda id: track(old.shape, id))
        if not (old._step.after.count(FACE) and new._step.after.count(FACE)):
            raise OccbridgeError("both revisions must have a face")
        before, after = Faces(old.shape), Faces(new.shape)
        tolerance = tolerance or RELATIVE_TOLERANCE * max(before.part.size, after.part.size)
        self.motion, self._one_way = alignment(before, after, tolerance)
        if self.motion is not None:
            before = Faces(BRepBuilderAPI_Transform(old.shape, trsf_of(self.motion), True).Shape())
        self._step = Comparison("diff", before, after, tolerance)
        self.board = Board("diff", old._step.after, new._step.after, self._changes, self._step.generators)

    @cached_property
    def faces(self) -> dict[str, list[Event]]:
        """The events of faces, under `stayed`, `moved`, `changed`, `split`, `merged`, `regrouped`, `came`
        and `went`. A face that has moved has kept its form."""
        event = partial(self.board._event, FACE)
        return {fate: list(map(event, groups)) for fate, groups in self._fates.items()}

    def carry(self, reference: Reference | str) -> Answer:
        """What a reference to the old revision means in the new one."""
        start = self._in_old(reference if isinstance(reference, Reference) else Reference.parse(reference))
        if not start.cells:
            return Answer(start.status, (), f"it is not in the old revision either ({start.reason})")
        dimensions, olds = zip(*map(self.old._step.after.locate, start.cells))
        status, numbers, reason, *_ = self._follow(dimensions[0], list(olds))
        if start.status == "ambiguous" and numbers:
            status, reason = start.status, start.reason
        cells = tuple(self.new._step.after.cell(dimensions[0], n) for n in numbers)
        return Answer(status, cells, reason, _library=self.new._step.library)

    def _in_old(self, reference: Reference) -> Answer:
        if not self._bare:
            return self.old.resolve(reference)
        if not (id := sole_source(reference)):
            raise OccbridgeError("the reference needs labels or a history, and the old revision has neither")
        return self._old_as(id).resolve(reference)

    def _changes(self, dimension: int) -> Changes:
        changes = self._step.changes(dimension)
        return changes if self.motion is None else Changes(changes.links)

    @cached_property
    def _fates(self) -> dict[str, list[Group]]:
        step, changes = self._step, self._step.changes(FACE)
        fates: dict[str, list[Group]] = {fate: [] for fate in FATES}
        for old, new in changes.unchanged.tolist():
            if self.motion is None:
                fates["stayed"].append(Group("unchanged", [old], [new]))
            else:
                fates["moved"].append(Group("modified", [old], [new]))
        for group in changes.groups:
            fate = _FATE_OF_KIND.get(group.kind, group.kind)
            if group.kind == "modified":
                fate = "moved" if _has_only_moved(step, group.before[0], group.after[0]) else "changed"
            fates[fate].append(group)
        return fates

    def _follow(self, dimension: int, olds: list[int]) -> Resolution:
        changes = self._step.changes(dimension)
        news = sorted({new for old in olds for new in changes.descendants(old)})
        if maybe := self._candidates(dimension, olds):
            return ambiguous(sorted(news + maybe), "geometry cannot tell which of these come from it")
        if not news:
            return deleted(f"the new revision has no such {NOUNS[dimension]}")
        if not self._one_way:
            return ambiguous(news, "the part was turned, and fits as well in another attitude")
        if len(news) > 1:
            return Resolution("split", news, f"it is now in {len(news)} pieces")
        if not set(olds).issuperset(changes.ancestors(news[0])):
            return Resolution("merged", news, "it has become one with another cell")
        return Resolution("found", news, "one cell of the new revision comes from it")

    def _candidates(self, dimension: int, olds: list[int]) -> list[int]:
        """The created cells on whatever faces the faces of these cells may have become."""
        step, changes, found = self._step, self._step.changes(dimension), set[int]()
        for old in olds if dimension <= FACE else ():
            faces = [old] if dimension == FACE else step.before.above(dimension, old, FACE)
            doubtful = not changes.descendants(old) or not step.doubts.keys().isdisjoint(faces)
            if faces and doubtful and step.kept(dimension)[old] == NONE:
                sides = (step.changes(FACE).descendants(face) + step.doubts.get(face, []) for face in faces)
                below = partial(step.after.below, FACE, lower=dimension)
                cells = ({cell for face in side for cell in below(face)} for side in sides)
                found |= set(changes.created.tolist()).intersection(*cells)
        return sorted(found)


def _has_only_moved(step: Comparison, old: int, new: int) -> bool:
    """A face in which a hole has moved has the same area and perimeter, but its outer box stays."""
    before, after, tolerance = step.old, step.new, step.tolerance
    congruent = np.abs(before.form[old] - after.form[new]).max() < tolerance
    return bool(congruent and np.abs(before.boxes[old] - after.boxes[new]).max() > 2 * tolerance)
