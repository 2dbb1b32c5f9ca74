"""Move, turn, mirror or scale a body, once or as a pattern. Each cell descends from its original."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from OCP.BRepBuilderAPI import BRepBuilderAPI_Transform
from OCP.gp import gp_Trsf
from OCP.TopoDS import TopoDS_Shape

from occbridge.kernel.shapes import compound, matrix_of

from ..boards.step import Copy, Step
from ..body import Body, steps_of
from ..errors import OperationError, attempting
from .arguments import as_axis, as_vector, finite

MOST_OCCURRENCES = 100_000


def transform(body: Body, trsf: gp_Trsf, *, id: str) -> Body:
    """The image of a body. Its cells stay apart from the original's where the two meet in one history."""
    (source,) = steps_of(body)
    return Body(Copies(id, source, _image(source, trsf, id), {Copy(id): _matrix(trsf)}, source.overlapping))


def pattern(body: Body, trsfs: Iterable[gp_Trsf | None], *, id: str) -> Body:
    """A compound of images, to fuse or cut. Each is named by its place in the list; `None` leaves one out."""
    (source,) = steps_of(body)
    images, motions = [], {}
    for occurrence, trsf in enumerate(trsfs):
        if trsf is not None:
            images.append(_image(source, trsf, id))
            # A first occurrence that stays in place is the original, and outlives the pattern.
            original = occurrence == 0 and np.allclose(_matrix(trsf), np.eye(4), rtol=0, atol=1e-12)
            motions[None if original else Copy(id, occurrence)] = _matrix(trsf)
    return Body(Copies(id, source, compound(images), motions, True))


def linear_pattern(body: Body, pitch: Any, count: int, *, id: str) -> Body:
    """So many occurrences, each a vector further on. A pattern of a pattern is a grid."""
    shift, trsfs = as_vector(pitch, id), _identities(count, id)
    for occurrence, trsf in enumerate(trsfs):
        trsf.SetTranslation(shift.Multiplied(occurrence))
    return pattern(body, trsfs, id=id)


def circular_pattern(body: Body, axis: Any, count: int, pitch: float | None = None, *, id: str) -> Body:
    """So many occurrences about an axis, `pitch` degrees apart or else spread over a full turn."""
    line, trsfs = as_axis(axis, id), _identities(count, id)
    angle = math.radians(360 / count if pitch is None else finite(pitch, "pitch", id))
    for occurrence, trsf in enumerate(trsfs):
        trsf.SetRotation(line, occurrence * angle)
    return pattern(body, trsfs, id=id)


class Copies(Step):
    """Whole copies of one input, one after the other. A copy lists its cells in the original's order."""

    def __init__(
        self,
        id: str,
        source: Step,
        shape: TopoDS_Shape,
        motions: Mapping[Copy | None, np.ndarray],
        overlapping: bool,
    ) -> None:
        super().__init__(id, [source], shape)
        self.motions, self.overlapping = motions, overlapping

    def links(self, dimension: int, vanished: list[int]) -> Any:
        originals = np.tile(self.before.numbers(dimension), len(self.motions))
        return np.column_stack([originals, self.after.numbers(dimension)])

    def copies(self, dimension: int) -> Sequence[Copy | None]:
        return [copy for copy in self.motions for _ in range(self.before.count(dimension))]


def _image(source: Step, trsf: gp_Trsf, id: str) -> TopoDS_Shape:
    if not isinstance(trsf, gp_Trsf):
        raise TypeError(f"expected a gp_Trsf, not {type(trsf).__name__}")
    if not np.isfinite(matrix_of(trsf)).all():
        raise OperationError(id, "the transformation is not finite")
    with attempting(id, "transform the shape"):
        return BRepBuilderAPI_Transform(source.shape, trsf, True).Shape()


def _matrix(trsf: gp_Trsf) -> np.ndarray:
    return np.vstack([matrix_of(trsf), [0, 0, 0, 1]])


def _identities(count: int, id: str) -> list[gp_Trsf]:
    if not 1 <= operator.index(count) <= MOST_OCCURRENCES:
        raise OperationError(id, f"the count must be from 1 to {MOST_OCCURRENCES}, not {count}")
    return [gp_Trsf() for _ in range(count)]
