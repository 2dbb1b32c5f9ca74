"""Choose the knots: add them where a curve strays, then take away those that it can do without."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from .splines import Fit, Samples, least_squares

_FEWEST_CLOSED = 4
_STRIDE = 4  # knots this far apart hardly share a span, so they can be tried together
_BATCH = 20_000  # samples in one system: its arrays then stay in the processor's cache


def fit_within_tolerance(curves: Sequence[Samples]) -> list[Fit | None]:
    """None for a curve that no spline follows closely enough."""
    return [fit for batch in _batches(curves) for fit in _pruned(batch, _refined(batch))]


def _batches(curves: Sequence[Samples]) -> Iterator[Sequence[Samples]]:
    start = size = 0
    for end, curve in enumerate(curves, 1):
        size += len(curve.points)
        if size > _BATCH or end == len(curves):
            yield curves[start:end]
            start, size = end, 0


def _fits(curves: Sequence[Samples], trials: dict[int, np.ndarray]) -> Iterator[tuple[int, Fit]]:
    if trials:
        yield from zip(trials, least_squares([curves[number] for number in trials], list(trials.values())))


def _refined(curves: Sequence[Samples]) -> list[Fit | None]:
    found: list[Fit | None] = [None] * len(curves)
    trials = {
        number: np.linspace(0, 1, _FEWEST_CLOSED if curve.closed else 1, endpoint=False)
        for number, curve in enumerate(curves)
    }
    while trials:
        fits, trials = list(_fits(curves, trials)), {}
        for number, fit in fits:
            if fit.errors.max() <= 1:
                found[number] = fit
            elif len(more := _split(fit)) and len(fit.breaks) < len(curves[number].points):
                trials[number] = np.sort(np.append(fit.breaks, more))
    return found


def _split(fit: Fit) -> np.ndarray:
    """The middles of the spans that stray most. Their neighbours may come right without help."""
    widths = np.diff(fit.breaks, append=1)
    errors = np.where(widths > 1e-5, fit.errors, 0)
    around = np.concatenate([errors[-1:] * fit.closed, errors, errors[:1] * fit.closed])
    worst = (errors > 1) & ((errors >= np.maximum(around[:-2], around[2:])) | (errors > 3))
    return (fit.breaks + widths / 2)[worst]


def _pruned(curves: Sequence[Samples], found: list[Fit | None]) -> list[Fit | None]:
    """Try each knot in turn, first taking it out and then merging it with the next."""
    for merge in (False, True):
        for phase in range(_STRIDE):
            chosen = {
                number: np.arange(1 + phase, len(fit.breaks) - merge, _STRIDE)
                for number, fit in enumerate(found)
                if fit and len(fit.breaks) > (_FEWEST_CLOSED if fit.closed else 1)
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
    near = fit.errors.take(joined[:, None] + np.arange(-2, 3), mode="wrap" if fit.closed else "clip")
    return knots[near.max(1) <= 1]
