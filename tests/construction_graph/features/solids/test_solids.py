"""Each recogniser on its own, in random placements."""

import math
from dataclasses import replace

import numpy as np
import pytest
from parts import blended, box, cut, flange, fuse, lettered, moved, random_motion, volume
from shaped import bent_pipe, bent_sheet, disc, hollowed, lofted_through, polygon, solid, spring, threaded
from stages import recognised

import naming
import symmetry
from construction_graph.features.original import mesh_of
from construction_graph.features.recognition import recognise
from construction_graph.features.sweeps.spines import spline_through

ELL = [(0, 0, 0), (30, 0, 0), (30, 10, 0), (12, 10, 0), (12, 24, 0), (0, 24, 0)]


def solids_of(shape, seed):
    return recognised(moved(shape, random_motion(seed))).sharp_core([])[1]


def test_a_plain_part_has_none():
    features = recognised(flange())
    assert (features.sharp_core([])[1], features.shell, features.fallback) == ([], None, None)


@pytest.mark.parametrize("seed", range(3))
def test_a_spring_is_found_with_its_hand(seed):
    pitch, turns = np.random.default_rng(seed).uniform((2, 1.2), (9, 3)).round(1).tolist()
    (found,) = solids_of(spring(pitch=pitch, turns=turns, hand=(-1) ** seed), seed)
    helix = found.primitive.path
    assert (found.primitive.radius, helix.radius, helix.pitch, helix.turns, helix.hand) == pytest.approx(
        (0.8, 6, pitch, turns, (-1) ** seed), abs=1e-3
    )


def test_a_wire_is_solid_however_badly_it_is_meshed():
    analysis = symmetry.analyse(spring())
    mesh = mesh_of(analysis.part)
    (found,) = recognise(
        analysis, lambda: replace(mesh, triangles=mesh.triangles[::3], faces=mesh.faces[::3])
    ).solids
    assert found.adds


def test_a_pipe_is_one_solid_with_its_bore():
    (found,) = solids_of(bent_pipe(), 1)
    assert (found.adds, found.primitive.radius, found.primitive.bore) == pytest.approx((True, 4, 3))
    assert [run.kind for run in found.primitive.path] == ["line", "arc", "line", "arc", "line"]


@pytest.mark.parametrize(("is_inner", "hand"), [(True, 1), (False, -1)])
def test_a_thread_is_a_groove_of_its_standard(is_inner, hand):
    groove = solids_of(threaded(is_inner, hand), 2)[0]
    assert (groove.adds, groove.primitive.standard, groove.primitive.hand) == (False, "M6 × 1", hand)
    assert groove.primitive.radii == pytest.approx((2.46, 3) if is_inner else (3, 2.45), abs=1e-4)


@pytest.mark.parametrize("adds", [True, False])
def test_a_draft_keeps_the_sharp_inner_corner_of_its_outline(adds):
    ell = solid(naming.extrude(naming.track(polygon(ELL)), (0, 0, 10), taper=8))
    shape = fuse(box((-5, -5, -3), (45, 35, 3)), ell) if adds else cut(box((-5, -5, 0), (45, 35, 14)), ell)
    (found,) = solids_of(shape, 3)
    drafted = found.primitive
    assert (found.adds, len(drafted.loops[0]), math.degrees(drafted.taper)) == pytest.approx((adds, 6, 8))
    points = np.random.default_rng(0).uniform(*drafted.box, (200_000, 3))
    assert drafted.contains(points).mean() * np.prod(np.ptp(drafted.box, axis=0)) == pytest.approx(
        volume(ell), rel=0.01
    )


def test_a_smooth_loft_has_sections_between_its_ends():
    sections = (disc((x, 0, z), (0, 0, 1), radius) for x, z, radius in ((0, 0, 9), (3, 10, 5), (1, 22, 7)))
    (found,) = solids_of(lofted_through(*sections, ruled=False), 4)
    radii = [loop[0].curve.radius for loop in found.primitive.sections]
    assert sorted([radii[0], radii[-1]]) == pytest.approx([7, 9], abs=1e-3) and min(radii) < 5.1


@pytest.mark.parametrize("raised", [True, False])
def test_all_letters_are_one_solid(raised):
    (found,) = solids_of(lettered(raised), 5)
    assert (found.adds, sorted(len(own.loops) for own in found.primitive.letters)) == (raised, [1, 1, 2])


def test_a_sheet_is_a_base_and_its_flanges():
    *flanges, base = (own.primitive for own in solids_of(bent_sheet(), 6))
    assert base.volume == pytest.approx(60 * 40 * 1.5)
    sizes = sorted((own.end, own.length, own.radius, math.degrees(own.angle)) for own in flanges)
    assert np.array(sizes) == pytest.approx(np.array([(32, 21.5, 2, 90), (50, 11.5, 2, 90)]))


def test_a_hollow_with_rounded_corners_is_a_shell_and_no_sheet():
    features = recognised(
        hollowed(blended(box((0, 0, 0), (60, 40, 20)), 5, lambda point: point[2] < 19), 1.5)
    )
    assert (features.solids, features.shell.thickness, features.shell.inner.sum()) == (
        [],
        pytest.approx(1.5),
        17,
    )


def test_a_spline_keeps_its_ends_and_comes_within_its_tolerance():
    places = np.linspace(0, 3, 200)
    points = np.column_stack([places, np.sin(places), places**2 / 5])
    tangents = np.array([(1, 1, 0), (1, math.cos(3), 1.2)])
    curve = spline_through(
        points, points[[0, -1]], tangents / np.linalg.norm(tangents, axis=1)[:, None], 1e-4
    )
    gaps = np.linalg.norm(points[::9, None] - curve(np.linspace(0, 1, 40_000)), axis=2).min(1)
    assert gaps.max() < 2e-4 and len(curve.c) < 20
    assert np.cross(curve(0, 1), tangents[0]) == pytest.approx(0, abs=1e-9)
