"""The distances between marks that could be dimensions, each with what it would cost to state."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...model.expressions import ZERO, Expression
from .marks import SIDES, Mark, Scale, Table
from .regularities import ties

# The costs of kinds of dimension, to which that of the number's digits is added. The cheapest goes first.
SURE = -9.0  # a size that is stated however odd it is
LAST = 20.0  # a place that nothing depends on, so that it gets no name
_ROLES = {"face": 0.0, "centre": 0.0, "middle": 0.3, "end": 0.3, "corner": 1.0, "tangent": 1.6, "joint": 3.0}
_OTHER_OWNER, _APART, _SKIPPING, _FROM_ORIGIN, _FROM_HUB, _FROM_BASE = 1.0, 1.5, 0.7, 1.3, 0.8, -0.2
_WALL, _EQUAL_WALLS, _EQUAL_MARGINS, _ROW_END, _WIDTH = -1.2, -3.5, -1.7, -6.0, -0.3
_CIRCLES = {"face": "", "centre": "centre_"}
_FAR = 1.0  # for a distance across the whole part: what is near an end should stay near it
# A small step is stated: as the difference of two long lengths, it would not survive an edit of either.
_DETAIL, _SMALL = -1.5, 0.04  # a cost; a share of the part
_MOST_PARTNERS = 5
_LEAST_EQUAL_STEPS = 3  # in one direction; two are chance
LONGEST_ROW_END = 2.5  # pitches; further from the end, a row stands on a body and does not size it
_CLEARANCE = 1.0  # millimetres by which a tool passes the outside of the part
_THIN_TUBE = 0.06  # of the radius: such a wall is stated, and not both of its diameters
_THIN, _NARROW = 0.6, 0.9  # of a wall's longer and shorter extent


class Offer(NamedTuple):
    """A number that may be stated, if nothing has fixed it by then. Equal ones of a family share a name."""

    expression: Expression
    name: str | None  # None for one that stays a plain number
    cost: float
    family: Hashable = None
    letter: str = ""  # tells it from its namesake in another direction
    slack: float | None = None  # for an angle: how many degrees it may move by, to be round
    stated: Expression | None = None  # what it is known to equal
    after: Expression = ZERO  # what it is measured from, where that must be fixed first


class _Pair(NamedTuple):
    scale: Scale
    low: Mark
    high: Mark
    owner: str  # the later of the two
    cost: float
    is_next: bool  # with no face between them


def offers(
    scales: Sequence[Scale], tables: Sequence[Table], values: dict[str, float], tolerance: float
) -> Iterator[Offer]:
    alike = defaultdict[tuple[Hashable, int], list[_Pair]](list)
    for scale, table in zip(scales, tables):
        is_real = np.array([mark.is_real for mark in scale.marks])
        is_real = (ties(table, tolerance) & is_real & ~table.having("middle")).any(1) | is_real
        yield from _from_origin(scale, table, is_real, tolerance)
        yield from _overshoots(scale, table, is_real, tolerance)
        for pair in _pairs(scale, table, is_real, tolerance):
            alike[_family(pair), round((pair.high.value - pair.low.value) / tolerance / 4)].append(pair)
    for (family, _), pairs in alike.items():
        # A mirror image is no second instance.
        places = {(own.scale, round(abs(own.low.value + own.high.value) / tolerance / 4)) for own in pairs}
        ways = len({scale for scale, _ in places})
        for pair in pairs:
            offer = _offer(pair, family, len(places), ways)
            yield _at_row_end(pair, offer, pairs, values, tolerance) if family else offer


def _pairs(scale: Scale, table: Table, is_real: np.ndarray, tolerance: float) -> Iterator[_Pair]:
    """For each mark, the few that it is best measured from: near ones, of its own feature or earlier ones."""
    values, owners, touch = table.values, table.owners, table.overlaps >= -tolerance
    order = np.argsort(values, kind="stable")
    level = np.empty(len(values), int)
    level[order] = np.cumsum(np.diff(values[order], prepend=-np.inf) > tolerance)
    same, may_serve = owners[:, None] == owners, (owners[:, None] >= owners) & is_real
    # The faces that a dimension would pass: those of its own feature, or else those of the others.
    seen = np.zeros((2, len(values), level.max() + 2), int)
    rows, columns = np.nonzero(may_serve & (touch | same) & table.having("face"))
    seen[same[rows, columns].astype(int), rows, level[columns] + 1] = 1
    below, mine = seen.cumsum(2), (same.astype(int), np.arange(len(values))[:, None])
    low, high = np.minimum(level[:, None], level), np.maximum(level[:, None], level)
    skipped = np.maximum(below[*mine, high] - below[*mine, low + 1], 0)
    is_width = same & (np.abs(values[:, None] + values) <= tolerance) & (table.roles[:, None] == table.roles)
    roles = np.array([_ROLES[role] for role in table.roles.tolist()])
    cost = roles[:, None] + roles + ~same * (_OTHER_OWNER + _APART * ~touch + _FROM_BASE * (owners == 0))
    middles, hubs, tangents = (
        table.having("middle"),
        table.having("middle", "centre"),
        table.having("tangent"),
    )
    cost += np.where(
        is_width,
        _WIDTH - roles,
        _SKIPPING * np.log2(1 + skipped) + _FROM_HUB * hubs * (1 + 2 * same * hubs[:, None]),
    )
    shares = np.abs(values[:, None] - values) / (np.ptp(values) + tolerance)
    is_detail = same & (shares < _SMALL) & np.outer(~hubs, ~hubs) & (not scale.is_radial)
    cost += shares * _FAR * ~is_width + _DETAIL * is_detail
    # A circle is measured by its diameter, to its centre, or to its extreme for an overall size.
    faces = table.having("face")
    is_thin = (np.abs(values[:, None] - values) < _THIN_TUBE * values) & (
        np.outer(table.facings, table.facings) < 0
    )
    cost[
        np.outer(faces, faces) & scale.is_radial & ~(is_thin & (table.overlaps > 0))
        | (hubs & (np.abs(values) <= tolerance))
    ] = np.inf
    cost[(tangents[:, None] | tangents) & ~(same & (faces[:, None] | faces))] = np.inf
    cost[~(may_serve & is_real[:, None]) | (low == high) | (same & (middles[:, None] | middles))] = np.inf
    found = set[tuple[int, int]]()
    for row, partners in enumerate(np.argsort(cost, axis=1, kind="stable").tolist()):
        levels = set[tuple[int, str]]()
        for other in partners:
            if cost[row, other] == np.inf or len(levels) == _MOST_PARTNERS:
                break
            ends = (row, other) if values[row] < values[other] else (other, row)
            if (own := (int(level[other]), str(table.roles[other]))) not in levels and ends not in found:
                first, second = (scale.marks[end] for end in ends)
                is_next = skipped[row, other] == 0 and bool(touch[row, other] or same[row, other])
                yield _Pair(scale, first, second, scale.marks[row].owner, float(cost[row, other]), is_next)
                found.add(ends)
            levels.add(own)


def _family(pair: _Pair) -> Hashable:
    """Walls are alike anywhere; margins, and the steps of an outline, only within one feature."""
    low, high = pair.low, pair.high
    if low.facing < 0 < high.facing:
        if pair.scale.is_radial:
            return "wall"
        overlap = (np.minimum(low.box[1], high.box[1]) - np.maximum(low.box[0], high.box[0]))[1:]
        breadth = min(overlap.min(), low.breadth if low.owner == high.owner else math.inf)
        if high.value - low.value < min(_THIN * overlap.max(), _NARROW * breadth):
            return "wall"
    is_plain = pair.is_next and not {"joint", "tangent"} & {low.role, high.role}
    return (pair.owner, _word(pair).split("_")[0]) if is_plain else None


def _word(pair: _Pair) -> str:
    low, high, letter = pair.low, pair.high, pair.scale.letter
    roles, size = (
        {"face" if mark.role == "end" else mark.role for mark in (low, high)},
        {"x": "length", "z": "height"}.get(letter, "width"),
    )
    if roles <= {"centre", "middle"}:
        return "spacing" if low.owner == high.owner else "distance"
    if roles & {"centre", "middle"}:
        return "centre_distance" if low.owner == high.owner else "margin" if "face" in roles else "offset"
    if low.owner != high.owner:
        return (
            "inset" if low.facing * high.facing > 0 else "gap" if low.facing > 0 > high.facing else "offset"
        )
    if pair.scale.is_radial:
        return "bevel_size"
    if roles != {"face"}:
        return f"{'arc' if roles & {'joint', 'tangent'} else 'slope'}_{size}"
    noun = "slot" if low.facing > 0 > high.facing else "tab" if low.facing < 0 < high.facing else "step"
    return f"{noun}_{size}"


def _offer(pair: _Pair, family: Hashable, places: int, ways: int) -> Offer:
    """Its like occurs in so many places, and so many directions."""
    word, cost = _word(pair), pair.cost
    name = word if pair.owner == "base" and "_" in word else f"{pair.owner}_{word}"
    if family == "wall":
        name = "wall_thickness" if places > 1 or pair.owner == "base" else f"{pair.owner}_wall"
        cost += 2 * SURE if pair.scale.is_radial else _EQUAL_WALLS if places > 1 else _WALL
    elif family and word in ("margin", "inset") and ways > 1:
        name, cost = "edge_margin" if word == "margin" else name, cost + _EQUAL_MARGINS
    elif ways == 1 and places < _LEAST_EQUAL_STEPS and word not in ("margin", "inset"):
        family = None
    earlier = [
        own.expression for own in (pair.low, pair.high) if own.owner != pair.owner and family != "wall"
    ]
    size = pair.high.expression - pair.low.expression
    # Of several with one name, each says to which side of its feature it lies.
    side = (
        SIDES[letter][pair.low.owner == pair.owner] if (letter := pair.scale.letter) and earlier else letter
    )
    return Offer(size, name, cost, family, side, after=sum(earlier, ZERO))


def _at_row_end(
    pair: _Pair, offer: Offer, alike: list[_Pair], values: dict[str, float], tolerance: float
) -> Offer:
    """A body grows with a row that is within a pitch of its end, or some whole half pitches from both."""
    distance = pair.high.value - pair.low.value
    for end, face, side in ((pair.low, pair.high, 1), (pair.high, pair.low, -1)):
        if end.pitch and face.role == "face" and face.facing == side and not face.pitch:
            pitch = side * end.pitch(values)
            is_centred = any(
                (own.high if side > 0 else own.low).pitch for own in alike if own.scale is pair.scale
            )
            halves = round(2 * distance / pitch)
            is_even = abs(distance - halves * pitch / 2) <= tolerance
            if is_even and 0 < halves <= 2 * (LONGEST_ROW_END if is_centred else 1):
                return offer._replace(cost=SURE, after=ZERO, stated=end.pitch * (side * halves / 2))
            if 0 < distance < pitch:
                return offer._replace(cost=offer.cost + _ROW_END, after=ZERO)
    return offer


def _from_origin(scale: Scale, table: Table, is_real: np.ndarray, tolerance: float) -> Iterator[Offer]:
    """A distance from the origin. Where nothing lies there, the first would only move the whole part."""
    has_origin = not scale.letter or scale.origin.any() or (np.abs(table.values[is_real]) <= tolerance).any()
    for mark in (mark for mark, real in zip(scale.marks, is_real) if real):
        if scale.is_radial:
            name = f"{mark.owner}_{_CIRCLES.get(mark.role, 'rim_')}diameter"
            yield Offer(mark.expression * 2, name, _ROLES[mark.role] + _FROM_ORIGIN, (mark.owner, "diameter"))
        elif has_origin:
            is_arc = mark.owner == "base" and mark.role == "centre"
            name = f"{'centre' if is_arc else mark.owner}_{scale.letter or 'offset'}"
            far = _FAR * min(abs(mark.value) / (np.ptp(table.values) + tolerance), 1)
            yield Offer(
                mark.expression, name, _ROLES[mark.role] + _FROM_ORIGIN + 2 * (mark.role == "tangent") + far
            )
        else:
            yield Offer(mark.expression, None, LAST / 2)


def _overshoots(scale: Scale, table: Table, is_real: np.ndarray, tolerance: float) -> Iterator[Offer]:
    """What makes no face keeps its distance from the nearest thing that does."""
    solid = is_real & ~table.having("middle", "joint")
    is_held = ~(np.array([own.may_move for own in scale.marks]) | table.having("end"))
    may_move = ~((np.abs(table.values[:, None] - table.values) <= tolerance) & is_held).any(1)
    for row in np.flatnonzero(~is_real & ~table.having("middle")).tolist() if solid.any() else ():
        gaps = np.abs(table.values - table.values[row]) + np.where(solid, 0, math.inf)
        mark, nearest = scale.marks[row], scale.marks[int(gaps.argmin())]
        offer = Offer(mark.expression - nearest.expression, None, LAST + _ROLES[mark.role] * LAST)
        side = int(np.sign(mark.value - nearest.value))
        is_outside = scale.reach and side * (nearest.value - scale.reach[side > 0]) > 0
        yield offer._replace(stated=Expression(side * _CLEARANCE)) if is_outside and may_move[row] else offer
