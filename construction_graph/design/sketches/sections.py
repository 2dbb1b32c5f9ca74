"""The steps of a turned part or a stepped hole, under the names that a drawing would give them."""

from __future__ import annotations

from collections.abc import Sequence

from ... import model
from ...primitives.curves import Loop
from ..solving.offers import SURE
from .plane import Plane

_DIAMETER, _LENGTH, _LENGTH_TO_CORNER = SURE, -0.6, 0.3  # costs, as in offers.py
_SHORT = 0.4  # of its diameter: the length of a flange, a collar or a lip


def offer_steps(
    plane: Plane, loop: Loop, axes: Sequence[int | None], points: Sequence[model.Point], is_cut: bool
) -> None:
    """A diameter and a length for each cylinder of a half section that the part has."""
    walls = [index for index, axis in enumerate(axes) if axis == 0 and plane.is_face(0, loop[index].last[0])]
    levels = [segment.last[1] for segment in loop]
    height = max(levels) - min(levels) - plane.dimensions.tolerance
    for index in walls:
        noun, is_outer = _noun(plane.name, is_cut, loop, walls, index), _is_outer(loop, index)
        is_hole = is_outer == is_cut
        plane.offer(points[index][0] * 2, f"{noun}_diameter", _DIAMETER, ("diameter", is_hole))
        length = (points[index][1] - points[index - 1][1]) * (1 if is_outer else -1)
        sides = axes[index - 1], axes[(index + 1) % len(axes)]
        # A bore through all of a turned part has no depth of its own.
        is_through = is_hole and not is_cut and abs(loop[index].last[1] - loop[index].first[1]) >= height
        if not is_through and all(
            plane.is_face(1, end[1]) or side != 1
            for side, end in zip(sides, (loop[index].first, loop[index].last))
        ):
            cost = _LENGTH if sides == (1, 1) else _LENGTH_TO_CORNER
            plane.offer(length, f"{noun}_{'depth' if is_hole else 'length'}", cost)


def _is_outer(loop: Loop, index: int) -> bool:
    return bool(loop[index].last[1] > loop[index].first[1])


def _noun(owner: str, is_cut: bool, loop: Loop, walls: list[int], index: int) -> str:
    is_outer, (radius, _) = _is_outer(loop, index), loop[index].last
    kin = sorted(
        (own for own in walls if _is_outer(loop, own) == is_outer), key=lambda own: loop[own].middle[1]
    )
    radii, place = [loop[own].last[0] for own in kin], kin.index(index)
    is_end = place in (0, len(kin) - 1)
    is_short = abs(loop[index].last[1] - loop[index].first[1]) < _SHORT * 2 * radius
    if is_outer == is_cut:  # a hole
        word = "" if radius == min(radii) else "counterbore" if is_end else "recess"
        return word or (owner if is_cut else "bore" if owner == "base" else f"{owner}_bore")
    if is_cut:
        return f"{owner}_root"
    lengths = [abs(loop[own].last[1] - loop[own].first[1]) for own in kin]
    if place == lengths.index(max(lengths)) and (radius == max(radii) or not is_short):
        return owner if owner != "base" or radius == max(radii) else "shaft"
    if radius == max(radii):
        word = ("flange" if is_short else "head") if is_end else "collar"
    elif is_end:
        word = "hub" if is_short else "tip" if radius == min(radii) else "journal"
    else:
        word = "neck" if radius < min(radii[place - 1], radii[place + 1]) else "shoulder"
    return word if owner == "base" else f"{owner}_{word}"
