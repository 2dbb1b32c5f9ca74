"""The operations of a construction. They hold no geometry, only numbers that follow named dimensions."""

from __future__ import annotations

from typing import Literal

from .edges import Edge, EdgeRule, Selector
from .expressions import ZERO, Expression, apply
from .fillets import SweptFillet
from .paths import Helix, Path
from .places import Copies, Direction, Place, Point, Point3, Tilt, Workplane
from .sketches import Figure, LineTo, Outline, RadiusArcTo, Sketch, Stroke
from .storage import stored_as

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


@stored_as("Lettering")
class Lettering(Extrusion):
    """An extrusion of text or a logo. Its outlines are data, and no dimensions."""

    method = "lettering"


@stored_as("Sweep")
class Sweep:
    """A section carried along a path, turning as little as it can: a rod, a pipe, a spring or a bar.

    The sketch stands square to the path, with its origin at the path's start.
    """

    method = "sweep"
    sketch: Sketch
    path: Path
    x_direction: Direction | None = None  # of the sketch; a round one needs none


@stored_as("Thread")
class Thread:
    """A sketch in the plane XZ, screwed along a helix about z: the ridge or the groove of a thread."""

    method = "thread"
    sketch: Sketch
    helix: Helix
    standard: str = ""  # such as "M6 × 1", as it was recovered
    arc: float = 0.0  # degrees; if any, the helix is a chain of equal flat arcs, each of no more than that


@stored_as("Coil")
class Coil(Thread):
    """A stretch of a spring whose section stands in a plane through its axis."""

    method = "sweep"


@stored_as("Section")
class Section:
    """One outline without holes, parallel to the plane XY at a height, and then turned about x by `tilt`."""

    sketch: Sketch
    height: Expression
    tilt: Expression = ZERO

    @property
    def places(self) -> tuple[Place, ...]:
        return *[Tilt("X", self.tilt)] * bool(self.tilt), Workplane("XY", self.height)


@stored_as("Loft")
class Loft:
    """A solid through some sections, straight from each to the next if `ruled` and else smooth."""

    method = "loft"
    sections: tuple[Section, ...]
    ruled: bool


@stored_as("Flange")
class Flange:
    """A bend in sheet metal, and the straight run of `length` after it, which may be zero.

    The sheet comes along x, between y = 0 and y = `thickness`, and ends at x = 0. It turns toward y by
    `angle` degrees, with `radius` on the inside, which is zero for a sharp bend. Along z it has its `width`.
    """

    method = "flange"
    thickness: Expression
    radius: Expression
    angle: Expression
    length: Expression
    width: Expression

    @property
    def extrusion(self) -> Extrusion:
        """The same solid, for a target that knows no sheet metal."""
        outer, inner = self.radius + self.thickness, self.radius
        # A radius fixes an arc badly near a half turn, as in a hem, so that is drawn in two.
        angles = (
            [self.angle] if self.angle.terms or self.angle.constant < 150 else [self.angle / 2, self.angle]
        )

        def at(radius: Expression, angle: Expression, run: Expression = ZERO) -> Point:
            sine, cosine = apply("sin", angle), apply("cos", angle)
            return radius * sine + run * cosine, outer - radius * cosine + run * sine

        strokes: list[Stroke] = [RadiusArcTo(at(outer, angle), -outer) for angle in angles]
        if self.length:
            strokes += [LineTo(at(radius, self.angle, self.length)) for radius in (outer, inner)]
        strokes.append(LineTo(at(inner, self.angle)))
        if inner:
            strokes += [RadiusArcTo(at(inner, angle), inner) for angle in [*angles[:-1], ZERO]]
        return Extrusion((Figure(Outline((*strokes, LineTo((ZERO, ZERO))))),), self.width)


Solid = (
    Extrusion | Revolution | Hole | Twist | Lettering | Sweep | Thread | Coil | Loft | Flange | SweptFillet
)


@stored_as("Feature")
class Boolean:
    """Add or cut a solid, at each of its places and copies."""

    id: str
    kind: Literal["add", "cut"]
    solid: Solid
    places: tuple[Place, ...] = ()
    copies: tuple[Copies, ...] = ()


@stored_as("Blend")
class Blend:
    """Round or bevel some edges, and those that continue them smoothly.

    `edges` are those of the part as it was found. Where there are `rules`, they pick the same ones, and go on
    picking the right ones when a count changes. A `selector` says the same in a script's own idiom.
    """

    id: str
    kind: Literal["fillet", "chamfer"]
    size: Expression
    edges: tuple[Edge, ...]
    selector: Selector | None = None
    rules: tuple[EdgeRule, ...] = ()


@stored_as("Opening")
class Opening:
    """A face of the body so far: its persistent name, and a point in it that follows the dimensions."""

    point: Point3
    reference: str


@stored_as("Shell")
class Shell:
    """Hollow the body out to a wall of one thickness, inward from all faces but the openings.

    Where the inner faces part at an edge, they are extended until they meet.
    """

    kind = "shell"
    id: str
    thickness: Expression
    openings: tuple[Opening, ...]


@stored_as("Remainder")
class Remainder:
    """Add or cut what no operation explains. Its solids are the graph's remainder of that kind."""

    id: str
    kind: Literal["add", "cut"]


Operation = Boolean | Blend | Shell | Remainder
