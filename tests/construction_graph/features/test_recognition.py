from parts import blended, box, cut, fuse, lofted, rod
from stages import recognised, through_pickle


def test_holes_and_blends_are_recognised_and_survive_a_pickle():
    rounded = blended(box((0, 0, 0), (40, 30, 10)), 2, lambda point: point[2] > 9)
    features = through_pickle(recognised(cut(rounded, rod((12, 9, 0), 3, 10))))
    ((holes, adds),), (network,) = features.separate, features.networks
    assert (features.original.surfaces.radius[holes >= 0].tolist(), adds) == ([3], False)
    assert (network.kind, network.size, len(network.blends)) == ("fillet", 2, 4)


def test_a_drafted_boss_is_a_solid_of_its_own():
    outlines = ([(x, y, z), (-x, y, z), (-x, -y, z), (x, -y, z)] for x, y, z in ((9, 6, 4), (8, 5, 14)))
    _, (boss,) = recognised(fuse(box((-20, -20, 0), (40, 40, 4)), lofted(*outlines))).sharp_core([])
    assert (boss.adds, len(boss.walls), boss.primitive.end - boss.primitive.start) == (True, 4, 10)
