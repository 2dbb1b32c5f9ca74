"""The constructions that are worth a trial, the one that a designer would draw first."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .blends.recognition import Network
from .clock import Clock
from .search.family import OPERATION_COST
from .search.grouping import grouped
from .search.peeling import Taste
from .search.searching import Finding, search
from .search.space import Space
from .search.steplist import StepList, cost
from .search.variants import with_mirrors

TASTES = {
    "designer": (
        Taste(5, 1.5, 4),
        Taste(1, 1, 4),
        Taste(5, 1, 1),
        Taste(0.5, 0.7, 0.1, features_first=False),
    ),
    "additive": (Taste(1e-3, 0.1, 0.1, features_first=False),),
}
_FIRST_LOOK = 2.0  # seconds of searching before the first trial; further tastes wait for a failure
_MOST_REPAIRS = 3


@dataclass(frozen=True, eq=False)
class Candidate:
    steps: StepList
    networks: tuple[Network, ...]  # of blends, to be made after the steps
    finding: Finding
    taste: Taste
    repairs: int = 0

    @property
    def unexplained(self) -> np.ndarray:
        return self.finding.unexplained

    @property
    def rank(self) -> tuple[int, float]:
        blends = OPERATION_COST * len({(network.kind, round(network.size, 4)) for network in self.networks})
        return int(self.unexplained.sum()), cost(self.steps.steps) + blends + len(self.networks) / 2


class Candidates:
    """A queue that searches only as far as the trials make it."""

    def __init__(
        self, space: Space, tastes: Sequence[Taste], networks: Sequence[Network], clock: Clock
    ) -> None:
        self._space, self._tastes, self._clock = space, list(tastes), clock
        self._simple = [network for network in networks if network.is_simple]
        self._queue: list[Candidate] = []
        self._tried: set[tuple[float, ...]] = set()

    def __iter__(self) -> Iterator[Candidate]:
        look = Clock(min(_FIRST_LOOK, self._clock.left / 10))
        self._search(self._tastes.pop(0))
        while self._tastes and not look.is_up and not self._space.unfit.any():
            self._search(self._tastes.pop(0))
        while self._queue or (self._tastes and not self._space.unfit.any() and not self._clock.is_up):
            whole = any(candidate.rank[0] == 0 for candidate in self._queue)
            if not whole and self._tried and self._tastes and not self._space.unfit.any():
                self._search(self._tastes.pop(0))
                continue
            if not self._queue:
                self._search(self._tastes.pop(0))
                continue
            candidate = min(
                self._queue, key=lambda candidate: (candidate.rank[0], -candidate.repairs, candidate.rank[1])
            )
            self._queue.remove(candidate)
            key = (*candidate.rank, len(candidate.steps.steps), candidate.repairs)
            if key not in self._tried and not (candidate.rank[0] and self._tried):
                self._tried.add(key)
                yield candidate

    def learn(self, candidate: Candidate, strays: np.ndarray, failed: Sequence[Network]) -> None:
        """Add witnesses where a trial went wrong, and mend the candidate by them."""
        if len(strays) and not failed and candidate.repairs < _MOST_REPAIRS and not candidate.rank[0]:
            fresh = self._space.oracle.at_faults(strays)
            if len(fresh.points):
                self._space.add(fresh)
                self._search(candidate.taste, candidate)

    def rivals(self, best: Candidate) -> Iterator[Candidate]:
        """Other constructions of the same part: its patterns as mirrors, then what other tastes found."""
        if mirrored := with_mirrors(best.steps):
            yield replace(best, steps=mirrored)
        for candidate in sorted(self._queue, key=lambda candidate: candidate.rank):
            if candidate.rank[0] == 0 and candidate.rank[1] <= 3 * best.rank[1]:
                yield candidate

    def _search(self, taste: Taste, earlier: Candidate | None = None) -> None:
        self._space.clock = self._clock.share(0.5)
        finding = search(self._space, taste, earlier.finding.blocks if earlier else ())
        steps = grouped(self._space, finding.blocks)
        if steps.steps and steps.steps[0].adds:
            candidate = Candidate(
                steps, self._space.target.networks, finding, taste, earlier.repairs + 1 if earlier else 0
            )
            self._queue += [candidate, *self._with_blends(candidate)]

    def _with_blends(self, candidate: Candidate) -> Iterator[Candidate]:
        """The candidate with each step that only shaves or fills an edge as a fillet or a chamfer."""
        network_of, steps = {network.faces[0]: network for network in self._simple}, candidate.steps
        slivers = {
            step: [network_of[face] for face in faces.tolist()]
            for step, faces in zip(steps.steps[1:], steps.faces_made()[1:])
            if len(faces)
            and all(
                face in network_of and network_of[face].blends[0].is_convex != step.adds
                for face in faces.tolist()
            )
        }
        if slivers:
            networks = dict.fromkeys(
                [*candidate.networks, *(network for own in slivers.values() for network in own)]
            )
            sharp = StepList(steps.space, (step for step in steps.steps if step not in slivers))
            yield replace(candidate, steps=sharp, networks=tuple(networks))
