"""Boards as pages: the shapes before and after, side by side, and a list of events that light up."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from occbridge.kernel.shapes import compound
from occbridge.text import counted, listed
from occbridge.viewer import Colour, Item, Layer, Mark, Scene, Shape, write_page

from ..boards.cells import EDGE, FACE, SOLID, VERTEX, ShapeCells
from ..boards.changes import NOUNS, Group
from ..boards.notation import PLURALS
from ..body import Body
from ..revisions.revision import Revision

_BOTH = (0, 1)
_COLOURS = {
    **dict.fromkeys(("created", "came"), Colour.GREEN),
    **dict.fromkeys(("deleted", "went"), Colour.RED),
    **dict.fromkeys(("modified", "changed"), Colour.YELLOW),
    "moved": Colour.BLUE,
    "split": Colour.ORANGE,
    "merged": Colour.PURPLE,
    "regrouped": Colour.TEAL,
}

Kinds = Mapping[str, Sequence[Group]]


def write_board_page(path: Path, title: str, result: Body, warnings: Sequence[str]) -> None:
    step = result._step
    events: dict[int, dict[str, list[Group]]] = {dimension: {} for dimension in (FACE, EDGE, VERTEX, SOLID)}
    for dimension, kinds in events.items():
        for group in step.changes(dimension).groups:
            kinds.setdefault(group.kind, []).append(group)
    shapes = [Shape(compound(step.before.shapes), "before"), Shape(result.shape, "after")]
    scene = _scene(title, shapes, (step.before, step.after), events, len(step.changes(FACE).unchanged))
    write_page(path, [replace(scene, warnings=warnings)])


def write_diff_page(path: Path, old: str, new: str, revision: Revision, warnings: Sequence[str]) -> None:
    fates = {fate: groups for fate, groups in revision._fates.items() if groups and fate != "stayed"}
    shapes = [Shape(revision.old.shape, old), Shape(revision.new.shape, new)]
    sides = revision.old._step.after, revision.new._step.after
    scene = _scene(f"{old} to {new}", shapes, sides, {FACE: fates}, len(revision._fates["stayed"]))
    write_page(path, [replace(scene, warnings=warnings)])


def _scene(
    title: str, shapes: list[Shape], sides: Sequence[ShapeCells], events: Mapping[int, Kinds], stayed: int
) -> Scene:
    layers = [
        Layer(
            f"{PLURALS[dimension].capitalize()} {kind}",
            [Item(_label(dimension, g), _marks(sides, dimension, kind, [g]), shapes=_BOTH) for g in groups],
        )
        for dimension, kinds in events.items()
        for kind, groups in kinds.items()
    ]
    marks = [mark for kind, groups in events[FACE].items() for mark in _marks(sides, FACE, kind, groups)]
    facts = [f"{counted(stayed, 'face')} stayed"]
    return Scene(title, shapes, layers, facts=facts, overview=Item("", marks, shapes=_BOTH))


def _label(dimension: int, group: Group) -> str:
    letter = NOUNS[dimension][0]
    return " > ".join(listed([f"{letter}{n}" for n in side]) for side in (group.before, group.after) if side)


def _marks(sides: Sequence[ShapeCells], dimension: int, kind: str, groups: Sequence[Group]) -> list[Mark]:
    marks = []
    for shape, cells in enumerate(sides):
        numbers = [number for group in groups for number in (group.before, group.after)[shape]]
        if dimension == SOLID:
            numbers = [face for solid in numbers for face in cells.below(SOLID, solid, FACE)]
        if numbers:
            lit = {PLURALS[min(dimension, FACE)]: numbers}
            marks.append(Mark(_COLOURS[kind], shape=shape, meaning=kind, **lit))
    return marks
