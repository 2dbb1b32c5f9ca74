"""Surfaces turned from a circle or an ellipse that crosses the axis: a spindle inside an apple.

A face lies on one of the two, but STEP gives the whole curve. The kernel then misses the poles, and reads a
face that reaches one as both surfaces at once. So each such face gets a surface of its own arc alone.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...kernel.arrays import cross, norm, unit
from .text import StepText, references

_NUMBER = re.compile(rb"[(,]\s*([-+]?\d+\.?\d*(?:[Ee][-+]?\d+)?)")
_ON = 1e-4  # of the conic's radius: a vertex is on an arc within this, and off it beyond ten times this


class _Meridian(NamedTuple):
    """A conic, and the axis in its plane that it is turned about."""

    centre: np.ndarray
    normal: np.ndarray
    major: np.ndarray
    radii: np.ndarray
    origin: np.ndarray
    axis: np.ndarray

    @property
    def outward(self) -> np.ndarray:
        """From the axis to the arc whose surface faces outward."""
        return unit(cross(self.axis, self.normal))

    @property
    def spokes(self) -> np.ndarray:
        minor = unit(cross(self.normal, self.major))
        return np.array([unit(cross(minor, self.normal)), minor]) * self.radii[:, None]

    def poles(self) -> list[np.ndarray]:
        """The ends of that arc. There are none where the conic does not cross the axis."""
        (x, y), offset = self.spokes @ self.outward, (self.centre - self.origin) @ self.outward
        if abs(offset) >= (1 - _ON) * math.hypot(x, y):
            return []
        middle, half = math.atan2(y, x), math.acos(-offset / math.hypot(x, y))
        return [
            self.centre + [math.cos(t), math.sin(t)] @ self.spokes for t in (middle - half, middle + half)
        ]

    def misfit(self, points: np.ndarray, side: int) -> float:
        """Of points with the surface of the arc on one side."""
        heights, radii = (points - self.origin) @ self.axis, norm(cross(points - self.origin, self.axis))
        turned = self.origin + np.outer(heights, self.axis) + side * np.outer(radii, self.outward)
        return float(
            np.abs(np.hypot(*(self.spokes @ (turned - self.centre).T / self.radii[:, None] ** 2)) - 1).max()
        )


def trim_spindles(text: StepText) -> None:
    surfaces = text.entities(b"SURFACE_OF_REVOLUTION")
    if b"VERTEX_LOOP" in text:  # the kernel reads a torus well where the face has edges
        surfaces |= text.entities(b"DEGENERATE_TOROIDAL_SURFACE", b"TOROIDAL_SURFACE")
    meridians = {number: own for number, entity in surfaces.items() if (own := _meridian(text, entity))}
    if not meridians:
        return
    arcs, faces = dict[tuple[int, int], int](), {}
    for number, face in text.entities(b"ADVANCED_FACE", b"FACE_SURFACE").items():
        with suppress(ValueError, IndexError):  # damage is reported once the file is parsed
            *bounds, surface = references(face)
            if surface in meridians and (
                side := _side(text, face, bounds, surfaces[surface], meridians[surface])
            ):
                if (surface, side) not in arcs:
                    arcs[surface, side] = _add_surface(text, meridians[surface], side)
                faces[number] = surface, arcs[surface, side]
    text.redirect(faces)


def _meridian(text: StepText, surface: bytes) -> _Meridian | None:
    """None unless it crosses the axis. For a torus, the arc that is meant is the one that faces outward."""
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
            if not re.match(rb"=\s*(CIRCLE|ELLIPSE)", conic.upper()):
                return None
            (centre, normal, way), (origin, axis) = (
                _vectors(text, references(conic)[0]),
                _vectors(text, pivot),
            )
            found = _Meridian(centre, unit(normal), way, _numbers(conic)[[0, -1]], origin, unit(axis))
        skew = abs(found.normal @ found.axis), abs(found.normal @ (found.centre - origin)) / found.radii.max()
        return found if max(skew) < _ON and found.poles() else None
    return None


def _side(text: StepText, face: bytes, bounds: list[int], surface: bytes, meridian: _Meridian) -> int:
    """1 for the arc that faces outward, -1 for the other, and 0 to leave the face as it is."""
    loops = [text.entity(references(text.entity(bound))[0]) for bound in bounds]
    is_whole = all(b"VERTEX_LOOP" in loop.upper() for loop in loops)
    if b"TOROIDAL" in surface.upper():
        return int(is_whole)
    if is_whole:  # it is a shell by itself, and that faces outward
        return -1 if b".F." in face.upper() else 1
    points = np.array([point for loop in loops for point in _vertices(text, loop)]).reshape(-1, 3)
    outer, inner = meridian.misfit(points, 1), meridian.misfit(points, -1)
    return (outer < _ON < inner / 10) - (inner < _ON < outer / 10)


def _vertices(text: StepText, loop: bytes) -> Iterator[np.ndarray]:
    for use in references(loop) * (b"EDGE_LOOP" in loop.upper()):
        for vertex in references(text.entity(references(text.entity(use))[-1]))[:2]:
            yield _vectors(text, vertex)[0]


def _add_surface(text: StepText, meridian: _Meridian, side: int) -> int:
    def vector(kind: bytes, values: np.ndarray) -> int:
        return text.add(kind + b"('',(%.16E,%.16E,%.16E))" % tuple(values))

    centre, origin, *poles = (
        vector(b"CARTESIAN_POINT", own)
        for own in (meridian.centre, meridian.origin, *meridian.poles()[::side])
    )
    normal, major, axis = (
        vector(b"DIRECTION", own) for own in (meridian.normal, meridian.major, meridian.axis)
    )
    frame, radii = text.add(b"AXIS2_PLACEMENT_3D('',#%d,#%d,#%d)" % (centre, normal, major)), meridian.radii
    if radii[0] == radii[1]:
        conic = text.add(b"CIRCLE('',#%d,%.16E)" % (frame, radii[0]))
    else:
        conic = text.add(b"ELLIPSE('',#%d,%.16E,%.16E)" % (frame, *radii))
    arc = text.add(b"TRIMMED_CURVE('',#%d,(#%d),(#%d),.T.,.CARTESIAN.)" % (conic, *poles))
    pivot = text.add(b"AXIS1_PLACEMENT('',#%d,#%d)" % (origin, axis))
    return text.add(b"SURFACE_OF_REVOLUTION('',#%d,#%d)" % (arc, pivot))


def _vectors(text: StepText, placement: int) -> list[np.ndarray]:
    return [_numbers(text.entity(own)) for own in references(text.entity(placement))]


def _numbers(entity: bytes) -> np.ndarray:
    return np.array([float(own) for own in _NUMBER.findall(entity)])
