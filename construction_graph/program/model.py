"""The operations of a construction. They hold no geometry, only numbers that follow named dimensions."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from .expressions import ZERO, Expression

Point = tuple[Expression, Expression]
Point3 = tuple[Expression, Expression, Expression]
Direction = tuple[float, float, float]
Indices = tuple[int, ...]  # of a place in a row or a grid, one for each direction
AxisName = Literal["X", "Y", "Z"]
AXES: tuple[AxisName, ...] = ("X", "Y", "Z")

# Where things stand. A list of places is a product, as in build123d: the last applies first.


@dataclass(frozen=True)
class Workplane:
    name: Literal["XY", "YZ", "XZ"]
    offset: Expression = ZERO


@dataclass(frozen=True)
class Frame:
    origin: Point3
    x_direction: Direction
    z_direction: Direction


@dataclass(frozen=True)
class Shift:
    point: Point


@dataclass(frozen=True)
class Turn:
    angle: Expression


@dataclass(frozen=True)
class Flip:
    """Upside down, by half a turn about x."""


@dataclass(frozen=True)
class Grid:
    """Places along x and y, about the origin if centred and else from it; y runs first."""

    pitches: Point
    counts: Point
    centred: bool
    skipped: tuple[Indices, ...] = ()


@dataclass(frozen=True)
class Polar:
    """Places on a circle, each turned outward, `pitch` degrees apart or else all the way round."""

    radius: Expression
    count: Expression
    start: Expression = ZERO
    pitch: Expression | None = None
    skipped: tuple[int, ...] = ()


@dataclass(frozen=True)
class Points:
    points: tuple[Point, ...]


Place = Workplane | Frame | Shift | Turn | Flip | Grid | Polar | Points

# Copies of a placed solid, in the part's own frame.


@dataclass(frozen=True)
class Rows:
    steps: tuple[Point3, ...]
    counts: tuple[Expression, ...]
    skipped: tuple[Indices, ...] = ()


@dataclass(frozen=True)
class Around:
    point: Point3
    direction: Direction
    count: Expression
    pitch: Expression | None = None
    skipped: tuple[int, ...] = ()


@dataclass(frozen=True)
class Offsets:
    offsets: tuple[Point3, ...]


@dataclass(frozen=True)
class Mirror:
    point: Point3
    normal: Direction


Copies = Rows | Around | Offsets | Mirror

# The shapes of a sketch. The first five are centred on the origin.


@dataclass(frozen=True)
class Circle:
    diameter: Expression


@dataclass(frozen=True)
class Ellipse:
    radii: Point


@dataclass(frozen=True)
class Rectangle:
    sizes: Point
    radius: Expression = ZERO


@dataclass(frozen=True)
class Slot:
    length: Expression  # along x, overall
    width: Expression


@dataclass(frozen=True)
class RegularPolygon:
    across_flats: Expression  # twice the distance to a side; a corner lies on the x axis
    sides: int


@dataclass(frozen=True)
class Polygon:
    """Corners in anticlockwise order, each rounded by its radius if there are radii."""

    points: tuple[Point, ...]
    radii: tuple[Expression, ...] = ()


@dataclass(frozen=True)
class LineTo:
    end: Point


@dataclass(frozen=True)
class RadiusArcTo:
    """The short arc; clockwise for a positive radius."""

    end: Point
    radius: Expression


@dataclass(frozen=True)
class ArcTo:
    end: Point
    through: Point


@dataclass(frozen=True)
class SplineTo:
    end: Point
    inner_poles: tuple[tuple[float, float], ...]
    knots: tuple[float, ...]
    degree: int
    weights: tuple[float, ...] = ()


Stroke = LineTo | RadiusArcTo | ArcTo | SplineTo


@dataclass(frozen=True)
class Outline:
    """A closed run of strokes, anticlockwise; the first starts where the last ends."""

    strokes: tuple[Stroke, ...]


Shape = Circle | Ellipse | Rectangle | Slot | RegularPolygon | Polygon | Outline


@dataclass(frozen=True)
class Figure:
    """A shape at some places, joined to the figures before it or taken out of them."""

    shape: Shape
    places: tuple[Place, ...] = ()
    subtract: bool = False


# Solids, in the frame of their operation's places.


@dataclass(frozen=True)
class Extrusion:
    sketch: tuple[Figure, ...]
    amount: Expression  # along z, of either sign
    taper: Expression = ZERO  # degrees by which the walls lean inward


@dataclass(frozen=True)
class Revolution:
    """A sketch in the plane XZ, turned about z."""

    sketch: tuple[Figure, ...]
    angle: Expression | None = None


@dataclass(frozen=True)
class Hole:
    """Down from the origin, with a counterbore of `head_depth` or a countersink of `angle` degrees.

    As in build123d, it also clears the head's width above the origin, as far as it is deep.
    """

    diameter: Expression
    depth: Expression
    head_diameter: Expression
    head_depth: Expression = ZERO
    angle: Expression | None = None


Solid = Extrusion | Revolution | Hole


@dataclass(frozen=True)
class Feature:
    """Add or cut a solid, at each of its places and copies."""

    id: str
    kind: Literal["add", "cut"]
    solid: Solid
    places: tuple[Place, ...] = ()
    copies: tuple[Copies, ...] = ()


@dataclass(frozen=True)
class Edge:
    """An edge of the body so far: its persistent name, and a point on it that follows the dimensions."""

    point: Point3
    reference: str


@dataclass(frozen=True)
class Selector:
    """A rule that picks a blend's edges: all of them, those along an axis, or those at one end of it."""

    rule: Literal["all", "along", "lowest", "highest"]
    axis: AxisName = "Z"


@dataclass(frozen=True)
class Blend:
    """Round or bevel some edges, and those that continue them smoothly."""

    id: str
    kind: Literal["fillet", "chamfer"]
    size: Expression
    edges: tuple[Edge, ...]
    selector: Selector | None = None


@dataclass(frozen=True)
class Remainder:
    """Add or cut what no operation explains. Its solids are the graph's remainder of that kind."""

    id: str
    kind: Literal["add", "cut"]


Operation = Feature | Blend | Remainder
