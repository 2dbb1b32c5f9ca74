"""The step of any kernel builder: what the builder says, completed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.TopoDS import TopoDS_Shape

from ..boards.cells import DIMENSIONS, FACE, SOLID, ShapeCells
from ..boards.changes import NONE, Address
from ..boards.step import Step
from ..errors import OperationError
from .completion import links_by_faces, twins
from .history import CAPS, BuilderHistory, outer_makers, read_history
from .tracing import Traced


class Built(Step):
    """The builder is asked at once, so that it need not be kept. It may have worked on `copies`."""

    def __init__(
        self,
        id: str,
        inputs: Sequence[Step],
        builder: Any,
        shape: TopoDS_Shape,
        copies: Sequence[TopoDS_Shape] = (),
    ) -> None:
        super().__init__(id, inputs, shape)
        self.overlapping = any(source.overlapping for source in inputs)
        given = ShapeCells(*copies) if copies else self.before
        places = [self.after.numbers_of(given, d) if copies else self.kept(d) for d in DIMENSIONS]
        if isinstance(builder, Traced):
            history = builder.history(given, self.after)
        else:
            history = read_history(builder, given, self.after, places, bool(copies))
        self._history: BuilderHistory = history
        self.reversible = history.reversible
        self.interpolates = history.interpolates
        self.former_names = history.former
        self._copied = bool(copies)
        self._rebuilt = [np.flatnonzero(place == NONE).tolist() for place in places]

    @property
    def knows_inputs(self) -> bool:
        """Whether the builder has said anything of them."""
        kept = any(len(self._rebuilt[d]) < self.before.count(d) for d in DIMENSIONS)
        return kept or any(self._history.links) or bool(self._history.makers)

    def links(self, dimension: int, vanished: list[int]) -> Any:
        links = set(self._history.links[dimension])
        if dimension == SOLID:
            return links | self.solids_by_faces()
        known = {new for _, new in links}
        unlinked = (new for new in self.new_cells(dimension) if new not in known)
        news = [new for new in unlinked if self._may_descend((dimension, new))]
        olds = self._rebuilt[dimension]
        if dimension < FACE and news:
            moves, local = self._history.moves, not self._copied
            links.update(links_by_faces(self, dimension, olds, news, moves, local=local))
        olds, news = (sorted(set(some) - {link[k] for link in links}) for k, some in enumerate((olds, news)))
        return links.union(twins(self, dimension, olds, news))

    def generators(self, dimension: int, number: int) -> Sequence[Address]:
        if makers := self._history.makers.get((dimension, number)):
            return makers
        return self._from_neighbours(number) if dimension == FACE else super().generators(dimension, number)

    def parents(self, dimension: int, number: int) -> Sequence[Address]:
        makers = self._history.makers.get((dimension, number)) or self.generators(dimension, number)
        return outer_makers(makers)

    def _roles(self, dimension: int) -> Mapping[int, str]:
        created = super()._roles(dimension)
        roles = {number: role for (d, number), role in self._history.roles.items() if d == dimension}
        kept = {number: role for number, role in roles.items() if number in created or role in CAPS}
        return dict.fromkeys(created, "solid") if dimension == SOLID else {**created, **kept}

    def _may_descend(self, cell: Address) -> bool:
        """A cell that was generated has no ancestor, unless it is in a cap."""
        return cell not in self._history.makers or self._history.roles.get(cell) in CAPS

    def _from_neighbours(self, face: int) -> Sequence[Address]:
        """For a face that the builder says nothing of: what made its edges, or else the faces around it."""
        found: dict[int, set[Address]] = defaultdict(set)
        for edge in self.after.below(FACE, face, FACE - 1):
            found[0].update(self._history.makers.get((FACE - 1, edge), ()))
            for other in self.after.above(FACE - 1, edge, FACE):
                found[1].update(self._history.makers.get((FACE, other), ()))
                found[2].update((FACE, old) for old in self.changes(FACE).ancestors(other))
        return sorted(found[0] or found[1] or found[2]) or self.whole_inputs


def result_of(builder: Any, id: str, cause: str) -> TopoDS_Shape:
    if not builder.IsDone() or builder.Shape().IsNull():
        raise OperationError(id, cause)
    return builder.Shape()


def valid(shape: TopoDS_Shape, id: str, cause: str) -> TopoDS_Shape:
    """The kernel often reports success with a shape that is of no use."""
    if shape.IsNull() or not BRepCheck_Analyzer(shape).IsValid():
        raise OperationError(id, f"the result is not a valid shape: {cause}")
    return shape
