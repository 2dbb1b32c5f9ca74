"""A file's parts in their places, with the tree of their assembly."""

from __future__ import annotations

from itertools import cycle

from ..boundary.part import Colour, Part
from ..files.document import Document
from ..files.formats import stem_of
from ..files.tree import tree_of
from ..text import counted
from .scene import Scene, Shape

# For parts that the file gives no colour: pale, so that a chosen one stands out.
_TINTS = ("#c3cad4", "#a9c4e6", "#b3d6bb", "#d9cfa8", "#cdbbe0", "#a8d5d6", "#e0bcc4")


def assembly_scene(document: Document) -> Scene:
    parts = document.parts
    colours = map(_colours, parts, cycle(_TINTS))
    shapes = [Shape(part.shape, face_colours=own) for part, own in zip(parts, colours)]
    facts = [counted(len(parts), "part"), counted(sum(part.instances for part in parts), "instance")]
    return Scene(f"{stem_of(document.path)} (assembly)", shapes, facts=facts, assembly=tree_of(parts))


def _colours(part: Part, tint: str) -> list[str]:
    return [_hexadecimal(own) if own else tint for own in part.colours or [None] * len(part.faces)]


def _hexadecimal(colour: Colour) -> str:
    return "#" + bytes(round(255 * own) for own in colour[:3]).hex()
