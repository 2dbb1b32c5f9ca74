import numpy as np
import pytest

from naming import gmap, rules
from naming.rules import InferenceError

from ...gmap.meshes import BOX, CUBE, PYRAMID, TETRAHEDRON, dart_on, grid, polycube, polygon, together


def test_the_cube_folds_on_a_vertex_into_eight_nodes():
    scheme = rules.fold(gmap.from_polygons(*CUBE), (1, 2), 0)
    assert len(scheme.nodes) == 8
    assert [scheme.nodes[node] for node in ("n0", "n1", "n7")] == [(1, 2), (None, 2), (2, 1)]


def test_the_pyramid_folds_on_its_apex_but_not_on_a_corner():
    pyramid = gmap.from_polygons(*PYRAMID)
    assert len(rules.fold(pyramid, (1, 2), dart_on(pyramid, (0.5, 0.5, 1), (0, 0, 0))).nodes) == 4
    with pytest.raises(
        InferenceError, match=r"links of node n\d do not fold: that of dart \d+ \(on the edge"
    ):
        rules.fold(pyramid, (1, 2), 0)


def test_the_open_box_does_not_fold_on_an_upright_edge():
    box = gmap.from_polygons(BOX, [CUBE[1][0], *CUBE[1][2:]])
    with pytest.raises(InferenceError, match=r"the 2-links of node n1 do not fold: .* is free"):
        rules.fold(box, (0, 2), dart_on(box, (0, 0, 0), (0, 0, 1)))


@pytest.mark.parametrize(
    "name",
    [
        "quad",
        "catmull-clark",
        "loop",
        "butterfly",
        "powell-sabin",
        "sqrt3",
        "doo-sabin",
        "menger",
        "menger-222",
        "extrude",
    ],
)
def test_folding_undoes_unfolding(name):
    rule = rules.load(name)
    before = (
        polycube([(0, 0, 0)])
        if rule.dimension == 3
        else gmap.from_polygons(*(polygon(4) if name == "extrude" else TETRAHEDRON))
    )
    (folded,) = rules.fold_rules(before, rules.refine(rule, before), rule.left.nodes["n0"])
    assert folded.left == rule.left
    assert sorted(map(str, folded.right.nodes.values())) == sorted(map(str, rule.right.nodes.values()))


def test_the_two_mappings_of_figure_23():
    triangle, hexagon = gmap.from_polygons(*polygon(3)), gmap.from_polygons(*polygon(6))
    (rule,) = rules.fold_rules(triangle, hexagon, (0, 1, 2), {0: 0, 1: 3, 2: 4, 3: 7, 4: 8, 5: 11})
    assert dict(rule.right.nodes) == {"n0": (None, 1, 2), "n1": (1, None, 2)}
    with pytest.raises(InferenceError, match="node n1 would break the map"):
        rules.fold_rules(triangle, hexagon, (0, 1, 2), {0: 0, 1: 1, 2: 4, 3: 5, 4: 8, 5: 9})


def test_each_distinct_rule_is_given_once():
    before = gmap.from_polygons(*polygon(4))
    after = before.copy()
    rules.apply("split-edge", after, 0)
    # The hook can be the split edge, the opposite one, or one beside it, where no mirror fits.
    found = rules.fold_rules(before, after, (0,))
    assert len(found) == 2 and len(rules.fold_rules(before, after, ())) == 4
    for rule, dart in zip(found, (0, 4)):
        again = before.copy()
        rules.apply(rule, again, dart)
        assert again.counts() == (5, 5, 1) and again.alpha[0][0] != 1


def test_a_rule_with_two_hooks():
    before = gmap.from_polygons(*together(polygon(3), polygon(3), 5))
    after = before.copy()
    after.sew(2, 0, 7)
    rule = rules.fold_rules(before, after, (0,))[0]
    rules.apply(rule, before, [0, 7])
    assert len(rule.hooks) == 2 and np.array_equal(before.alpha, after.alpha)


def test_a_mapping_that_joins_nothing():
    square = gmap.from_polygons(*grid(1, 1))
    with pytest.raises(InferenceError, match="not connected"):
        rules.fold_rules(square, square, (0, 1), {})
    with pytest.raises(InferenceError, match="not preserved as a whole"):
        rules.fold_rules(square, square, (0, 1), {0: 0})
