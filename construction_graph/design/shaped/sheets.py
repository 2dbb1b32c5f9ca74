"""The bends and flanges of sheet metal."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from occbridge.kernel.arrays import unit
from occbridge.kernel.motions import IDENTITY, compose, inverse, move, turn

from ... import model
from ...features.solids.flanges import Flange
from ...features.solids.flares import OVERRUN, Flare
from ...model.expressions import ZERO, Expression, apply
from ..solving.offers import Offer
from .drawing import Drawing, Placed

_SQUARE, _SHARE_DECIMALS = 1e-6, 4  # the sine under which two directions are one; of a flare's way
_WIDTH = -1.0  # a cost, as in offers.py


def placed_flange(flange: Flange, drawing: Drawing) -> Placed:
    """Its length runs from the corner that its outer faces would have without the bend, as on a drawing."""
    dimensions, box = drawing.dimensions, flange.box
    datum = None if flange.stand is None else dimensions.datum(flange.stand)
    stand = flange.stand if datum and flange.stand is not None else IDENTITY
    local = compose(inverse(stand), flange.sweep.frame)
    local[:, :3] = unit(np.where(np.abs(local[:, :3]) < _SQUARE, 0.0, local[:, :3]))
    frame, thickness = compose(stand, local), drawing.size("sheet_thickness", flange.thickness)
    radius = drawing.size("bend_radius", flange.radius) if flange.radius else ZERO
    degrees, outer = math.degrees(flange.angle), flange.radius + flange.thickness
    is_free = flange.is_last or flange.carries  # or else what comes after it has a fixed direction
    angle = dimensions.bearing(degrees, "bend_angle") if is_free else dimensions.angle(degrees)
    share = min(math.tan(flange.angle / 2), 1) if flange.angle < math.pi - 1e-9 else 1.0
    length = ZERO
    if flange.length:
        setback = apply("tan", angle / 2) if angle.terms and degrees < 90 else round(share, 12)
        length = drawing.size("flange_length", flange.length + share * outer) - (radius + thickness) * setback

    def mark(
        along: np.ndarray,
        point: Sequence[float],
        expression: Expression | None = None,
        origin: np.ndarray = stand[:, 3],
    ) -> Expression:
        """Something square to a direction of the part, through a point of its own frame."""
        level = float((move(frame, np.array(point)) - origin) @ along)
        return dimensions.along(along, origin).mark(level, "face", box, expression, True)

    x, y = (mark(axis, (0, 0, 0)) for axis in frame.T[:2])
    mark(frame[:, 1], (0, flange.thickness, 0), y + thickness)
    low, high = (
        mark(frame[:, 2], (0, 0, flange.overruns[0])),
        mark(frame[:, 2], (0, 0, flange.end - flange.overruns[1])),
    )
    dimensions.offers.append(Offer(high - low, f"{drawing.name}_width", _WIDTH))
    low, high = (
        own + thickness * (side * OVERRUN * bool(past))
        for own, side, past in zip((low, high), (-1, 1), flange.overruns)
    )
    foot = drawing.moved(drawing.moved((ZERO, ZERO, ZERO), x, local[:, 0]), y, local[:, 1])
    stands, hub = (datum,) if datum else (), radius + thickness
    if not flange.is_last:  # what comes after it follows its two faces and its end
        sine, cosine = round(math.sin(flange.angle), 14), round(math.cos(flange.angle), 14)
        ahead, inward = np.array([[cosine, sine, 0], [-sine, cosine, 0]])
        end = np.array([0, outer, 0]) - outer * inward + flange.length * ahead
        origin, far, face = (
            stand[:, 3],
            x * cosine + (y + hub) * sine + length,
            (y + hub) * cosine - x * sine - hub,
        )
        if flange.carries:
            bent = model.Shift((ZERO, hub)), model.Turn(angle), model.Shift((length, -hub))
            places = *stands, *drawing.places(local, foot), *bent
            dimensions.datums += ((flange.far_frame, model.Datum(drawing.name, places)),)  # type: ignore[arg-type]
            origin, far, face = flange.far_frame[:, 3], ZERO, ZERO
        mark(turn(frame, inward), end, face, origin)
        mark(turn(frame, inward), end + flange.thickness * inward, face + thickness, origin)
        mark(turn(frame, ahead), end, far, origin)
    places = *stands, *drawing.places(local, drawing.moved(foot, low, local[:, 2]))
    return model.Flange(thickness, radius, angle, length, high - low), places


def placed_flare(flare: Flare, drawing: Drawing) -> Placed:
    """It stands where the bend is widest, and each section keeps its share of the way to the narrow end."""
    frame, (inner, outer), widest = (
        flare.sweep.frame,
        flare.radii,
        flare.side * (flare.side * flare.levels).max(),
    )
    thickness, radius = drawing.size("sheet_thickness", outer - inner), drawing.size("bend_radius", inner)
    width = drawing.size("flare_width", float(np.ptp(flare.levels))) * -flare.side

    def mark(axis: int, value: float, expression: Expression | None = None) -> Expression:
        level = value + float(frame[:, 3] @ frame[:, axis])
        return drawing.dimensions.along(frame[:, axis]).mark(level, "face", flare.box, expression, True)

    origin, levels = (ZERO, ZERO, ZERO), (mark(0, widest), mark(1, inner) - radius, mark(2, 0))
    mark(0, widest - flare.side * np.ptp(flare.levels), levels[0] + width)
    for level, axis in zip(levels, frame.T):
        origin = drawing.moved(origin, level, axis)
    beyond, low, high = (
        thickness * (2 * OVERRUN * flare.side),
        radius * (1 - OVERRUN),
        radius + thickness * (1 + OVERRUN),
    )
    sections, step = [], drawing.dimensions.angle(math.degrees(flare.angle)) / (len(flare.levels) - 1)
    for row, share in enumerate((np.abs(flare.levels - widest) / np.ptp(flare.levels)).tolist()):
        x = width * round(share, _SHARE_DECIMALS)
        outline = model.Polygon(((x, low), (beyond, low), (beyond, high), (x, high))[:: flare.side])
        sections.append(model.Section((model.Figure(outline),), ZERO, step * row))
    return model.Loft(tuple(sections), False), drawing.places(frame, origin)
