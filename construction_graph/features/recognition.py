"""What a part's faces show before any search: its blends, and what a designer would make separately."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from occbridge.boundary.mesh import Mesh
from symmetry import Analysis, Repetition

from ..primitives.primitive import Recognised
from .blends import Network, blend_networks, hard_networks
from .frame import natural_frame
from .holes import hole_faces
from .original import Original
from .outlines import Outlines
from .pockets import blind_pockets
from .sheets import Sheet, find_sheet
from .solids.drafts import drafted_extrusions
from .solids.flanges import base_of, flanges, on_base
from .solids.letters import letterings
from .solids.lofts import lofts
from .solids.prisms import lone_prisms
from .solids.trimmed import trimmed_lofts
from .solids.twists import twisted_extrusions
from .sweeps.bars import bars
from .sweeps.screws import screws
from .sweeps.tubes import own_frame, tubes
from .walls import Shell, find_shell

_LEAST_POCKETS = 2
_MANY_FACES = 500  # with fewer, the search can afford to weigh each feature against the others
_MOST_SIDES = 8  # of a polygon; more are teeth
# Each finds solids that the search cannot draw, on the part as it is without its blends.
_SOLID_RECOGNISERS = twisted_extrusions, lofts, trimmed_lofts, drafted_extrusions


@dataclass(frozen=True, eq=False)
class Features:
    original: Original
    networks: list[Network]  # of blends
    # Holes, pockets and repeated features: each face's occurrence or -1, and whether it is added.
    separate: list[tuple[np.ndarray, bool]]
    solids: list[Recognised]  # those that show whatever becomes of the blends
    shell: Shell | None = None
    fallback: Features | None = None  # without the solids that the search could also draw
    # In a large part, the solids that touch nothing else, in rounds; those of one round commute.
    apart: Sequence[Sequence[Recognised]] = ()

    def with_solids(self, solids: list[Recognised]) -> Features:
        """A face that one of them claims is no blend, and no other feature's."""
        original = self.original.with_solids(solids)
        networks = [own for own in self.networks if not original.claimed[own.faces].any()]
        separate = [(np.where(original.claimed, -1, faces), adds) for faces, adds in self.separate]
        return Features(original, networks, separate, self.solids + solids, apart=self.apart)

    def with_apart(self, rounds: Sequence[Sequence[Recognised]]) -> Features:
        solids = [solid for own in rounds for solid in own]
        rest = self.with_solids(solids)
        rest.original.apart = rest.original.claimed & ~self.original.claimed
        separate = [(faces, adds) for faces, adds in rest.separate if faces.max() >= 0]
        return replace(rest, separate=separate, solids=self.solids, apart=rounds)

    def without(self, faces: np.ndarray) -> Features:
        """The search is to see nothing of some faces, though their blends stay."""
        original = self.original.with_solids([])
        original.claimed, original.apart = original.claimed | faces, original.apart | faces
        return replace(self, original=original)

    def with_shell(self, shell: Shell | None) -> Features:
        """What stands in the hollow is peeled first, and then the hollow itself, so that it is a cut."""
        if shell is None:
            return self
        last = [
            (np.where(faces, 0, -1), adds) for faces, adds in ((shell.inserts, True), (shell.inner, False))
        ]
        return replace(self, separate=self.separate + last, shell=shell)

    def without_lofted_fillets(self) -> Features:
        """A round corner of a loft may pass for a fillet whose radius varies, and the loft says more."""
        varying = [own for own in self.networks if own.smallest_radius]
        if not varying:
            return self
        _, solids = self.sharp_core(hard_networks([own for own in self.networks if own not in varying]))
        walls = [{*solid.walls.tolist()} for solid in solids]
        lofted = [
            own for own in varying if any(some & {*own.faces} and some - {*own.faces} for some in walls)
        ]
        return replace(self, networks=[own for own in self.networks if own not in lofted])

    def sharp_core(self, aside: Sequence[Network]) -> tuple[Original, list[Recognised]]:
        """The part without some of its blends, and the solids that are recognised on it."""
        sharp, solids = self.original.sharpened(aside), list(self.solids)
        for recogniser in _SOLID_RECOGNISERS:
            solids += (found := list(recogniser(sharp)))
            sharp = sharp.with_solids(found)
        return sharp, solids


def recognise(analysis: Analysis, meshed: Callable[[], Mesh], with_blends: bool = True) -> Features:
    """Without blends, there is no shell and no sheet metal either: all is left to extrusions.

    The mesh is asked for once, and late, since a worker may still be making it.
    """
    outlines, natural = Outlines(analysis._matcher.boundary), natural_frame(analysis)
    networks = blend_networks(outlines) if with_blends else []
    shell, bent = (find_shell(outlines), find_sheet(outlines)) if with_blends else (None, None)
    original, sheet = _as_sheet(analysis, mesh := meshed(), outlines, bent)
    original = original or Original(analysis, natural, mesh)
    swept, others = _sweeps(original, outlines, with_bars := with_blends and not sheet)
    if (frame := own_frame(original, swept + others)) is not None:
        swept, others = _sweeps(original := Original(analysis, frame, mesh), outlines, with_bars)
    bare = Features(original, networks, list(_separate(original)), [])
    needed = bare.with_solids(swept)
    needed = needed.with_solids(list(screws(needed.original)))
    needed = needed.without_lofted_fillets()
    letters = list(letterings(needed.original, outlines))
    bent_solids = sheet or [own for own in others if not needed.original.claimed[own.walls].any()]
    features = needed.with_solids([*letters, *bent_solids])
    if len(original) > _MANY_FACES and with_blends and not bent_solids:
        features = needed.with_apart([*lone_prisms(features.original, outlines), letters])
    features = features.with_shell(None if bent_solids else shell)
    return replace(features, fallback=needed if letters or bent_solids or features.apart else None)


def _sweeps(original: Original, outlines: Outlines, with_bars: bool) -> tuple[list[Recognised], ...]:
    """Tubes and coils; and the other bars, which the search might draw too."""
    found = list(bars(original, outlines)) if with_bars else []
    walls = [face for bar in found for face in bar.walls]  # a round one is no tube
    needed = [own for own in tubes(original) if not np.isin(own.walls, walls).all()]
    coiled = [own for own in found if own.primitive.noun(own.adds) == "coil"]
    return needed + coiled, [own for own in found if own not in coiled]


def _as_sheet(
    analysis: Analysis, mesh: Mesh, outlines: Outlines, sheet: Sheet | None
) -> tuple[Original | None, list[Recognised]]:
    """A part of bent sheet, standing on its base, and its flats and flanges."""
    if sheet and sheet.bends:
        base = base_of(sheet, outlines.boundary)
        original = Original(analysis, on_base(natural_frame(analysis, base), outlines, base), mesh)
        if solids := list(flanges(original, outlines, sheet)):
            return original, solids
    return None, []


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
