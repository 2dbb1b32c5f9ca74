"""Of some edges that the kernel will not blend at once, as many as it will, with no corner spoilt."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from .edges import SharpEdges

T = TypeVar("T")

_MOST_REFUSALS = 10


def next_stage(
    sharp: SharpEdges, chosen: np.ndarray, blended: Callable[[np.ndarray, bool], T | None]
) -> T | None:
    """What `blended` gives for the most edges. It is also told whether it has just one run or corner.

    Whole corners come first, since the kernel makes those exactly. A batch that it refuses is halved.
    """
    runs, kept, best = _Runs(sharp, chosen), frozenset[int](), None
    todo, refused = [runs.corners, [{run} for run in range(len(runs.edges))]], set[frozenset[int]]()
    while todo and len(refused) < _MOST_REFUSALS:
        batch = todo.pop(0)
        if (more := runs.closed(kept.union(*batch))) == kept:
            continue
        edges = np.concatenate([runs.edges[run] for run in sorted(more)])
        if more not in refused and (result := blended(edges, len(batch) == 1 and not kept)):
            kept, best = more, result
        else:
            refused.add(more)
            todo[:0] = [batch[: len(batch) // 2], batch[len(batch) // 2 :]] * (len(batch) > 1)
    return best


class _Runs:
    """Smooth runs, the longest first. They go on across edges that were not chosen, as the kernel's do."""

    def __init__(self, sharp: SharpEdges, chosen: np.ndarray) -> None:
        chains = [own for own in sharp.chains(np.flatnonzero(sharp.is_sharp)) if np.isin(own, chosen).any()]
        self.edges = [np.intersect1d(own, chosen) for own in chains]
        meeting = defaultdict[int, set[int]](set)
        for run, chain in enumerate(chains):
            for vertex in sharp.body._edges.ends[chain].ravel().tolist():
                meeting[vertex].add(run)
        self.corners = [own for own in meeting.values() if len(own) > 1]

    def closed(self, runs: frozenset[int]) -> frozenset[int]:
        """With the rest of each corner that they leave one run short of.

        Two of three edges would make a mitre, where one leaves the other two as one smooth run. One of two
        would lead the other around its end.
        """
        more = runs.union(*(own for own in self.corners if len(own - runs) == 1))
        return runs if more == runs else self.closed(more)
