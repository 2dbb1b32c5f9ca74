"""From a name to cells: find its origins, follow them to the end, then choose among the pieces."""

from __future__ import annotations

from collections import defaultdict
from itertools import permutations
from typing import NamedTuple

from ..boards.cells import EDGE, FACE, SOLID, VERTEX
from ..boards.changes import NOUNS, Address
from ..boards.step import Step
from .answer import Finding
from .atlas import Atlas, survey, with_role
from .lineage import Path, Root
from .pieces import Family
from .reference import Name, Origin, Side, describe


class Match(NamedTuple):
    """The cells of one side of a name."""

    finding: Finding
    roots: frozenset[Root]
    path: Path  # of its first origin that is still there


def resolve(atlas: Atlas, name: Name) -> Finding:
    matches, finding = candidates(atlas, name)
    if finding.sure and name.piece:
        chosen = family(atlas, name, matches, finding).find(name.piece)
        if chosen.status != "found":
            return chosen
        finding = finding._replace(cells=list(chosen.cells))
    if not finding.sure:
        return finding
    if len(finding.cells) > 1:
        if name.dimension == VERTEX:
            return Finding("ambiguous", finding.cells, "its faces now meet in several vertices")
        return Finding("split", finding.cells)
    if finding.status == "merged" or _has_merged(atlas, name, matches, *finding.cells):
        return Finding("merged", finding.cells)
    return Finding("found", finding.cells)


def candidates(atlas: Atlas, name: Name) -> tuple[list[Match], Finding]:
    """Every cell that answers to a name, whichever piece it is."""
    matches = [_match(atlas, FACE if name.by_faces else name.dimension, side) for side in name.sides]
    findings = [match.finding for match in matches]
    if not name.by_faces:
        return matches, findings[0]
    if gone := [finding for finding in findings if finding.status == "deleted"]:
        return matches, gone[0]
    cells = _between(atlas, name, [set(finding.cells) for finding in findings])
    if not cells:
        faces = " and ".join(describe(side.origins[0]) for side in name.sides)
        return matches, Finding(
            "deleted", (), f"there is no such {NOUNS[name.dimension]} of {faces} any more"
        )
    doubts = [finding.reason for finding in findings if finding.status == "ambiguous"]
    return matches, Finding("ambiguous", cells, doubts[0]) if doubts else Finding("found", cells)


def family(atlas: Atlas, name: Name, matches: list[Match], finding: Finding) -> Family:
    lead = frozenset(matches[0].finding.cells if name.by_faces else ())
    return atlas.family(name.dimension, tuple(finding.cells), lead, matches[0].path)


def _between(atlas: Atlas, name: Name, sides: list[set[int]]) -> list[int]:
    """The edges or vertices in which a face of each side meets the others."""
    dimension = name.dimension
    plainest = min(sides, key=lambda faces: sum(map(atlas.loops, faces)))
    cells = frozenset[int]().union(*(atlas.below(FACE, face, dimension) for face in plainest))

    def fits(cell: int) -> bool:
        faces = atlas.above(dimension, cell, FACE)
        if any(side.isdisjoint(faces) for side in sides):
            return False
        if len(sides) == 1:
            return sides[0].issuperset(faces) and not atlas.is_free(dimension, cell)
        # Two faces alone do not make a corner: it is where their edge closes, and nowhere else along it.
        if dimension == VERTEX and len(sides) == 2 and not (sides[0] | sides[1]).issuperset(faces):
            return False
        shared = [face for face in faces if any(face in side for side in sides)]
        return any(all(map(set.__contains__, sides, some)) for some in permutations(shared[:8], len(sides)))

    return sorted(filter(fits, cells))


def _has_merged(atlas: Atlas, name: Name, matches: list[Match], cell: int) -> bool:
    """Whether a cell has taken in others. An edge has if both of its faces have."""
    if name.by_faces and (name.dimension != EDGE or len(matches) < 2):
        return False
    for side, match in zip(name.sides, matches):
        if name.by_faces:
            faces = [face for face in atlas.above(EDGE, cell, FACE) if face in match.finding.cells]
            own = atlas.roots(FACE, faces[0])
        else:
            own = atlas.roots(name.dimension, cell)
        if not (len(own) > side.tally.origins if side.tally else own - match.roots):
            return False
    tally = name.sides[0].tally  # a solid takes in every boss, and that is no merge of solids
    return name.dimension != SOLID or (tally is not None and atlas.cells.count(SOLID) < tally.extent)


