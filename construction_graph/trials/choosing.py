"""Which trial to write: the best whose script is sound, or else a last resort that is near the part."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from occbridge.kernel.worker import Aborted

from .. import model
from ..checking.checker import Checker
from ..checking.roughing import roughed
from .trial import Trial

_MOST_STAND_INS = 3  # further trials whose scripts are run, where the best one's fails
_FAIR_MISFIT = 1.2  # a tree that is all but near is worth more than a rough model
_SHARP = "the model has no blends, since its script fails with them"
ROUGH = "the model is only roughed out"


def best_of(trials: list[Trial], checker: Checker) -> tuple[Trial, str | None, str] | None:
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
        yield ROUGH, [Trial(*found)]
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
