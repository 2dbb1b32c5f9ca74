"""From a name to cells: find its origins, follow them to the end, then choose among the pieces."""

from __future__ import annotations

from collections import defaultdict
from itertools import permutations
from typing import NamedTuple

from ..boards.cells import EDGE, FACE, SOLID, VERTEX
from ..boards.changes import NOUNS, Address
from ..boards.step import Step
from .answer import Resolution
from .index import BodyIndex, matcher, with_role
from .lineage import Path, Root
from .pieces import Pieces
from .reference import Name, Origin, Side, describe

_MOST_FACES = 8  # about one vertex, whose orders are tried


class Match(NamedTuple):
    """The cells of one side of a name."""

    resolution: Resolution
    roots: frozenset[Root]
    path: Path  # of its first origin that is still there


def resolve(index: BodyIndex, name: Name) -> Resolution:
    matches, resolution = candidates(index, name)
    if resolution.sure and name.piece:
        chosen = pieces_of(index, name, matches, resolution).find(name.piece)
        if chosen.status != "found":
            return chosen
        resolution = resolution._replace(cells=list(chosen.cells))
    if not resolution.sure:
        return resolution
    if len(resolution.cells) > 1:
        if name.dimension == VERTEX:
            return Resolution("ambiguous", resolution.cells, "its faces now meet in several vertices")
        return Resolution("split", resolution.cells)
    if resolution.status == "merged" or _has_merged(index, name, matches, *resolution.cells):
        return Resolution("merged", resolution.cells)
    return Resolution("found", resolution.cells)


def candidates(index: BodyIndex, name: Name) -> tuple[list[Match], Resolution]:
    """Every cell that answers to a name, whichever piece it is."""
    matches = [_match(index, FACE if name.by_faces else name.dimension, side) for side in name.sides]
    resolutions = [match.resolution for match in matches]
    if not name.by_faces:
        return matches, resolutions[0]
    if gone := [resolution for resolution in resolutions if resolution.status == "deleted"]:
        return matches, gone[0]
    cells = _between(index, name, [set(resolution.cells) for resolution in resolutions])
    if not cells:
        faces = " and ".join(describe(side.origins[0]) for side in name.sides)
        return matches, Resolution(
            "deleted", (), f"there is no such {NOUNS[name.dimension]} of {faces} any more"
        )
    doubts = [resolution.reason for resolution in resolutions if resolution.status == "ambiguous"]
    return matches, Resolution("ambiguous", cells, doubts[0]) if doubts else Resolution("found", cells)


def pieces_of(index: BodyIndex, name: Name, matches: list[Match], resolution: Resolution) -> Pieces:
    lead = frozenset(matches[0].resolution.cells if name.by_faces else ())
    return index.pieces_of(name.dimension, tuple(resolution.cells), lead, matches[0].path)


def _between(index: BodyIndex, name: Name, sides: list[set[int]]) -> list[int]:
    """The edges or vertices in which a face of each side meets the others."""
    dimension = name.dimension
    plainest = min(sides, key=lambda faces: sum(map(index.loops, faces)))
    cells = frozenset[int]().union(*(index.below(FACE, face, dimension) for face in plainest))

    def fits(cell: int) -> bool:
        faces = index.above(dimension, cell, FACE)
        if any(side.isdisjoint(faces) for side in sides):
            return False
        if len(sides) == 1:
            return sides[0].issuperset(faces) and not index.is_free(dimension, cell)
        # Two faces alone do not make a corner: it is where their edge closes, and nowhere else along it.
        if dimension == VERTEX and len(sides) == 2 and not (sides[0] | sides[1]).issuperset(faces):
            return False
        shared = [face for face in faces if any(face in side for side in sides)]
        return any(
            all(map(set.__contains__, sides, some)) for some in permutations(shared[:_MOST_FACES], len(sides))
        )

    return sorted(filter(fits, cells))


def _has_merged(index: BodyIndex, name: Name, matches: list[Match], cell: int) -> bool:
    """Whether a cell has taken in others. An edge has if both of its faces have."""
    if name.by_faces and (name.dimension != EDGE or len(matches) < 2):
        return False
    for side, match in zip(name.sides, matches):
        if name.by_faces:
            faces = [face for face in index.above(EDGE, cell, FACE) if face in match.resolution.cells]
            own = index.roots(FACE, faces[0])
        else:
            own = index.roots(name.dimension, cell)
        if not (len(own) > side.counts.origins if side.counts else own - match.roots):
            return False
    counts = name.sides[0].counts  # a solid takes in every boss, and that is no merge of solids
    return name.dimension != SOLID or (counts is not None and index.cells.count(SOLID) < counts.extent)


