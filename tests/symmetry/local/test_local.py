import pytest
from parts import box, cut, drilled_plate, flange, prism, rack

import symmetry

SITES = [(20, 15), (80, 15), (20, 45), (80, 45)]


def test_a_hole_out_of_place_is_reported_with_its_face_and_distance():
    analysis = symmetry.analyse(drilled_plate([(20.05, 15), *SITES[1:]]))
    near = next(found for found in analysis.near if found.element.normal == (1, 0, 0))
    assert analysis.group == "Cs"
    assert near.element.point[0] == pytest.approx(50)
    assert len(near.faces) == 2
    assert near.deviation == pytest.approx(0.05)
    assert near.displaced


def test_a_feature_without_a_twin_is_off_by_a_lower_bound():
    analysis = symmetry.analyse(drilled_plate([*SITES, (35, 30)]))
    assert not next(found for found in analysis.near if found.element.normal == (1, 0, 0)).displaced


def test_a_plane_half_a_pitch_beside_a_true_one_is_not_near():
    holes = (box((4 + 9 * i, 4 + 9 * j, 0), (5, 5, 6)) for i in range(20) for j in range(20))
    analysis = symmetry.analyse(cut(box((0, 0, 0), (184, 184, 6)), *holes))
    assert (analysis.group, analysis.near) == ("D4h", ())


def test_a_wider_tolerance_forgives_it():
    assert symmetry.analyse(drilled_plate([(20.05, 15), *SITES[1:]]), tolerance=0.1).group == "D2h"


def test_any_plane_gets_the_three_classes_of_face():
    analysis = symmetry.analyse(drilled_plate([*SITES, (35, 30)]))
    found = analysis.classify(symmetry.Plane((50, 0, 0), (2, 0, 0)))
    assert [len(faces) for faces in (found.symmetric, found.symmetric_surface_only, found.asymmetric)] == [
        8,
        2,
        1,
    ]


@pytest.mark.parametrize("holes", [6, 11])
def test_a_keyway_leaves_a_local_axis(holes):
    analysis = symmetry.analyse(
        cut(flange(holes), prism([(9, 1, 0), (15, 2, 0), (15, 6, 0), (8, 5, 0)], (0, 0, 25)))
    )
    shares = [found.share for found in analysis.local]
    assert analysis.group == "C1"
    assert shares == sorted(shares, reverse=True)
    assert any(isinstance(found.element, symmetry.Axis) and found.share > 0.9 for found in analysis.local)


def test_a_plane_needs_a_normal():
    with pytest.raises(ValueError, match="normal"):
        symmetry.Plane((0, 0, 0), (0, 0, 0))


def test_a_box_has_three_closed_super_rectangles():
    found = symmetry.analyse(box((0, 0, 0), (3, 4, 5))).super_rectangles
    assert sorted((band.length, band.closed, len(band.faces)) for band in found) == [
        (n, True, 4) for n in (3, 4, 5)
    ]


def test_an_inset_tooth_is_an_open_super_rectangle():
    found = symmetry.analyse(rack(4, inset=4)).super_rectangles
    assert sum(band.length == 12 and not band.closed for band in found) == 4


def test_a_global_plane_is_not_listed_again_with_noise(monkeypatch):
    """Loose edges propose a plane a little beside the true one."""
    beside = symmetry.Plane((50.002, 0, 0), (1, 1e-5, 0))
    monkeypatch.setattr("symmetry.local.search._planes", lambda *_: [beside])
    assert not [
        found for found in symmetry.analyse(drilled_plate(SITES), 0.003).local if found.element == beside
    ]
