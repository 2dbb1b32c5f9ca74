"""Threads, springs, tubes and bars, and the paths that they follow."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np
from scipy.interpolate import BSpline

from occbridge.kernel.arrays import norm, unit
from occbridge.kernel.motions import compose, inverse, move, rotation, translation, turn

from ... import model
from ...features.sweeps.bars import Bar
from ...features.sweeps.coils import Coil
from ...features.sweeps.runs import Run
from ...features.sweeps.screws import Screw
from ...features.sweeps.spines import Helix
from ...features.sweeps.tubes import Tube
from ...model.expressions import ZERO, Expression
from .drawing import Drawing, Placed
from .sections import section_of

_WIDEST_BEND = math.radians(170)  # a wider one has no corner to be drawn by
_NEAR_SHOULDER = 3  # pitches from a flat face, within which a thread's end follows it


def placed_screw(screw: Screw, drawing: Drawing) -> Placed:
    dimensions, frame, noun = drawing.dimensions, screw.sweep.frame, screw.noun(drawing.adds)
    pitch = drawing.size(f"{noun}_pitch", screw.pitch)
    words = (("inner", "outer") if screw.is_wire else ("minor", "major"))[
        :: 1 if screw.radii[0] < screw.radii[1] else -1
    ]
    radii = {
        own: drawing.size(f"{noun}_{word}_diameter", 2 * own) / 2 for own, word in zip(screw.radii, words)
    }

    for value, radius in radii.items():  # the blank's cylinders then follow
        dimensions.around(frame[:, 2], frame[:, 3]).mark(value, "face", screw.box, radius)

    # A thread's section grows with its pitch, and a wire's does not.
    depth_value = float(np.ptp(screw.polygon.bounds[1::2])) if screw.is_wire else screw.pitch
    depth = drawing.size("wire_thickness", depth_value) if screw.is_wire else pitch

    def point(own: np.ndarray) -> model.Point:
        radius = min(radii, key=lambda radius: abs(radius - own[0]))
        height = depth * round(own[1] / depth_value, dimensions.decimals)
        return radii[radius] + dimensions.constant(own[0] - radius), height

    def level(height: float, shoulder: float | None, word: str) -> Expression | None:
        """Along the axis, from the flat face near one end."""
        if shoulder is None or abs(shoulder - height) > _NEAR_SHOULDER * screw.pitch:
            return None
        gap = abs(shoulder - height)
        margin = drawing.size(f"{noun}_{word}_margin", gap) if gap > dimensions.tolerance else ZERO
        return dimensions.level(frame[:, 2], base + shoulder) + margin * (1 if height > shoulder else -1)

    base = float(frame[:, 3] @ frame[:, 2])
    start, end = level(0.0, screw.shoulders[0], "start"), level(screw.end, screw.shoulders[1], "end")
    length = drawing.size(f"{noun}_length", screw.end) if start is None or end is None else end - start
    if start is None:
        start = dimensions.level(frame[:, 2], base) if end is None else end - length
    helix = model.Helix(radii[screw.radii[0]], pitch, length, screw.hand < 0)
    across = [
        ZERO if along else own
        for own, along in zip(drawing.point(frame[:, 3] - base * frame[:, 2]), np.abs(frame[:, 2]) == 1)
    ]
    origin = drawing.moved((across[0], across[1], across[2]), start, frame[:, 2])
    sketch = (model.Figure(drawing.outline(screw.loops[0], point)),)
    kind, standard = (model.Coil, "") if screw.is_wire else (model.Thread, screw.standard)
    return kind(sketch, helix, standard, round(360 * screw.arc, 6)), drawing.places(frame, origin)


def placed_coil(coil: Coil, drawing: Drawing) -> Placed:
    """From the start of its spring, on by the height and the turns of the stretches before it."""
    dimensions, (radius, tip) = drawing.dimensions, coil.radii
    wire, middle = (
        drawing.size("wire_diameter", 2 * (tip - radius)),
        drawing.size("coil_diameter", 2 * radius) / 2,
    )
    stretches, height, turned = [*coil.earlier, (coil.pitch, coil.turns)], ZERO, ZERO
    for own in stretches:
        name = "coil" if own[0] == coil.widest_pitch else "end"
        pitch, turns = drawing.size(f"{name}_pitch", own[0]), dimensions.angle(own[1], f"{name}_turns")
        height, turned = height + pitch * turns, turned + turns * (360 * coil.hand)
    rise, frame = sum(map(math.prod, coil.earlier)), coil.sweep.frame
    back = rotation(np.zeros(3), np.eye(3)[2], -math.tau * coil.hand * sum(own[1] for own in coil.earlier))
    first = compose(frame, compose(translation(np.array([0, 0, -rise])), back))
    origin, axis = drawing.point(first[:, 3]), frame[:, 2]
    end = sum((own * share for own, share in zip(origin, dimensions.direction(axis))), height)
    dimensions.along(axis).mark(float(frame[:, 3] @ axis) + coil.end, "face", coil.box, end, True)
    sketch = (model.Figure(model.Circle(wire), (model.Shift((middle, ZERO)),)),)
    helix = model.Helix(middle, pitch, pitch * turns, coil.hand < 0)
    onward = model.Workplane("XY", height - helix.height), model.Turn(turned - turns * (360 * coil.hand))
    return model.Coil(sketch, helix, "", round(360 * coil.arc, 6)), (*drawing.places(first, origin), *onward)


def placed_tube(tube: Tube, drawing: Drawing) -> Placed:
    frame, path = tube.sweep.frame, tube.path
    diameter = drawing.size(
        f"{'wire' if isinstance(path, Helix) else tube.noun(drawing.adds)}_diameter", 2 * tube.radius
    )
    sketch = [model.Figure(model.Circle(diameter))]
    if tube.bore:
        wall = drawing.size("wall_thickness", tube.radius - tube.bore)
        sketch.append(model.Figure(model.Circle(diameter - wall * 2), (), True))
    return _swept(tuple(sketch), path, frame, None, drawing)


def placed_bar(bar: Bar, drawing: Drawing) -> Placed:
    sketch, angle = section_of(bar.loops, drawing)
    across = bar.stations[0, :, :2] @ [math.cos(angle), math.sin(angle)]
    return _swept(sketch, bar.path, bar.sweep.frame, across, drawing)


def _swept(
    sketch: model.Sketch,
    path: Sequence[Run | BSpline] | Helix,
    frame: np.ndarray,
    across: np.ndarray | None,
    drawing: Drawing,
) -> Placed:
    """A path and the direction of its sketch's x, both in a frame. A helix is drawn in a frame of its own."""

    def direction(motion: np.ndarray) -> model.Direction | None:
        if across is None:
            return None
        x, y, z = drawing.fine(turn(motion, across))
        return x, y, z

    if not isinstance(path, Helix):
        return model.Sweep(sketch, tuple(_curves(path, frame, drawing)), direction(frame)), ()
    pitch, turns = drawing.size("coil_pitch", path.pitch), drawing.dimensions.angle(path.turns, "coil_turns")
    radius, frame = drawing.size("coil_diameter", 2 * path.radius) / 2, compose(frame, path.frame)
    sweep = model.Sweep(
        sketch, (model.Helix(radius, pitch, pitch * turns, path.hand < 0),), direction(inverse(path.frame))
    )
    return sweep, drawing.places(frame, drawing.point(frame[:, 3]))


