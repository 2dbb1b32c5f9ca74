"""Where the occurrences of a repetition stand."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from occbridge.kernel.motions import compose, inverse

LARGEST_POLYGON = 8  # more sides than this read as teeth
LEAST_FILL = 0.7  # the share of a grid's or a circle's places that must be taken
MAJORITY = 0.6  # of the steps or places, for the rest to count as skipped

RepetitionKind = Literal["linear", "grid", "circular", "helical"]


@dataclass(frozen=True, eq=False)
class Layout:
    """Some points on a row, a grid, a circle or a helix, in the order of their places."""

    kind: RepetitionKind
    members: np.ndarray  # which of the points
    places: np.ndarray  # a grid's run through its second direction first
    count: tuple[int, ...]  # of places, empty ones included
    pitch: tuple[float, ...] | None  # millimetres or degrees; None where uneven
    directions: np.ndarray
    point: np.ndarray  # on a circle's axis; else the first place
    motions: np.ndarray  # from the first member to each
    rise: float | None = None  # along a helix's direction, from one place to the next

    @property
    def turns(self) -> bool:
        return self.kind in ("circular", "helical")

    @property
    def fill(self) -> float:
        return len(self.members) / int(np.prod(self.count))

    @property
    def score(self) -> float:
        return len(self.members) * self.fill

    @property
    def closed(self) -> bool:
        """Whether it is a circle of even places all the way round."""
        if self.kind != "circular" or self.pitch is None:
            return False
        return abs(self.count[0] * self.pitch[0] - 360) < 1e-6

    def among(self, indices: np.ndarray) -> Layout:
        """The same layout, where the points were `indices` of a larger set."""
        return replace(self, members=indices[self.members])

    def without(self, lost: np.ndarray) -> Layout:
        kept = self.motions[~lost]
        motions = compose(kept, inverse(kept[0]))
        return replace(self, members=self.members[~lost], places=self.places[~lost], motions=motions)
