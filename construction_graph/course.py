"""The course of a recovery: search, try the best construction, learn from its faults, and go on."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from occbridge.kernel.motions import move
from symmetry import Analysis

from .attempt import Attempt, Outcome, attempted
from .clock import Clock
from .design.style import Style
from .features.blends import Network, find_networks, hard_networks
from .features.frame import natural_frame
from .features.original import Original
from .polishing import Polisher
from .search.candidates import STRATEGIES, Candidates
from .search.space import SearchSpace


def outcomes(analysis: Analysis, prefer: str, clock: Clock) -> Iterator[Outcome]:
    """Outcomes, each better than the one before."""
    original, networks = Original(analysis, natural_frame(analysis)), find_networks(analysis)
    networks = networks if prefer == "designer" else []
    peeled: list[Network] | None = hard_networks(networks)
    best, retried, polisher = None, False, Polisher(clock)
    while peeled is not None and not clock.is_up:
        patience = clock.share(0.2)
        space = SearchSpace(original.sharpened(peeled), clock.share(0.45))
        candidates, failures = Candidates(space, STRATEGIES[prefer], networks, clock), list[list[Network]]()
        for candidate in candidates:
            record = best.shortfall if best else math.inf
            attempt = (best is None and polisher.at_once(candidate)) or attempted(
                candidate, Style(), clock, record
            )
            attempt = polisher.again(attempt) or attempt
            if attempt.outcome.fault is None:
                yield attempt.outcome
                yield from polisher.outcomes(attempt, candidates)
                return
            if best is None or attempt.shortfall < best.shortfall:
                yield (best := attempt).outcome
            if clock.left < attempt.seconds:  # what is left serves the remainder better than half a trial
                return
            failed, candidates.trial_seconds = _blamed(attempt), attempt.seconds
            if failed and not patience.is_up and candidates.blend_earlier(candidate, failed):
                continue
            if any(network in peeled for network in failed):
                failures.append([network for network in failed if network in peeled])
                # Another tree may take these blends, and reads better than one that makes them as slivers.
                if len(failures) > (
                    2 if not patience.is_up else 0 if _can_be_swept(original, failures[0]) else 1
                ):
                    break
            if not failed:
                candidates.learn(candidate, attempt.trial.verdict)
        if best and clock.left < 2 * best.seconds:
            return
        lost = min(failures, key=len, default=None)
        fewer = [network for network in peeled if network not in lost] if lost else []
        # After one retry, go without blends wherever primitives could make those faces as well.
        fewer = [] if retried and _can_be_swept(original, fewer) else fewer
        peeled, retried = fewer if peeled else None, True
        if not lost and best and len(best.outcome.unexplained) and space.unfit.any():
            return


def _can_be_swept(original: Original, networks: Sequence[Network]) -> bool:
    return all(original.surfaces.analytic[network.faces].all() for network in networks)


def _blamed(attempt: Attempt) -> list[Network]:
    """The blends that the kernel could not make, or made in another way than the part has them."""
    original, trial = attempt.candidate.steps.space.original, attempt.trial
    wrong = {*trial.unmade, *original.boundary.face_of[list(trial.verdict.missed)].tolist()}
    blamed = [network for network in attempt.candidate.networks if wrong & set(network.faces)]
    strays = move(original.into_frame, trial.verdict.strays)[:, None]
    for network in attempt.candidate.networks if not blamed else ():
        beside = wrong.intersection(original.boundary.outline(np.array(network.faces))[2].tolist())
        room = network.size / 2
        low, high = original.low[network.faces] - room, original.high[network.faces] + room
        near = ((strays > low) & (strays < high)).all(2).any(1)
        if near.any() and (beside or near.mean() > 0.2):
            blamed.append(network)
    return blamed
