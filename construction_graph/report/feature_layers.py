"""Features and simplifications as layers for the viewer."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from occbridge.text import counted, number, triple
from occbridge.viewer import Colour, Guide, Item, Layer, Mark, Scene, Shape
from symmetry.report import layers as analysis_layers
from symmetry.report.summary import faces_text, volume_text

from .feature_words import Entry, describe_hole, describe_small, fit_of, hole_labels, kinds_of

if TYPE_CHECKING:
    from ..inventory import Features
    from ..simplification import Simplification

_COLOURS = {
    "Holes": Colour.BLUE,
    "Blends": Colour.YELLOW,
    "Pockets": Colour.TEAL,
    "Slots": Colour.PURPLE,
    "Bosses": Colour.GREEN,
    "Ribs": Colour.ORANGE,
    "Lettering": Colour.PINK,
    "Bends": Colour.RED,
}
_HOLE_COLUMNS = ("Hole", "Size", "Depth", "Enters at", "Direction", "Thread or standard", "Repetition")
_BOTH = (0, 1)


def features_scene(found: Features) -> Scene:
    """The analysis's scene, with the features first."""
    base, part = analysis_layers.scene(found.analysis), found.to_dict()
    marks = []
    for title, features, _ in kinds_of(part["features"]):
        faces = [face for feature in features for face in feature["faces"]]
        marks.append(Mark(_COLOURS[title], faces=faces, meaning=title.lower()))
    sheet = [f"a sheet, {number(found.sheet.thickness)} thick"] if found.sheet else []
    layers = [*feature_layers(part), *base.layers]
    return replace(base, layers=layers, facts=[*base.facts, *sheet], overview=Item("", marks))


def feature_layers(part: Entry) -> Iterator[Layer]:
    for title, found, describe in kinds_of(part["features"]):
        marks = [[Mark(_COLOURS[title], faces=own["faces"])] for own in found]
        repeats = [
            "" if (index := own["repetition"]) is None else part["repetitions"][index]["description"]
            for own in found
        ]
        if title == "Holes":
            rows = map(_hole, found, hole_labels(found), marks, repeats)
            yield Layer(title, list(rows), columns=_HOLE_COLUMNS)
        else:
            items = [
                Item(describe(own), mark, detail=repeat or faces_text(own["faces"]), faces=own["faces"])
                for own, mark, repeat in zip(found, marks, repeats)
            ]
            yield Layer(title, items)


def _hole(hole: Entry, label: str, marks: list[Mark], repetition: str) -> Item:
    place = triple(hole["point"]), triple(hole["direction"])
    return Item(
        f"{label}: {describe_hole(hole)}",
        marks,
        detail=fit_of(hole),
        guides=[Guide("axis", hole["point"], hole["direction"])],
        faces=hole["faces"],
        cells=[label, describe_hole(hole), number(hole["depth"]), *place, fit_of(hole), repetition],
    )


def simplification_scene(result: Simplification) -> Scene:
    """The part before and after, side by side."""
    part = result.to_dict()
    after = part["simplified"]

    def small(feature: Entry, colour: str, meaning: str) -> Item:
        left = result._descent.faces_from(feature["faces"])
        sides = enumerate((feature["faces"], left))
        marks = [Mark(colour, faces=faces, shape=n, meaning=meaning) for n, faces in sides]
        detail = feature["reason"] or faces_text(feature["faces"])
        return Item(describe_small(feature), marks, detail=detail, shapes=_BOTH, faces=feature["faces"])

    def in_pieces(faces: list[int]) -> Item:
        mark = Mark(Colour.PURPLE, faces=faces, shape=1, meaning="not merged")
        return Item(faces_text(faces), [mark], shapes=_BOTH)

    layers = [
        Layer("Not removed", [small(own, Colour.RED, "not removed") for own in after["kept"]]),
        Layer("Not merged", list(map(in_pieces, after["unmerged"]))),
        Layer("Removed", [small(own, Colour.BLUE, "removed") for own in after["removed"]]),
    ]
    marks = [mark for layer in reversed(layers) for item in layer.items for mark in item.marks]
    shapes = [
        Shape(shape, f"{name}: {counted(own['faces'], 'face')}, {volume_text(own['volume'])}")
        for shape, name, own in ((result.original, "before", part), (result.part, "after", after))
    ]
    overview = Item("", marks, shapes=_BOTH)
    return Scene(part["name"], shapes, [own for own in layers if own.items], overview=overview)
