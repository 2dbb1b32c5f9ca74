from parts import blended, box, cut, rod

from construction_graph import recover


def test_a_fillet_on_the_floor_of_a_pocket_comes_before_the_hole_that_cuts_it():
    pocket = cut(box((0, 0, 0), (60, 40, 12)), box((8, 8, 4), (44, 24, 8)))
    rounded = blended(pocket, 3, lambda p: 3 < p[2] < 11 and 7 < p[0] < 53 and 7 < p[1] < 33)
    recovery = recover(cut(rounded, rod((30, 10, 0), 1.5, 12)))
    assert recovery.complete
    assert [operation.kind for operation in recovery.graph.trees()[0]].count("fillet") == 1
