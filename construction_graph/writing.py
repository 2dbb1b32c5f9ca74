"""Stage 5, write: the best trial as a graph, with its variants or else with its remainder."""

from __future__ import annotations

import logging
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from occbridge.kernel.worker import Aborted
from symmetry import Analysis

from . import model
from .branches import Branches
from .checking.check import have_same_solids
from .checking.checker import Checker
from .checking.deviation import deviation_of
from .checking.remainder import with_remainder
from .design.design import dimension, has_gaps, redrawn
from .graph import ConstructionGraph
from .result import Recovery
from .search.candidates import Candidate
from .search.search import Search
from .search.trees.variants import as_mirrors
from .trials.choosing import ROUGH, best_of
from .trials.trial import Trial

log = logging.getLogger(__name__)


def write(
    trials: list[Trial],
    analysis: Analysis,
    search: Search,
    checker: Checker,
    variants: int | None,
    reason: str,
) -> Recovery:
    """`reason` is why the search stopped, in case it has left no trial."""
    checker.use_reserve()
    trials = sorted(trials, key=Trial.shortfall)
    if not (chosen := best_of(trials, checker)):
        return Recovery.failed(analysis, reason, checker.timed_out)
    best, script_fault, remark = chosen
    _, design, verdict = best
    branches = Branches(best.candidate.tree, design, verdict.tree or design.booleans)

    def graph() -> ConstructionGraph:
        return replace(branches.graph(), boards=verdict.boards, remedies=verdict.remedies)

    if verdict.fault is None:
        interfaces = None
        try:
            _add_redrawn(branches, best, checker)
            _add_rivals(branches, search.rivals(best.candidate, variants), checker)
            if search.prefer == "additive":
                interfaces = checker.run(partial(_interfaces, graph()))
        except Exception:  # the first tree stands without them
            log.info("the variants stopped", exc_info=True)
        return Recovery(analysis, graph(), True, None, (), checker.timed_out, interfaces)
    if verdict.is_of_script:  # the graph lacks nothing, and no remainder would mend the script
        return Recovery(analysis, graph(), False, verdict.fault, (), checker.timed_out)
    own_reason, unexplained = best.reason()
    reason = f"{remark} (at first, {trials[0].reason()[0] if trials else reason})" if remark else own_reason
    reason += f"; {own_reason}" * bool(remark and not verdict.tree)
    reason += f"; `modelled` is not verified: {script_fault}" * bool(script_fault)
    deviation = None
    with suppress(Aborted):
        measuring = partial(deviation_of, analysis.part, verdict.shape, design.placement, verdict.strays)
        deviation = checker.run(measuring, grace=checker.reserve) if verdict.shape else None
    run = partial(checker.run, grace=checker.reserve)
    verdict = verdict._replace(shape="") if remark == ROUGH else verdict  # it is a little off everywhere
    whole, is_local = with_remainder(graph(), verdict, analysis.part, analysis.tolerance, run)
    reason += "; the remainder is the whole part" * (not is_local)
    return Recovery(analysis, whole, False, reason, unexplained, checker.timed_out, _deviation=deviation)


def _add_redrawn(branches: Branches, best: Trial, checker: Checker) -> None:
    """Operations drawn in another way: gaps for teeth, and mirrors for a pattern. No boolean is needed."""
    original, style = best.candidate.tree.original, best.design.style
    edges: list[model.Edge | model.Opening]
    edges = [edge for blend in best.verdict.tree if isinstance(blend, model.Blend) for edge in blend.edges]
    edges += [
        face for shell in best.verdict.tree if isinstance(shell, model.Shell) for face in shell.openings
    ]
    for step, operation in zip(best.candidate.tree.steps, best.design.booleans):
        if any(operation.id in edge.reference for edge in edges):  # the name rests on how this one is drawn
            continue
        gaps = style.teeth and has_gaps(step, best.design.dimensions.tolerance)
        for other, own_style in (
            (step if gaps else None, style._replace(teeth="cut")),
            (as_mirrors(step), style),
        ):
            if other:
                design = redrawn(branches.design, operation, other, own_style, best.candidate.tree)
                pair = operation, design.booleans[0]
                if checker.run(
                    partial(have_same_solids, *pair, design.dimensions.values, original.tolerance)
                ):
                    branches.add_alternative(operation, design)


def _add_rivals(branches: Branches, rivals: list[Candidate], checker: Checker) -> None:
    for rival in rivals:
        design = dimension(rival, branches.design.style, branches.design)
        verdict = checker.check(design, as_variant=True)
        if verdict.fault is None:
            branches.add(rival.tree, design, verdict.tree)


def _interfaces(graph: ConstructionGraph) -> tuple[dict[str, Any], ...]:
    return tuple(interface.to_dict() for interface in graph.interfaces())