def _curves(
    path: Sequence[Run | BSpline], frame: np.ndarray, drawing: Drawing
) -> Iterator[model.Polyline | model.Arc | model.Spline]:
    """Each from the end of the one before, so that a change of one size carries the rest along."""
    runs = [
        own._replace(points=move(frame, own.points), tangents=turn(frame, own.tangents))
        if isinstance(own, Run)
        else own
        for own in path
    ]
    here = drawing.point(runs[0].points[0] if isinstance(runs[0], Run) else move(frame, runs[0].c[0]))

    def is_cornered(place: int) -> bool:
        """A straight run, or a bend between two."""
        kinds = [own.kind if isinstance(own, Run) else "free" for own in runs[max(place - 1, 0) : place + 2]]
        run = runs[place]
        if not isinstance(run, Run) or run.kind == "line":
            return isinstance(run, Run)
        return (
            kinds == ["line", "arc", "line"]
            and norm(np.diff(run.points, axis=0)).sum() < _WIDEST_BEND * run.bend
        )

    for cornered, places in groupby(range(len(runs)), is_cornered):
        own = [runs[place] for place in places]
        for curve in [own] if cornered else own:
            if isinstance(curve, list):
                yield (polyline := _polyline(curve, here, drawing))
                here = polyline.points[-1]
            elif isinstance(curve, Run):
                radius, marks = (
                    drawing.size("bend_radius", curve.bend),
                    curve.points[[len(curve.points) // 2, -1]],
                )
                through, end = (
                    drawing.moved(here, radius, (mark - curve.points[0]) / curve.bend) for mark in marks
                )
                yield model.Arc(here, through, here := end)
            else:
                offsets = turn(frame, curve.c - curve.c[0])
                poles = [
                    (x + a, y + b, z + c) for x, y, z in [here] for a, b, c in map(drawing.fine, offsets)
                ]
                yield model.Spline(tuple(poles), drawing.fine(curve.t), curve.k)
                here = poles[-1]


def _polyline(runs: list[Run], start: model.Point3, drawing: Drawing) -> model.Polyline:
    """Its lengths run from corner to corner, as on a drawing."""
    bends = [run for run in runs if run.kind == "arc"]
    corners = [
        own.points[0]
        + own.tangents[0] * own.bend * norm(np.subtract(*own.tangents)) / norm(own.tangents.sum(0))
        for own in bends
    ]
    points = [start]
    for leg in np.diff([runs[0].points[0], *corners, runs[-1].points[-1]], axis=0):
        points.append(drawing.moved(points[-1], drawing.size("leg_length", float(norm(leg))), unit(leg)))
    return model.Polyline(tuple(points), tuple(drawing.size("bend_radius", own.bend) for own in bends))
