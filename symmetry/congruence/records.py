"""A part in little memory: four invariants to sort it by, and its geometry packed."""

from __future__ import annotations

import base64
import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from occbridge.boundary.part import RELATIVE_TOLERANCE, Part
from occbridge.kernel.arrays import norm
from occbridge.kernel.shapes import from_text, to_text

# Of each invariant, for what gaps between faces add to it. Quick integration adds up to 5e-5 to the spread.
_MARGINS = np.array([1e-4, 1e-4, 1e-4, 1e-3])
_MOST_GAP = 1e-3  # of the part's size, whatever tolerance a file declares
_PASSES = 2  # a part that one invariant takes out of a set may have been the link in another


class Record(NamedTuple):
    """It is plain JSON. Like parts have overlapping ranges of radius of gyration, area, volume and spread."""

    name: str
    low: list[float]
    high: list[float]
    packed: str

    @classmethod
    def of(cls, part: Part, tolerance: float | None) -> Record:
        radius, area, edges = part._gyration, float(part._measures.area.sum()), part._edges
        slack = tolerance or RELATIVE_TOLERANCE * part.size
        slack += min(float(edges.slack.mean()), _MOST_GAP * part.size)
        values = np.array([radius, area, part.volume or 0.0, part._spread])
        growth = [1, 2 * norm(edges.steps).sum() + 2 * area / radius, area * (part.volume is not None), 1]
        margins = _MARGINS * values + slack * np.array(growth)  # where every face moves by the slack
        packed = base64.b64encode(zlib.compress(to_text(part.shape).encode(), 1)).decode()
        return cls(part.name, (values - margins).tolist(), (values + margins).tolist(), packed)

    def part(self) -> Part:
        return Part(from_text(zlib.decompress(base64.b64decode(self.packed)).decode()), self.name)

    def overlaps(self, other: Record) -> bool:
        return all(map(float.__le__, [*self.low, *other.low], [*other.high, *self.high]))


def suspects(records: Sequence[Record]) -> list[list[int]]:
    """The sets of two or more records that the invariants cannot tell apart, found by sorting."""
    low, high = np.reshape([(own.low, own.high) for own in records], (-1, 2, 4)).transpose(1, 2, 0)
    sets = [np.arange(len(records))]
    for lows, highs in [*zip(low, high)] * _PASSES:
        ordered = (rows[np.argsort(lows[rows])] for rows in sets)
        sets = []
        for rows in ordered:
            is_apart = lows[rows[1:]] > np.maximum.accumulate(highs[rows[:-1]])
            sets += [run for run in np.split(rows, np.flatnonzero(is_apart) + 1) if len(run) > 1]
    return sorted(sorted(rows.tolist()) for rows in sets)
