"""Choose the knots: add them where a curve strays, take away those it can do without, and spread the rest."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np

from .least_squares import Fit, Samples, least_squares

_FEWEST_CLOSED = 4
_MOST_SPREAD = 40  # a longer curve never comes right everywhere at once
_RETRIES, _MOST_RETRIED_ERROR = 2, 3
_SHORTEST_SPAN = 0.1  # of the tolerance, as a last resort
_STRIDE = 4  # knots this far apart hardly share a span, so they can be tried together
_BATCH = 20_000  # samples in one system: its arrays then stay in the processor's cache
_SMOOTHING, _LEAST_NEED = (0.2, 0.6, 0.2), 0.02  # so that a span without error keeps some knots


def fit_within_tolerance(curves: Sequence[Samples]) -> list[Fit | None]:
    """None for a curve that no spline follows closely enough."""
    return [fit for batch in _batches(curves) for fit in _spread(batch, _pruned(batch, _refined(batch)))]


def _batches(curves: Sequence[Samples]) -> Iterator[list[Samples]]:
    start = size = 0
    for end, curve in enumerate(curves, 1):
        size += len(curve.points)
        if size > _BATCH or end == len(curves):
            yield list(curves[start:end])
            start, size = end, 0


def _fits(curves: Sequence[Samples], trials: dict[int, np.ndarray]) -> list[tuple[int, Fit]]:
    fits = least_squares([curves[number] for number in trials], list(trials.values())) if trials else []
    return list(zip(trials, fits))


def _refined(curves: list[Samples]) -> list[Fit | None]:
    """The curves gain samples as their spans shrink."""
    found: list[Fit | None] = [None] * len(curves)
    given, trials = list(curves), dict(enumerate(map(_coarsest, curves)))
    while trials:
        fits, trials = _fits(curves, trials), {}
        for number, fit in fits:
            if fit.errors.max() <= 1:
                found[number] = fit
            elif (breaks := _split(fit, curves[number])) is not None:
                trials[number], curves[number] = breaks, curves[number].denser(breaks)
            elif curves[number].sliding:  # at a spike the parameters can bunch; chord lengths cannot
                trials[number] = _coarsest(given[number])
                curves[number] = given[number]._replace(sliding=False)
    return found


def _coarsest(curve: Samples) -> np.ndarray:
    return np.linspace(0, 1, _fewest(curve), endpoint=False)


def _fewest(curve: Samples) -> int:
    return -(-_FEWEST_CLOSED // len(curve.pieces)) if curve.closed else 1


def _split(fit: Fit, curve: Samples) -> np.ndarray | None:
    """Halve the spans that stray most, as their neighbours may then come right. None if all are too short."""
    errors, widths, mode = fit.errors, np.diff(fit.breaks, append=1), _beyond_ends(fit)
    near = np.add.outer(np.arange(len(errors)), [0, -1, 1, -2, 2])
    peaks = errors >= errors.take(near[:, :3], mode=mode).max(1)
    worst = near[(errors > 1) & (peaks | (errors > 3))]
    # A short span cannot bend on its own: it shares its poles with the long ones around it.
    around = widths.take(worst, mode=mode)
    chosen = worst[around > around[:, :1] * [0, 3, 3, 6, 6]]
    length = np.abs(np.diff(curve.points)).sum() / len(curve.pieces)
    least = curve.tolerances.min() * (1 if curve.sliding else _SHORTEST_SPAN) / length
    middles = (fit.breaks + widths / 2).take(chosen, mode=mode)[widths.take(chosen, mode=mode) > least]
    return np.union1d(fit.breaks, middles) if len(middles) else None


def _beyond_ends(fit: Fit) -> Literal["wrap", "clip"]:
    return "wrap" if fit.samples.wraps else "clip"


def _spread(curves: Sequence[Samples], found: list[Fit | None]) -> list[Fit | None]:
    """Try ever fewer knots, placed so that the spans share the error evenly (de Boor's equidistribution)."""
    short = ((n, fit) for n, fit in enumerate(found) if fit and len(fit.breaks) <= _MOST_SPREAD)
    trials = {number: _evened(fit, fewer=True) for number, fit in short if _can_lose_a_knot(fit)}
    failures = dict.fromkeys(trials, 0)
    while trials:
        fits, trials = _fits(curves, trials), {}
        for number, fit in fits:
            if fit.errors.max() <= 1:
                found[number], failures[number] = fit, 0
                if _can_lose_a_knot(fit):
                    trials[number] = _evened(fit, fewer=True)
            elif failures[number] < _RETRIES and fit.errors.max() < _MOST_RETRIED_ERROR:
                failures[number] += 1
                trials[number] = _evened(fit, fewer=False)
    return found


def _can_lose_a_knot(fit: Fit) -> bool:
    return len(fit.breaks) > _fewest(fit.samples)


def _evened(fit: Fit, fewer: bool) -> np.ndarray:
    """A cubic's error grows with the fourth power of its span, and spreads to the spans beside it."""
    near = np.add.outer(np.arange(len(fit.errors)), [-1, 0, 1])
    needs = (fit.errors.take(near, mode=_beyond_ends(fit)) @ _SMOOTHING + _LEAST_NEED) ** 0.25
    count = len(needs) - fewer
    shares = np.append(0, needs.cumsum())
    return np.interp(np.arange(count) * shares[-1] / count, shares, np.append(fit.breaks, 1))


def _pruned(curves: Sequence[Samples], found: list[Fit | None]) -> list[Fit | None]:
    """Try each knot in turn, first taking it out and then merging it with the next."""
    for merge in (False, True):
        for phase in range(_STRIDE):
            chosen = {
                number: np.arange(1 + phase, len(fit.breaks) - merge, _STRIDE)
                for number, fit in enumerate(found)
                if fit and _can_lose_a_knot(fit)
            }
            for _ in range(2):  # the second time without the knots that proved to be needed
                before = {n: fit for n, knots in chosen.items() if len(knots) and (fit := found[n])}
                trials = {n: _without(fit.breaks, chosen[n], merge) for n, fit in before.items()}
                tried, chosen = chosen, {}
                for number, fit in _fits(curves, trials):
                    if fit.errors.max() <= 1:
                        found[number] = fit
                    elif len(spare := _spare(fit, tried[number])) < len(tried[number]):
                        chosen[number] = spare
    return found


def _without(breaks: np.ndarray, knots: np.ndarray, merge: bool) -> np.ndarray:
    breaks = breaks.copy()
    if merge:
        breaks[knots + 1] = (breaks[knots] + breaks[knots + 1]) / 2
    return np.delete(breaks, knots)


def _spare(fit: Fit, knots: np.ndarray) -> np.ndarray:
    """Of the knots that a fit went without, those around which it stayed within the tolerance."""
    joined = knots - 1 - np.arange(len(knots))
    near = fit.errors.take(joined[:, None] + np.arange(-2, 3), mode=_beyond_ends(fit))
    return knots[near.max(1) <= 1]
