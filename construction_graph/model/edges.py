"""How a blend picks its edges."""

from __future__ import annotations

from typing import Literal

from .expressions import Expression
from .places import AxisName, Point3
from .storage import stored_as


@stored_as("Edge")
class Edge:
    """An edge of the body so far: its persistent name, and a point on it that follows the dimensions."""

    point: Point3
    reference: str


@stored_as("Selector")
class Selector:
    """A rule that picks a blend's edges: all of them, those along an axis, or those at one end of it."""

    rule: Literal["all", "along", "lowest", "highest"]
    axis: AxisName = "Z"


@stored_as("EdgeRule")
class EdgeRule:
    """The creases of the body so far that meet every condition which is stated.

    An edge has a coordinate if all of it lies there. `radius` is that of a circle or an arc.
    """

    x: Expression | None = None
    y: Expression | None = None
    z: Expression | None = None
    radius: Expression | None = None
    along: AxisName | None = None  # straight, and in this direction
    concave: bool | None = None
    length: Expression | None = None  # of a straight one
