"""An analysis as layers for the viewer."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from occbridge.text import counted, number, triple
from occbridge.viewer import PALETTE, Colour, Guide, Item, Layer, Mark, Scene, Shape

from .summary import describe_element, deviation_text, faces_text, volume_text

if TYPE_CHECKING:
    from ..analysis import Analysis

Entry = dict[str, Any]  # one of "parts" in the JSON, or a piece of it

_MOST_GUIDES = 16  # more planes and axes at once hide the part


def scene(analysis: Analysis) -> Scene:
    """The part with its repetitions, planes and axes, and its maximal faces."""
    part = analysis.to_dict()
    symmetry = part["symmetry"]
    layers = [
        Layer("Repetitions", [_repetition(found) for found in part["repetitions"]]),
        Layer("Global planes and axes", list(_global(part))),
        *([Layer("Near symmetries", list(map(_near, symmetry["near"])))] if symmetry["near"] else []),
        Layer("Local planes and axes", [_local(found, part["faces"]) for found in symmetry["local"]]),
        Layer("Super rectangles", [_rectangle(found) for found in part["super_rectangles"]]),
        Layer("Super-maximal faces", list(_super_maximal(part))),
        Layer("Maximal faces", list(_maximal(part))),
    ]
    shape = Shape(analysis.part.shape, face_labels=_face_labels(part))
    return Scene(part["name"], [shape], layers, facts=list(_facts(part)), overview=_overview(part))


def _facts(part: Entry) -> Iterator[str]:
    yield counted(part["faces"], "face")
    yield volume_text(part["volume"])
    if part["instances"] > 1:
        yield f"{part['instances']} instances"
    yield f"point group {part['symmetry']['group']}"


def _face_labels(part: Entry) -> list[str]:
    surfaces = {face: found["surface"] for found in part["maximal_faces"] for face in found["faces"]}
    entities = part["step_ids"] or [None] * part["faces"]
    return [
        f"face {face}: {surfaces[face]}" + (f", #{entity} in the file" if entity else "")
        for face, entity in enumerate(entities)
    ]


def _overview(part: Entry) -> Item:
    planes, axes = part["symmetry"]["planes"], part["symmetry"]["axes"]
    elements = [*axes, *planes] if len(axes) + len(planes) <= _MOST_GUIDES else axes[:1]
    outermost = [found for found in part["repetitions"] if found["parent"] is None]
    marks = [
        Mark(colour, faces=_joined(found["occurrences"]), meaning=found["description"])
        for colour, found in zip(PALETTE, outermost)
    ]
    return Item("", marks, guides=list(map(_guide, elements)))


def _repetition(found: Entry) -> Item:
    first, *others = found["occurrences"]
    marks = [
        Mark(Colour.BLUE, faces=first, meaning="first occurrence"),
        Mark(Colour.ORANGE, faces=_joined(others), meaning="its repeats"),
    ]
    notes = [
        found["kind"],
        f"{counted(len(first), 'face')} each",
        *["in one profile"] * found["in_profile"],
        *["itself repeated"] * (found["parent"] is not None),
    ]
    turns = found["kind"] in ("circular", "helical")
    guides = [Guide("axis", found["point"], found["directions"][0])] if turns else []
    return Item(found["description"], marks, detail=", ".join(notes), guides=guides)


def _global(part: Entry) -> Iterator[Item]:
    whole = Mark(Colour.RED, faces=range(part["faces"]), meaning="symmetric")
    for element in [*part["symmetry"]["axes"], *part["symmetry"]["planes"]]:
        yield Item(describe_element(element), [whole], guides=[_guide(element)])


def _local(found: Entry, faces: int) -> Item:
    """In the colours of Johal et al., figure 6."""
    wholly, partly = found["symmetric"], found["symmetric_surface_only"]
    marks = [
        Mark(Colour.RED, faces=wholly, meaning="symmetric"),
        Mark(Colour.PINK, faces=partly, meaning="symmetric surface, but not its outline"),
        Mark(Colour.BLUE, faces=sorted(set(range(faces)).difference(wholly, partly)), meaning="asymmetric"),
    ]
    detail = f"{found['share']:.0%} of the area"
    return Item(describe_element(found), marks, detail=detail, guides=[_guide(found)])


def _near(found: Entry) -> Item:
    marks = [Mark(Colour.BLUE, faces=found["faces"], meaning="breaks the symmetry")]
    detail = f"{deviation_text(found)} at {faces_text(found['faces'])}"
    return Item(describe_element(found), marks, detail=detail, guides=[_guide(found)])


def _rectangle(found: Entry) -> Item:
    label = f"{'closed' if found['closed'] else 'open'} run of {counted(len(found['faces']), 'face')}"
    detail = f"{number(found['length'])} mm along {triple(found['direction'])}"
    return Item(label, [Mark(Colour.ORANGE, faces=found["faces"])], detail=detail)


def _super_maximal(part: Entry) -> Iterator[Item]:
    for members in part["super_maximal_faces"]:
        maximal = [part["maximal_faces"][member] for member in members]
        faces = _joined(found["faces"] for found in maximal)
        label = f"{len(maximal)} maximal faces on one {maximal[0]['surface']}"
        yield Item(label, [Mark(Colour.ORANGE, faces=faces)], detail=faces_text(faces))


def _maximal(part: Entry) -> Iterator[Item]:
    for index, found in enumerate(part["maximal_faces"]):
        marks = [Mark(Colour.ORANGE, faces=found["faces"])]
        yield Item(f"{index}: {found['surface']}", marks, detail=faces_text(found["faces"]))


def _guide(element: Entry) -> Guide:
    if "normal" in element:
        return Guide("plane", element["point"], element["normal"])
    return Guide("axis", element["point"], element["direction"])


def _joined(groups: Iterable[Sequence[int]]) -> list[int]:
    return [face for faces in groups for face in faces]
