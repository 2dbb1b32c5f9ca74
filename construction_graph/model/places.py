"""Where things stand. A list of places is a product, as in build123d: the last applies first."""

from __future__ import annotations

from typing import Literal

from .expressions import ZERO, Expression
from .storage import identifier, stored_as

Point = tuple[Expression, Expression]
Point3 = tuple[Expression, Expression, Expression]
Direction = tuple[float, float, float]
Indices = tuple[int, ...]  # of a place in a row or a grid, one for each direction
AxisName = Literal["X", "Y", "Z"]
PlaneName = Literal["XY", "YZ", "XZ"]
AXES: tuple[AxisName, ...] = ("X", "Y", "Z")


@stored_as("Workplane")
class Workplane:
    name: PlaneName
    offset: Expression = ZERO


@stored_as("Frame")
class Frame:
    origin: Point3
    x_direction: Direction
    z_direction: Direction


@stored_as("Shift")
class Shift:
    point: Point


@stored_as("Turn")
class Turn:
    angle: Expression


@stored_as("Tilt")
class Tilt:
    """Turned about x or y."""

    axis: Literal["X", "Y"]
    angle: Expression


@stored_as("Flip")
class Flip:
    """Upside down, by half a turn about x."""


@stored_as("Grid")
class Grid:
    """Places along x and y, about the origin if centred and else from it; y runs first."""

    pitches: Point
    counts: Point
    centred: bool
    skipped: tuple[Indices, ...] = ()


@stored_as("Polar")
class Polar:
    """Places on a circle, each turned outward, `pitch` degrees apart or else all the way round."""

    radius: Expression
    count: Expression
    start: Expression = ZERO
    pitch: Expression | None = None
    skipped: tuple[int, ...] = ()


@stored_as("Points")
class Points:
    points: tuple[Point, ...]


@stored_as("Datum")
class Datum:
    """A frame that several operations stand on, such as the far end of a bend. `owner` is that one's id."""

    owner: str
    places: tuple[Datum | Workplane | Frame | Shift | Turn, ...]

    def __post_init__(self) -> None:
        identifier(self.owner)


Place = Datum | Workplane | Frame | Shift | Turn | Tilt | Flip | Grid | Polar | Points

# Copies of a placed solid, in the part's own frame.


@stored_as("Rows")
class Rows:
    steps: tuple[Point3, ...]
    counts: tuple[Expression, ...]
    skipped: tuple[Indices, ...] = ()


@stored_as("Around")
class Around:
    point: Point3
    direction: Direction
    count: Expression
    pitch: Expression | None = None
    skipped: tuple[int, ...] = ()


@stored_as("Offsets")
class Offsets:
    offsets: tuple[Point3, ...]


@stored_as("Mirror")
class Mirror:
    point: Point3
    normal: Direction


Copies = Rows | Around | Offsets | Mirror
