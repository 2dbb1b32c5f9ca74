"""What a page shows, as plain data. All text is shown as text, never as markup."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

if TYPE_CHECKING:
    from ..files.tree import Component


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
    face_labels: Sequence[str] = ()  # shown when a face is clicked, with its size
    face_colours: Sequence[str] = ()  # where no mark is; by default grey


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
    faces: Sequence[int] = ()  # of the scene's first shape; a click on one of them selects this entry
    cells: Sequence[str] = ()  # its row, in a layer with columns
    sketch: Any = None  # a shape whose edges are drawn in place, in front of all else


@dataclass(frozen=True, eq=False)
class Layer:
    """A titled list. With `steps` it is a sequence, and gets a slider; with `columns` it is a table."""

    title: str
    items: Sequence[Item]
    steps: bool = False
    columns: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Variant:
    """One of several ways to build a shape: its steps, its path through the diagram, and its script."""

    label: str
    steps: Sequence[Item]
    _: KW_ONLY
    arcs: Sequence[int] = ()  # whose entries are the steps of the same labels
    script: str = ""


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
    variants: Sequence[Variant] = ()  # the chosen one's steps come before the layers
    assembly: Sequence[Component] = ()  # places the shapes, which are then all shown together
