"""Where the faces, corners and centres of a tree lie along each direction: what dimensions run between."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from ...model.expressions import Expression

# A tangent is a circle's extreme; a middle lies between a shape's two ends; a joint is a corner on an arc;
# and an end is the corner to which an outline reaches.
Role = Literal["face", "tangent", "centre", "middle", "corner", "joint", "end"]
SIDES = {"x": ("left", "right"), "y": ("front", "rear"), "z": ("bottom", "top")}


class Mark(NamedTuple):
    value: float
    expression: Expression
    role: Role
    owner: str
    box: np.ndarray  # low and high, in the frame of its scale
    facing: int = 0  # of a face of the part: to which side the air lies
    is_real: bool = True  # false where only a tool reaches, in the air or within the material
    pitch: Expression | None = None  # at either end of a row that has a count: the step outward
    may_move: bool = False  # a square wall, whose place matters only within the part
    breadth: float = math.inf  # the least size of one occurrence, where the box is that of a whole row


class Row(NamedTuple):
    """Occurrences along a scale, with a count that can be changed."""

    first: float  # the middles of those at its ends
    last: float
    copies: int
    is_round: bool
    number: Expression
    pitch: Expression

    @property
    def span(self) -> Expression:
        return span_of(self.number, self.pitch)


def span_of(number: Expression, pitch: Expression) -> Expression:
    """Multiplied out, so that rows of n and of n - 1 have a term in common."""
    return (number - number.constant) * pitch + pitch * (number.constant - 1)


@dataclass(eq=False)
class Scale:
    """The marks along one direction from one origin, or the radii about one axis."""

    frame: np.ndarray  # the direction or the axis, and two more across it, as columns
    origin: np.ndarray
    is_radial: bool
    reach: tuple[float, float] | None  # just within the ends of all that is added, along an axis of the part
    marks: list[Mark] = field(default_factory=list)
    rows: tuple[Row, ...] = ()
    is_measured: bool = False  # false while only the slanted lines of sketches lie across it

    @cached_property
    def letter(self) -> str:
        """Of the part's axis that it runs along; empty for any other direction."""
        axis = np.abs(self.frame[:, 0])
        return "xyz"[int(axis.argmax())] if axis.max() > 1 - 1e-12 and not self.is_radial else ""

    def box_of(self, points: np.ndarray, value: float) -> np.ndarray:
        """Around some points of the part. That of a radius has only a range along the axis."""
        local = (points - self.origin) @ self.frame
        box = np.array([local.min(0), local.max(0)])
        return np.array([[value, box[0, 0], 0], [value, box[1, 0], 0]]) if self.is_radial else box


class Table(NamedTuple):
    """A scale's marks as arrays, and for each pair what their boxes have in common."""

    values: np.ndarray
    roles: np.ndarray
    facings: np.ndarray
    owners: np.ndarray  # numbered in the order of the tree
    boxes: np.ndarray
    overlaps: np.ndarray  # across the scale, the lesser of the two; negative for a gap

    @classmethod
    def of(cls, scale: Scale) -> Table:
        marks, boxes = scale.marks, np.array([mark.box for mark in scale.marks])
        order = {owner: number for number, owner in enumerate(dict.fromkeys(mark.owner for mark in marks))}
        across = boxes[:, :, 1 : 2 if scale.is_radial else 3]
        overlaps = np.minimum(across[:, None, 1], across[:, 1]) - np.maximum(across[:, None, 0], across[:, 0])
        values, roles = np.array([mark.value for mark in marks]), np.array([mark.role for mark in marks])
        return cls(
            values,
            roles,
            np.array([mark.facing for mark in marks]),
            np.array([order[mark.owner] for mark in marks]),
            boxes,
            overlaps.min(2),
        )

    def having(self, *roles: Role) -> np.ndarray:
        return np.any([self.roles == role for role in roles], axis=0)
