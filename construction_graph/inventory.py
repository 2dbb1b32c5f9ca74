"""List the features of a part: what the recognisers see on its boundary, with no search."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, is_dataclass, replace
from typing import Any, Literal, NamedTuple

import symmetry
from occbridge.boundary.surfaces import Kind
from occbridge.files.document import PartLike

from .features.blends import Network, blend_networks
from .features.holes import Hole, find_holes, is_countersunk
from .features.lettering import Lettering, find_lettering
from .features.outlines import Outlines, tidy
from .features.pockets import Prism, find_prisms
from .features.sheets import Sheet, find_sheet

_LISTS = ("holes", "blends", "pockets", "slots", "bosses", "ribs", "lettering")


@dataclass(frozen=True)
class Blend:
    """Fillets or chamfers of one size that run into each other."""

    kind: Literal["fillet", "chamfer"]
    size: float  # the radius, or how far each face is set back
    convex: bool
    faces: tuple[int, ...]
    repetition: int | None = None
    other_size: float | None = None  # the shorter distance of a chamfer, or the least radius of a fillet


@dataclass(frozen=True, eq=False)
class Features:
    """What `find_features` found. A face is its index into `analysis.part.faces`.

    A feature's `repetition` is an index into `analysis.repetitions`, or None.
    """

    holes: tuple[Hole, ...]
    blends: tuple[Blend, ...]
    pockets: tuple[Prism, ...]
    slots: tuple[Prism, ...]
    bosses: tuple[Prism, ...]
    ribs: tuple[Prism, ...]
    lettering: tuple[Lettering, ...]
    sheet: Sheet | None
    analysis: symmetry.Analysis = field(repr=False)

    def __repr__(self) -> str:
        counts = ", ".join(f"{len(own)} {name}" for name in _LISTS if (own := getattr(self, name)))
        return f"<Features of {self.analysis.part.name!r}: {counts or 'none'}>"

    def _repr_html_(self) -> str:
        from occbridge.viewer import notebook_html

        from .report.feature_layers import features_scene

        return notebook_html(features_scene(self), height=680)

    def to_dict(self) -> dict[str, Any]:
        """One entry of "parts" in the JSON of `occbridge features`."""
        features = {name: as_data(getattr(self, name)) for name in (*_LISTS, "sheet")}
        return self.analysis.to_dict() | {"features": features}


def find_features(source: PartLike | symmetry.Analysis, tolerance: float | None = None) -> Features:
    """The holes, blends, pockets, slots, bosses, ribs, lettering and bends of one part.

    It is a path, a shape or a `Part`, with a `tolerance` as for `symmetry.analyse`; or an analysis.
    """
    analysis = source if isinstance(source, symmetry.Analysis) else symmetry.analyse(source, tolerance)
    found, repetitions = recognise(Outlines(analysis._matcher.boundary)), _Repetitions(analysis.repetitions)
    holes, blends = repetitions.placed(found.holes), repetitions.placed(found.blends)
    lettering = repetitions.placed(found.lettering)
    pockets, slots, bosses, ribs = (
        repetitions.placed(prism for prism in found.prisms if prism.kind == kind)
        for kind in ("pocket", "slot", "boss", "rib")
    )
    sheet = found.sheet and replace(found.sheet, bends=repetitions.placed(found.sheet.bends))
    return Features(holes, blends, pockets, slots, bosses, ribs, lettering, sheet, analysis)


class Recognised(NamedTuple):
    holes: list[Hole]
    blends: list[Blend]  # those that rest on others come later
    networks: list[Network]  # what each of those was found as
    prisms: list[Prism]
    lettering: list[Lettering]
    sheet: Sheet | None


def recognise(outlines: Outlines) -> Recognised:
    """Run the recognisers, and settle the faces that two of them would claim."""
    boundary = outlines.boundary

    def maximal(features: Iterable[Any]) -> set[int]:
        return set(boundary.face_of[[face for feature in features for face in feature.faces]].tolist())

    holes, sheet = find_holes(outlines), find_sheet(outlines)
    holes.sort(key=lambda hole: (round(hole.diameter, 3), hole.faces))
    in_holes, in_sheet = maximal(holes), maximal([sheet] if sheet else [])
    shaping = {face for face in in_holes if _shapes_a_hole(outlines, face)} | in_sheet
    networks = [own for own in blend_networks(outlines, uneven=True) if shaping.isdisjoint(own.faces)]
    blends = [blend for network in networks for blend in network.blends]
    prisms = find_prisms(outlines, blends, in_holes | in_sheet)
    lettering = list(find_lettering(outlines, prisms))
    letters = maximal(lettering)
    networks = sorted((own for own in networks if letters.isdisjoint(own.faces)), key=lambda own: own.layer)
    return Recognised(
        holes,
        [_blend(outlines, network) for network in networks],
        networks,
        [own.prism for own in prisms if letters.isdisjoint(own.walls)],
        lettering,
        sheet,
    )


def _shapes_a_hole(outlines: Outlines, face: int) -> bool:
    """Whether a face of a hole is more than a broken or rounded edge."""
    if (kind := outlines.surfaces.kind[face]) != Kind.CONE:
        return kind != Kind.TORUS
    surface, points = outlines.surfaces[face], outlines.points([face])
    radii = surface.radius + (points - surface.origin) @ surface.axis * math.tan(surface.slope)
    return is_countersunk((radii.min(), radii.max()))


def _blend(outlines: Outlines, network: Network) -> Blend:
    size, first, faces = tidy(round(network.size, 6)), network.blends[0], outlines.pieces(network.faces)
    other_size = network.smallest_radius or first.other_size
    other_size = other_size and tidy(round(other_size, 6))
    return Blend(network.kind, size, bool(first.is_convex), faces, other_size=other_size)


class _Repetitions:
    def __init__(self, repetitions: Sequence[symmetry.Repetition]) -> None:
        self._places: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for index, repetition in enumerate(repetitions):
            for place, faces in enumerate(repetition.occurrences):
                for face in faces:
                    self._places[face].append((index, place))

    def placed(self, features: Iterable[Any]) -> tuple[Any, ...]:
        """Each feature with the outermost repetition that has over half its faces in one occurrence."""
        return tuple(map(self._placed, features))

    def _placed(self, feature: Any) -> Any:
        counts = Counter(place for face in feature.faces for place in self._places.get(face, ()))
        found = [index for (index, _), count in counts.items() if 2 * count > len(feature.faces)]
        return replace(feature, repetition=min(found)) if found else feature


def as_data(value: Any) -> Any:
    """Records as JSON data. `dataclasses.asdict` would keep tuples, and takes five times as long."""
    if isinstance(value, tuple):
        return list(map(as_data, value))
    return {name: as_data(own) for name, own in vars(value).items()} if is_dataclass(value) else value
