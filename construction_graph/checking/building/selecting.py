"""Say which edges a blend takes by what they have in common, so that it follows an edit."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from ... import model
from ...design.dimensions import Dimensions
from ...model.expressions import Expression
from ...targets.picking import Creases

_MOST_CONDITIONS = 3
_RUNS_A_RULE = 1.5  # with fewer, a point on each is shorter


def rules_for(creases: Creases, runs: list[list[int]], dimensions: Dimensions) -> tuple[model.EdgeRule, ...]:
    """The fewest rules that pick an edge of each run and no other; none where points would do better."""
    if dimensions.is_plain:
        return ()
    run_of = np.full(creases.count, -1)
    for number, run in enumerate(runs):
        run_of[run] = number
    covers: dict[model.EdgeRule, set[int]] = {}
    for rule in dict.fromkeys(
        rule for run in runs for edge in run[:3] for rule in _rules(creases, edge, dimensions)
    ):
        picked = creases.picked(rule, dimensions.values)
        is_sure = (
            rule.concave is None
            or (creases.picked(_either(rule), dimensions.values) <= creases.is_analytic).all()
        )
        if picked.any() and (run_of[picked] >= 0).all() and is_sure:
            covers[rule] = set(run_of[picked].tolist())
    left, chosen = set(range(len(runs))), list[model.EdgeRule]()
    while left:
        best = min(covers, key=lambda rule: (-len(covers[rule] & left), _weight(rule)), default=None)
        if best is None or not covers[best] & left:
            return ()
        chosen.append(best)
        left -= covers[best]
    follows = all(
        own.terms or not own.constant for run in runs for own in point_on(creases, run[0], dimensions)
    )
    return () if follows and len(chosen) > max(len(runs) / _RUNS_A_RULE, 1) else tuple(chosen)


def point_on(creases: Creases, edge: int, dimensions: Dimensions) -> model.Point3:
    """An edge's middle through the levels that are known; else a short number, enough to point at it."""
    decimals, point = max(0, math.ceil(-math.log10(50 * dimensions.original.tolerance))), []
    for axis, value in enumerate(creases.middles[edge].tolist()):
        first, last = (dimensions.at(axis, end) for end in creases.ends[edge, :, axis].tolist())
        if creases.straight[edge] and first is not None and last is not None:
            point.append((first + last) / 2)
        else:
            known = dimensions.at(axis, value)
            point.append(Expression(round(value, decimals) + 0.0) if known is None else known)
    return point[0], point[1], point[2]


def _rules(creases: Creases, edge: int, dimensions: Dimensions) -> Iterator[model.EdgeRule]:
    *levels, radius, _ = creases.numbers[edge].tolist()
    known: dict[str, Any] = {"xyz"[axis]: dimensions.at(axis, value) for axis, value in enumerate(levels)}
    known |= {"radius": dimensions.radius(radius), "concave": bool(creases.is_concave[edge])}
    if creases.straight[edge] and (along := np.abs(creases.tangents[edge])).max() > 1 - 1e-9:
        known["along"] = model.AXES[axis := int(along.argmax())]
        low, high = (dimensions.at(axis, end) for end in sorted(creases.ends[edge, :, axis].tolist()))
        # A length tells the rim of a pocket from that of the face, and each direction has its own.
        for level in ({letter: known[letter]} for letter in "xyz" if known[letter] is not None):
            if low is not None and high is not None:
                yield model.EdgeRule(**level, along=known["along"], length=high - low)
    conditions = [own for own in known.items() if own[1] is not None]
    for count in range(_MOST_CONDITIONS + 1):
        yield from (model.EdgeRule(**dict(some)) for some in combinations(conditions, count))


def _either(rule: model.EdgeRule) -> model.EdgeRule:
    return replace(rule, concave=None)


def _weight(rule: model.EdgeRule) -> float:
    """Fewer conditions are better, and a kind or a direction is better than a place."""
    numbers = [own for own in (rule.x, rule.y, rule.z, rule.radius, rule.length) if own is not None]
    return (
        sum(1 + len(own) / 10 for own in numbers) + 0.8 * bool(rule.along) + 1.3 * (rule.concave is not None)
    )
