"""One candidate, written in one style and put to its trial."""

from __future__ import annotations

import logging
import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from occbridge.text import counted, listed

from .assembly import Assembly
from .checking.check import Trial, try_features
from .checking.comparison import Verdict
from .clock import Clock
from .design.style import Style
from .graph import ConstructionGraph
from .hazards import Hazards
from .isolation import Aborted, isolated
from .search.candidates import Candidate

log = logging.getLogger(__name__)


class Outcome(NamedTuple):
    graph: ConstructionGraph
    fault: str | None  # None for a complete construction
    unexplained: tuple[int, ...]
    trial: Trial


class Attempt(NamedTuple):
    candidate: Candidate
    assembly: Assembly
    outcome: Outcome
    seconds: float

    @property
    def trial(self) -> Trial:
        return self.outcome.trial

    @property
    def shortfall(self) -> float:
        return self.trial.verdict.shortfall if self.trial.tree else math.inf


def attempted(candidate: Candidate, style: Style, clock: Clock, record: float) -> Attempt:
    """Try a candidate as the default tree. `record` is the least shortfall so far."""
    original, steps = candidate.steps.space.original, candidate.steps.steps
    assembly, started = Assembly(original, style), clock.spent
    trial = tried(candidate, assembly, style, clock, record)
    log.info("%.1f s: %d steps in %s: %s", clock.spent, len(steps), style, trial.verdict.fault)
    features = assembly.draft(steps)
    tree = trial.tree or tuple(features)
    assembly.add(candidate.steps, tree, trial.volumes or range(1, len(tree) + 1))
    unfit = tuple(original.boundary.pieces_of(np.flatnonzero(candidate.unexplained)))
    fault, unexplained = trial.verdict.fault, trial.verdict.missed
    if not trial.tree:
        fault, unexplained = f"the operations are not verified, since {fault}", unfit
    elif fault and (failed := [feature.id for feature in features if feature not in tree]):
        fault = f"the kernel could not apply {listed(failed)}"
    elif fault and (lacking := set(unfit) & set(unexplained)):
        fault = f"no operation was found for {counted(len(lacking), 'face')}"
    elif fault and trial.unmade:
        fault = f"the kernel could not make {counted(len(trial.unmade), 'run')} of fillets or chamfers"
    graph = replace(assembly.graph(), boards=trial.boards, remedies=trial.remedies)
    outcome = Outcome(graph, fault, unexplained, trial._replace(boards=()))
    return Attempt(candidate, assembly, outcome, clock.spent - started)


def tried(
    candidate: Candidate, assembly: Assembly, style: Style, clock: Clock, record: float | None
) -> Trial:
    """A trial in a child process, begun again without whatever the kernel crashes or hangs on."""
    features = assembly.draft(candidate.steps.steps, style)
    drafting, hazards = assembly.draft_blends(candidate.networks, candidate.early), Hazards()
    original, graph = candidate.steps.space.original, assembly.graph(whole=True)
    work = partial(try_features, original, graph, features, drafting, hazards, record=record)
    while True:
        try:
            return isolated(work, clock.left)
        except Aborted as error:
            log.debug("%s", error.__cause__ or error)
            if not hazards.ban_last():
                return Trial(Verdict(f"the replay stopped: {error}"))
