"""Recover the construction of one part, in five stages: recognise, search, dimension, check and write."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Literal

import symmetry
from occbridge.errors import cause_of
from occbridge.files.document import PartLike, as_part
from occbridge.kernel.worker import WORKERS

from .checking.checker import Checker
from .design.design import dimension
from .design.style import styles_for
from .features.recognition import recognise
from .result import Recovery
from .search.search import STRATEGIES, Search
from .writing import Trial, write

_MOST_CANDIDATES = 16


def recover(
    source: PartLike,
    *,
    budget: float = 60.0,
    prefer: Literal["designer", "additive"] = "designer",
    tolerance: float | None = None,
    variants: int | None = None,
) -> Recovery:
    """Find the operations that build one part: a path, a shape or a `Part`.

    After `budget` seconds the best result so far is returned, and says so. `prefer="additive"` asks for a
    union of extrusions, with cuts only where nothing else serves. `variants` is how many other constructions
    to build for the graph; by default one for a small part, and else none.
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

    with WORKERS.worker() as worker:
        checker = Checker(worker, part, budget)
        analysis = symmetry.analyse(part, tolerance)
        best, search, reason = None, None, "no operation was found"
        try:
            features = recognise(analysis, checker.mesh(), with_blends=prefer == "designer")
            checker.load(features.original)
            search = Search(features, prefer, checker.keep_time)
            for trial in _trials(search, checker):
                best = min(best or trial, trial, key=Trial.shortfall)
        except Exception as error:  # whatever stops the work, the best result so far is kept
            reason = f"the search stopped: {cause_of(error)}"
        if best is None or search is None:
            return Recovery.failed(analysis, reason, checker.timed_out)
        return write(best, analysis, search, checker, variants)


def _trials(search: Search, checker: Checker) -> Iterator[Trial]:
    """Each candidate, the shortest description first, until one is the part. The verdicts alone decide."""
    proven = None  # the style that did best when all were tried
    for _, candidate in zip(range(_MOST_CANDIDATES), search):
        trials: list[Trial] = []
        for style in sorted(styles_for(candidate.tree), key=lambda style: style != proven):
            design = dimension(candidate, style)
            trials.append(Trial(candidate, design, checker.check(design)))
            yield trials[-1]
            if _is_settled(trials, proven is not None, search):
                break
        _, design, verdict = min(trials, key=Trial.shortfall)
        if verdict.fault is None:
            return
        proven = design.style if len(trials) > 1 else proven
        search.learn(candidate, verdict.missed, verdict.strays, verdict.unmade)


def _is_settled(trials: list[Trial], is_proven: bool, search: Search) -> bool:
    """Whether another style of one candidate is unlikely to do better."""
    candidate, _, verdict = trials[-1]
    if len(trials) > 1 and trials[0].verdict.fault is None:
        return True
    if verdict.fault is None:
        return len(trials) > 1 or not verdict.slivers
    if not verdict.shortfall:  # the right shape, but invalid, or wrong in the script alone
        return False
    if len(trials) > 1:
        return verdict.missed == trials[0].verdict.missed
    return is_proven or search.is_to_blame(candidate, verdict.strays)
