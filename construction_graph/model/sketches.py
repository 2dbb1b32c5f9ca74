"""The shapes of a sketch. The first five are centred on the origin."""

from __future__ import annotations

from .expressions import ZERO, Expression
from .places import Place, Point
from .storage import stored_as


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
    chamfer: Expression = ZERO


@stored_as("Slot")
class Slot:
    length: Expression  # along x, overall
    width: Expression


@stored_as("RegularPolygon")
class RegularPolygon:
    across_flats: Expression  # twice the distance to a side; a corner lies on the x axis
    sides: int
    radius: Expression = ZERO  # of its corners


@stored_as("Polygon")
class Polygon:
    """Corners in anticlockwise order, each rounded or chamfered where it has a radius or a chamfer."""

    points: tuple[Point, ...]
    radii: tuple[Expression, ...] = ()
    chamfers: tuple[Expression, ...] = ()  # how far along each side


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


@stored_as("EllipseArc")
class EllipseArc:
    """Of an ellipse along x and y. At t degrees it is at the centre plus the radii times (cos t, sin t)."""

    centre: Point
    radii: Point
    start: float
    sweep: float  # positive if anticlockwise


@stored_as("SplineTo")
class SplineTo:
    end: Point
    inner_poles: tuple[Point, ...]
    knots: tuple[float, ...]
    degree: int
    weights: tuple[float, ...] = ()
    ellipse: EllipseArc | None = None  # what the same curve is by name, for a target that has it


Stroke = LineTo | RadiusArcTo | ArcTo | SplineTo


@stored_as("Outline")
class Outline:
    """A closed run of strokes, anticlockwise; the first starts where the last ends.

    The corner at a stroke's end may have a radius, between lines and arcs, or a chamfer, between lines.
    """

    strokes: tuple[Stroke, ...]
    radii: tuple[Expression, ...] = ()
    chamfers: tuple[Expression, ...] = ()


Shape = Circle | Ellipse | Rectangle | Slot | RegularPolygon | Polygon | Outline


@stored_as("Figure")
class Figure:
    """A shape at some places, joined to the figures before it or taken out of them."""

    shape: Shape
    places: tuple[Place, ...] = ()
    subtract: bool = False


Sketch = tuple[Figure, ...]
