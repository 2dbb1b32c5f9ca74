"""The operations of a construction. They hold no geometry, only numbers that follow named dimensions."""

from __future__ import annotations

from typing import Literal

from .edges import Edge, EdgeRule, Selector
from .expressions import ZERO, Expression
from .places import Copies, Place
from .sketches import Sketch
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


Solid = Extrusion | Revolution | Hole | Twist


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
    picking the right ones when a count changes.
    """

    id: str
    kind: Literal["fillet", "chamfer"]
    size: Expression
    edges: tuple[Edge, ...]
    selector: Selector | None = None
    rules: tuple[EdgeRule, ...] = ()


@stored_as("Remainder")
class Remainder:
    """Add or cut what no operation explains. Its solids are the graph's remainder of that kind."""

    id: str
    kind: Literal["add", "cut"]


Operation = Boolean | Blend | Remainder
