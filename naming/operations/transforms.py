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
from ..body import Body
from ..errors import OperationError, attempting
from .arguments import as_axis, as_plane, as_trsf, as_vector, finite
from .tracking import Call

MOST_OCCURRENCES = 100_000


def transform(body: Body, trsf: Any, *, id: str | None = None) -> Body:
    """The image of a body under a `gp_Trsf` or a location.

    Its cells stay apart from the original's where the two meet in one history.
    """
    call = Call("transform", id, body, begins=True)
    return _transformed(call, as_trsf(trsf, call.id))


def mirror(body: Body, plane: Any, *, id: str | None = None) -> Body:
    """The image of a body in a plane: a point and a normal, or a plane object. Fuse the two to get both."""
    call, trsf = Call("mirror", id, body, begins=True), gp_Trsf()
    trsf.SetMirror(as_plane(plane, call.id).Position().Ax2())
    return _transformed(call, trsf)


def pattern(body: Body, trsfs: Iterable[Any], *, id: str | None = None) -> Body:
    """A compound of images, to fuse or cut. Each is named by its place in the list; `None` leaves one out."""
    call = Call("pattern", id, body, begins=True)
    return _patterned(call, [None if trsf is None else as_trsf(trsf, call.id) for trsf in trsfs])


def linear_pattern(body: Body, pitch: Any, count: int, *, id: str | None = None) -> Body:
    """So many occurrences, each a vector further on. A pattern of a pattern is a grid."""
    call = Call("pattern", id, body, begins=True)
    shift, trsfs = as_vector(pitch, call.id), _identities(count, call.id)
    for occurrence, trsf in enumerate(trsfs):
        trsf.SetTranslation(shift.Multiplied(occurrence))
    return _patterned(call, trsfs)


def circular_pattern(
    body: Body, axis: Any, count: int, pitch: float | None = None, *, id: str | None = None
) -> Body:
    """So many occurrences about an axis, `pitch` degrees apart or else spread over a full turn."""
    call = Call("pattern", id, body, begins=True)
    line, trsfs = as_axis(axis, call.id), _identities(count, call.id)
    angle = math.radians(360 / count if pitch is None else finite(pitch, "pitch", call.id))
    for occurrence, trsf in enumerate(trsfs):
        trsf.SetRotation(line, occurrence * angle)
    return _patterned(call, trsfs)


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


def _transformed(call: Call, trsf: gp_Trsf) -> Body:
    (source,), id = call.inputs, call.id
    motions: dict[Copy | None, np.ndarray] = {Copy(id): _matrix(trsf)}
    return call.body(lambda: Copies(id, source, _image(source, trsf, id), motions, source.overlapping), trsf)


def _patterned(call: Call, trsfs: Sequence[gp_Trsf | None]) -> Body:
    (source,), id = call.inputs, call.id

    def make() -> Step:
        images, motions = [], {}
        for occurrence, trsf in enumerate(trsfs):
            if trsf is not None:
                images.append(_image(source, trsf, id))
                # A first occurrence that stays in place is the original, and outlives the pattern.
                original = occurrence == 0 and np.allclose(_matrix(trsf), np.eye(4), rtol=0, atol=1e-12)
                motions[None if original else Copy(id, occurrence)] = _matrix(trsf)
        return Copies(id, source, compound(images), motions, True)

    return call.body(make, trsfs)


def _image(source: Step, trsf: gp_Trsf, id: str) -> TopoDS_Shape:
    with attempting(id, "transform the shape"):
        return BRepBuilderAPI_Transform(source.shape, trsf, True).Shape()


def _matrix(trsf: gp_Trsf) -> np.ndarray:
    return np.vstack([matrix_of(trsf), [0, 0, 0, 1]])


def _identities(count: int, id: str) -> list[gp_Trsf]:
    if not 1 <= operator.index(count) <= MOST_OCCURRENCES:
        raise OperationError(id, f"the count must be from 1 to {MOST_OCCURRENCES}, not {count}")
    return [gp_Trsf() for _ in range(count)]
