import json

import pytest
from parts import EXAMPLES, blended, box, cone, cut, flange, fuse, lettered, moved, prism, random_motion, rod

import symmetry
from construction_graph import find_features
from occbridge.kernel.shapes import cells

PLATE = box((0, 0, 0), (120, 60, 10))


def sizes(prisms):
    return sorted(
        (round(own.length, 4), round(own.width, 4), round(own.depth, 4), own.through) for own in prisms
    )


@pytest.mark.parametrize("seed", range(3))
def test_pockets_slots_bosses_and_ribs(seed):
    obround = fuse(rod((50, 10, 0), 3, 10), rod((64, 10, 0), 3, 10), box((50, 7, 0), (14, 6, 10)))
    notch = fuse(rod((85, 12, 0), 4, 10), box((81, 0, 0), (8, 12, 10)))
    hollows = (
        box((10, 5, 6), (20, 15, 4)),
        box((10, 35, 0), (12, 10, 10)),
        obround,
        notch,
        box((105, 0, 7), (5, 60, 3)),
    )
    part = fuse(cut(PLATE, *hollows), rod((40, 45, 10), 5, 7), box((55, 40, 10), (30, 2, 8)))
    found = find_features(moved(part, random_motion(seed)))
    assert sizes(found.pockets) == [(12, 10, 10, True), (20, 15, 4, False)]
    assert sizes(found.slots) == [(16, 8, 10, True), (20, 6, 10, True), (60, 5, 3, False)]
    assert sizes(found.bosses) == [(10, 10, 7, False)] and found.bosses[0].round
    assert sizes(found.ribs) == [(30, 2, 8, False)]
    assert (found.holes, found.blends, found.lettering, found.sheet) == ((), (), (), None)


def test_a_pocket_is_measured_across_its_fillets():
    def is_inside(point):
        return 5 < point[0] < 60 and 2 < point[1] < 50 and point[2] < 9

    found = find_features(blended(cut(PLATE, box((10, 5, 4), (30, 20, 6))), 2, is_inside))
    ((pocket,), (fillet,)) = found.pockets, found.blends
    assert (pocket.point, pocket.direction, pocket.along) == ((25, 15, 10), (0, 0, -1), (1, 0, 0))
    assert sizes([pocket]) == [(30, 20, 6, False)] and len(pocket.faces) == 17
    assert (fillet.kind, fillet.size, fillet.convex, len(fillet.faces)) == ("fillet", 2, False, 12)


def test_a_gusset_is_a_rib():
    assert [rib.width for rib in find_features(EXAMPLES / "bracket.step").ribs] == [5]


@pytest.mark.parametrize("inner", [0, 3])
def test_a_sheet_has_a_thickness_and_bends(inner):
    angle = prism([(x, 0, z) for x, z in ((0, 0), (60, 0), (60, 2), (2, 2), (2, 30), (0, 30))], (0, 40, 0))
    angle = blended(
        blended_if(angle, inner, (2, 20, 2)), inner + 2, lambda point: point == pytest.approx((0, 20, 0))
    )
    found = find_features(moved(cut(angle, rod((30, 20, 0), 3, 2)), random_motion(inner)))
    (bend,) = found.sheet.bends
    assert (found.sheet.thickness, bend.radius, bend.angle, bend.length) == pytest.approx(
        (2, inner, 90, 40), abs=1e-6
    )
    assert len(bend.faces) == 1 + bool(inner) and found.blends == ()


def blended_if(shape, radius, middle):
    return blended(shape, radius, lambda point: point == pytest.approx(middle)) if radius else shape


@pytest.mark.parametrize("raised", [False, True])
def test_lettering_is_one_feature(raised):
    found = find_features(lettered(raised))
    (text,) = found.lettering
    assert (text.count, text.height, text.depth, text.raised) == (3, 10, 0.5, raised)
    assert len(text.faces) == len(found.analysis.part.faces) - 6 and not found.pockets + found.bosses


def test_a_feature_knows_its_repetition():
    found = find_features(analysis := symmetry.analyse(flange()))
    assert [hole.repetition for hole in found.holes] == [0] * 6 + [None] and analysis.repetitions[
        0
    ].count == (6,)
    assert json.loads(json.dumps(found.to_dict()))["features"] == found.to_dict()["features"]


def test_an_open_shell_has_features_too():
    assert repr(find_features(cells(PLATE, 2)[0])) == "<Features of 'part': none>"


@pytest.mark.parametrize(
    ("blank", "tool"),
    [
        (PLATE, prism([(0, 0, 10), (3, 0, 10), (0, 0, 9)], (0, 60, 0))),
        (rod((0, 0, 0), 30, 40), cut(rod((0, 0, 37), 31, 3), cone((0, 0, 37), 30, 29, 3))),
    ],
)
def test_a_chamfer_may_have_two_distances(blank, tool):
    (chamfer,) = find_features(moved(cut(blank, tool), random_motion(5))).blends
    assert (chamfer.kind, chamfer.size, chamfer.other_size, chamfer.convex) == ("chamfer", 3, 1, True)
