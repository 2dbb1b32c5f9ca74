"""From a cell to its name. A name's lists and nesting are capped, so a long history adds nothing."""

from __future__ import annotations

from ..boards.cells import FACE, SOLID, VERTEX
from ..boards.changes import NOUNS
from ..boards.step import Step
from .index import BodyIndex, matcher, with_role, word
from .lineage import Root
from .reference import DEEPEST, Counts, Name, Origin, Side, Signature
from .resolving import candidates, pieces_of

CAPS = ("start", "end")
_MOST_ORIGINS = 3
_MOST_SIDES = 4
_HEAVIEST_PARENTS = 12  # origins, counted through every level


def name_of(index: BodyIndex, dimension: int, number: int, depth: int = 0) -> Name:
    if _goes_by_faces(index, dimension, number):
        faces = {index.roots(FACE, face) for face in index.above(dimension, number, FACE)}
        sides = sorted((_side(index, FACE, roots, depth) for roots in faces), key=_order)[:_MOST_SIDES]
        kind = NOUNS[dimension] if len(sides) > 1 else "pole" if dimension == VERTEX else "seam"
        name = Name(kind, tuple(sides))
    else:
        name = Name(NOUNS[dimension], (_side(index, dimension, index.roots(dimension, number), depth),))
    matches, resolution = candidates(index, name)
    if len(resolution.cells) > 1:
        return name._replace(piece=pieces_of(index, name, matches, resolution).describe(number))
    return name


def _goes_by_faces(index: BodyIndex, dimension: int, number: int) -> bool:
    """Which operation makes an edge depends on the order of features; which faces meet in it does not."""
    if dimension >= FACE or index.is_free(dimension, number):
        return False
    return dimension not in index.labelled_dimensions or not any(
        (dimension, root.number) in index.step.named(root.id).labels
        for root in index.roots(dimension, number)
    )


def _side(index: BodyIndex, dimension: int, roots: frozenset[Root], depth: int) -> Side:
    origins = dict.fromkeys(
        Origin(
            id,
            *_at_source(index.step.named(id), dimension, number, depth),
            *index.copy_paths(id).describe(path),
        )
        for id, number, path in index.in_order(roots)[: 1 if depth else _MOST_ORIGINS]
    )
    if dimension == SOLID:
        return Side(tuple(origins), Counts(len(roots), index.cells.count(SOLID)))
    return Side(tuple(origins), Counts(len(roots), index.extent) if len(roots) > len(origins) else None)


def _at_source(
    step: Step, dimension: int, number: int, depth: int
) -> tuple[str, tuple[Name, ...], Signature | None]:
    """The word, the parents and the signature of a cell at its root."""
    key = _at_source, dimension, number, depth
    if key not in step.cache:
        own, parents = word(step, dimension, number), _parents(step, dimension, number, depth)
        plain = (dimension, number) in step.labels or parents is not None
        step.cache[key] = (
            own,
            parents or (),
            None if plain else matcher(step, dimension, own).signature(number),
        )
    return step.cache[key]


def _parents(step: Step, dimension: int, number: int, depth: int) -> tuple[Name, ...] | None:
    """None where a signature must serve instead."""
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
    parents = tuple(name_of(BodyIndex.of(source), *address, depth + 1) for source, address in inputs)
    return parents if 0 < sum(map(_weight, parents)) <= _HEAVIEST_PARENTS else None


def _weight(name: Name) -> int:
    origins = [origin for side in name.sides for origin in side.origins]
    return len(origins) + bool(name.piece) + sum(_weight(parent) for o in origins for parent in o.parents)


def _order(side: Side) -> tuple[str, str, str]:
    return side.origins[0].id, side.origins[0].word, repr(side)
