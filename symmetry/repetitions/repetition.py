"""A repetition as users see it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from occbridge.kernel.arrays import upright
from occbridge.kernel.motions import turn

from ..group.elements import Plane, Vector, plain
from .layout import RepetitionKind


@dataclass(frozen=True, eq=False)
class Repetition:
    """One feature at the places of a row, a grid, a circle or a helix. Faces are indices into `part.faces`.

    `count`, `pitch` and `directions` have an entry for each way of repeating. Places are numbered
    from 0, a grid's along its second direction first; `occurrences` leaves out the `skipped` ones.
    """

    kind: RepetitionKind
    count: tuple[int, ...]
    pitch: tuple[float, ...] | None  # millimetres or degrees; None where the spacing is uneven
    directions: tuple[Vector, ...]
    point: Vector  # on the axis of a circle or a helix; else the middle of the feature at place 0
    occurrences: tuple[tuple[int, ...], ...]
    skipped: tuple[int, ...]
    parent: int | None
    in_profile: bool
    material: Literal["added", "removed"] | None
    description: str
    mirrors: tuple[Plane, ...] | None  # applied in turn to all that is there, they make the repetition
    placements: np.ndarray = field(repr=False)  # from the first occurrence to each, as three rows of four
    _centres: np.ndarray = field(repr=False)
    _normals: np.ndarray = field(repr=False)
    _closed: bool = field(repr=False)
    rise: float | None = None  # of a helix, along its direction, for each turn by `pitch`

    def mirror_planes(self, occurrence: int = 0) -> list[Plane]:
        """The planes that mirror one occurrence onto itself."""
        normals = upright(turn(self.placements[occurrence], self._normals))
        return [Plane(self._centres[occurrence], normal) for normal in normals]

    def to_dict(self) -> dict[str, Any]:
        normals = plain(upright(turn(self.placements[:, None], self._normals)))
        return {
            "kind": self.kind,
            "count": list(self.count),
            "pitch": None if self.pitch is None else list(self.pitch),
            "rise": self.rise,
            "directions": [list(direction) for direction in self.directions],
            "point": list(self.point),
            "occurrences": [list(faces) for faces in self.occurrences],
            "skipped": list(self.skipped),
            "parent": self.parent,
            "in_profile": self.in_profile,
            "material": self.material,
            "description": self.description,
            "mirror_planes": [
                [{"point": point, "normal": normal} for normal in own]
                for point, own in zip(plain(self._centres), normals)
            ],
            "mirrors": None if self.mirrors is None else [mirror.to_dict() for mirror in self.mirrors],
        }
