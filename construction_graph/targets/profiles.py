"""A sketch as profiles whose outlines do not cross, since FreeCAD pads no others."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.interpolate import BSpline
from shapely.affinity import affine_transform

from .. import model
from ..model.expressions import Values, names_in
from ..model.placing import product, vector
from ..model.poses import Occurrences, Pattern, Pose, every_pose, is_counted, occurrences
from ..model.relations import Placed
from ..model.strokes import Stroke, strokes_of
from .support import Inexpressible

_SAMPLES = np.linspace(0, 1, 257)  # along a curve
_APART = 3e-4  # of the larger outline: twice what so many chords can be off
_ROOM = 0.05  # of a hole's size: how far it must be from the outline around it


@dataclass
class Profile:
    """Shapes beside or inside one another, in the frame of their plane. Every other one inward is a hole."""

    shapes: list[Placed]
    subtract: bool
    patterns: tuple[Pattern, ...]
    region: shapely.Geometry

    def is_clear_of(self, region: shapely.Geometry) -> bool:
        """A pattern may reach anywhere, once its count is edited."""
        return not self.patterns and self.region.distance(region) > _margin(self.region, region)

    def encloses(self, hole: Profile) -> bool:
        """With room for edits, since an outline that came to cross another would be padded wrongly."""
        ((shape, pose),) = hole.shapes
        is_tied = not any(names_in([shape, pose])) or any(pose.origin == own.origin for _, own in self.shapes)
        least = max(_margin(self.region, hole.region), 0 if is_tied else _ROOM * _size(hole.region))
        is_inside = not self.patterns and self.region.contains(hole.region)
        return is_inside and self.region.boundary.distance(hole.region) > least

    def take(self, other: Profile) -> None:
        self.shapes += other.shapes
        self.region = self.region.symmetric_difference(other.region)


def profiles_of(solid: model.Solid | model.Section, frame: Pose, values: Values) -> list[Profile]:
    """To be joined or subtracted one after another. A solid without one sketch has one empty profile."""
    sketch = (
        (model.Figure(model.Circle(solid.diameter)),)
        if isinstance(solid, model.Hole)
        else getattr(solid, "sketch", ())
    )
    profiles: list[Profile] = [] if sketch else [Profile([], False, (), shapely.Polygon())]
    for figure in sketch:
        found = occurrences(figure.places, values, frame)
        for pose, patterns in found if is_prism(solid) else _spelled_out(found, solid, values):
            new = Profile(
                [(figure.shape, pose)], figure.subtract, patterns, _region(figure.shape, pose, values)
            )
            # FreeCAD would let a hole taper as the outline does, and not against it.
            is_alone = patterns or (figure.subtract and getattr(solid, "taper", None))
            if not is_alone and (host := _host(new, profiles)):
                host.take(new)
            else:
                profiles.append(new)
    return profiles


def is_prism(solid: model.Solid | model.Section) -> bool:
    """Whether it runs along its sketch's normal, so that a pattern of figures is also one of solids."""
    return isinstance(solid, model.Extrusion | model.Hole | model.Twist)


def are_apart(shape: model.Shape, places: Sequence[model.Place], values: Values) -> bool:
    """Whether no two occurrences of a shape touch."""
    region = _region(shape, Pose(), values)
    grown, motions = region.buffer(_margin(region)), product(places, values)
    copies = [affine_transform(grown, [*own[:2, :2].ravel(), *own[:2, 3]]) for own in motions]
    return shapely.STRtree(copies).query(copies, "intersects").shape[1] == len(copies)


def _spelled_out(
    found: list[Occurrences], solid: model.Solid | model.Section, values: Values
) -> Iterator[Occurrences]:
    """Of the patterns in any other sketch, only a row along the axis of a revolution is one of solids."""
    for pose, patterns in found:
        is_axial = all(
            isinstance(own, model.Rows) and not any(x for x, _, _ in own.steps) for own in patterns
        )
        if is_axial and isinstance(solid, model.Revolution):
            yield Occurrences(pose, patterns)
        elif any(map(is_counted, patterns)):
            raise Inexpressible("a count cannot drive a pattern inside this sketch")
        else:
            yield from (Occurrences(own.of_inner(pose)) for own in every_pose(patterns, values))


def _host(new: Profile, profiles: list[Profile]) -> Profile | None:
    touched = [profile for profile in profiles if not profile.is_clear_of(new.region)]
    if new.subtract and len(touched) == 1 and not touched[0].subtract and touched[0].encloses(new):
        return touched[0]
    if profiles and profiles[-1].subtract == new.subtract and profiles[-1].is_clear_of(new.region):
        return profiles[-1]
    return None


def _margin(*regions: shapely.Geometry) -> float:
    return _APART * max(map(_size, regions))


def _size(region: shapely.Geometry) -> float:
    return float(np.ptp(np.reshape(region.bounds, (2, 2)), axis=0).max())


def _region(shape: model.Shape, pose: Pose, values: Values) -> shapely.Geometry:
    if isinstance(shape, model.Circle | model.Ellipse):
        radii = shape.radii if isinstance(shape, model.Ellipse) else (shape.diameter / 2,) * 2
        turns = np.exp(2j * np.pi * _SAMPLES[1:])
        points = np.column_stack([turns.real, turns.imag]) * vector(radii, values)[:2]
    else:
        points = np.vstack([_sampled(stroke)[1:] for stroke in strokes_of(shape, values)])
    placed = points @ pose.linear(values)[:2, :2].T + vector(pose.origin, values)[:2]
    return shapely.Polygon(placed).buffer(0)


def _sampled(stroke: Stroke) -> np.ndarray:
    points = stroke.points
    if spline := stroke.spline:
        weights = np.array(spline.weights or [1.0] * len(points))[:, None]
        curve = BSpline(spline.knots, np.hstack([points * weights, weights]), spline.degree)
        found = curve(np.interp(_SAMPLES, [0, 1], [spline.knots[0], spline.knots[-1]]))
        return found[:, :2] / found[:, 2:]
    if len(points) == 2:
        return points
    chords = points[1:] - points[0]
    centre = points[0] + np.linalg.solve(2 * chords, (chords**2).sum(1))
    start, _, end = (points - centre) @ [1, 1j]
    sweep = np.angle(end / start) % np.copysign(2 * np.pi, np.linalg.det(chords))
    arc = start * np.exp(1j * sweep * _SAMPLES)
    return centre + np.column_stack([arc.real, arc.imag])
