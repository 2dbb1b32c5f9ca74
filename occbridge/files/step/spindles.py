"""Surfaces turned from a conic that meets the axis, such as a spindle inside an apple, or a paraboloid.

Each arc between the meetings gives a surface, and a face lies on one of them, but STEP gives the whole curve.
The kernel then misses the poles, and reads the face as several of those surfaces at once, as endless, or as
nothing. So each such face gets a surface of its own arc alone.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...kernel.arrays import cross, norm, unit
from .text import StepText, references

_NUMBER = re.compile(rb"[(,]\s*([-+]?\d+\.?\d*(?:[Ee][-+]?\d+)?)")
_CONIC = re.compile(rb"=\s*(CIRCLE|ELLIPSE|PARABOLA|HYPERBOLA)")
_ON = 1e-4  # of the conic's radius: a vertex is on an arc within this, and off it beyond ten times this
_BEYOND = 10  # an endless arc is cut this many times as far from its pole as a face's furthest vertex


class _Meridian(NamedTuple):
    """A conic, and the axis in its plane that it is turned about."""

    centre: np.ndarray
    normal: np.ndarray
    major: np.ndarray
    radii: np.ndarray  # of a parabola, its focal length twice
    origin: np.ndarray
    axis: np.ndarray
    kind: bytes = b"CIRCLE"

    @property
    def is_open(self) -> bool:
        return self.kind in (b"PARABOLA", b"HYPERBOLA")

    @property
    def outward(self) -> np.ndarray:
        """From the axis to the arc whose surface faces outward."""
        return unit(cross(self.axis, self.normal))

    @property
    def spokes(self) -> np.ndarray:
        minor = unit(cross(self.normal, self.major))
        return np.array([unit(cross(minor, self.normal)), minor]) * self.radii[:, None]

    def poles(self) -> list[np.ndarray]:
        """The ends of that arc, or of an open conic's finite arc. None unless it crosses the axis twice."""
        (x, y), offset = self.spokes @ self.outward, (self.centre - self.origin) @ self.outward
        if self.kind == b"PARABOLA":
            return [self.centre + [t * t, 2 * t] @ self.spokes for t in _roots(x, y, offset)]
        if self.kind == b"HYPERBOLA":  # in the exponential of its parameter
            roots = [w for w in _roots(x + y, offset, x - y) if w > 0]
            return [self.centre + [w + 1 / w, w - 1 / w] @ self.spokes / 2 for w in roots if len(roots) == 2]
        if abs(offset) >= (1 - _ON) * math.hypot(x, y):
            return []
        middle, half = math.atan2(y, x), math.acos(-offset / math.hypot(x, y))
        angles = middle - half, middle + half
        return [self.centre + [math.cos(t), math.sin(t)] @ self.spokes for t in angles]

    def misfit(self, points: np.ndarray, side: int) -> float:
        """Of points with the surface of the conic's part on one side."""
        x, y = self._coordinates(points, side)
        if self.kind == b"PARABOLA":
            return float(np.abs((x - y * y / 4) / np.hypot(1, y / 2)).max())
        return float(np.abs(x - np.hypot(1, y) if self.is_open else np.hypot(x, y) - 1).max())

    def arc(self, points: np.ndarray, side: int) -> list[np.ndarray]:
        """The ends of the arc on one side that some points lie on; none where it needs no trimming."""
        if not self.is_open:
            return self.poles()[::side]
        if side * self.spokes[0] @ self.outward < 0 and (poles := self.poles()):
            return poles  # the finite arc bulges away from the way that the conic opens
        y, is_pole = self._coordinates(points, side)[1], self.radii_of(points) < _ON * self.radii.min()
        if is_pole.all() or not is_pole.any():
            return []
        pole = y[is_pole][0]
        ends = sorted([pole, pole + _BEYOND * max(y - pole, key=abs)])
        xs = [end * end / 4 if self.kind == b"PARABOLA" else math.hypot(1, end) for end in ends]
        return list(self.centre + np.column_stack([xs, ends]) @ self.spokes)

    def radii_of(self, points: np.ndarray) -> np.ndarray:
        return norm(cross(points - self.origin, self.axis))

    def _coordinates(self, points: np.ndarray, side: int) -> np.ndarray:
        """Along the spokes, once the points are turned into the conic's plane."""
        heights, radii = (points - self.origin) @ self.axis, self.radii_of(points)
        turned = self.origin + np.outer(heights, self.axis) + side * np.outer(radii, self.outward)
        return self.spokes @ (turned - self.centre).T / self.radii[:, None] ** 2


def _roots(a: float, b: float, c: float) -> list[float]:
    """Of a t² + 2 b t + c, in order. None unless there are two, distinct and not at infinity by rounding."""
    if b * b - a * c <= (_ON * b) ** 2 or abs(a) <= _ON**2 * abs(b):
        return []
    larger = -b - math.copysign(math.sqrt(b * b - a * c), b)
    return sorted([larger / a, c / larger])


def trim_spindles(text: StepText) -> None:
    surfaces = text.entities(b"SURFACE_OF_REVOLUTION")
    if b"VERTEX_LOOP" in text:  # the kernel reads a torus well where the face has edges
        surfaces |= text.entities(b"DEGENERATE_TOROIDAL_SURFACE", b"TOROIDAL_SURFACE")
    meridians = {number: own for number, entity in surfaces.items() if (own := _meridian(text, entity))}
    if not meridians:
        return
    arcs, changes = dict[tuple[int, bytes], int](), {}
    for number, face in text.entities(b"ADVANCED_FACE", b"FACE_SURFACE").items():
        with suppress(ValueError, IndexError):  # damage is reported once the file is parsed
            *bounds, surface = references(face)
            meridian = meridians.get(surface)
            if meridian and (ends := _arc(text, face, bounds, surfaces[surface], meridian)):
                if (key := (surface, np.array(ends).tobytes())) not in arcs:
                    arcs[key] = _add_surface(text, meridian, ends)
                changes[number] = surface, arcs[key]
    text.redirect(changes)


