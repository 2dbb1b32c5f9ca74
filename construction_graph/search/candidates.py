"""The constructions that are worth a trial, the one that a designer would draw first."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from occbridge.kernel.motions import move

from ..checking.comparison import Verdict
from ..clock import Clock
from ..features.blends import Network
from .grids.grid import OPERATION_COST
from .grouping import grouped
from .peeling import Strategy
from .searching import Finding, search
from .space import SearchSpace
from .tree import StepTree, cost
from .variants import with_mirrors

STRATEGIES = {
    "designer": (
        Strategy(5, 1.5, 4),
        Strategy(1, 1, 4),
        Strategy(0.7, 2.5, 0.5),
        Strategy(0.5, 0.7, 0.1, features_first=False),
        Strategy(5, 1, 1),
        Strategy(20, 0.4, 1),
        Strategy(0.2, 2, 4),
        Strategy(2, 0.3, 0.3, features_first=False),
    ),
    "additive": (
        Strategy(1e-3, 0.1, 0.1, features_first=False),
        Strategy(1e-3, 0.1, 4, features_first=False),
    ),
}
_FIRST_LOOK = 2.0  # seconds of searching before the first trial; further strategies wait for a failure
_FIRST_STRATEGIES = 4
_MOST_REPAIRS = 3


@dataclass(frozen=True, eq=False)
class Candidate:
    steps: StepTree
    networks: tuple[Network, ...]  # of blends, to be made after the steps
    finding: Finding
    strategy: Strategy
    repairs: int = 0
    early: tuple[Network, ...] = ()  # the networks that come before the steps which cut them short

    @property
    def unexplained(self) -> np.ndarray:
        return self.finding.unexplained

    @property
    def key(self) -> tuple[float, ...]:
        """The same for two searches that found the same steps."""
        return (
            self.repairs,
            len(self.networks),
            *(round(step.cost + step.primitives[0].volume, 6) for step in self.steps.steps),
        )

    @cached_property
    def rank(self) -> tuple[int, float]:
        blends = OPERATION_COST * len({(network.kind, round(network.size, 4)) for network in self.networks})
        return int(self.unexplained.sum()), cost(self.steps.steps) + self.steps.oddness() + blends + len(
            self.networks
        ) / 2


class Candidates:
    """A queue that searches only as far as the trials make it."""

    def __init__(
        self, space: SearchSpace, strategies: Sequence[Strategy], networks: Sequence[Network], clock: Clock
    ) -> None:
        self._space, self._clock = space, clock
        self._strategies = list(
            strategies[:1] if space.unfit.any() else strategies
        )  # no strategy explains such a face
        self._simple = [network for network in networks if network.is_simple]
        self._queue: list[Candidate] = []
        self._tried: set[tuple[float, ...]] = set()
        self.trial_seconds = 0.0  # what a trial takes; a search that leaves less time is of no use

    def __iter__(self) -> Iterator[Candidate]:
        started, most = self._clock.spent, self._clock.left / 6
        self._search(self._strategies.pop(0))
        # The longer a search takes, the more a trial does, and the more a plainer tree saves.
        taken = self._clock.spent - started
        look = Clock(min(max(_FIRST_LOOK, 3 * taken), most) - taken)
        for _ in range(_FIRST_STRATEGIES - 1):
            if self._strategies and look.left > taken / 2:
                self._search(self._strategies.pop(0))
        while self._clock.left > self.trial_seconds or not self._tried:
            # One that leaves faces unexplained is worth a trial only while there is no result at all.
            fresh = [
                c
                for c in self._queue
                if c.key not in self._tried and not (c.rank[0] and self._tried and not c.repairs)
            ]
            if fresh:
                candidate = min(fresh, key=lambda c: (c.rank[0], -c.repairs, c.rank[1]))
                self._queue.remove(candidate)
                self._tried.add(candidate.key)
                yield candidate
            elif self._strategies:
                self._search(self._strategies.pop(0))
            else:
                return

    def learn(self, candidate: Candidate, verdict: Verdict) -> None:
        """After a failed trial: add samples where it went wrong, or else ask less of the kernel."""
        if candidate.repairs >= _MOST_REPAIRS or (candidate.rank[0] and verdict.missed):
            return
        strays = move(self._space.original.into_frame, verdict.strays)
        fresh = self._space.sampler.at_faults(strays) if len(strays) else None
        if fresh and (candidate.steps.contain(fresh.points) != fresh.inside).any():
            self._space.add(fresh)
            self._search(candidate.strategy, candidate)
        else:
            steps = grouped(self._space, candidate.finding.blocks, plainly=True)
            self._queue.append(replace(candidate, steps=steps, networks=self._space.original.networks))

    def blend_earlier(self, candidate: Candidate, networks: Sequence[Network]) -> bool:
        """Queue a candidate again with some networks before the steps that end them, if any step does."""
        blends, steps = [blend for network in networks for blend in network.blends], candidate.steps
        ends = [face for blend in blends for face in blend.ends]
        supports = [face for blend in blends for face in blend.supports]
        enders = [
            step
            for step, faces in zip(steps.steps, steps.faces_made())
            if np.isin(faces, ends).any() and not np.isin(faces, supports).any()
        ]
        if candidate.early or not enders:
            return False
        order = sorted(steps.steps, key=lambda step: step in enders)
        steps = StepTree(steps.space, order if steps.holds(order) else steps.steps)
        for step in enders:
            steps.lengthen(step, max(network.size for network in networks))
        self._queue.append(
            replace(candidate, steps=steps, early=tuple(networks), repairs=candidate.repairs + 1)
        )
        return True

    def rivals(self, best: Candidate) -> Iterator[Candidate]:
        """Other constructions of the same part: its patterns as mirrors, then what other strategies found."""
        if mirrored := with_mirrors(best.steps):
            yield replace(best, steps=mirrored)
        for candidate in sorted(self._queue, key=lambda candidate: candidate.rank):
            if candidate.rank[0] == 0 and candidate.rank[1] <= 3 * best.rank[1]:
                yield candidate

    def _search(self, strategy: Strategy, earlier: Candidate | None = None) -> None:
        self._space.clock = Clock(0.5 * (self._clock.left - self.trial_seconds))
        finding = search(self._space, strategy, earlier.finding.blocks if earlier else ())
        steps = grouped(self._space, finding.blocks)
        if steps.steps and steps.steps[0].adds:
            candidate = Candidate(
                steps, self._space.original.networks, finding, strategy, earlier.repairs + 1 if earlier else 0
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
            sharp = StepTree(steps.space, (step for step in steps.steps if step not in slivers))
            yield replace(candidate, steps=sharp, networks=tuple(networks))
