"""The curves in space that a section is swept along."""

from __future__ import annotations

from .expressions import Expression
from .places import Point3
from .storage import stored_as


@stored_as("Polyline")
class Polyline:
    """Straight runs from point to point. Each inner corner is bent to its radius."""

    points: tuple[Point3, ...]
    radii: tuple[Expression, ...] = ()  # two fewer than the points


@stored_as("Arc")
class Arc:
    start: Point3
    through: Point3
    end: Point3


@stored_as("Spline")
class Spline:
    """A clamped B-spline without weights. Knots are listed as often as they count."""

    poles: tuple[Point3, ...]
    knots: tuple[float, ...]
    degree: int


@stored_as("Helix")
class Helix:
    """About z, from (radius, 0, 0) up to a height. It rises by `pitch` in a turn."""

    radius: Expression
    pitch: Expression
    height: Expression
    left_handed: bool = False


# Each curve starts where the one before it ends, and in the same direction. A helix stands alone.
Path = tuple[Polyline | Arc | Spline | Helix, ...]
