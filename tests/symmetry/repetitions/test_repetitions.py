import numpy as np
import pytest
from parts import ball, box, cone, cut, drilled_plate, flange, fuse, gear, moved, polar, prism, rack, rod

import symmetry
from occbridge.kernel.motions import move, rotation
from occbridge.kernel.shapes import common


def only(shape):
    (found,) = symmetry.analyse(shape).repetitions
    return found


def test_a_flange_reads_as_an_engineer_would_say_it():
    found = only(flange())
    assert (found.description, found.material) == ("6 holes Ø6 on a Ø80 circle", "removed")


@pytest.mark.parametrize(("inset", "faces"), [(0, 3), (4, 5)])
def test_a_curve_in_a_profile_is_told_from_a_primitive(inset, faces):
    analysis = symmetry.analyse(rack(5, inset))
    (found,) = analysis.repetitions
    whole = [sum(pieces[0] in own for pieces in analysis.maximal_faces) for own in found.occurrences]
    assert (found.count, found.pitch, found.in_profile, whole) == ((5,), (10,), not inset, [faces] * 5)


@pytest.mark.parametrize(
    ("make", "pitch"),
    [
        (lambda: fuse(rod((0, 0, 0), 3, 50), *(rod((0, 0, 5 + 9 * i), 6, 2) for i in range(4))), 9),
        (
            lambda: fuse(
                box((0, 0, 0), (60, 50, 4)), *(cone((9 + 6 * i, 9 + 8 * i, 4), 3, 1, 5) for i in range(4))
            ),
            10,
        ),
        (lambda: cut(box((0, 0, 0), (60, 50, 9)), *(ball((9 + 11 * i, 9, 9), 3) for i in range(4))), 11),
        (
            lambda: fuse(
                box((0, 0, 0), (60, 4, 60)), *(box((5 + 12 * i, 4, 5 + 5 * i), (4, 6, 3)) for i in range(4))
            ),
            13,
        ),
    ],
    ids=["along", "turned", "spheres", "oblique"],
)
def test_each_class_of_the_papers_figure_8(make, pitch):
    found = only(make())
    assert (found.kind, found.count, found.pitch) == ("linear", (4,), pytest.approx((pitch,)))


def test_a_row_with_a_skipped_place():
    found = only(drilled_plate([(10 + 9 * i, 20) for i in range(8) if i != 3]))
    assert (found.count, found.skipped, len(found.occurrences)) == ((8,), (3,), 7)


def test_uneven_spacing_has_no_pitch():
    found = only(drilled_plate([(x, 20) for x in (10, 21, 38, 45, 71)]))
    assert (found.kind, found.count, found.pitch) == ("linear", (5,), None)


def test_a_wide_gear_with_a_chipped_tooth_is_still_one_circle():
    tooth = [(0, 0), (4, 0.15), (4, 0.45), (0, 0.6)]
    corners = [
        polar(1500 + rise * (i != 5 or 0.5), 0.24 * (i + turn)) for i in range(1500) for rise, turn in tooth
    ]
    found = only(prism(corners, (0, 0, 6)))
    assert (found.kind, len(found.occurrences), found.pitch) == ("circular", 1499, pytest.approx((0.24,)))


def test_two_crowded_circles_need_no_axis_of_the_part():
    sites = [polar(radius, 1.2 * i)[:2] for radius in (240, 248) for i in range(300)]
    holes = (rod((x, y, 0), 1.5, 3) for x, y in [*sites, (10, 3)])
    found = symmetry.analyse(cut(box((-260, -260, 0), (520, 520, 3)), *holes)).repetitions
    assert {(own.kind, own.count, own.skipped) for own in found} == {("circular", (300,), ())}


def test_of_a_grid_of_grids_the_tighter_is_the_inner():
    along = [10 + 20 * tile + 4 * hole for tile in range(4) for hole in range(3)]
    holes = (rod((x, y, 0), 1.5, 3) for x in along for y in along)
    outer, inner = symmetry.analyse(cut(box((0, 0, 0), (90, 95, 3)), *holes)).repetitions
    assert (outer.count, inner.count, inner.pitch) == ((4, 4), (3, 3), pytest.approx((4, 4)))


def test_an_arc():
    found = only(cut(rod((0, 0, 0), 50, 4), *(rod(polar(38, 17 * i), 3, 4) for i in range(5))))
    assert (found.kind, found.count, found.pitch) == ("circular", (5,), pytest.approx((17,)))


def test_pins_through_a_housing_are_one_grid():
    pins = (box((2 + 4 * i, 2 + 4 * j, -5), (1, 1, 16)) for i in range(5) for j in range(2))
    found = only(fuse(box((0, 0, 0), (21, 10, 3)), *pins))
    assert (found.kind, sorted(found.count), len(found.occurrences[0])) == ("grid", [2, 5], 10)


def test_a_pattern_of_patterns():
    sites = [np.add((x, 30), polar(8, 72 * i)[:2]) for x in (20, 45, 70) for i in range(5)]
    outer, inner = symmetry.analyse(drilled_plate(sites)).repetitions
    assert (outer.kind, outer.count, outer.parent) == ("linear", (3,), None)
    assert (inner.kind, inner.count, inner.parent) == ("circular", (5,), 0)


