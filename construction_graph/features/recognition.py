"""What a part's faces show before any search: its blends, and what a designer would make separately."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from occbridge.boundary.mesh import Mesh
from symmetry import Analysis, Repetition

from ..primitives.primitive import Recognised
from .blends import Network, blend_networks
from .frame import natural_frame
from .holes import hole_faces
from .original import Original
from .outlines import Outlines
from .pockets import blind_pockets
from .solids.drafts import drafted_extrusions
from .solids.letters import letterings
from .solids.lofts import lofts
from .solids.screws import screws
from .solids.tubes import tubes
from .solids.twists import twisted_extrusions

_LEAST_POCKETS = 2
_MOST_SIDES = 8  # of a polygon; more are teeth
# Each finds solids that the search cannot draw, on the part as it is without its blends.
_SOLID_RECOGNISERS = twisted_extrusions, lofts, drafted_extrusions


@dataclass(frozen=True, eq=False)
class Features:
    original: Original
    networks: list[Network]  # of blends
    # Holes, pockets and repeated features: each face's occurrence or -1, and whether it is added.
    separate: list[tuple[np.ndarray, bool]]
    solids: list[Recognised]  # those that show whatever becomes of the blends

    def sharp_core(self, aside: Sequence[Network]) -> tuple[Original, list[Recognised]]:
        """The part without some of its blends, and the solids that are recognised on it."""
        sharp, solids = self.original.sharpened(aside), list(self.solids)
        for recogniser in _SOLID_RECOGNISERS:
            solids += (found := list(recogniser(sharp)))
            sharp = sharp.with_solids(found)
        return sharp, solids


def recognise(analysis: Analysis, mesh: Mesh, with_blends: bool = True) -> Features:
    original, outlines = (
        Original(analysis, natural_frame(analysis), mesh),
        Outlines(analysis._matcher.boundary),
    )
    solids = list[Recognised]()
    for recogniser in (tubes, screws, partial(letterings, outlines=outlines)):
        solids += (found := list(recogniser(original)))
        original = original.with_solids(found)
    networks = (
        [own for own in blend_networks(outlines) if not original.claimed[own.faces].any()]
        if with_blends
        else []
    )
    separate = [(np.where(original.claimed, -1, faces), adds) for faces, adds in _separate(original)]
    return Features(original, networks, separate, solids)


def _separate(original: Original) -> Iterator[tuple[np.ndarray, bool]]:
    holes = hole_faces(original)
    if holes.any():
        yield np.where(holes, 0, -1), False
    if (pockets := blind_pockets(original, ~holes)).max() >= _LEAST_POCKETS - 1:
        yield pockets, False
    for repetition in original.repetitions:
        if repetition.material and repetition.parent is None and not _is_polygon(original, repetition):
            occurrence = np.full(len(original), -1)
            for number, faces in enumerate(repetition.occurrences):
                occurrence[original.boundary.face_of[list(faces)]] = number
            yield np.where(holes, -1, occurrence), repetition.material == "added"


def _is_polygon(original: Original, repetition: Repetition) -> bool:
    """Whether its few occurrences join up all the way round, like the sides of a nut."""
    first, second = (original.boundary.face_of[list(faces)] for faces in repetition.occurrences[:2])
    return (
        repetition._closed
        and repetition.count[0] <= _MOST_SIDES
        and bool(np.isin(original.boundary.outline(first)[2], second).any())
    )
