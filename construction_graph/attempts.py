"""The course of a recovery: search, try the best construction, learn from its faults, and go on."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from occbridge.isolation import Aborted, isolated
from occbridge.text import counted
from symmetry import Analysis

from .assembly import Assembly
from .clock import Clock
from .comparison import Verdict
from .frame import natural_frame
from .graph import ConstructionGraph, Tree
from .search.grouping import grouped
from .search.peeling import Taste
from .search.searching import Finding, search
from .search.space import Space
from .search.steplist import StepList, cost
from .search.target import Target
from .search.variants import with_mirrors
from .trial import Trial, try_tree

TASTES = {
    "designer": (
        Taste(),
        Taste(cut=4, partial=1.0),
        Taste(cut=0.4, turn=0.5, partial=0.0, features_first=False),
    ),
    "additive": (Taste(cut=1e-3, turn=0.1, features_first=False),),
}
_EXACT_DECIMALS = 9
_MOST_VARIANTS = 2


class Outcome(NamedTuple):
    graph: ConstructionGraph
    fault: str | None  # None for a complete construction
    unexplained: tuple[int, ...]


@dataclass(eq=False)
class Candidate:
    finding: Finding
    steps: StepList

    @property
    def rank(self) -> tuple[int, float]:
        return int(self.finding.unexplained.sum()), cost(self.steps.steps)


def attempts(analysis: Analysis, prefer: str, clock: Clock) -> Iterator[Outcome]:
    """Outcomes, each better than the one before."""
    target = Target(analysis, natural_frame(analysis))
    space = Space(target, clock.share(0.6))
    candidates = []
    for taste in TASTES[prefer]:
        started = clock.spent
        finding = search(space, taste)
        if finding.blocks:
            candidates.append(Candidate(finding, grouped(space, finding.blocks)))
        if clock.spent - started > space.clock.left / 2:
            break
    candidates.sort(key=lambda candidate: candidate.rank)

    best = None
    for candidate in candidates:
        assembly, outcome = _tried(candidate, _EXACT_DECIMALS, clock)
        if outcome.fault is None:
            yield outcome
            yield from _improved(candidate, candidates, assembly, outcome, clock)
            return
        if best is None or len(outcome.unexplained) < len(best.unexplained):
            yield (best := outcome)


def _tried(candidate: Candidate, decimals: int, clock: Clock) -> tuple[Assembly, Outcome]:
    target = candidate.steps.space.target
    assembly = Assembly(target, decimals)
    tree = assembly.draft(candidate.steps.steps)
    trial = _trial(target, assembly, tree, clock, as_default=True)
    assembly.add(candidate.steps, tree, trial.volumes or range(1, len(tree) + 1))
    fault, unfit = (
        trial.verdict.fault,
        target.boundary.pieces_of(np.flatnonzero(candidate.finding.unexplained)),
    )
    if fault and unfit:
        fault = f"no extrusion or revolution was found for {counted(len(unfit), 'face')}"
    return assembly, Outcome(
        replace(assembly.graph(), boards=trial.boards),
        fault,
        trial.verdict.missed if trial.volumes else tuple(unfit),
    )


def _trial(target: Target, assembly: Assembly, tree: Tree, clock: Clock, as_default: bool) -> Trial:
    work = partial(
        try_tree, target.analysis.part, target.tolerance, assembly.graph(), tree, as_default=as_default
    )
    try:
        return isolated(work, clock.left)
    except Aborted as error:
        return Trial(Verdict(f"the replay stopped: {error}"))


def _improved(
    best: Candidate, candidates: list[Candidate], assembly: Assembly, outcome: Outcome, clock: Clock
) -> Iterator[Outcome]:
    """With time to spare, verify other trees and add them as branches."""
    others = [
        with_mirrors(best.steps),
        *(other.steps for other in candidates if other is not best and not other.rank[0]),
    ]
    seen, spare = {frozenset(outcome.graph.trees()[0])}, Clock(min(clock.left / 2, 4))
    for steps in filter(None, others):
        if spare.is_up or len(seen) > _MOST_VARIANTS or cost(steps.steps) > 2 * best.rank[1]:
            continue
        tree = assembly.draft(steps.steps)
        if frozenset(tree) not in seen:
            trial = _trial(steps.space.target, assembly, tree, spare, as_default=False)
            if trial.verdict.fault is None:
                seen.add(frozenset(tree))
                assembly.add(steps, tree, trial.volumes)
                yield outcome._replace(graph=replace(assembly.graph(), boards=outcome.graph.boards))