def _match(atlas: Atlas, dimension: int, side: Side) -> Match:
    findings = [_roots(atlas, dimension, origin) for origin in side.origins]
    bearers = atlas.bearers(dimension)
    roots = [root for finding in findings for root in finding.cells]
    cells = sorted({cell for root in roots for cell in bearers.get(root, ())})
    doubts = [finding.reason for finding in findings if finding.status == "ambiguous"]
    if not cells:
        reason = findings[0].reason if not roots else f"nothing is left of {describe(side.origins[0])}"
        finding = Finding("deleted", (), reason)
    elif doubts:
        finding = Finding("ambiguous", cells, doubts[0])
    elif _may_miss_pieces(atlas, dimension, side, cells):
        finding = Finding("ambiguous", cells, "it was merged from many cells, and some of them have left it")
    else:
        finding = Finding("merged" if any(f.status == "merged" for f in findings) else "found", cells)
    return Match(finding, frozenset(roots), roots[0].path if roots else ())


def _may_miss_pieces(atlas: Atlas, dimension: int, side: Side, cells: list[int]) -> bool:
    """Origins that a name had no room for may have become cells of their own."""
    if side.tally is None or side.tally.origins <= len(side.origins):
        return False
    lost = side.tally.origins - len(frozenset().union(*(atlas.roots(dimension, cell) for cell in cells)))
    if dimension == SOLID:
        return lost > 0 and atlas.cells.count(SOLID) - len(cells) >= side.tally.extent
    return lost > 0 and atlas.extent >= side.tally.extent


def _roots(atlas: Atlas, dimension: int, origin: Origin) -> Finding:
    if not atlas.step.has(origin.id):
        return Finding("deleted", (), f"the history has no step {origin.id!r}")
    source = _at_source(atlas.step.named(origin.id), dimension, origin)
    copy = atlas.routes(origin.id).find(origin.forks, origin.route)
    roots = [Root(origin.id, number, path) for path in copy.cells for number in source.cells]
    for status in ("deleted", "ambiguous"):
        for finding in (source, copy):
            if finding.status == status:
                return Finding(finding.status, roots, f"{describe(origin)}: {finding.reason}")
    return Finding(source.status, roots)


def _at_source(step: Step, dimension: int, origin: Origin) -> Finding:
    """The cells that an origin means among those of its own step. It holds for every later body."""
    key = _at_source, dimension, origin[:4]
    if key not in step.memory:
        if origin.landmark:
            finding = survey(step, dimension, origin.word).find(origin.landmark)
        elif not step.inputs:
            cells = [n for (d, n), label in step.labels.items() if (d, label) == (dimension, origin.word)]
            finding = _some(cells, "no cell has this label any more")
        elif origin.parents:
            finding = _by_parents(step, dimension, origin)
        else:
            finding = _some(with_role(step, dimension, origin.word), "the operation no longer makes it")
        step.memory[key] = finding
    return step.memory[key]


def _by_parents(step: Step, dimension: int, origin: Origin) -> Finding:
    cells, worst = set(with_role(step, dimension, origin.word)), Finding("found")
    offspring = _offspring(step, dimension)
    for parent in origin.parents:
        finding = _among_inputs(step, parent)
        if finding.status == "deleted":
            return finding
        cells &= {cell for number in finding.cells for cell in offspring.get((parent.dimension, number), ())}
        if finding.status in ("ambiguous", "merged") and worst.sure:
            worst = finding
    return worst._replace(cells=sorted(cells)) if cells else _some([], "the operation no longer makes it")


def _among_inputs(step: Step, name: Name) -> Finding:
    """A name's cells before a step, from those inputs that know it best."""
    findings = [(source, resolve(Atlas.of(source), name)) for source in step.inputs]
    best = [pair for pair in findings if pair[1].sure] or [pair for pair in findings if pair[1].cells]
    cells = [
        step.before.number(name.dimension, source.after.cell(name.dimension, number))
        for source, finding in best
        for number in finding.cells
    ]
    return (best or findings)[0][1]._replace(cells=cells)


def _offspring(step: Step, dimension: int) -> dict[Address, list[int]]:
    key = _offspring, dimension
    if key not in step.memory:
        found = defaultdict(list)
        for number in step.roles(dimension):
            for parent in step.parents(dimension, number):
                found[parent].append(number)
        step.memory[key] = found
    return step.memory[key]


def _some(cells: list[int], reason: str) -> Finding:
    return Finding("found", cells) if cells else Finding("deleted", (), reason)
