"""Recover the construction of one part, in five stages: recognise, search, dimension, check and write."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from typing import Literal

import symmetry
from occbridge.errors import cause_of
from occbridge.files.document import PartLike, as_part
from occbridge.kernel.worker import WORKERS
from occbridge.text import counted

from .checking.checker import Checker
from .design.design import dimension
from .design.style import EXACT, ROUNDED, STYLES
from .features.recognition import recognise
from .result import Recovery
from .search.search import STRATEGIES, Search
from .trials.swept_fillets import SweptFillets
from .trials.trial import Trial
from .writing import write

_MOST_CANDIDATES = 16


def recover(
    source: PartLike,
    *,
    budget: float = 60.0,
    prefer: Literal["designer", "additive"] = "designer",
    tolerance: float | None = None,
    variants: int | None = None,
    progress: Callable[[str], object] | None = None,
) -> Recovery:
    """Find the operations that build one part: a path, a shape or a `Part`.

    After `budget` seconds the best result so far is returned, and says so. If none is near the part, a rough
    model takes further time. `prefer="additive"` asks for a union of extrusions, with cuts only where nothing
    else serves. `variants` is how many other constructions to build for the graph; by default one for a small
    part, and else none. `progress` is told each stage.
    """
    if not (math.isfinite(budget) and budget > 0):
        raise ValueError(f"the budget must be a positive number of seconds, not {budget}")
    if prefer not in STRATEGIES:
        raise ValueError(f"prefer must be one of {', '.join(STRATEGIES)}, not {prefer!r}")
    if variants is not None and variants < 0:
        raise ValueError(f"variants must be 0 or more, not {variants}")
    part = as_part(source)
    if part.volume is None:
        return Recovery.failed(symmetry.analyse(part, tolerance), "an open shell is no solid to rebuild")

    with WORKERS.worker() as worker, WORKERS.worker() as scripter:
        checker = Checker(worker, scripter, part, budget)
        (tell := progress or str)("analysing")
        analysis = symmetry.analyse(part, tolerance)
        trials, search, reason = list[Trial](), None, "no operation was found"
        try:
            tell("recognising features")
            features = recognise(analysis, checker.mesh, with_blends=prefer == "designer")
            checker.load(features.original)
            search = Search(features, prefer, checker.keep_time)
            tell("searching")
            trials.extend(_trials(search, checker, tell))
        except Exception as error:  # whatever stops the work, the best result so far is kept
            logging.getLogger(__name__).info("the search stopped", exc_info=True)
            reason = f"the search stopped: {cause_of(error)}"
        if not trials and search and (candidate := search.best_so_far()):
            with suppress(Exception):
                tell("building what has been found")
                design = dimension(candidate, ROUNDED)
                trials.append(Trial(candidate, design, checker.check(design, is_careful=True)))
        if search is None:
            return Recovery.failed(analysis, reason, checker.timed_out)
        tell("measuring what is left" if all(own.verdict.fault for own in trials) else "writing")
        return write(trials, analysis, search, checker, variants, reason)


def _trials(search: Search, checker: Checker, tell: Callable[[str], object]) -> Iterator[Trial]:
    """Each candidate, the shortest description first, until one is the part. The verdicts alone decide."""
    first = ROUNDED  # the style that has done best so far
    stubborn = set[Hashable]()  # the symptoms that another style has not changed
    is_near = False  # some trial has left a valid solid that is near the part
    fillets = SweptFillets(checker)
    for number, candidate in zip(range(1, _MOST_CANDIDATES + 1), search):
        tell(f"building candidate {number}, of {counted(len(candidate.tree.steps), 'step')}")
        trials: list[Trial] = []
        for style in STYLES[STYLES.index(first) :]:
            design = dimension(candidate, style)
            trials.append(Trial(candidate, design, checker.check(design)))
            yield trials[-1]
            if not _is_another_style_worthwhile(trials, stubborn, search):
                break
        _, design, verdict = min(trials, key=Trial.shortfall)
        if sum(own.verdict.symptom == verdict.symptom for own in trials) > 1:
            stubborn.add(verdict.symptom)
        is_spoilt = verdict.misfit == math.inf or verdict.unmade or {*design.booleans} - {*verdict.tree}
        if verdict.tree and verdict.misfit >= 1 and is_spoilt and not is_near:
            trials.append(careful := Trial(candidate, design, checker.check(design, is_careful=True)))
            yield careful
            if careful.verdict.fault is None:
                return
            is_near = careful.verdict.misfit < 1
        if verdict.fault is None:
            return
        for trial in fillets.after(Trial(candidate, design, verdict)):
            yield trial
            if trial.verdict.fault is None:
                return
        is_near |= verdict.misfit < 1
        tell("searching again")
        search.learn(candidate, verdict.missed, verdict.strays, verdict.unmade, len(trials))
        # The plain style is a last resort, so no candidate starts with it.
        first = EXACT if search.has_lost_much or design.style != ROUNDED else ROUNDED
    yield from fillets.left()


def _is_another_style_worthwhile(trials: list[Trial], stubborn: set[Hashable], search: Search) -> bool:
    candidate, design, verdict = min(trials, key=Trial.shortfall)
    if verdict.fault is None:  # for fewer slivers
        is_cheap = len(trials) == 1 and not (stubborn or candidate.is_slow_to_build)
        return design.style == ROUNDED and verdict.slivers > 0 and is_cheap
    if not verdict.shortfall:  # the right shape, but invalid, or wrong in the script alone
        return verdict.symptom not in stubborn
    blamed = candidate.blamed_networks(verdict.missed, verdict.strays, verdict.unmade)
    if blamed and verdict.misfit < 1 and search.is_easy_to_draw(blamed):  # digits seldom sway a blend
        return False
    if len(trials) > 1:
        return trials[-1].verdict.missed != trials[0].verdict.missed
    is_known = verdict.missed and verdict.symptom in stubborn  # surplus faces alone tell too little
    return not (is_known or search.is_to_blame(candidate, verdict.strays))
