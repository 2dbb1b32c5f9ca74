"""Tell which surface a face lies on, also where an analytic one was exported as NURBS."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.GeomAbs import GeomAbs_SurfaceType
from OCP.gp import gp_Pnt, gp_Vec
from OCP.TopAbs import TopAbs_REVERSED
from OCP.TopoDS import TopoDS_Face

from ..kernel.arrays import cross, dot, norm, unit
from ..kernel.motions import foot
from .surfaces import PLANE_SLOPE, Kind, Surface, Surfaces

_NOWHERE = (0.0, 0.0, 0.0)
_FREEFORM = Surface(Kind.FREEFORM, _NOWHERE, _NOWHERE)
_TILT = 2e-3  # radians between fitted and true normals; without it, any small patch would pass as flat
_SWEPT_TILT = 1e-6  # an extrusion or a revolution is judged by its normals alone
_FINEST = 24  # rows of a grid
_STAGGER = [0.2 + 0.6 * (0.618 * row % 1) for row in range(_FINEST)]  # places within its squares, all unlike
_TYPES = GeomAbs_SurfaceType
_PLANE, _CYLINDER = _TYPES.GeomAbs_Plane.value, _TYPES.GeomAbs_Cylinder.value


def surface_of(face: TopoDS_Face, tolerance: float) -> Surface:
    """The simplest surface that stays within the tolerance of a face, oriented as the face is."""
    adaptor = BRepAdaptor_Surface(face, False)
    kind = adaptor.GetType().value
    flip = -1.0 if face.Orientation() == TopAbs_REVERSED else 1.0
    if kind == _PLANE:
        frame = adaptor.Plane().Position()
        sign, (x, y, z) = flip if frame.Direct() else -flip, frame.Direction().Coord()
        normal = sign * x, sign * y, sign * z
        return Surface(Kind.PLANE, frame.Location().Coord(), normal, slope=PLANE_SLOPE)
    if kind == _CYLINDER:
        cylinder = adaptor.Cylinder()
        frame = cylinder.Position()
        origin, axis = frame.Location().Coord(), frame.Direction().Coord()
        sense = flip if frame.Direct() else -flip
        return Surface(Kind.CYLINDER, origin, axis, cylinder.Radius(), sense=sense)

    adaptor = BRepAdaptor_Surface(face, True)
    if adaptor.GetType() in (_TYPES.GeomAbs_Cone, _TYPES.GeomAbs_Sphere, _TYPES.GeomAbs_Torus):
        points, normals = _grid(adaptor, 1, 1)
        if len(points):
            return _declared(adaptor, points[0], flip * normals[0], tolerance)
    return _recognised(adaptor, flip, tolerance)


def _grid(adaptor: BRepAdaptor_Surface, rows: int, columns: int) -> tuple[np.ndarray, np.ndarray]:
    """Points and unit normals over a face's parameter range, off the knots and the poles."""
    u0, u1 = adaptor.FirstUParameter(), adaptor.LastUParameter()
    v0, v1 = adaptor.FirstVParameter(), adaptor.LastVParameter()
    point, along_u, along_v, samples = gp_Pnt(), gp_Vec(), gp_Vec(), []
    for row in range(rows):
        for column in range(columns):
            u, v = (row + _STAGGER[column]) / rows, (column + _STAGGER[row]) / columns
            adaptor.D1(u0 + u * (u1 - u0), v0 + v * (v1 - v0), point, along_u, along_v)
            samples.append((point.Coord(), along_u.Crossed(along_v).Coord()))
    points, normals = np.array(samples).transpose(1, 0, 2)
    regular = norm(normals) > 0
    return points[regular], unit(normals[regular])


def _declared(
    adaptor: BRepAdaptor_Surface, point: np.ndarray, normal: np.ndarray, tolerance: float
) -> Surface:
    """A cone, sphere or torus from its own numbers; one point tells which sheet the face is on."""
    if adaptor.GetType() == _TYPES.GeomAbs_Sphere:
        sphere = adaptor.Sphere()
        centre = np.array(sphere.Location().Coord())
        sense = math.copysign(1, (point - centre) @ normal)
        return Surface(Kind.SPHERE, centre, _NOWHERE, minor=sphere.Radius(), sense=sense)
    is_cone = adaptor.GetType() == _TYPES.GeomAbs_Cone
    shape = adaptor.Cone() if is_cone else adaptor.Torus()
    origin, axis = np.array(shape.Location().Coord()), np.array(shape.Axis().Direction().Coord())
    base = foot(point, origin, axis)
    outward = unit(point - base)
    if is_cone:
        sense = math.copysign(1, outward @ normal)
        axis = axis * math.copysign(1, -sense * (normal @ axis))
        return Surface(Kind.CONE, base, axis, float(norm(point - base)), 0, abs(shape.SemiAngle()), sense)
    major, minor = shape.MajorRadius(), shape.MinorRadius()
    # The inner sheet of a spindle torus has its meridian's centre beyond the axis.
    major = min((major, -major), key=lambda signed: abs(norm(point - origin - signed * outward) - minor))
    sense = math.copysign(1, (point - origin - major * outward) @ normal)
    if abs(major) < tolerance:
        return Surface(Kind.SPHERE, origin, _NOWHERE, minor=minor, sense=sense)
    return Surface(Kind.TORUS, origin, axis, major, minor, sense=sense)


