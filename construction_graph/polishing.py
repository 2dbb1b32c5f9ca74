"""The same construction in other styles, for a more readable script; and the graph's branches."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, repeat

from .assembly import Assembly
from .attempt import Attempt, Outcome, attempted, tried
from .clock import Clock
from .design.style import Style
from .search.candidates import Candidate, Candidates

_MOST_VARIANTS = 2
_MOST_STEPS_AT_ONCE = 12
_SPARE_SECONDS = 2


class Polisher:
    def __init__(self, clock: Clock) -> None:
        self._clock, self._tried = clock, set[Candidate]()

    def at_once(self, candidate: Candidate) -> Attempt | None:
        """A short construction nearly always holds in the most readable style, which then saves a trial."""
        if self._tried or len(candidate.steps.steps) > _MOST_STEPS_AT_ONCE or candidate.unexplained.any():
            return None
        self._tried.add(candidate)
        attempt = attempted(candidate, _styles(candidate)[0], self._clock.share(0.15), 0)
        return attempt if attempt.outcome.fault is None else None

    def again(self, attempt: Attempt) -> Attempt | None:
        """A right shape that is invalid, or wrong in build123d alone, often holds with fewer digits."""
        if not attempt.outcome.fault or attempt.shortfall or self._clock.left < attempt.seconds:
            return None
        other = attempted(attempt.candidate, _styles(attempt.candidate)[1], self._clock, 0)
        return other if other.outcome.fault is None else None

    def outcomes(self, attempt: Attempt, candidates: Candidates) -> Iterator[Outcome]:
        candidate, faces = attempt.candidate, attempt.trial.verdict.faces
        if attempt.assembly.style.rounded and faces > len(candidate.steps.space.original):
            # Rounding may have left crumbs of faces that are too small for the comparison to mind.
            plain = attempted(candidate, Style(), self._spare(2 * attempt.seconds), 0)
            if plain.outcome.fault is None and plain.trial.verdict.faces < faces:
                yield (attempt := plain).outcome
        if attempt.assembly.style == Style():
            styles = _styles(candidate)[candidate in self._tried :]
            if styled := _restyled(attempt, styles, self._spare(3 * attempt.seconds)):
                yield (attempt := styled).outcome
        yield from _with_branches(attempt, candidates, self._spare(attempt.seconds))

    def _spare(self, seconds: float) -> Clock:
        return Clock(min(self._clock.left, max(_SPARE_SECONDS, seconds)))


def _styles(candidate: Candidate) -> tuple[Style, ...]:
    """The most readable first."""
    short = max(3, math.ceil(-math.log10(candidate.steps.space.original.noise)))
    return Style(True, short, "add", True), Style(False, 8, "add", True), Style(True, short), Style(False, 8)


def _restyled(attempt: Attempt, styles: Sequence[Style], clock: Clock) -> Attempt | None:
    """The attempt in a more readable style that builds the same faces, if there is one."""
    candidate, written = attempt.candidate, [_as_written(attempt.candidate, attempt.assembly.style)]
    for style in styles:
        if (text := _as_written(candidate, style)) == written[0]:
            attempt.assembly.style = style
            break
        if text not in written and not clock.is_up:
            written.append(text)
            styled = attempted(candidate, style, clock, 0)
            if styled.outcome.fault is None and styled.trial.verdict.faces <= attempt.trial.verdict.faces:
                return styled
    return None


def _with_branches(attempt: Attempt, candidates: Candidates, clock: Clock) -> Iterator[Outcome]:
    """Other trees, each verified before it joins the graph."""
    best, assembly, default = attempt.candidate, attempt.assembly, attempt.outcome.graph
    seen, style = {frozenset(assembly.draft(best.steps.steps))}, assembly.style
    gaps = [(best, style._replace(teeth="cut"))] if style.teeth else []
    for candidate, own_style in chain(gaps, zip(candidates.rivals(best), repeat(style))):
        if clock.is_up or len(seen) > _MOST_VARIANTS:
            return
        if (features := frozenset(assembly.draft(candidate.steps.steps, own_style))) not in seen:
            trial = tried(candidate, assembly, own_style, clock, None)
            if trial.verdict.fault is None:
                seen.add(features)
                assembly.add(candidate.steps, trial.tree, trial.volumes)
                graph = replace(assembly.graph(), boards=default.boards, remedies=default.remedies)
                yield attempt.outcome._replace(graph=graph)


def _as_written(candidate: Candidate, style: Style) -> tuple[object, ...]:
    assembly = Assembly(candidate.steps.space.original, style)
    features = assembly.draft(candidate.steps.steps)
    graph = assembly.graph(whole=True)
    return features, graph.parameters, graph.placement.tolist()
