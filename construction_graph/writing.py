"""Stage 5, write: the best trial as a graph, with its variants or else with its remainder."""

from __future__ import annotations

import logging
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from occbridge.kernel.worker import Aborted
from occbridge.text import counted, listed
from symmetry import Analysis

from . import model
from .branches import Branches
from .checking.check import Verdict, have_same_solids
from .checking.checker import Checker
from .checking.deviation import deviation_of
from .checking.remainder import with_remainder
from .checking.roughing import roughed
from .design.design import Design, dimension, has_gaps, redrawn
from .graph import ConstructionGraph
from .result import Recovery
from .search.candidates import Candidate
from .search.search import Search
from .search.trees.variants import as_mirrors

log = logging.getLogger(__name__)

_MOST_STAND_INS = 3  # further trials whose scripts are run, where the best one's fails
_FAIR_MISFIT = 1.2  # a tree that is all but near is worth more than a rough model
_SHARP = "the model has no blends, since its script fails with them"
_ROUGH = "the model is only roughed out"


class Trial(NamedTuple):
    """One pass through the stages."""

    candidate: Candidate
    design: Design
    verdict: Verdict

    def shortfall(self) -> tuple[bool, bool, bool, float, float, int, int]:
        """Less is better. Of two complete ones, that with fewer slivers of faces, and then decimals."""
        verdict, decimals = self.verdict, self.design.dimensions.decimals
        return (
            not verdict.tree,
            bool(verdict.fault),
            not verdict.is_of_script,
            max(verdict.misfit, 1),
            verdict.shortfall,
            verdict.slivers,
            decimals,
        )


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
    if not (chosen := _best(trials, checker)):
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
    own_reason, unexplained = _reason(best)
    reason = f"{remark} (at first, {_reason(trials[0])[0] if trials else reason})" if remark else own_reason
    reason += f"; `modelled` is not verified: {script_fault}" * bool(script_fault)
    deviation = None
    with suppress(Aborted):
        measuring = partial(deviation_of, analysis.part, verdict.shape, design.placement, verdict.strays)
        deviation = checker.run(measuring, grace=checker.reserve) if verdict.shape else None
    run = partial(checker.run, grace=checker.reserve)
    verdict = verdict._replace(shape="") if remark == _ROUGH else verdict  # it is a little off everywhere
    whole, is_local = with_remainder(graph(), verdict, analysis.part, analysis.tolerance, run)
    reason += "; the remainder is the whole part" * (not is_local)
    return Recovery(analysis, whole, False, reason, unexplained, checker.timed_out, _deviation=deviation)


def _best(trials: list[Trial], checker: Checker) -> tuple[Trial, str | None, str] | None:
    """A trial, its script's fault, and what it has given up to be near the part with a sound script."""
    near = [own for own in trials if own.verdict.misfit < _FAIR_MISFIT]
    far = [own for own in trials if own.verdict.misfit >= _FAIR_MISFIT]
    failed = list[tuple[Trial, str | None, str]]()
    for remark, others in _resorts(near, far, checker):
        if others:
            trial, fault = _verified(others, checker)
            if fault is None or fault.endswith("the time ran out"):  # which says nothing against the script
                return trial, fault, remark
            failed.append((trial, fault, remark))
    return next(iter(failed), None)


def _resorts(near: list[Trial], far: list[Trial], checker: Checker) -> Iterator[tuple[str, list[Trial]]]:
    """Trials, from the most like a design to the least. Each lot is built only if the earlier ones fail."""
    yield "", near
    if near and (design := near[0].design).blends and not design.shell:
        checker.allow_overtime()
        with suppress(Aborted):
            design = replace(design, blends={}, early=())
            sharp = Trial(near[0].candidate, design, checker.check(design, is_careful=True))
            yield _SHARP, [sharp] * (sharp.verdict.misfit < _FAIR_MISFIT)
    if (found := roughed(checker)) and all(found[2].misfit < own.verdict.misfit for own in far):
        yield _ROUGH, [Trial(*found)]
    yield "", far


def _verified(trials: list[Trial], checker: Checker) -> tuple[Trial, str | None]:
    """The best trial whose script makes its solid too; else the best of all, and its script's fault."""
    best, *others = trials
    fault = best.verdict.fault if best.verdict.is_of_script else None
    if best.verdict.shape:
        fault = checker.script_fault(best.design, best.verdict, checker.reserve)
    if not fault:
        return best, None
    if unmerged := _unmerged(best, checker):
        return unmerged, None
    if best.verdict.is_of_script:
        return best, None
    valid = [own for own in others if own.verdict.misfit < math.inf and own.verdict.shape]
    sound = (own for own in valid[:_MOST_STAND_INS] if not checker.script_fault(own.design, own.verdict))
    return next(((own, None) for own in sound), (best, fault))


def _unmerged(trial: Trial, checker: Checker) -> Trial | None:
    """With a script that stops merging faces where that spoils its solid, as build123d's merging can."""
    verdict = trial.verdict
    if (first := checker.first_spoilt(trial.design, verdict)) is None:
        return None
    later = (own.id for own in verdict.tree[first:] if isinstance(own, model.Boolean))
    unmerged = tuple(dict.fromkeys([*verdict.remedies.unmerged, *later]))
    verdict = verdict._replace(remedies=replace(verdict.remedies, unmerged=unmerged))
    if checker.script_fault(trial.design, verdict, checker.reserve):
        return None
    return trial._replace(
        verdict=verdict._replace(fault=None, is_of_script=False) if verdict.is_of_script else verdict
    )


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


def _reason(trial: Trial) -> tuple[str, tuple[int, ...]]:
    """Why a trial is not complete, in the terms of its first cause; and the faces that it does not make."""
    candidate, design, verdict = trial
    unfit = tuple(candidate.tree.original.boundary.pieces_of(np.flatnonzero(candidate.unexplained)))
    if not verdict.tree:
        return f"the operations are not verified, since {verdict.fault}", unfit
    if verdict.is_cut_short:
        return f"the time ran out after {counted(len(verdict.tree), 'operation')}", verdict.missed
    if failed := [boolean.id for boolean in design.booleans if boolean not in verdict.tree]:
        return f"the kernel could not apply {listed(failed)}", verdict.missed
    if lacking := set(unfit) & set(verdict.missed):
        return f"no operation was found for {counted(len(lacking), 'face')}", verdict.missed
    if verdict.unmade:
        return (
            f"the kernel could not make {counted(len(verdict.unmade), 'run')} of fillets or chamfers",
            verdict.missed,
        )
    return str(verdict.fault), verdict.missed