def _recognised(adaptor: BRepAdaptor_Surface, flip: float, tolerance: float) -> Surface:
    """Fit a coarse grid, then hold the fit against one fine enough to show every control point's pull."""
    points, normals = _grid(adaptor, 4, 4)
    if len(points) < 12:
        return _FREEFORM
    fine = None
    for guess in _fits(points, flip * normals):
        if not _holds(guess, points, flip * normals, tolerance):
            continue
        if fine is None:
            has_poles = adaptor.GetType() in (_TYPES.GeomAbs_BSplineSurface, _TYPES.GeomAbs_BezierSurface)
            counts = (adaptor.NbUPoles(), adaptor.NbVPoles()) if has_poles else (7, 7)
            fine = _grid(adaptor, *(min(max(count, 3), _FINEST) for count in counts))
        if _holds(guess, fine[0], flip * fine[1], tolerance):
            return guess
    return _FREEFORM


def _holds(surface: Surface, points: np.ndarray, normals: np.ndarray, tolerance: float) -> bool:
    if surface.kind == Kind.EXTRUSION:
        return bool(np.abs(normals @ surface.axis).max() < _SWEPT_TILT)
    if surface.kind == Kind.REVOLUTION:
        around = unit(cross(surface.axis, points - surface.origin))
        return bool(np.abs(dot(around, normals)).max() < _SWEPT_TILT)
    fit = Surfaces.of([surface])
    near = np.abs(fit.distance(points)).max() < tolerance
    return bool(near and norm(fit.normal(points) - normals).max() < _TILT)


def _fits(points: np.ndarray, normals: np.ndarray) -> Iterator[Surface]:
    """Least-squares surfaces through points with normals, the simplest first."""
    middle, mean_normal = points.mean(0), normals.mean(0)
    offsets = points - middle
    if norm(normals - mean_normal).max() < _TILT:
        yield Surface(Kind.PLANE, middle, unit(mean_normal), slope=PLANE_SLOPE)
    along = _least(normals)
    if np.abs(normals @ along).max() < _TILT:
        centre, radius = _centre_of_curvature(offsets - np.outer(offsets @ along, along), normals)
        yield Surface(Kind.CYLINDER, middle + centre, along, abs(radius), sense=math.copysign(1, radius))
        yield Surface(Kind.EXTRUSION, middle, along)
    centre, radius = _centre_of_curvature(offsets, normals)
    if np.abs(norm(offsets - centre) - abs(radius)).max() < _TILT * abs(radius):
        sense = math.copysign(1, radius)
        yield Surface(Kind.SPHERE, middle + centre, _NOWHERE, minor=abs(radius), sense=sense)

    origin, axis = _axis_of_revolution(offsets, normals)
    heights = (offsets - origin) @ axis
    radial = offsets - origin - np.outer(heights, axis)
    if np.abs(dot(cross(axis, unit(radial)), normals)).max() > _TILT:
        return
    meridian = np.column_stack([norm(radial), heights])
    facing = np.column_stack([dot(unit(radial), normals), normals @ axis])
    (outward, upward), (radius, height) = facing.mean(0), meridian.mean(0)
    sense, slope = math.copysign(1, outward), math.atan2(abs(upward), abs(outward))
    widening = axis * math.copysign(1, -sense * upward)
    yield Surface(Kind.CONE, middle + origin + height * axis, widening, radius, 0, slope, sense)
    (major, height), minor = _centre_of_curvature(meridian, facing)
    centre = middle + origin + height * axis
    yield Surface(Kind.TORUS, centre, axis, major, abs(minor), sense=math.copysign(1, minor))
    yield Surface(Kind.REVOLUTION, centre if abs(height) < 10 * np.ptp(heights) else middle + origin, axis)


def _least(rows: np.ndarray) -> np.ndarray:
    """The unit vector that is most nearly across all the rows."""
    return np.linalg.svd(rows, full_matrices=False)[2][-1]


def _centre_of_curvature(points: np.ndarray, normals: np.ndarray) -> tuple[np.ndarray, float]:
    """The centre and the signed radius for which point = centre + radius · normal."""
    spread = normals - normals.mean(0)
    radius = float((spread * points).sum() / max((spread * spread).sum(), 1e-30))
    return points.mean(0) - radius * normals.mean(0), radius


def _axis_of_revolution(points: np.ndarray, normals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The line that all the normals meet, as a linear complex (Pottmann and Randrup)."""
    moments = cross(points, normals)
    share = np.linalg.lstsq(normals, moments, rcond=1e-9)[0]
    axis = _least(moments - normals @ share)
    return cross(axis, -share @ axis), axis
