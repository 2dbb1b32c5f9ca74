"""What a page shows, as plain data. All text is shown as text, never as markup."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from enum import StrEnum
from typing import Any, Literal, NamedTuple


class Colour(StrEnum):
    ORANGE = "#f59a38"
    BLUE = "#5b8fe0"
    GREEN = "#43b37c"
    PURPLE = "#a07ae0"
    YELLOW = "#edcf4b"
    TEAL = "#3fbfc9"
    RED = "#e04b4b"
    PINK = "#f5abc3"


PALETTE = tuple(Colour)


@dataclass(frozen=True, eq=False)
class Shape:
    """A `TopoDS_Shape` or an object with `.wrapped`. It may be empty."""

    shape: Any
    caption: str = ""
    face_labels: Sequence[str] = ()  # shown when a face is clicked


@dataclass(frozen=True, eq=False)
class Mark:
    """Cells of one of the scene's shapes in one colour, by their numbers in `kernel.cells`, from 0."""

    colour: str
    _: KW_ONLY
    faces: Sequence[int] = ()
    edges: Sequence[int] = ()
    vertices: Sequence[int] = ()
    shape: int = 0
    meaning: str = ""  # for the legend


class Guide(NamedTuple):
    """A plane or an axis, drawn in place. A plane's `direction` is its normal."""

    kind: Literal["plane", "axis"]
    point: Sequence[float]
    direction: Sequence[float]


@dataclass(frozen=True, eq=False)
class Item:
    """One entry of a list, and what is drawn when it is picked."""

    label: str
    marks: Sequence[Mark] = ()
    _: KW_ONLY
    detail: str = ""
    guides: Sequence[Guide] = ()
    shapes: Sequence[int] = (0,)  # several stand side by side, under one camera
    lines: Sequence[int] = ()  # of the scene's script, from 0


@dataclass(frozen=True, eq=False)
class Layer:
    """A titled list. With `steps` it is a sequence, and gets a slider to replay it."""

    title: str
    items: Sequence[Item]
    steps: bool = False


class Arc(NamedTuple):
    """A box of a diagram, between two numbered states. Items that are in a layer can be picked."""

    before: int
    after: int
    items: Sequence[Item]


@dataclass(frozen=True, eq=False)
class Scene:
    """Shapes, and the layers beside them. `overview` is drawn while nothing is picked."""

    title: str
    shapes: Sequence[Shape]
    layers: Sequence[Layer] = ()
    _: KW_ONLY
    facts: Sequence[str] = ()
    warnings: Sequence[str] = ()
    overview: Item = field(default_factory=lambda: Item(""))
    diagram: Sequence[Arc] = ()  # without cycles
    script: str = ""
