from parts import box, fuse
from shaped import polygon, solid
from stages import searched

import naming
from construction_graph.primitives.steps import Step
from construction_graph.search.trees.grouping import _share_sketches


def test_drafted_bosses_share_a_sketch_only_while_their_outlines_are_apart():
    outlines = [(0, 0, 0), (20, 0, 0), (9, 12, 0)], [(30, 0, 0), (45, 2, 0), (44, 14, 0), (31, 11, 0)]
    bosses = (solid(naming.extrude(naming.track(polygon(own)), (0, 0, 4), taper=10)) for own in outlines)
    tree = searched(fuse(box((-5, -5, -3), (60, 25, 3)), *bosses)).tree
    base, both = tree.steps
    assert len(both.primitives) == 2

    first = both.primitives[0]
    twice = tree.with_steps([base, Step(True, (first,)), Step(True, (first,))])
    _share_sketches(twice)
    assert len(twice.steps) == 3