def _meridian(text: StepText, surface: bytes) -> _Meridian | None:
    """None where it cannot meet the axis. For a torus, the arc that is meant faces outward."""
    with suppress(ValueError, IndexError):
        if b"TOROIDAL" in surface.upper():
            major, minor = _numbers(surface)
            if abs(major) >= minor:
                return None
            origin, axis, way = _vectors(text, references(surface)[0])
            normal = unit(cross(way, axis))
            way = unit(cross(axis, normal)) * (-1 if b".F." in surface.upper() else 1)
            found = _Meridian(origin + major * way, normal, way, np.array([minor, minor]), origin, unit(axis))
        else:
            conic, pivot = text.entity(references(surface)[0]), references(surface)[1]
            if not (kind := _CONIC.match(conic.upper())):
                return None
            centre, normal, way = _vectors(text, references(conic)[0])
            origin, axis = _vectors(text, pivot)
            radii = _numbers(conic)[[0, -1]]
            found = _Meridian(centre, unit(normal), way, radii, origin, unit(axis), kind[1])
        skew = abs(found.normal @ found.axis), abs(found.normal @ (found.centre - origin)) / found.radii.max()
        return found if max(skew) < _ON and (found.is_open or found.poles()) else None
    return None


def _arc(
    text: StepText, face: bytes, bounds: list[int], surface: bytes, meridian: _Meridian
) -> list[np.ndarray]:
    """The ends of the face's arc, or none to leave the face as it is."""
    loops = [text.entity(references(text.entity(bound))[0]) for bound in bounds]
    is_whole = all(b"VERTEX_LOOP" in loop.upper() for loop in loops)
    if b"TOROIDAL" in surface.upper():
        return meridian.poles() * is_whole
    if is_whole:  # it is a shell by itself, and that faces outward
        return meridian.poles()[:: -1 if b".F." in face.upper() and not meridian.is_open else 1]
    uses = [use for loop in loops if b"EDGE_LOOP" in loop.upper() for use in references(loop)]
    edges = Counter(references(text.entity(use))[-1] for use in uses)
    points = _vertices(text, edges)
    outer, inner = meridian.misfit(points, 1), meridian.misfit(points, -1)
    side = (outer < _ON < inner / 10) - (inner < _ON < outer / 10)
    if max(outer, inner) < _ON:  # both halves of the conic give one surface, and a seam is the one meant
        seams = _vertices(text, [edge for edge, count in edges.items() if count > 1]) - meridian.origin
        if np.abs(seams @ meridian.normal).max(initial=0) < _ON * meridian.radii.min():
            side = int(np.sign((seams @ meridian.outward).sum().round(6)))
    return meridian.arc(points, side) if side else []


def _vertices(text: StepText, edges: Iterable[int]) -> np.ndarray:
    vertices = (vertex for edge in edges for vertex in references(text.entity(edge))[:2])
    return np.array([_vectors(text, vertex)[0] for vertex in vertices]).reshape(-1, 3)


def _add_surface(text: StepText, meridian: _Meridian, ends: list[np.ndarray]) -> int:
    def vectors(kind: bytes, *rows: np.ndarray) -> list[int]:
        return [text.add(kind + b"('',(%.16E,%.16E,%.16E))" % tuple(row)) for row in rows]

    centre, origin, *poles = vectors(b"CARTESIAN_POINT", meridian.centre, meridian.origin, *ends)
    normal, major, axis = vectors(b"DIRECTION", meridian.normal, meridian.major, meridian.axis)
    if meridian.kind == b"PARABOLA":  # the kernel projects badly on a turned one, so it gets the same spline
        first, last = (np.array(ends) - meridian.centre) @ meridian.spokes[1] / meridian.radii[1] ** 2
        apex = meridian.centre + [first * last / 4, (first + last) / 2] @ meridian.spokes
        points = b"(#%d,#%d,#%d)" % (poles[0], *vectors(b"CARTESIAN_POINT", apex), poles[1])
        knots = b"(3,3),(0.,%.16E)" % abs((last - first) * meridian.radii[1])
        arc = text.add(
            b"B_SPLINE_CURVE_WITH_KNOTS('',2,%s,.PARABOLIC_ARC.,.F.,.F.,%s,.UNSPECIFIED.)" % (points, knots)
        )
    else:
        frame = text.add(b"AXIS2_PLACEMENT_3D('',#%d,#%d,#%d)" % (centre, normal, major))
        sizes = b",".join(b"%.16E" % own for own in meridian.radii[meridian.kind == b"CIRCLE" :])
        conic = text.add(b"%s('',#%d,%s)" % (meridian.kind, frame, sizes))
        arc = text.add(b"TRIMMED_CURVE('',#%d,(#%d),(#%d),.T.,.CARTESIAN.)" % (conic, *poles))
    pivot = text.add(b"AXIS1_PLACEMENT('',#%d,#%d)" % (origin, axis))
    return text.add(b"SURFACE_OF_REVOLUTION('',#%d,#%d)" % (arc, pivot))


def _vectors(text: StepText, placement: int) -> list[np.ndarray]:
    return [_numbers(text.entity(own)) for own in references(text.entity(placement))]


def _numbers(entity: bytes) -> np.ndarray:
    return np.array([float(own) for own in _NUMBER.findall(entity)])
