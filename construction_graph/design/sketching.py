"""The loops of a profile as figures with named dimensions."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import BSpline

from .. import model
from ..model.expressions import ZERO, Expression
from ..primitives.curves import Circle, Line, Loop, Segment, Spline, reversed_loop, shifted
from .dimensions import Dimensions, Ordinates
from .forms import Form, corners_of, form_of
from .style import Style
from .teeth import teeth_of

_MOST_NAMED_CORNERS = 20  # a longer outline is data, not a handful of dimensions
_MOST_NAMED_LEVELS = 5  # with more along one axis, only the outermost get names
_MOST_NAMED_RADII = 4
_LONGEST_RADIUS_ARC = 2.6  # radians; nearer to a half turn, its radius fixes an arc badly


@dataclass(frozen=True)
class Sketcher:
    """Draws on one plane for one operation."""

    dimensions: Dimensions
    name: str
    ordinates: tuple[Ordinates, Ordinates]
    style: Style
    axes: np.ndarray  # the sketch's own and its normal, as columns in the part's frame
    radial: bool = False  # x is a distance from an axis, and is named as a diameter
    artwork: bool = False  # such as lettering, whose corners are no dimensions

    def loop(self, loop: Loop, is_hole: bool) -> Iterator[model.Figure]:
        """One figure, or a core and the pattern of teeth on it."""
        teeth = (
            teeth_of(loop, self.style.teeth == "add", self.dimensions.tolerance) if self.style.teeth else None
        )
        if teeth and isinstance(teeth.root, Line) and np.abs(teeth.root.direction).max() < 1 - 1e-12:
            teeth = None
        if teeth is None:
            yield self.figure(reversed_loop(loop) if is_hole else loop, is_hole)
            return
        yield from self.loop(teeth.core, is_hole)
        name, root = "tooth" if teeth.adds else "gap", teeth.root
        tooth, flat = teeth.tooth if teeth.adds else reversed_loop(teeth.tooth), self.axes[:, :2]
        course = (
            np.append(flat @ root.centre, self.axes[:, 2])
            if isinstance(root, Circle)
            else flat @ root.direction * teeth.pitch
        )
        count = self.dimensions.count(f"{name}_count", teeth.number, course)
        if isinstance(root, Circle):
            x, y = (
                ordinate.position(value, None)
                for ordinate, value in zip(self.ordinates, root.centre.tolist())
            )
            own = (
                Ordinates(self.dimensions, [(0.0, ZERO)], 1.0, ""),
                Ordinates(self.dimensions, [(0.0, ZERO)], 1.0, ""),
            )
            shape = replace(self, name=name, ordinates=own, radial=False).free_shape(
                shifted(tooth, -root.centre)
            )
            yield model.Figure(shape, (*shift((x, y)), model.Polar(ZERO, count)), not teeth.adds)
            return
        first = (
            tooth
            if root.direction.sum() > 0
            else shifted(tooth, (teeth.number - 1) * teeth.pitch * root.direction)
        )
        pitch, one = self.dimensions.size(f"{name}_pitch", teeth.pitch, "pitch"), Expression(1.0)
        along_x = abs(root.direction[0]) > 0.5
        grid = model.Grid(
            (pitch, ZERO) if along_x else (ZERO, pitch), (count, one) if along_x else (one, count), False
        )
        yield model.Figure(replace(self, name=name).free_shape(first), (grid,), not teeth.adds)

    def figure(self, loop: Loop, subtract: bool = False) -> model.Figure:
        form = form_of(loop, self.dimensions.tolerance)
        if form and not ((self.radial or self.artwork) and form.name == "rectangle"):
            return self._placed(form, subtract)
        return model.Figure(self.free_shape(loop), (), subtract)

    def centred(self, form: Form) -> model.Figure:
        """A named shape about the origin."""
        return model.Figure(self._shape(form), self._turn(form))

    def free_shape(self, loop: Loop) -> model.Shape:
        named = len(loop) <= _MOST_NAMED_CORNERS and not self.artwork
        if corners := corners_of(loop, self.dimensions.tolerance):
            upright = np.abs(corners.points - np.roll(corners.points, 1, axis=0)) <= self.dimensions.tolerance
            points = self._points(
                corners.points, (upright | np.roll(upright, -1, axis=0) | self.radial) & named, True
            )
            radii = tuple(
                self._radius(radius, corners.radii) if radius else ZERO for radius in corners.radii.tolist()
            )
            return model.Polygon(points, radii if corners.radii.any() else ())
        ends = np.array([segment.last for segment in loop])
        straight = np.array([isinstance(segment.curve, Line) for segment in loop])
        upright = (np.abs(ends - np.roll(ends, 1, axis=0)) <= self.dimensions.tolerance) & straight[:, None]
        between_lines = upright & (np.roll(straight, 1) & np.roll(straight, -1))[:, None]
        points = self._points(
            ends,
            (between_lines | np.roll(between_lines, -1, axis=0)) & named,
            upright | np.roll(upright, -1, axis=0),
        )
        radii_ = np.array([segment.curve.radius for segment in loop if isinstance(segment.curve, Circle)])
        return model.Outline(tuple(self._stroke(segment, end, radii_) for segment, end in zip(loop, points)))

    def _placed(self, form: Form, subtract: bool) -> model.Figure:
        owner = f"{self.name}_cutout" if subtract else self.name
        if form.name == "rectangle" and abs(form.angle) < 1e-7:
            words = ("length", "width") if form.sizes[0] >= form.sizes[1] else ("width", "length")
            (left, right), (bottom, top) = (
                ordinate.span(middle - size / 2, middle + size / 2, owner, word)
                for ordinate, middle, size, word in zip(self.ordinates, form.centre, form.sizes, words)
            )
            radius = self._radius(form.radius) if form.radius else ZERO
            shape: model.Shape = model.Rectangle((right - left, top - bottom), radius)
            return model.Figure(shape, shift(((left + right) * 0.5, (bottom + top) * 0.5)), subtract)
        x, y = (
            ordinate.position(value, owner) for ordinate, value in zip(self.ordinates, form.centre.tolist())
        )
        shape = self._shape(
            form, "bore" if subtract and self.name == "base" and form.name == "circle" else owner
        )
        if isinstance(shape, model.Circle):  # a wall that is tangent to it then follows its diameter
            for ordinate, value, centre in zip(self.ordinates, form.centre.tolist(), (x, y)):
                for side in (-0.5, 0.5):
                    ordinate.note(value + side * form.sizes[0], centre + shape.diameter * side)
        return model.Figure(shape, (*shift((x, y)), *self._turn(form)), subtract)

    def _turn(self, form: Form) -> tuple[model.Place, ...]:
        angle = self.dimensions.angle(form.angle)
        return (model.Turn(angle),) if angle else ()

    def _shape(self, form: Form, owner: str | None = None) -> model.Shape:
        def size(word: str, index: int) -> Expression:
            role = "diameter" if word == "diameter" else (self.name.split("_")[0], word)
            return self.dimensions.size(f"{owner or self.name}_{word}", form.sizes[index], role)

        match form.name:
            case "circle":
                return model.Circle(size("diameter", 0))
            case "ellipse":
                return model.Ellipse((size("length", 0) * 0.5, size("width", 1) * 0.5))
            case "slot":
                return model.Slot(size("length", 0), size("width", 1))
            case "regular":
                return model.RegularPolygon(size("across_flats", 0), form.sides)
        words = ("length", "width") if form.sizes[0] >= form.sizes[1] else ("width", "length")
        return model.Rectangle(
            (size(words[0], 0), size(words[1], 1)), self._radius(form.radius) if form.radius else ZERO
        )

    def _points(
        self, points: np.ndarray, named: np.ndarray, tied: np.ndarray | bool
    ) -> tuple[model.Point, ...]:
        """Coordinates that are `named` become dimensions, and `tied` ones follow the levels known already."""
        tied = np.broadcast_to(tied, points.shape)
        x, y = (
            list(self._coordinates(axis, points[:, axis], named[:, axis], tied[:, axis])) for axis in (0, 1)
        )
        return tuple(zip(x, y))

    def _coordinates(
        self, axis: int, values: np.ndarray, named: np.ndarray, tied: np.ndarray
    ) -> Iterator[Expression]:
        ordinate, dimensions = self.ordinates[axis], self.dimensions
        levels = np.sort(values[named]).tolist()
        new = np.array([value for value in levels if ordinate.known(value) is None])
        is_table = (np.diff(new) > dimensions.tolerance).sum() >= _MOST_NAMED_LEVELS
        if self.radial and axis == 0:
            for value in [levels[-1], levels[0]] if is_table else reversed(levels):
                if ordinate.known(value) is None:
                    is_bore = self.name == "base" and value == values.min()
                    owner = (
                        "bore"
                        if is_bore
                        else "step"
                        if self.name == "base" and value < levels[-1]
                        else self.name
                    )
                    ordinate.note(value, dimensions.size(f"{owner}_diameter", 2 * value, "diameter") * 0.5)
        elif levels:
            if (
                levels[-1] - levels[0] > dimensions.tolerance
                and np.ptp(values) <= levels[-1] - levels[0] + dimensions.tolerance
            ):
                upright = "depth" if self.radial and self.name.startswith(("hole", "groove")) else "height"
                word = upright if self.radial or ordinate.letter == "z" else ("length", "width")[axis]
                ordinate.span(levels[0], levels[-1], self.name, word)
            for value in levels:
                ordinate.between(value, (levels[0], levels[-1]), None if is_table else self.name)
        for value, is_tied in zip(values.tolist(), tied.tolist()):
            known = ordinate.known(value) if is_tied else None
            yield dimensions.constant(value) if known is None else known

    def _radius(self, radius: float, among: np.ndarray | None = None) -> Expression:
        if among is not None and (
            self.artwork or len(np.unique(np.round(among[among > 0], 5))) > _MOST_NAMED_RADII
        ):
            return self.dimensions.constant(radius)
        return self.dimensions.size(f"{self.name}_radius", radius, "radius")

    def _stroke(self, segment: Segment, end: model.Point, radii: np.ndarray) -> model.Stroke:
        curve, constant = segment.curve, self.dimensions.constant
        if isinstance(curve, Spline):
            poles, weights, knots = _stretch(curve, segment.start, segment.end)
            inner = tuple((constant(x), constant(y)) for x, y in poles[1:-1].tolist())
            fine = [
                tuple(round(value, self.dimensions.decimals + 2) + 0.0 for value in row.tolist())
                for row in (knots, weights)
            ]
            return model.SplineTo(
                end, inner, fine[0], curve.degree, fine[1] if np.ptp(weights) > 1e-12 else ()
            )
        if isinstance(curve, Line):
            return model.LineTo(end)
        if abs(segment.end - segment.start) > _LONGEST_RADIUS_ARC:
            return model.ArcTo(end, (constant(segment.middle[0]), constant(segment.middle[1])))
        diameter = self.dimensions.known_size(2 * curve.radius, "diameter")
        radius = self._radius(curve.radius, radii) if diameter is None else diameter * 0.5
        return model.RadiusArcTo(end, -radius if segment.end > segment.start else radius)


def shift(point: model.Point) -> tuple[model.Place, ...]:
    return (model.Shift(point),) if any(point) else ()


def _stretch(spline: Spline, start: float, end: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The poles, weights and knots from 0 to 1 of the part of a spline between two parameters."""
    degree, curve = (
        spline.degree,
        BSpline(
            spline.knots,
            np.column_stack([spline.poles * spline.weights[:, None], spline.weights]),
            spline.degree,
        ),
    )
    low, high = (
        float(spline.knots[np.argmin(np.abs(spline.knots - place))])
        if np.abs(spline.knots - place).min() < 1e-5
        else place
        for place in sorted((start, end))
    )
    for place in (low, high):
        if (missing := degree - int((curve.t == place).sum())) > 0:
            curve = curve.insert_knot(place, missing)
    inner = curve.t[(curve.t > low) & (curve.t < high)]
    first = int(np.searchsorted(curve.t, low, "right")) - degree - 1
    control = curve.c[first : first + len(inner) + degree + 1]
    knots = np.concatenate([np.zeros(degree + 1), (inner - low) / (high - low), np.ones(degree + 1)])
    if end < start:
        control, knots = control[::-1], 1 - knots[::-1]
    return control[:, :2] / control[:, 2:], control[:, 2], knots
