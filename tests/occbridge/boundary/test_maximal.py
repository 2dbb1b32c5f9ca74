import math

import numpy as np
import pytest
from OCP.BRepPrimAPI import BRepPrimAPI_MakeTorus
from parts import (
    as_nurbs,
    ball,
    box,
    cone,
    flange,
    moved,
    polar,
    rack,
    random_motion,
    rod,
    spline_prism,
    volume,
    with_split_faces,
)

from occbridge.boundary.maximal import maximal_boundary
from occbridge.boundary.part import Part
from occbridge.boundary.surfaces import Kind
from occbridge.kernel.shapes import cells

ROUND = {
    Kind.CYLINDER: lambda: rod((1, 2, 3), 4, 9),
    Kind.CONE: lambda: cone((1, 2, 3), 4, 2, 9),
    Kind.SPHERE: lambda: ball((1, 2, 3), 4),
    Kind.TORUS: lambda: BRepPrimAPI_MakeTorus(9, 2).Shape(),
}


def test_a_hole_in_two_halves_is_one_face_and_its_seams_vanish():
    shape = with_split_faces(flange())
    before = cells(shape, 2)
    boundary = maximal_boundary(Part(shape))
    assert (len(before), len(boundary), len(boundary.sides)) == (22, 12, 18)
    assert all(a.IsEqual(b) for a, b in zip(before, cells(shape, 2), strict=True))


def test_coplanar_faces_apart_make_a_super_maximal_face():
    boundary = maximal_boundary(Part(rack(5)))
    assert sorted(map(len, boundary.super_maximal_faces)) == [5, 6]
    assert sorted(map(len, boundary.super_maximal_edges)) == [5, 5, 6, 6]


@pytest.mark.parametrize("kind", ROUND)
def test_an_analytic_surface_is_recognised_in_nurbs(kind):
    shape = moved(ROUND[kind](), random_motion(kind))
    exact, fitted = (maximal_boundary(Part(own)).surfaces for own in (shape, as_nurbs(shape)))
    exact, fitted = exact[exact.kind == kind], fitted[fitted.kind == kind]
    points = exact.project(exact.origin + np.random.default_rng(0).normal(size=(20, 3)))
    assert len(fitted) == 1
    assert np.abs(fitted.distance(points + 0.1 * exact.normal(points)) - 0.1).max() < 1e-6


def test_a_free_form_is_not_taken_for_an_analytic_surface():
    kinds = maximal_boundary(Part(as_nurbs(spline_prism([(0, 0), (9, 1), (11, 7), (2, 9)], 4)))).surfaces.kind
    assert sorted(kinds) == [Kind.PLANE, Kind.PLANE, Kind.EXTRUSION]


@pytest.mark.parametrize("make", [flange, rack, *ROUND.values()])
def test_the_volume_is_the_kernels(make):
    shape = moved(make(), random_motion(1))
    assert Part(shape).volume == pytest.approx(volume(shape), rel=1e-6)


def test_an_open_shell_has_no_volume():
    assert Part(cells(box((0, 0, 0), (1, 2, 3)), 2)[0]).volume is None


@pytest.mark.parametrize("tolerance", [0, -1, math.nan])
def test_a_tolerance_must_be_a_length(tolerance):
    with pytest.raises(ValueError, match="positive"):
        maximal_boundary(Part(flange()), tolerance)


def test_the_volume_of_an_extruded_spline_is_its_cap_times_its_height():
    part = Part(spline_prism([polar(9 + 3 * (i % 3), 15 * i)[:2] for i in range(24)], 4))
    cap = part._measures.area[part._surfaces.kind == Kind.PLANE][0]
    assert part.volume == pytest.approx(4 * cap, rel=1e-9)
