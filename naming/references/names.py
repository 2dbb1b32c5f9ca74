"""From a cell to its name. A name's lists and nesting are capped, so a long history adds nothing."""

from __future__ import annotations

from ..boards.cells import FACE, SOLID, VERTEX
from ..boards.changes import NOUNS
from .choosing import with_piece
from .index import BodyIndex
from .lineage import Root
from .origins import CAPS
from .reference import DEEPEST, Counts, Name, Origin, Side
from .resolving import candidates

_MOST_ORIGINS = 3
_MOST_SIDES = 4
_HEAVIEST_PARENTS = 12  # origins, counted through every level


def name_of(index: BodyIndex, dimension: int, number: int, depth: int = 0) -> Name:
    if _goes_by_faces(index, dimension, number):
        faces = {index.roots(FACE, face) for face in index.above(dimension, number, FACE)}
        oldest = sorted(faces, key=lambda roots: sorted(map(index.order, roots)))[:_MOST_SIDES]
        kind = NOUNS[dimension] if len(faces) > 1 else "pole" if dimension == VERTEX else "seam"
        name = Name(kind, tuple(_side(index, FACE, roots, depth) for roots in oldest))
    else:
        name = Name(NOUNS[dimension], (_side(index, dimension, index.roots(dimension, number), depth),))
    matches, resolution = candidates(index, name)
    return with_piece(index, name, matches, resolution.cells, number) if len(resolution.cells) > 1 else name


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
        Origin(*_at_source(index.at(id), dimension, number, depth)[:-2], *index.copy_paths(id).describe(path))
        for id, number, path in index.in_order(roots)[: 1 if depth else _MOST_ORIGINS]
    )
    if dimension == SOLID:
        return Side(tuple(origins), Counts(len(roots), index.cells.count(SOLID)))
    return Side(tuple(origins), Counts(len(roots), index.extent) if len(roots) > len(origins) else None)


def _at_source(index: BodyIndex, dimension: int, number: int, depth: int) -> Origin:
    """A cell at the step that first had it."""
    known = index.origins.named
    if (dimension, number, depth) not in known:
        known[dimension, number, depth] = _origin(index, dimension, number, depth)
    return known[dimension, number, depth]


def _origin(index: BodyIndex, dimension: int, number: int, depth: int) -> Origin:
    step, word = index.step, index.origins.word(dimension, number)
    if (dimension, number) in step.labels:
        return Origin(step.id, word)
    if step.inputs:
        parents = _parents(index, dimension, number, depth)
        may_be_sole = dimension == SOLID or (dimension == FACE and word in CAPS)
        sole = may_be_sole and len(index.origins.with_role(dimension, word)) == 1
        if parents or sole:
            return Origin(step.id, word, parents, sole=sole)
    matcher = index.origins.matcher(dimension, word)
    return Origin(step.id, word, (), matcher.signature(number), matcher.anchors)


def _parents(index: BodyIndex, dimension: int, number: int, depth: int) -> tuple[Name, ...]:
    """None where they would make the name too long."""
    inputs = map(index.step.in_input, index.origins.parents(dimension, number) if depth < DEEPEST else ())
    parents = tuple(name_of(index.at(source.id), *address, depth + 1) for source, address in inputs)
    return parents if sum(map(_weight, parents)) <= _HEAVIEST_PARENTS else ()


def _weight(name: Name) -> int:
    origins = [origin for side in name.sides for origin in side.origins]
    parents = (parent for origin in origins if not origin.sole for parent in origin.parents)
    return len(origins) + bool(name.piece) + sum(map(_weight, parents))
