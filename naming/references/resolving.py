"""From a name to cells: find its origins, follow them to the end, then choose among the pieces."""

from __future__ import annotations

from itertools import combinations, permutations

from ..boards.cells import EDGE, FACE, SOLID, VERTEX
from ..boards.changes import NOUNS
from .answer import Resolution, ambiguous, deleted
from .choosing import Match, choose
from .index import BodyIndex
from .lineage import Root
from .origins import CAPS, EITHER_CAP
from .reference import Name, Origin, Side, describe

_MOST_FACES = 8  # about one vertex, whose orders are tried
_CORNER = 3  # so many faces fix a vertex
_NOT_MADE = "the operation no longer makes it"


def resolve_at(index: BodyIndex, name: Name, place: str) -> Resolution:
    """A name is also lost when an id or a label changes. So no cell is called deleted while one is in its
    very place."""
    found = resolve(index, name)
    if found.status != "deleted" or not place or _is_left_out(index, name):
        return found
    if there := index.at_places(name.dimension).get(place):
        return ambiguous(there, f"{found.reason}, but a cell of another origin is in its place")
    return found


def _is_left_out(index: BodyIndex, name: Name) -> bool:
    """Whether a pattern that is still there lacks its occurrence. Another may well have taken its place."""
    copies = (copy for side in name.sides for origin in side.origins for copy in origin.forks)
    return any(index.step.has(copy.id) and copy not in index.step.named(copy.id).motions for copy in copies)


def resolve(index: BodyIndex, name: Name) -> Resolution:
    matches, found = candidates(index, name)
    if found.sure and name.piece:
        chosen = choose(index, name, name.piece, matches, found.cells)._replace(inferred=True)
        if chosen.status != "found":
            return chosen.after([found])
        found = found._replace(cells=list(chosen.cells), inferred=True)
    if not found.sure:
        return found
    if len(found.cells) > 1:
        if name.dimension == VERTEX:
            return ambiguous(found.cells, "its faces now meet in several vertices")
        return found._replace(status="split")
    return found._replace(status="merged") if _has_merged(index, name, matches, *found.cells) else found


def candidates(index: BodyIndex, name: Name) -> tuple[list[Match], Resolution]:
    """Every cell that answers to a name, whichever piece it is."""
    matches = [_match(index, FACE if name.by_faces else name.dimension, side) for side in name.sides]
    sides = [match.resolution for match in matches]
    return matches, _meeting(index, name, sides).after(sides) if name.by_faces else sides[0]


def _meeting(index: BodyIndex, name: Name, sides: list[Resolution]) -> Resolution:
    faces = [set(side.cells) for side in sides]
    if all(faces) and (cells := _between(index, name, faces)):
        doubts = [side.reason for side in sides if side.status == "ambiguous"]
        return ambiguous(cells, doubts[0]) if doubts else Resolution("found", cells)
    if index.version > 1:
        if unsure := [side for side in sides if side.status == "ambiguous" and all(faces)]:
            cells = sorted({n for face in unsure[0].cells for n in index.below(FACE, face, name.dimension)})
            return unsure[0]._replace(cells=cells)
        if all(faces) and (cap := _cap_of_a_path(name)) is not None:
            cells = sorted({n for face in faces[cap] for n in index.below(FACE, face, name.dimension)})
            return ambiguous(cells, "the cap that it was on is now at another leg of the path")
        fewer = combinations(filter(None, faces), _CORNER) if len(faces) > _CORNER else ()
        if cells := sorted({cell for some in fewer for cell in _between(index, name, list(some))}):
            return ambiguous(cells, "only some of its faces still meet in a vertex")
    if gone := [side for side in sides if side.status == "deleted"]:
        return gone[0]
    origins = " and ".join(describe(side.origins[0]) for side in name.sides)
    return deleted(f"there is no such {NOUNS[name.dimension]} of {origins} any more")


