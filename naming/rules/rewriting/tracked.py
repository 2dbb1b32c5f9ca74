"""A rule as a step of a tracked history, so that references survive it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from OCP.BRepAlgoAPI import BRepAlgoAPI_Check
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeVertex
from OCP.BRepExtrema import BRepExtrema_DistShapeShape
from OCP.gp import gp_Pnt

from occbridge.kernel.arrays import norm

from ...boards.cells import EDGE, FACE, SOLID, VERTEX, ShapeCells
from ...boards.changes import NONE, Address
from ...boards.step import Step
from ...body import Body, steps_of
from ...errors import OperationError
from ...gmap.conversion.shapes import traced
from ...gmap.conversion.solids import Assembly
from ...gmap.errors import MapError
from ...gmap.map import GMap
from ...operations.picking import pick
from ..errors import MatchError, RuleError
from ..limits import MAX_DARTS
from ..model.rule import Rule
from ..model.storage import RuleLike, as_rule
from .application import apply

_SAME = 1e-9  # of the diagonal: a vertex that has moved less has stayed
_WITHIN = 1e-6  # of the diagonal: a point this near to a cell is on it


def apply_to_body(rule: RuleLike, body: Body, at: Any = None, *, id: str, max_darts: int = MAX_DARTS) -> Body:
    """Apply a rule to a tracked body, everywhere or `at` some cells or references.

    The faces that it changes must be planar, with straight edges. The others are kept as they are, whatever
    their shape. The result is checked, and `OperationError` tells why there is none.
    """
    (step,) = steps_of(body)
    places = None if at is None else pick(body, at, id)
    try:
        return Body(_RuleStep(id, step, as_rule(rule), places, max_darts))
    except (MapError, MatchError, RuleError) as error:
        raise OperationError(id, str(error)) from error


class _RuleStep(Step):
    """From a shape to its map, through the rule, and back; and the map's board in the kernel's cells."""

    def __init__(self, id: str, source: Step, rule: Rule, places: list[Address] | None, most: int) -> None:
        before = source.after
        old, self._numbers = traced(before)
        if rule.dimension >= SOLID and len(old.cells((0, 1, 2))) > before.count(SOLID) > 0:
            raise MapError("a rule on volumes cannot treat a solid with a cavity")
        self._gmap = old.copy()
        self._size = float(norm(np.ptp(old.positions.values, axis=0)))
        darts = None if places is None else self._darts(rule, places)
        self._board = apply(rule, self._gmap, darts, max_darts=most)
        self._assembly = Assembly(self._gmap, self._intact_cells(old, before), before)
        super().__init__(id, [source], self._assembly.shape)
        self.base, self.overlapping = source.base, source.overlapping
        has_multiplied = self.after.count(SOLID) > 1 >= before.count(SOLID)
        if has_multiplied and not BRepAlgoAPI_Check(self.shape, False).IsValid():
            raise MapError("the solids that the rule makes overlap")
        self._darts_of = cache(self._result_darts)

    def links(self, dimension: int, vanished: list[int]) -> list[tuple[int, int]]:
        if dimension > self._gmap.dimension:
            return []
        changes = self._board._changes(dimension)
        links = []
        for number, darts in self._darts_of(dimension).items():
            ancestors = [old for dart in darts for old in changes.ancestors(dart)]
            olds = set(self._numbers[ancestors, dimension].tolist()) - {NONE}
            # A piece without a preserved dart, like the middle triangle of four, is still part of its cell.
            makers = () if olds or dimension == VERTEX else self._makers(dimension, number)
            olds |= {old for d, old in makers if d == dimension and self._lies_in(dimension, darts[0], old)}
            links += [(old, number) for old in olds]
        return links

    def generators(self, dimension: int, number: int) -> Sequence[Address]:
        """The solid is left out beside a smaller cell."""
        makers = self._makers(dimension, number)
        smaller = [maker for maker in makers if maker[0] < SOLID]
        return smaller or makers or super().generators(dimension, number)

    def _makers(self, dimension: int, number: int) -> list[Address]:
        darts = self._darts_of(dimension).get(number, [])
        if not darts or darts[0] < len(self._numbers) or self._board._changes(dimension).ancestors(darts[0]):
            return []
        makers = self._board._generators(dimension, darts[0])
        return [(d, old) for d, dart in makers if (old := int(self._numbers[dart, d])) != NONE]

    def _darts(self, rule: Rule, places: list[Address]) -> np.ndarray:
        """Every dart of the cells; or one of each, where a match takes in more than the hook's orbit."""
        most = None if len(rule.left.nodes) == 1 else 1
        darts = [np.flatnonzero(self._numbers[:, dimension] == number)[:most] for dimension, number in places]
        if not darts or not all(map(len, darts)):
            raise MapError("it needs cells that bound a face to work on")
        return np.concatenate(darts)

    def _intact_cells(self, old: GMap, before: ShapeCells) -> list[dict[int, Any]]:
        """The vertices, edges and faces that are what they were, by their lowest darts in the new map."""
        gmap, kept = self._gmap, []
        darts = gmap.darts[gmap.darts < len(old.alive)]
        intact = np.ones(len(gmap.alive), bool)  # per dart: its cells so far are all kept
        intact[darts] = norm(gmap.positions[darts] - old.positions[darts]) <= _SAME * self._size
        for dimension in (VERTEX, EDGE, FACE):
            changes, lowest = self._board._changes(dimension), gmap._lowest(gmap._type(dimension))
            altered = [after for group in changes.splits_and_merges for after in group.after]
            altered += changes.created.tolist()
            if dimension == FACE:
                altered += changes.modified[:, 1].tolist()
            spoilt = np.isin(lowest, altered) | np.isin(lowest, lowest[~intact & gmap.alive])
            if dimension == EDGE:  # it must also still end where it did
                ends = norm(old.positions[old.alpha[0][darts]] - gmap.positions[gmap.alpha[0][darts]])
                spoilt |= np.isin(lowest, lowest[darts[ends > _SAME * self._size]])
            heads = np.unique(lowest[gmap.alive & ~spoilt])
            numbers = zip(heads.tolist(), self._numbers[heads, dimension].tolist())
            kept.append({dart: before.cell(dimension, n) for dart, n in numbers if n != NONE})
            intact &= ~spoilt
        return kept

    def _result_darts(self, dimension: int) -> dict[int, list[int]]:
        """For each cell of the result, the lowest darts of the map's cells that it stands for."""
        darts: dict[int, list[int]] = {}
        for dart, cell in sorted(self._assembly.cells[dimension].items()):
            if (number := self.after.number(dimension, cell)) != NONE and dimension <= self._gmap.dimension:
                darts.setdefault(number, []).append(dart)
        return darts

    def _lies_in(self, dimension: int, dart: int, old: int) -> bool:
        corners = np.unique(self._gmap.positions[self._gmap.orbit(dart, dimension)], axis=0)
        cell = self.before.cell(dimension, old)
        return all(
            BRepExtrema_DistShapeShape(cell, BRepBuilderAPI_MakeVertex(gp_Pnt(*point)).Vertex()).Value()
            <= _WITHIN * self._size
            for point in (corners.mean(0), *corners)
        )