@pytest.mark.parametrize("make", [lambda: rack(5, 4), lambda: flange(7), gear])
def test_the_sequence_of_mirrors_reaches_every_occurrence(make):
    found = only(make())
    wanted = np.array([found.mirror_planes(index)[0].point for index in range(len(found.occurrences))])
    reached = wanted[:1]
    for mirror in found.mirrors:
        reached = np.vstack([reached, move(mirror.motion(), reached)])
    gaps = np.linalg.norm(reached[:, None] - wanted, axis=2)
    assert max(gaps.min(0).max(), gaps.min(1).max()) < 1e-6


def test_the_gaps_between_ribs_are_no_repetition_of_their_own():
    ribs = (box((5 + 9 * i, 0, 4), (3, 20, 6)) for i in range(6))
    shape = cut(fuse(box((0, 0, 0), (60, 20, 4)), *ribs), box((0, 0, 9), (60, 3, 1)))
    assert only(shape).count == (6,)


def maximal_counts(analysis, found):
    return {sum(pieces[0] in own for pieces in analysis.maximal_faces) for own in found.occurrences}


def hexagon(radius, low, height):
    return prism([polar(radius, 60 * i, low) for i in range(6)], (0, 0, height))


@pytest.mark.parametrize("slope", [4, 20, 70])
def test_a_bolt_circle_runs_through_the_axes_of_its_holes(slope):
    holes = (rod(polar(30, 60 * i), 3, 99) for i in range(6))
    assert only(cut(cone((0, 0, 0), 50, 10, slope), *holes)).description == "6 holes Ø6 on a Ø60 circle"


@pytest.mark.parametrize("start", [0, 25, 100])
def test_an_occurrence_is_one_vane_and_not_the_sides_of_two(start):
    vane = common([box((15, 24, 0), (50, 2, 20))], [rod((0, 0, 0), 60, 20)])
    turns = rotation(np.zeros(3), np.eye(3)[2], np.radians(start + 360 / 7 * np.arange(7)))
    cover = cut(rod((0, 0, 20), 60, 2), rod((0, 0, 20), 42, 2))
    bevel = prism([(51, 26.5, -1), (57, 23.8, -1), (57, 26.5, -1)], (0, 0, 21))
    rotor = fuse(rod((0, 0, -3), 60, 3), cover, *(moved(vane, turn) for turn in turns))
    analysis = symmetry.analyse(cut(rotor, *(moved(bevel, turn) for turn in turns)))
    faces = list(analysis.repetitions[0].occurrences[0])
    sides = [face for face in faces if analysis.part._measures.area[face] > 500]
    assert analysis.part._surfaces.axis[sides].sum(0) == pytest.approx((0, 0, 0), abs=1e-9)
    assert len(sides) == 2


def test_two_rows_of_pads_that_mirror_each_other_keep_all_their_faces():
    def pad(x, y, way):
        return fuse(box((x, y - 3, 2), (3, 6, 2)), box((x + 1, y + 2 * way - 1.5, 2), (1, 3, 1)))

    pads = (pad(5 + 7 * i, y, way) for i in range(5) for y, way in ((8, -1), (30, 1)))
    analysis = symmetry.analyse(fuse(box((0, 0, 0), (45, 40, 2)), *pads))
    assert [(found.count, maximal_counts(analysis, found)) for found in analysis.repetitions] == [
        ((5,), {9})
    ] * 2


def test_the_flats_of_a_nut_and_of_a_socket():
    nut = common([hexagon(10, 0, 8)], [cone((0, 0, 0), 16.5, 8.5, 8)])
    socket = cut(rod((0, 0, 0), 9, 8), hexagon(5, 3, 5), cone((0, 0, 6), 3, 5.5, 2))
    assert [(found.description, found.material) for found in map(only, (nut, socket))] == [
        ("6 flats, 17.321 across", None),
        ("6 flats of a socket, 8.66 across", "removed"),
    ]


def test_a_few_flutes_are_no_polygon_though_the_part_does_not_turn():
    flutes = (rod(polar(17, 72 * i), 4, 14) for i in range(5))
    found = only(cut(rod((0, 0, 0), 15, 14), *flutes, box((-3, -2, 0), (5, 4, 7))))
    assert (found.kind, found.count, found.in_profile) == ("circular", (5,), True)


def test_keys_on_a_shaft_are_no_flats():
    key = box((8, -2, 2), (2.6, 4, 6))
    turns = rotation(np.zeros(3), np.eye(3)[2], np.pi / 3 * np.arange(6))
    found = only(fuse(rod((0, 0, 0), 10, 10), *(moved(key, turn) for turn in turns)))
    assert (found.description.split()[1], found.material) == ("protrusions", "added")


@pytest.mark.parametrize("hand", [1, -1])
def test_holes_that_wind_up_a_tube(hand):
    sites = [(polar(6, 45 * hand * i, 5 + 2 * i), polar(1, 45 * hand * i)) for i in range(24)]
    tube = cut(rod((0, 0, 0), 10, 60), rod((0, 0, 0), 8, 60))
    found = only(cut(tube, *(rod(base, 1, 6, along) for base, along in sites)))
    assert (found.kind, found.count, *found.pitch, found.rise) == (
        "helical",
        (24,),
        *map(pytest.approx, (45, 2 * hand)),
    )


def test_tiny_like_features_on_a_huge_plate_fall_into_no_chance_rows():
    sites = np.random.default_rng(0).uniform(0, 2, (49, 2)) + 9 * np.array(list(np.ndindex(7, 7))) + 4
    assert symmetry.analyse(drilled_plate(sites, (20_000, 20_000, 4))).repetitions == ()
