"""The operations of a construction. They hold no geometry, only numbers that follow named dimensions."""

from __future__ import annotations

from typing import Literal

from .expressions import ZERO, Expression
from .storage import stored_as

Point = tuple[Expression, Expression]
Point3 = tuple[Expression, Expression, Expression]
Direction = tuple[float, float, float]
Indices = tuple[int, ...]  # of a place in a row or a grid, one for each direction
AxisName = Literal["X", "Y", "Z"]
AXES: tuple[AxisName, ...] = ("X", "Y", "Z")

# Where things stand. A list of places is a product, as in build123d: the last applies first.


@stored_as("Workplane")
class Workplane:
    name: Literal["XY", "YZ", "XZ"]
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


Place = Workplane | Frame | Shift | Turn | Flip | Grid | Polar | Points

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

# The shapes of a sketch. The first five are centred on the origin.


@stored_as("Circle")
class Circle:
    diameter: Expression


@stored_as("Ellipse")
class Ellipse:
    radii: Point


@stored_as("Rectangle")
class Rectangle:
    sizes: Point
    radius: Expression = ZERO


@stored_as("Slot")
class Slot:
    length: Expression  # along x, overall
    width: Expression


@stored_as("RegularPolygon")
class RegularPolygon:
    across_flats: Expression  # twice the distance to a side; a corner lies on the x axis
    sides: int


@stored_as("Polygon")
class Polygon:
    """Corners in anticlockwise order, each rounded by its radius if there are radii."""

    points: tuple[Point, ...]
    radii: tuple[Expression, ...] = ()


@stored_as("LineTo")
class LineTo:
    end: Point


@stored_as("RadiusArcTo")
class RadiusArcTo:
    """The short arc; clockwise for a positive radius."""

    end: Point
    radius: Expression


@stored_as("ArcTo")
class ArcTo:
    end: Point
    through: Point


@stored_as("SplineTo")
class SplineTo:
    end: Point
    inner_poles: tuple[tuple[float, float], ...]
    knots: tuple[float, ...]
    degree: int
    weights: tuple[float, ...] = ()


Stroke = LineTo | RadiusArcTo | ArcTo | SplineTo


@stored_as("Outline")
class Outline:
    """A closed run of strokes, anticlockwise; the first starts where the last ends."""

    strokes: tuple[Stroke, ...]


Shape = Circle | Ellipse | Rectangle | Slot | RegularPolygon | Polygon | Outline


@stored_as("Figure")
class Figure:
    """A shape at some places, joined to the figures before it or taken out of them."""

    shape: Shape
    places: tuple[Place, ...] = ()
    subtract: bool = False


Sketch = tuple[Figure, ...]

# Solids, in the frame of their operation's places. `method` is their type in the commands' JSON.


@stored_as("Extrusion")
class Extrusion:
    method = "extrude"
    sketch: Sketch
    amount: Expression  # along z, of either sign
    taper: Expression = ZERO  # degrees by which the walls lean inward


@stored_as("Revolution")
class Revolution:
    """A sketch in the plane XZ, turned about z."""

    method = "revolve"
    sketch: Sketch
    angle: Expression | None = None


@stored_as("Hole")
class Hole:
    """Down from the origin, with a counterbore of `head_depth` or a countersink of `angle` degrees.

    As in build123d, it also clears the head's width above the origin, as far as it is deep.
    """

    method = "hole"
    diameter: Expression
    depth: Expression
    head_diameter: Expression
    head_depth: Expression = ZERO
    angle: Expression | None = None


@stored_as("Twist")
class Twist:
    """An extrusion that turns by `angle` degrees on its way, about the centre of its sketch."""

    method = "twist"
    sketch: Sketch
    amount: Expression
    angle: Expression


Solid = Extrusion | Revolution | Hole | Twist


@stored_as("Feature")
class Boolean:
    """Add or cut a solid, at each of its places and copies."""

    id: str
    kind: Literal["add", "cut"]
    solid: Solid
    places: tuple[Place, ...] = ()
    copies: tuple[Copies, ...] = ()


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


@stored_as("Blend")
class Blend:
    """Round or bevel some edges, and those that continue them smoothly."""

    id: str
    kind: Literal["fillet", "chamfer"]
    size: Expression
    edges: tuple[Edge, ...]
    selector: Selector | None = None


@stored_as("Remainder")
class Remainder:
    """Add or cut what no operation explains. Its solids are the graph's remainder of that kind."""

    id: str
    kind: Literal["add", "cut"]


Operation = Boolean | Blend | Remainder
