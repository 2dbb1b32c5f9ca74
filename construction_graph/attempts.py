"""The course of a recovery: search, try the best construction, learn from its faults, and go on."""

from __future__ import annotations

import logging
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np

from occbridge.isolation import Aborted, isolated
from occbridge.motions import move
from occbridge.text import counted, listed
from symmetry import Analysis

from .assembly import Assembly
from .blends.recognition import Network, find_networks, hard_networks
from .candidates import TASTES, Candidate, Candidates
from .clock import Clock
from .comparison import Verdict
from .drafting.style import Style
from .frame import natural_frame
from .graph import ConstructionGraph
from .hazards import Hazards
from .search.space import Space
from .search.target import Target
from .trial import Trial, try_features

log = logging.getLogger(__name__)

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
    seconds: float


def attempts(analysis: Analysis, prefer: str, clock: Clock) -> Iterator[Outcome]:
    """Outcomes, each better than the one before."""
    target, networks = Target(analysis, natural_frame(analysis)), find_networks(analysis)
    networks = networks if prefer == "designer" else []
    peeled: list[Network] | None = hard_networks(networks)
    best, retried = None, False
    while peeled is not None and not clock.is_up:
        space = Space(target.sharpened(peeled), clock.share(0.45))
        candidates, failures = Candidates(space, TASTES[prefer], networks, clock), list[list[Network]]()
        for candidate in candidates:
            attempt = _attempt(candidate, Style(), clock)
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
            if not failed:
                candidates.learn(candidate, move(target.into_frame, attempt.trial.verdict.strays))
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
    return not attempt.trial.tree, len(attempt.outcome.unexplained) + len(attempt.trial.verdict.strays) // 20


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


def _attempt(candidate: Candidate, style: Style, clock: Clock) -> Attempt:
    target = candidate.steps.space.target
    assembly, started = Assembly(target, style), clock.spent
    trial = _trial(candidate, assembly, style, clock, as_default=True)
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
    failed = [feature.id for feature in assembly.draft(candidate.steps.steps) if feature not in tree]
    if not trial.tree:
        fault, unexplained = f"the operations are not verified, since {fault}", unfit
    elif fault and failed:
        fault = f"the kernel could not apply {listed(failed)}"
    elif fault and unfit:
        fault = f"no operation was found for {counted(len(unfit), 'face')}"
    elif fault and trial.unmade:
        fault = f"the kernel could not make {counted(len(trial.unmade), 'run')} of fillets or chamfers"
    outcome = Outcome(replace(assembly.graph(), boards=trial.boards), fault, unexplained)
    return Attempt(candidate, assembly, trial, outcome, clock.spent - started)


def _trial(candidate: Candidate, assembly: Assembly, style: Style, clock: Clock, as_default: bool) -> Trial:
    features, drafting = (
        assembly.draft(candidate.steps.steps, style),
        assembly.draft_blends(candidate.networks),
    )
    target, graph = candidate.steps.space.target, assembly.graph(whole=True)
    hazards = Hazards()
    work = partial(try_features, target, graph, features, drafting, hazards, as_default=as_default)
    clock = clock if clock.left < 20 else clock.share(0.7)
    while True:
        try:
            return isolated(work, clock.left)
        except Aborted as error:
            log.debug("%s", error.__cause__)
            if not hazards.ban_last():
                return Trial(Verdict(f"the replay stopped: {error}"))


def _improved(attempt: Attempt, candidates: Candidates, clock: Clock) -> Iterator[Outcome]:
    """The most readable style that builds the same faces; then other trees, verified, as branches."""
    best, seconds = attempt.candidate, max(_SPARE_SECONDS, 2 * attempt.seconds)
    short = max(3, math.ceil(-math.log10(best.steps.space.target.noise)))
    spare, written = Clock(min(clock.left, 2 * seconds)), [_as_written(best, Style())]
    for style in (Style(short, "add", True), Style(teeth="add", named_holes=True), Style(short)):
        if (text := _as_written(best, style)) == written[0]:
            attempt.assembly.style = style
            break
        if text not in written and not spare.is_up:
            written.append(text)
            styled = _attempt(best, style, spare)
            if styled.outcome.fault is None and styled.trial.verdict.faces <= attempt.trial.verdict.faces:
                yield (attempt := styled).outcome
                break

    assembly, spare = attempt.assembly, Clock(min(clock.left, seconds))
    seen, style = {frozenset(assembly.draft(best.steps.steps))}, assembly.style
    gaps = [(best, style._replace(teeth="cut"))] if style.teeth else []
    for candidate, own_style in chain(gaps, zip(candidates.rivals(best), repeat(style))):
        if spare.is_up or len(seen) > _MOST_VARIANTS:
            return
        if (features := frozenset(assembly.draft(candidate.steps.steps, own_style))) not in seen:
            trial = _trial(candidate, assembly, own_style, spare, as_default=False)
            if trial.verdict.fault is None:
                seen.add(features)
                assembly.add(candidate.steps, trial.tree, trial.volumes)
                yield attempt.outcome._replace(graph=replace(assembly.graph(), boards=attempt.trial.boards))


def _as_written(candidate: Candidate, style: Style) -> tuple[object, ...]:
    assembly = Assembly(candidate.steps.space.target, style)
    features = assembly.draft(candidate.steps.steps)
    graph = assembly.graph(whole=True)
    return features, graph.parameters, graph.placement.tolist()
