"""From a cell to its name. A name's lists and nesting are capped, so a long history adds nothing."""

from __future__ import annotations

from ..boards.cells import FACE, SOLID, VERTEX
from ..boards.changes import NOUNS
from ..boards.step import Step
from .atlas import Atlas, survey, with_role, word
from .lineage import Root
from .reference import DEEPEST, Landmark, Name, Origin, Side, Tally
from .resolving import candidates, family

CAPS = ("start", "end")
_MOST_ORIGINS = 3
_MOST_SIDES = 4
_HEAVIEST_PARENTS = 12  # origins, counted through every level


def name_of(atlas: Atlas, dimension: int, number: int, depth: int = 0) -> Name:
    if _goes_by_faces(atlas, dimension, number):
        faces = {atlas.roots(FACE, face) for face in atlas.above(dimension, number, FACE)}
        sides = sorted((_side(atlas, FACE, roots, depth) for roots in faces), key=_order)[:_MOST_SIDES]
        kind = NOUNS[dimension] if len(sides) > 1 else "pole" if dimension == VERTEX else "seam"
        name = Name(kind, tuple(sides))
    else:
        name = Name(NOUNS[dimension], (_side(atlas, dimension, atlas.roots(dimension, number), depth),))
    matches, finding = candidates(atlas, name)
    if len(finding.cells) > 1:
        return name._replace(piece=family(atlas, name, matches, finding).describe(number))
    return name


def _goes_by_faces(atlas: Atlas, dimension: int, number: int) -> bool:
    """Which operation makes an edge depends on the order of features; which faces meet in it does not."""
    if dimension >= FACE or atlas.is_free(dimension, number):
        return False
    return dimension not in atlas.labelled_dimensions or not any(
        (dimension, root.number) in atlas.step.named(root.id).labels
        for root in atlas.roots(dimension, number)
    )


def _side(atlas: Atlas, dimension: int, roots: frozenset[Root], depth: int) -> Side:
    origins = dict.fromkeys(
        Origin(
            id, *_at_source(atlas.step.named(id), dimension, number, depth), *atlas.routes(id).describe(path)
        )
        for id, number, path in atlas.in_order(roots)[: 1 if depth else _MOST_ORIGINS]
    )
    if dimension == SOLID:
        return Side(tuple(origins), Tally(len(roots), atlas.cells.count(SOLID)))
    return Side(tuple(origins), Tally(len(roots), atlas.extent) if len(roots) > len(origins) else None)


def _at_source(
    step: Step, dimension: int, number: int, depth: int
) -> tuple[str, tuple[Name, ...], Landmark | None]:
    """The word, the parents and the landmark of a cell at its root."""
    key = _at_source, dimension, number, depth
    if key not in step.memory:
        own, parents = word(step, dimension, number), _parents(step, dimension, number, depth)
        plain = (dimension, number) in step.labels or parents is not None
        step.memory[key] = (
            own,
            parents or (),
            None if plain else survey(step, dimension, own).landmark(number),
        )
    return step.memory[key]


def _parents(step: Step, dimension: int, number: int, depth: int) -> tuple[Name, ...] | None:
    """None where a landmark must serve instead."""
    if not step.inputs:
        return None
    role = step.roles(dimension)[number]
    if (
        (role in CAPS or dimension == SOLID)
        and dimension >= FACE
        and len(with_role(step, dimension, role)) == 1
    ):
        return ()  # a pad's top is its top, whatever becomes of the sketch
    if depth == DEEPEST:
        return None
    inputs = map(step.in_input, step.parents(dimension, number))
    parents = tuple(name_of(Atlas.of(source), *address, depth + 1) for source, address in inputs)
    return parents if 0 < sum(map(_weight, parents)) <= _HEAVIEST_PARENTS else None


def _weight(name: Name) -> int:
    origins = [origin for side in name.sides for origin in side.origins]
    return len(origins) + bool(name.piece) + sum(_weight(parent) for o in origins for parent in o.parents)


def _order(side: Side) -> tuple[str, str, str]:
    return side.origins[0].id, side.origins[0].word, repr(side)
