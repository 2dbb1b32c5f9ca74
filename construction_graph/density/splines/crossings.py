"""Where the paths of an outline cross each other or leave the domain."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from .curves import pairs, polylines


def crossings(
    paths: Sequence[np.ndarray], free: np.ndarray, domain: shapely.Geometry
) -> dict[int, np.ndarray]:
    """For each path that is at fault, the places. Only the `free` ones are held within the domain."""
    lines = polylines(paths)
    outside = free & ~shapely.covers(domain, lines)
    wrong = outside | ~shapely.is_simple(lines)
    wrong[_meeting(lines)] = True
    suspects = np.flatnonzero(wrong).tolist()
    if not suspects:
        return {}
    ends = np.concatenate([np.column_stack([paths[n][:-1], paths[n][1:]]) for n in suspects])
    owner = np.repeat(suspects, [len(paths[number]) - 1 for number in suspects])
    segments = shapely.linestrings(pairs(ends))
    wrong = outside[owner] & ~shapely.covers(domain, segments)
    wrong[_meeting(segments)] = True
    return {number: ends[wrong & (owner == number)].ravel() for number in suspects}


def _meeting(lines: np.ndarray) -> np.ndarray:
    """The lines that meet another anywhere but at their ends."""
    both = shapely.STRtree(lines).query(lines, "intersects")
    both = both[:, both[0] < both[1]]
    return both[:, ~shapely.relate_pattern(lines[both[0]], lines[both[1]], "FF*F*****")].ravel()
