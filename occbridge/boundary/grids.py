"""A surface's knots, and its points on a whole grid of parameters with few calls of the kernel."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.GeomAbs import GeomAbs_Shape, GeomAbs_SurfaceType
from OCP.gp import gp_Pnt, gp_Vec

from ..kernel.shapes import RealArray

_TYPES = GeomAbs_SurfaceType
_TURNED = (
    _TYPES.GeomAbs_Cone,
    _TYPES.GeomAbs_Sphere,
    _TYPES.GeomAbs_Torus,
    _TYPES.GeomAbs_SurfaceOfRevolution,
)

# From values of u and of v to three grids: the points, and the derivatives along u and along v.
Evaluator = Callable[[np.ndarray, np.ndarray], Any]


def knots_of(surface: BRepAdaptor_Surface) -> list[np.ndarray]:
    """For u and for v, the ends of the face's range, and between them where the surface is not smooth."""
    return [
        intervals(surface.NbUIntervals, surface.UIntervals),
        intervals(surface.NbVIntervals, surface.VIntervals),
    ]


def intervals(count: Any, fill: Any) -> np.ndarray:
    """The ends of an adaptor's smooth intervals, from its two methods that count and list them."""
    values = RealArray(1, size := count(GeomAbs_Shape.GeomAbs_CN) + 1)
    fill(values, GeomAbs_Shape.GeomAbs_CN)
    return np.array([values.Value(index + 1) for index in range(size)])


def divided(breaks: np.ndarray, parts: int) -> np.ndarray:
    """The ends of intervals, each cut into equal parts."""
    return np.interp(np.arange((len(breaks) - 1) * parts + 1) / parts, np.arange(len(breaks)), breaks)


def evaluator(surface: BRepAdaptor_Surface) -> Evaluator:
    if surface.GetType() == _TYPES.GeomAbs_BSplineSurface:
        return _spline_evaluator(surface.BSpline())
    return partial(_turned if surface.GetType() in _TURNED else _by_kernel, surface)


def _by_kernel(surface: BRepAdaptor_Surface, us: np.ndarray, vs: np.ndarray) -> np.ndarray:
    point, along_u, along_v, rows = gp_Pnt(), gp_Vec(), gp_Vec(), []
    for u in us.tolist():
        for v in vs.tolist():
            surface.D1(u, v, point, along_u, along_v)
            rows += point.Coord() + along_u.Coord() + along_v.Coord()
    return np.array(rows).reshape(len(us), len(vs), 3, 3).transpose(2, 0, 1, 3)


def _turned(surface: BRepAdaptor_Surface, us: np.ndarray, vs: np.ndarray) -> np.ndarray:
    """A surface of revolution is a + b cos u + c sin u, so three meridians give all the others."""
    cos, sin = np.cos(us), np.sin(us)
    shares = np.column_stack([1 + cos - sin, 2 * sin, 1 - cos - sin]) / 2
    return np.einsum("um,kmvx->kuvx", shares, _by_kernel(surface, np.pi / 2 * np.arange(3), vs))


class _Basis(NamedTuple):
    """The B-splines of one parameter."""

    knots: np.ndarray  # each as often as its multiplicity
    degree: int
    periodic: bool

    def blend(self, poles: np.ndarray, places: np.ndarray) -> np.ndarray:
        """For each place, the blend of the rows of `poles` and its derivative, by Cox and de Boor."""
        knots, degree = self.knots, self.degree
        if self.periodic:
            places = knots[degree] + (places - knots[degree]) % (knots[-degree - 1] - knots[degree])
        first = np.searchsorted(knots[degree + 1 : -degree - 1], places)[:, None]
        near = knots[first + np.arange(1, 2 * degree + 1)] - places[:, None]
        shares = np.zeros((len(places), 2, degree + 1))
        values, slopes = shares[:, 0], shares[:, 1]
        values[:, 0] = 1
        for count in range(1, degree + 1):
            left, right = near[:, degree - count : degree], near[:, degree : degree + count]
            ratio = values[:, :count] / (right - left)
            values[:, :count] = ratio * right
            values[:, 1 : count + 1] -= ratio * left
        slopes[:, 1:] = degree * ratio
        slopes[:, :-1] -= degree * ratio
        blends = shares @ poles.reshape(len(poles), -1)[first + np.arange(degree + 1)]
        return blends.reshape(len(places), 2, *poles.shape[1:])


def _spline_evaluator(spline: Any) -> Evaluator:
    periodic = spline.IsUPeriodic(), spline.IsVPeriodic()
    if any(periodic):
        spline = spline.Copy()
        spline.SetUNotPeriodic()
        spline.SetVNotPeriodic()
    shape = spline.NbUPoles(), spline.NbVPoles()
    places = [(i + 1, j + 1) for i in range(shape[0]) for j in range(shape[1])]
    poles = np.array([(*spline.Pole(*place).Coord(), 1.0) for place in places])
    if spline.IsURational() or spline.IsVRational():
        poles *= np.array([spline.Weight(*place) for place in places])[:, None]
    u_ranks, v_ranks = range(1, spline.NbUKnots() + 1), range(1, spline.NbVKnots() + 1)
    u_knots = [spline.UKnot(i) for i in u_ranks for _ in range(spline.UMultiplicity(i))]
    v_knots = [spline.VKnot(i) for i in v_ranks for _ in range(spline.VMultiplicity(i))]
    in_u = _Basis(np.array(u_knots), spline.UDegree(), periodic[0])
    in_v = _Basis(np.array(v_knots), spline.VDegree(), periodic[1])

    def evaluate(us: np.ndarray, vs: np.ndarray) -> tuple[np.ndarray, ...]:
        columns = in_v.blend(poles.reshape(*shape, 4).swapaxes(0, 1), vs).swapaxes(0, 2)
        (weighted, along_v), (along_u, _) = in_u.blend(columns, us).transpose(1, 2, 0, 3, 4)
        weights = weighted[..., 3:]
        points = weighted[..., :3] / weights
        return points, *((own[..., :3] - points * own[..., 3:]) / weights for own in (along_u, along_v))

    return evaluate
