"""The course of a recovery: search, try the best construction, learn from its faults, and go on."""

from __future__ import annotations

import logging
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from occbridge.isolation import Aborted, isolated
from occbridge.motions import move
from occbridge.text import counted
from symmetry import Analysis

from .assembly import Assembly
from .blends.recognition import Network, find_networks
from .candidates import TASTES, Candidate, Candidates
from .clock import Clock
from .comparison import Verdict
from .frame import natural_frame
from .graph import ConstructionGraph
from .search.space import Space
from .search.target import Target
from .trial import Trial, try_features

log = logging.getLogger(__name__)

_EXACT_DECIMALS = 8
_MOST_VARIANTS = 2
_SPARE_SECONDS = 3  # for shorter numbers and for branches, once the part is rebuilt


class Outcome(NamedTuple):
    graph: ConstructionGraph
    fault: str | None  # None for a complete construction
    unexplained: tuple[int, ...]


class Attempt(NamedTuple):
    candidate: Candidate
    assembly: Assembly
    trial: Trial
    outcome: Outcome


def attempts(analysis: Analysis, prefer: str, clock: Clock) -> Iterator[Outcome]:
    """Outcomes, each better than the one before."""
    target, networks = Target(analysis, natural_frame(analysis)), find_networks(analysis)
    networks = networks if prefer == "designer" else []
    peeled: list[Network] | None = [network for network in networks if not network.is_simple]
    best, retried = None, False
    while peeled is not None and not clock.is_up:
        space = Space(target.sharpened(peeled), clock.share(0.45))
        candidates, failures = Candidates(space, TASTES[prefer], networks, clock), list[list[Network]]()
        for candidate in candidates:
            attempt = _attempt(candidate, _EXACT_DECIMALS, clock)
            if attempt.outcome.fault is None:
                yield attempt.outcome
                yield from _improved(attempt, candidates, clock)
                return
            if best is None or _shortfall(attempt) < _shortfall(best):
                yield (best := attempt).outcome
            failed = _blamed(attempt)
            if any(network in peeled for network in failed):
                failures.append([network for network in failed if network in peeled])
                if len(failures) > 1 or _can_be_swept(target, failures[0]):
                    break
            candidates.learn(candidate, move(target.into_frame, attempt.trial.verdict.strays), failed)
            if clock.is_up:
                return
        lost = min(failures, key=len, default=None)
        fewer = [network for network in peeled if network not in lost] if lost else []
        # After one retry, go without blends wherever primitives could make those faces as well.
        fewer = [] if retried and _can_be_swept(target, fewer) else fewer
        peeled, retried = fewer if peeled else None, True
        if not lost and best and len(best.outcome.unexplained) and space.unfit.any():
            return


def _can_be_swept(target: Target, networks: Sequence[Network]) -> bool:
    return all(target.surfaces.analytic[network.faces].all() for network in networks)


def _shortfall(attempt: Attempt) -> tuple[bool, int]:
    return not attempt.trial.volumes, len(attempt.outcome.unexplained) + len(
        attempt.trial.verdict.strays
    ) // 20


def _blamed(attempt: Attempt) -> list[Network]:
    """The blends that the kernel could not make, or made in another way than the part has them."""
    target, trial = attempt.candidate.steps.space.target, attempt.trial
    wrong = {*trial.unmade, *target.boundary.face_of[list(trial.verdict.missed)].tolist()}
    blamed = [network for network in attempt.candidate.networks if wrong & set(network.faces)]
    strays = move(target.into_frame, trial.verdict.strays)[:, None]
    for network in attempt.candidate.networks if not blamed else ():
        low, high = (
            target.low[network.faces] - network.size / 2,
            target.high[network.faces] + network.size / 2,
        )
        if len(strays) and ((strays > low) & (strays < high)).all(2).any(1).mean() > 0.2:
            blamed.append(network)
    return blamed


def _attempt(candidate: Candidate, decimals: int, clock: Clock) -> Attempt:
    target = candidate.steps.space.target
    assembly = Assembly(target, decimals)
    trial = _trial(candidate, assembly, clock, as_default=True)
    log.info(
        "%.1f s: %d steps, %d networks: %s",
        clock.spent,
        len(candidate.steps.steps),
        len(candidate.networks),
        trial.verdict.fault,
    )
    tree = trial.tree or tuple(assembly.draft(candidate.steps.steps))
    assembly.add(candidate.steps, tree, trial.volumes or range(1, len(tree) + 1))
    unfit = tuple(target.boundary.pieces_of(np.flatnonzero(candidate.unexplained)))
    fault, unexplained = trial.verdict.fault, trial.verdict.missed
    if not trial.volumes:
        unexplained = tuple(range(len(target.analysis.part.faces)))
    elif fault and unfit:
        fault = f"no operation was found for {counted(len(unfit), 'face')}"
    elif fault and trial.unmade:
        fault = f"the kernel could not make {counted(len(trial.unmade), 'run')} of fillets or chamfers"
    return Attempt(
        candidate,
        assembly,
        trial,
        Outcome(replace(assembly.graph(), boards=trial.boards), fault, unexplained),
    )


def _trial(candidate: Candidate, assembly: Assembly, clock: Clock, as_default: bool) -> Trial:
    features, drafting = assembly.draft(candidate.steps.steps), assembly.draft_blends(candidate.networks)
    work = partial(
        try_features,
        candidate.steps.space.target,
        assembly.graph(),
        features,
        drafting,
        as_default=as_default,
    )
    try:
        return isolated(work, clock.left if clock.left < 20 else 0.7 * clock.left)
    except Aborted as error:
        log.debug("%s", error.__cause__)
        return Trial(Verdict(f"the replay stopped: {error}"))


def _improved(attempt: Attempt, candidates: Candidates, clock: Clock) -> Iterator[Outcome]:
    """Shorter numbers where they build the same faces; then other trees, verified, as branches."""
    decimals = max(3, math.ceil(-math.log10(attempt.candidate.steps.space.target.noise)))
    short = Assembly(attempt.candidate.steps.space.target, decimals)
    if short.draft(attempt.candidate.steps.steps) != attempt.assembly.draft(
        attempt.candidate.steps.steps
    ) or (short.graph().parameters.items() - attempt.outcome.graph.parameters.items()):
        rounded = _attempt(attempt.candidate, decimals, Clock(min(clock.left, 2 * _SPARE_SECONDS)))
        if rounded.outcome.fault is None and rounded.trial.verdict.faces <= attempt.trial.verdict.faces:
            yield (attempt := rounded).outcome

    assembly, spare = attempt.assembly, Clock(min(clock.left, _SPARE_SECONDS))
    seen = {frozenset(assembly.draft(attempt.candidate.steps.steps))}
    for candidate in candidates.rivals(attempt.candidate):
        if spare.is_up or len(seen) > _MOST_VARIANTS:
            return
        if (features := frozenset(assembly.draft(candidate.steps.steps))) not in seen:
            trial = _trial(candidate, assembly, spare, as_default=False)
            if trial.verdict.fault is None:
                seen.add(features)
                assembly.add(candidate.steps, trial.tree, trial.volumes)
                yield attempt.outcome._replace(graph=replace(assembly.graph(), boards=attempt.trial.boards))
