"""What a designer would call a step, going by its shape."""

from __future__ import annotations

import re
from collections.abc import Container
from itertools import chain, combinations, count

import numpy as np

from ..features.original import Original
from ..features.threads import standard_size
from ..primitives.primitive import Primitive
from ..primitives.steps import Step
from .sketches.forms import form_of
from .solving.marks import SIDES

_WORDS = "count", "diameter", "size", "length", "width", "height", "thickness", "depth", "pitch"
_SAME_SIZE, _LARGEST_SCREW = 0.006, 19.0  # millimetres; a larger hole is more often for a bearing
_OFF_CENTRE = 0.15  # of the part's extent
_FLAT, _THIN, _SLENDER = 0.5, 1 / 3, 2.5  # ratios of one size to another


def id_of(step: Step, original: Original, taken: Container[str], is_first: bool) -> str:
    """Its noun; where that is taken, with the side of the part that it is on, or else with a number."""
    noun = "base" if is_first else step.primitives[0].noun(step.adds) or _noun(step, original.tolerance)
    low, high = original.low.min(0), original.high.max(0)
    place = (step.boxes.mean((0, 1)) - (low + high) / 2) / (high - low)
    axes = [
        axis
        for axis in np.argsort(-np.round(np.abs(place), 3), kind="stable")
        if abs(place[axis]) > _OFF_CENTRE
    ]
    words = [SIDES["xyz"[axis]][int(place[axis] > 0)] for axis in axes]
    pairs = ["_".join(pair) for pair in combinations(words, 2)]
    words += ["side"] * bool(abs(step.primitives[0].sweep.frame[2, 2]) < 0.5)
    words += ["centre" if len(step.copies) == 1 else "paired" if len(step.copies) == 2 else "pattern"] * (
        not axes
    )
    words += [*pairs, "outer" if axes or len(step.copies) > 1 else "inner"]
    names = chain(
        [noun], (f"{word}_{noun}" for word in words if not is_first), (f"{noun}_{n}" for n in count(2))
    )
    return next(name for name in names if name not in taken)


def length_word(step: Step, letter: str) -> str:
    """For an extrusion along an axis of the part."""
    x, y, length = _sizes(step.primitives[0])
    if step.adds and length < _FLAT * min(x, y):
        return "thickness"
    if not step.adds:
        return "depth"
    if letter == "z":
        return "height"
    first = step.primitives[0]
    across = float(np.ptp(first.box[:, int(letter == "x")])) if letter else max(x, y)
    return "length" if length > across or first.loops[0][0].is_circle else "width" if letter else "depth"


def _sizes(primitive: Primitive) -> tuple[float, float, float]:
    x0, y0, x1, y1 = primitive.polygon.bounds
    return x1 - x0, y1 - y0, primitive.end - primitive.start


def _noun(step: Step, tolerance: float) -> str:
    primitive, form = step.primitives[0], form_of(step.primitives[0].loops[0], tolerance)
    shape = form.name if form else ""
    if primitive.sweep.turns:
        is_round, has_core = True, primitive.polygon.bounds[0] <= tolerance and primitive.is_whole_turn
    else:
        is_round, has_core = shape == "circle", len(primitive.loops) == 1
    if is_round:
        return ("boss" if has_core else "ring") if step.adds else ("hole" if has_core else "groove")
    x, y, length = _sizes(primitive)
    (thin, middle, long), is_repeated = np.sort([x, y, length]), len(step.copies) > 2
    if not step.adds:
        is_narrow = shape == "rectangle" and min(x, y) < _THIN * max(x, y) and is_repeated
        return (
            "cut"
            if not form
            else "slot"
            if shape == "slot" or is_narrow
            else "socket"
            if shape == "regular"
            else "pocket"
        )
    if is_repeated and long > _SLENDER * middle and thin > _THIN * middle:
        return "pin"
    if is_repeated and thin < _THIN * middle:
        return "fin"
    if length < _THIN * min(x, y) and abs(primitive.sweep.frame[2, 2]) < 0.5:
        return "wall" if shape == "rectangle" else "gusset" if len(primitive.loops[0]) == 3 else "rib"
    return "pad"


def in_order(parameters: dict[str, float]) -> dict[str, float]:
    """The main sizes of a thing first, then where it is, and its corners last."""
    firsts = list(dict.fromkeys(name.split("_")[0] for name in parameters))

    def rank(name: str) -> tuple[bool, bool, int, int]:
        first, *words = name.split("_")
        place = min((_WORDS.index(word) for word in words if word in _WORDS), default=len(_WORDS))
        return (
            first in ("corner", "chamfer", "fillet", "small", "large"),
            first != "base",
            firsts.index(first),
            place,
        )

    return {name: parameters[name] for name in sorted(parameters, key=rank)}


def standard_sizes(parameters: dict[str, float]) -> dict[str, str]:
    """For each diameter of a hole that a screw calls for, which screw and what for."""
    notes = {}
    for name, value in parameters.items():
        is_for_screw = (
            re.search(r"(hole|\bbore)_(\d+_|small_|large_)?diameter", name) and value < _LARGEST_SCREW
        )
        size = standard_size(value) if is_for_screw else None
        if (
            size
            and abs(size.diameter - value) < _SAME_SIZE
            and (uses := [own for own in size.uses if not re.search("nominal|loose", own)])
        ):
            notes[name] = ", or ".join(uses)
    return notes
