"""Write a solved operation in its shortest way: about its own origin, with centred grids and bolt circles."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from .. import model
from ..model.expressions import ZERO, Call, Expression

_LEAST_MIRRORED = 8  # points, from which a symmetric outline is drawn about its middle, as one side
_SHORTER = 0.55  # what an origin of its own must leave of the terms, for a sketch to get one


def tidied(boolean: model.Boolean) -> model.Boolean:
    solid, places = boolean.solid, boolean.places
    if isinstance(solid, model.Loft):
        sketches = (
            tuple(replace(own, places=_merged(own.places)) for own in s.sketch) for s in solid.sections
        )
        solid = replace(
            solid, sections=tuple(replace(s, sketch=own) for s, own in zip(solid.sections, sketches))
        )
    if sketch := getattr(solid, "sketch", ()):
        is_radial = isinstance(solid, model.Revolution)
        sketch = tuple(_about_own_origin(figure, (1,) if is_radial else (0, 1)) for figure in sketch)
        own = _merged(sketch[0].places)
        is_shared = all(_merged(figure.places) == own for figure in sketch) and (
            len(sketch) == 1 or all(isinstance(place, model.Shift | model.Turn) for place in own)
        )
        if is_shared and isinstance(solid, model.Extrusion):
            sketch, places = tuple(replace(figure, places=()) for figure in sketch), (*places, *own)
        elif (
            len(sketch) == len(own) == 1
            and is_radial
            and isinstance(own[0], model.Shift)
            and not own[0].point[0]
        ):
            level = own[0].point[1]
            places = tuple(
                replace(p, offset=p.offset + level) if isinstance(p, model.Workplane) else p for p in places
            )
            sketch = (replace(sketch[0], places=()),)
        solid = replace(solid, sketch=tuple(replace(own, places=_merged(own.places)) for own in sketch))  # type: ignore[arg-type]
    return replace(boolean, solid=solid, places=_merged(places))


def factored(expression: Expression) -> Expression:
    """`count * pitch - pitch` as `(count - 1) * pitch`."""
    for term, factor in expression.terms:
        if isinstance(term, Call) and term.function == "product" and "count" in str(term.arguments[0]):
            count, pitch = term.arguments
            steps = dict(expression.terms).get(pitch.terms[0][0], 0.0) / factor
            if steps and round(steps, 9).is_integer() and len(count) == len(pitch) == 1:
                return (
                    expression
                    - count * pitch * factor
                    - pitch * (steps * factor)
                    + (count + round(steps)) * pitch * factor
                )
    return expression


def _length(expressions: Iterable[Expression]) -> int:
    return sum(len(own) + sum(isinstance(term, Call) for term, _ in own.terms) for own in expressions)


def _about_own_origin(figure: model.Figure, axes: Sequence[int]) -> model.Figure:
    shape, origin = figure.shape, [ZERO, ZERO]
    if isinstance(shape, model.Polygon):
        points = list(shape.points)
    elif isinstance(shape, model.Outline) and not any(
        isinstance(own, model.SplineTo) for own in shape.strokes
    ):
        points = [stroke.end for stroke in shape.strokes]
        points += [stroke.through for stroke in shape.strokes if isinstance(stroke, model.ArcTo)]
    else:
        return figure
    for axis in axes:
        uses = Counter(point[axis] for point in points)
        first, *others = uses
        options = [first, *others, *((first + other) / 2 for other in others)]
        lengths = [
            _length([own]) + sum(count * _length([level - own]) for level, count in uses.items())
            for own in options
        ]
        middle = sum(uses, ZERO) / len(uses)
        is_long = len(points) >= _LEAST_MIRRORED and any(own.terms for own in uses)
        if is_long and all(any(not middle * 2 - a - b for b in uses) for a in uses):
            origin[axis] = next((own for own in options if not own - middle), ZERO)
        elif min(lengths) < _SHORTER * _length(point[axis] for point in points):
            origin[axis] = options[lengths.index(min(lengths))]

    def local(point: model.Point) -> model.Point:
        return point[0] - origin[0], point[1] - origin[1]

    if isinstance(shape, model.Polygon):
        shape = replace(shape, points=tuple(map(local, points)))
    else:
        strokes = (
            replace(own, through=local(own.through)) if isinstance(own, model.ArcTo) else own
            for own in shape.strokes
        )
        shape = replace(shape, strokes=tuple(replace(own, end=local(own.end)) for own in strokes))
    return replace(figure, shape=shape, places=(*figure.places, model.Shift((origin[0], origin[1]))))


def _merged(places: Sequence[model.Place]) -> tuple[model.Place, ...]:
    """Without places that do nothing, and with a shift taken into the pattern or the shift before it."""
    done: list[model.Place] = []
    for place in places:
        place = replace(place, places=_merged(place.places)) if isinstance(place, model.Datum) else place  # type: ignore[arg-type]
        before = done[-1] if done else None
        if isinstance(place, model.Turn) and not place.angle:
            continue
        if not isinstance(place, model.Shift):
            done.append(_centred(place, done) if isinstance(place, model.Grid) else place)
            continue
        x, y = place.point
        if isinstance(before, model.Points):
            done[-1] = model.Points(tuple((a + x, b + y) for a, b in before.points))
        elif isinstance(before, model.Polar) and not (before.radius or y):
            done[-1] = replace(before, radius=x)
        elif isinstance(before, model.Grid):
            done = list(_merged([*done[:-1], place, before]))
        elif isinstance(before, model.Shift):
            done = list(_merged([*done[:-1], model.Shift((before.point[0] + x, before.point[1] + y))]))
        elif x or y:
            done.append(place)
    return tuple(done)


def _centred(grid: model.Grid, before: list[model.Place]) -> model.Grid:
    """The grid about its middle, if the shift before it is then no longer. That shift is changed."""
    if grid.centred or not (before and isinstance(shift := before[-1], model.Shift)):
        return grid
    x, y = (
        start + ((count - count.constant) * pitch + pitch * (count.constant - 1)) / 2
        for start, count, pitch in zip(shift.point, grid.counts, grid.pitches)
    )
    if _length((x, y)) > _length(shift.point):
        return grid
    before[-1:] = [model.Shift((x, y))] * bool(x or y)
    return replace(grid, centred=True)
