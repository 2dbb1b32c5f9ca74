import pytest
from parts import blended, box, cut, fuse, rod

import symmetry
from construction_graph.features.blends import blend_networks
from construction_graph.features.outlines import Outlines


def find_networks(analysis):
    return blend_networks(Outlines(analysis._matcher.boundary))


def test_a_fillet_round_a_crossing_of_two_rods_is_found_with_its_radius():
    tee = fuse(rod((0, 0, -30), 12, 60), rod((0, 0, 0), 8, 30, along=(1, 0, 0)))
    (network,) = find_networks(
        symmetry.analyse(blended(tee, 3, lambda p: 8 < p[0] < 13 and abs(p[2]) < 9 and p[1] != 0))
    )
    assert (network.kind, network.size, network.blends[0].is_convex) == ("fillet", 3, False)


def test_every_face_of_a_frame_with_all_edges_rounded_is_a_plane_or_a_blend():
    bars = box((2, 2, -1), (6, 6, 12)), box((2, -1, 2), (6, 12, 6)), box((-1, 2, 2), (12, 6, 6))
    analysis = symmetry.analyse(blended(cut(box((0, 0, 0), (10, 10, 10)), *bars), 0.3))
    blends = {face for network in find_networks(analysis) for face in network.faces}
    assert len(analysis.maximal_faces) - len(blends) == 30


def test_a_fillet_on_a_slanted_bore_has_the_radius_of_its_ball_to_the_last_digit():
    plate = cut(box((-20, -20, 0), (40, 40, 10)), rod((-1, 0, -10), 6, 30, along=(0.07, 0, 1)))
    rounded = blended(plate, 1.524, lambda p: abs(p[2] - 10) < 1e-6 and abs(p[0]) + abs(p[1]) < 15)
    (network,) = find_networks(symmetry.analyse(rounded))
    assert network.size == 1.524


def test_a_fillet_that_has_lost_one_support_still_belongs_to_its_run():
    block = blended(box((0, 0, 0), (60, 40, 20)), 8, lambda p: p[2] == 10)
    shaved = cut(blended(block, 3, lambda p: p[2] == 20), box((0, 39, 0), (60, 1, 20)))
    (network,) = (own for own in find_networks(symmetry.analyse(shaved)) if own.size == 3)
    assert sorted(len(blend.supports) for blend in network.blends) == [0] + [2] * 7


def test_a_chamfer_that_runs_on_along_a_spline_is_one_network():
    b = pytest.importorskip("build123d")
    wave = b.Spline((0, 0), (20, -6), (40, 0), tangents=[(1, 0), (1, 0)])
    plate = b.extrude(
        b.make_face([wave, b.Polyline((40, 0), (60, 0), (60, 30), (-9, 30), (-9, 0), (0, 0))]), 9
    )
    bevelled = b.chamfer(plate.edges().group_by(b.Axis.Z)[-1].sort_by_distance((50, 0, 9))[0], 1)
    (network,) = find_networks(symmetry.analyse(bevelled))
    assert (network.kind, network.size, len(network.blends)) == ("chamfer", pytest.approx(1), 3)