def _match(index: BodyIndex, dimension: int, side: Side) -> Match:
    resolutions = [_roots(index, dimension, origin) for origin in side.origins]
    descendants = index.descendants(dimension)
    roots = [root for resolution in resolutions for root in resolution.cells]
    cells = sorted({cell for root in roots for cell in descendants.get(root, ())})
    doubts = [resolution.reason for resolution in resolutions if resolution.status == "ambiguous"]
    if not cells:
        reason = resolutions[0].reason if not roots else f"nothing is left of {describe(side.origins[0])}"
        resolution = Resolution("deleted", (), reason)
    elif doubts:
        resolution = Resolution("ambiguous", cells, doubts[0])
    elif _may_miss_pieces(index, dimension, side, cells):
        resolution = Resolution(
            "ambiguous", cells, "it was merged from many cells, and some of them have left it"
        )
    else:
        resolution = Resolution(
            "merged" if any(f.status == "merged" for f in resolutions) else "found", cells
        )
    return Match(resolution, frozenset(roots), roots[0].path if roots else ())


def _may_miss_pieces(index: BodyIndex, dimension: int, side: Side, cells: list[int]) -> bool:
    """Origins that a name had no room for may have become cells of their own."""
    if side.counts is None or side.counts.origins <= len(side.origins):
        return False
    lost = side.counts.origins - len(frozenset().union(*(index.roots(dimension, cell) for cell in cells)))
    if dimension == SOLID:
        return lost > 0 and index.cells.count(SOLID) - len(cells) >= side.counts.extent
    return lost > 0 and index.extent >= side.counts.extent


def _roots(index: BodyIndex, dimension: int, origin: Origin) -> Resolution:
    if not index.step.has(origin.id):
        return Resolution("deleted", (), f"the history has no step {origin.id!r}")
    source = _at_source(index.step.named(origin.id), dimension, origin)
    copy = index.copy_paths(origin.id).find(origin.forks, origin.copy_evidence)
    roots = [Root(origin.id, number, path) for path in copy.cells for number in source.cells]
    for status in ("deleted", "ambiguous"):
        for resolution in (source, copy):
            if resolution.status == status:
                return Resolution(resolution.status, roots, f"{describe(origin)}: {resolution.reason}")
    return Resolution(source.status, roots)


def _at_source(step: Step, dimension: int, origin: Origin) -> Resolution:
    """The cells that an origin means among those of its own step. It holds for every later body."""
    key = _at_source, dimension, origin[:4]
    if key not in step.cache:
        if origin.signature:
            resolution = matcher(step, dimension, origin.word).find(origin.signature)
        elif not step.inputs:
            cells = [n for (d, n), label in step.labels.items() if (d, label) == (dimension, origin.word)]
            resolution = _some(cells, "no cell has this label any more")
        elif origin.parents:
            resolution = _by_parents(step, dimension, origin)
        else:
            resolution = _some(with_role(step, dimension, origin.word), "the operation no longer makes it")
        step.cache[key] = resolution
    return step.cache[key]


def _by_parents(step: Step, dimension: int, origin: Origin) -> Resolution:
    cells, worst = set(with_role(step, dimension, origin.word)), Resolution("found")
    children = _children(step, dimension)
    for parent in origin.parents:
        resolution = _among_inputs(step, parent)
        if resolution.status == "deleted":
            return resolution
        cells &= {
            cell for number in resolution.cells for cell in children.get((parent.dimension, number), ())
        }
        if resolution.status in ("ambiguous", "merged") and worst.sure:
            worst = resolution
    return worst._replace(cells=sorted(cells)) if cells else _some([], "the operation no longer makes it")


def _among_inputs(step: Step, name: Name) -> Resolution:
    """A name's cells before a step, from those inputs that know it best."""
    resolutions = [(source, resolve(BodyIndex.of(source), name)) for source in step.inputs]
    best = [pair for pair in resolutions if pair[1].sure] or [pair for pair in resolutions if pair[1].cells]
    cells = [
        step.before.number(name.dimension, source.after.cell(name.dimension, number))
        for source, resolution in best
        for number in resolution.cells
    ]
    return (best or resolutions)[0][1]._replace(cells=cells)


def _children(step: Step, dimension: int) -> dict[Address, list[int]]:
    key = _children, dimension
    if key not in step.cache:
        found = defaultdict(list)
        for number in step.roles(dimension):
            for parent in step.parents(dimension, number):
                found[parent].append(number)
        step.cache[key] = found
    return step.cache[key]


def _some(cells: list[int], reason: str) -> Resolution:
    return Resolution("found", cells) if cells else Resolution("deleted", (), reason)