def _cap_of_a_path(name: Name) -> int | None:
    """Which side is a cap, where the others are sides of its own sweep."""
    origins = [side.origins[0] for side in name.sides]
    caps = [place for place, origin in enumerate(origins) if origin.word in CAPS]
    swept = all(o.id == origins[0].id and (o.word in CAPS or len(o.parents) > 1) for o in origins)
    return caps[0] if caps and swept and len(origins) > 1 else None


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
        # Sides that have merged share a face, and the vertex stays while enough others fix it.
        count = min(len(sides), _CORNER)
        return any(
            all(map(set.__contains__, some, order))
            for some in combinations(sides, count)
            for order in permutations(shared[:_MOST_FACES], count)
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
        if not (len(own) > side.counts.origins if side.counts else own.difference(match.roots)):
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
        resolution = deleted(reason)
    elif doubts:
        resolution = ambiguous(cells, doubts[0])
    elif _may_miss_pieces(index, dimension, side, cells):
        resolution = ambiguous(cells, "it was merged from many cells, and some of them have left it")
    else:
        is_merged = any(own.status == "merged" for own in resolutions)
        resolution = Resolution("merged" if is_merged else "found", cells)
    return Match(resolution.after(resolutions), roots)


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
        return deleted(f"the history has no step {origin.id!r}")
    source = _at_source(index.at(origin.id), dimension, origin)
    copy = index.copy_paths(origin.id).find(origin.forks, origin.copy_evidence)
    roots = [Root(origin.id, number, path) for path in copy.cells for number in source.cells]
    for status in ("deleted", "ambiguous"):
        for found in (source, copy):
            if found.status == status:
                return found._replace(cells=roots, reason=f"{describe(origin)}: {found.reason}")
    return source._replace(cells=roots)


def _at_source(index: BodyIndex, dimension: int, origin: Origin) -> Resolution:
    """The cells that an origin means among those of its own step. It holds for every later body."""
    known, key = index.origins.resolved, (dimension, origin[:-2])
    if key not in known:
        known[key] = _among_origins(index, dimension, origin)
    return known[key]


def _among_origins(index: BodyIndex, dimension: int, origin: Origin) -> Resolution:
    step = index.step
    if origin.signature:
        return index.origins.matcher(dimension, origin.word).find(origin.signature, origin.anchors)
    if not step.inputs:
        cells = [n for (d, n), label in step.labels.items() if (d, label) == (dimension, origin.word)]
        return _some(cells, "no cell has this label any more")
    cells = index.origins.with_role(dimension, origin.word)
    if origin.sole and len(cells) == 1 and not _is_relabelled(index, origin):
        return Resolution("found", cells)  # a pad's top is its top, whatever becomes of the sketch
    found = _by_parents(index, dimension, origin, cells)
    if index.version == 1:
        return found
    if origin.word in (*CAPS, EITHER_CAP) and (not cells or (step.reversible and len(found.cells) != 1)):
        caps = [n for word in (*CAPS, EITHER_CAP) for n in index.origins.with_role(dimension, word)]
        return ambiguous(caps, "the step now starts or ends elsewhere") if caps else found
    if origin.word == EITHER_CAP and found.status == "ambiguous":  # all the candidates are in one section
        return Resolution("found", found.cells, inferred=True)
    if origin.sole and len(cells) > 1 and not (origin.parents and found.sure):
        return ambiguous(cells, "there are now several, and none is clearly the old one")
    return found


def _is_relabelled(index: BodyIndex, origin: Origin) -> bool:
    """Whether the one region of a sketch had a label, and now has another."""
    for old in (side.origins[0] for parent in origin.parents for side in parent.sides):
        if index.step.has(old.id) and not old.signature:
            labels = {label for (d, _), label in index.step.named(old.id).labels.items() if d == FACE}
            return bool(labels) and old.word not in labels
    return False


def _by_parents(index: BodyIndex, dimension: int, origin: Origin, cells: list[int]) -> Resolution:
    if not origin.parents:
        return _some(cells, _NOT_MADE)
    parents = [_among_inputs(index, parent) for parent in origin.parents]
    children = index.origins.children(dimension)
    each = []
    for name, found in zip(origin.parents, parents):
        made = (cell for number in found.cells for cell in children.get((name.dimension, number), ()))
        each.append(set(cells).intersection(made))
    if common := sorted(set(cells).intersection(*each)):
        worst = next((p for status in ("ambiguous", "merged") for p in parents if p.status == status), None)
        return (worst or Resolution("found"))._replace(cells=common).after(parents)
    if index.version > 1 and index.step.interpolates and any(each):
        reason = "the sections beside it are no longer the same"
        return ambiguous(sorted(set().union(*each)), reason)
    gone = next((parent for parent in parents if parent.status == "deleted"), None)
    return (gone or deleted(_NOT_MADE)).after(parents)


def _among_inputs(index: BodyIndex, name: Name) -> Resolution:
    """A name's cells before a step, from those inputs that know it best."""
    step = index.step
    found = [(source, resolve(index.at(source.id), name)) for source in step.inputs]
    best = [pair for pair in found if pair[1].sure] or [pair for pair in found if pair[1].cells]
    if not best:  # the reason is that of the input which the name was in
        found.sort(key=lambda pair: not pair[0].has(name.sides[0].origins[0].id))
    cells = [
        step.before.number(name.dimension, source.after.cell(name.dimension, number))
        for source, resolution in best
        for number in resolution.cells
    ]
    return (best or found)[0][1]._replace(cells=cells).after(pair[1] for pair in best or found)


def _some(cells: list[int], reason: str) -> Resolution:
    return Resolution("found", cells) if cells else deleted(reason)
