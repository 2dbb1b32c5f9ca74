"""Choose among the pieces of a name, in the frame of each of its sides.

An edge between a shaft and a drill turns with either. So its position counts only where it means the same
piece to both, and neither side is preferred.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from ..boards.cells import FACE
from .answer import Resolution, ambiguous
from .aspects import digest
from .index import BodyIndex
from .lineage import Root
from .pieces import Pieces
from .reference import Frames, Name, Piece, Position, Side

_POSE_LENGTH = 4


class Match(NamedTuple):
    """The cells of one side of a name."""

    resolution: Resolution
    roots: Sequence[Root]  # of its origins that are still there, in their order


def with_piece(index: BodyIndex, name: Name, matches: list[Match], cells: Collection[int], cell: int) -> Name:
    """A name that several cells answer to, narrowed to one of them."""
    first, *others = _in_each_frame(index, name, matches, cells)
    piece = first.describe(cell)
    elsewhere = ((side, other) for side, other in enumerate(others, 1) if other is not first)
    positions = (Position(side, *other.position(cell)) for side, other in elsewhere)
    return name._replace(piece=piece, frames=Frames("".join(_poses(index, name, piece)), tuple(positions)))


def choose(
    index: BodyIndex, name: Name, piece: Piece, matches: list[Match], cells: Collection[int]
) -> Resolution:
    if name.frames is None:
        return _in_each_frame(index, name, matches[:1], cells)[0].find(piece)
    elsewhere = {side: piece._replace(rank=rank, box=box) for side, rank, box in name.frames.positions}
    every = _in_each_frame(index, name, matches, cells)
    views = list(dict.fromkeys((pieces, elsewhere.get(side, piece)) for side, pieces in enumerate(every)))
    changed = _changed_poses(index, name, piece, name.frames)
    beside, own_sides = changed[: -len(matches)], changed[-len(matches) :]
    # A side that is known by a label or a role was never aligned, so it may have turned unnoticed.
    sides = [match.resolution for match in matches]
    if any(side.turn is not None or (new and not side.inferred) for side, new in zip(sides, own_sides)):
        first, *others = (pieces.in_place(own) for pieces, own in views)
    else:
        first, *others = (pieces.checked(own, pieces.find(own)) for pieces, own in views)
        doubtful = first.status != "ambiguous" and any(beside)
        if doubtful and not (first.cells and all(pieces.confirms(own, first.cells) for pieces, own in views)):
            return ambiguous(cells, "a shape beside it was redrawn or turned, and it has moved")
    if any(set(other.cells) != set(first.cells) or other.status != first.status for other in others):
        return ambiguous(cells, "its faces have moved against each other, and no piece fits both")
    return first


def _in_each_frame(
    index: BodyIndex, name: Name, matches: list[Match], cells: Collection[int]
) -> list[Pieces]:
    """Sides that have one frame get the very same object."""
    dimension = FACE if name.by_faces else name.dimension
    lead = frozenset(matches[0].resolution.cells if name.by_faces else ())
    frames = [index.frame(dimension, match.roots[0]) for match in matches]
    mirrored = bool(np.linalg.det(index.frame(dimension, matches[0].roots[0], 0)) < 0)
    turns = (np.eye(4) if match.resolution.turn is None else match.resolution.turn for match in matches)
    frames = [frame @ turn + 0.0 for frame, turn in zip(frames, turns)]
    return [index.pieces(name.dimension, cells, lead, frame, mirrored) for frame in frames]


def _poses(index: BodyIndex, name: Name, piece: Piece) -> list[str]:
    """Of the sources of its neighbours, then of its own sides."""
    sources = dict.fromkeys(source for source, _ in piece.neighbours + piece.foreign)
    poses = [*(index.pose(index.id_of(own)) for own in sources), *(_pose(index, side) for side in name.sides)]
    return [pose[:_POSE_LENGTH].ljust(_POSE_LENGTH, "-") for pose in poses]


def _pose(index: BodyIndex, side: Side) -> str:
    """A blend or a shell's wall turns with the faces that it was made from."""
    origin = side.origins[0]
    if pose := index.pose(origin.id):
        return pose
    theirs = [_pose(index, own) for parent in origin.parents for own in parent.sides]
    return digest(theirs) if theirs and all(theirs) else ""


def _changed_poses(index: BodyIndex, name: Name, piece: Piece, frames: Frames) -> list[bool]:
    """An unlabelled neighbour is known by the way that it faces, such as `-x`, which a turn changes."""
    olds = (frames.poses[start : start + _POSE_LENGTH] for start in count(0, _POSE_LENGTH))
    news = _poses(index, name, piece)
    return [old not in ("", new) and "-" not in old + new for new, old in zip(news, olds)]
