"""The course of a recovery: search, try the best construction, learn from its faults, and go on."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from occbridge.motions import move
from symmetry import Analysis

from .attempt import Attempt, Outcome, attempted
from .blends.recognition import Network, find_networks, hard_networks
from .candidates import TASTES, Candidates
from .clock import Clock
from .drafting.style import Style
from .frame import natural_frame
from .polishing import polished, readable_at_once
from .search.space import Space
from .search.target import Target


def outcomes(analysis: Analysis, prefer: str, clock: Clock) -> Iterator[Outcome]:
    """Outcomes, each better than the one before."""
    target, networks = Target(analysis, natural_frame(analysis)), find_networks(analysis)
    networks = networks if prefer == "designer" else []
    peeled: list[Network] | None = hard_networks(networks)
    best, retried = None, False
    while peeled is not None and not clock.is_up:
        space = Space(target.sharpened(peeled), clock.share(0.45))
        candidates, failures = Candidates(space, TASTES[prefer], networks, clock), list[list[Network]]()
        for candidate in candidates:
            attempt = (best is None and readable_at_once(candidate, clock)) or attempted(
                candidate, Style(), clock, best.shortfall if best else math.inf
            )
            if attempt.outcome.fault is None:
                yield attempt.outcome
                yield from polished(attempt, candidates, clock)
                return
            if best is None or attempt.shortfall < best.shortfall:
                yield (best := attempt).outcome
            failed = _blamed(attempt)
            if any(network in peeled for network in failed):
                failures.append([network for network in failed if network in peeled])
                if len(failures) > 1 or _can_be_swept(target, failures[0]):
                    break
            if not failed:
                candidates.learn(candidate, attempt.trial.verdict)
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


def _blamed(attempt: Attempt) -> list[Network]:
    """The blends that the kernel could not make, or made in another way than the part has them."""
    target, trial = attempt.candidate.steps.space.target, attempt.trial
    wrong = {*trial.unmade, *target.boundary.face_of[list(trial.verdict.missed)].tolist()}
    blamed = [network for network in attempt.candidate.networks if wrong & set(network.faces)]
    strays = move(target.into_frame, trial.verdict.strays)[:, None]
    for network in attempt.candidate.networks if not blamed else ():
        room = network.size / 2
        low, high = target.low[network.faces] - room, target.high[network.faces] + room
        if len(strays) and ((strays > low) & (strays < high)).all(2).any(1).mean() > 0.2:
            blamed.append(network)
    return blamed
