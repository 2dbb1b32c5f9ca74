import runpy
from functools import reduce

import numpy as np
import pytest
from parts import EXAMPLES
from scipy.spatial import Delaunay

from naming import gmap, rules
from naming.rules import InferenceError, MatchError

from ...gmap.meshes import (
    CUBE,
    TETRAHEDRON,
    assert_same,
    blob,
    butterfly,
    catmull_clark,
    centroid,
    doo_sabin,
    loop,
    midpoint,
    polygon,
    powell_sabin,
    quad,
    shuffled,
    sqrt3,
    terrain,
    together,
    torus,
)

LINEAR = [
    [midpoint],
    [centroid],
    [midpoint, centroid],
    [centroid, midpoint],
    [midpoint] * 3,
    [quad],
    [powell_sabin],
]
SMOOTH = [[loop], [loop, loop], [butterfly], [catmull_clark], [sqrt3], [doo_sabin], [doo_sabin] * 2]


def run(program, mesh):
    return reduce(lambda mesh, step: step(mesh), program, mesh)


def infer(before, after, **options):
    return rules.infer(gmap.from_polygons(*before), gmap.from_polygons(*shuffled(after, 1)), **options)


def result(rule, mesh):
    return rules.refine(rule, gmap.from_polygons(*mesh))


def name_of(value):
    return "-".join(step.__name__ for step in value) if isinstance(value, list) else None


@pytest.mark.parametrize("program", LINEAR + SMOOTH, ids=name_of)
def test_a_rule_from_a_sphere_reproduces_the_program_on_a_torus(program):
    example, other = blob(60, 2), torus(5, 4)
    rule, deviation, _ = infer(example, run(program, example))
    assert deviation < 1e-12
    assert_same(result(rule, other), run(program, other))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("program", LINEAR[:4], ids=name_of)
def test_any_example_will_do_for_a_linear_scheme(program, seed):
    """With a border, in two pieces, or crumpled beyond recognition; and in six decimals."""
    crumpled = np.random.default_rng(0).normal(size=(20, 3)), blob(20, 0)[1]
    example = [terrain(20, 0), together(blob(4, 0), torus(4, 3), 9), crumpled][seed]
    after = run(program, example)
    inference = infer((example[0].round(6), example[1]), (after[0].round(6), after[1]))
    for other in (torus(4, 3, 5), terrain(9, 1)):
        assert_same(result(inference.rule, other), run(program, other))


@pytest.mark.parametrize("scheme", [loop, catmull_clark])
def test_the_border_gets_weights_of_its_own(scheme):
    example = terrain(120, 0)
    rule = infer(example, scheme(example)).rule
    assert_same(result(rule, terrain(12, 1)), scheme(terrain(12, 1)))


def test_weights_are_claimed_only_for_what_the_example_shows():
    example = blob(4, 1)
    rule = infer(example, loop(example)).rule
    assert [term.weight for term in rule.positions["n0"].terms] == [{3: "-1/8"}, {3: "9/8"}]
    with pytest.raises(MatchError, match=r"no weights for the vertex of valence [4-9].*it has them for 3"):
        result(rule, torus(4, 3))
    with pytest.raises(MatchError, match="on a border"):
        result(rule, polygon(3))


def test_a_symmetric_example_gives_a_warning_only_where_it_matters():
    assert infer(CUBE, quad(CUBE)).notes == ()
    assert "flat or symmetric" in infer(CUBE, catmull_clark(CUBE)).notes[0]
    assert infer(torus(6, 5, triangles=0.5), catmull_clark(torus(6, 5, triangles=0.5))).notes == ()


@pytest.mark.parametrize(
    ("example", "program", "nodes"),
    [
        (CUBE, quad, 4),
        (polygon(3), midpoint, 4),
        (polygon(3), powell_sabin, 6),
        (TETRAHEDRON, sqrt3, 3),
        (CUBE, doo_sabin, 4),
    ],
)
def test_the_examples_of_the_paper(example, program, nodes):
    rule = infer(example, program(example)).rule
    assert len(rule.right.nodes) == nodes
    assert_same(result(rule, example), program(example))
    rule = infer(example, program(example), positions=False).rule
    assert result(rule, blob(9, 0)).counts() == gmap.from_polygons(*program(blob(9, 0))).counts()


def embossed(mesh, inset=0.3, lift=0.1, only=None):
    """Each face, or some, becomes a smaller copy along its normal, and walls."""
    points, faces = list(mesh[0]), []
    for number, face in enumerate(mesh[1]):
        if only is not None and number not in only:
            faces.append(face)
            continue
        corners, top = mesh[0][list(face)], range(len(points), len(points) + len(face))
        normal = np.cross(corners, np.roll(corners, -1, axis=0)).sum(0)
        points += list(corners + inset * (corners.mean(0) - corners) + lift * normal / np.linalg.norm(normal))
        faces += [list(top), *([face[k - 1], face[k], top[k], top[k - 1]] for k in range(len(face)))]
    return np.array(points), faces


def test_the_extrusion_of_the_paper_keeps_its_height():
    rule = infer((CUBE[0][:4], [[0, 1, 2, 3]]), CUBE).rule
    prism = gmap.to_polygons(result(rule, polygon(8)))
    assert (len(prism.faces), np.ptp(prism.points[:, 2])) == (10, pytest.approx(1))


@pytest.mark.parametrize(("inset", "lift"), [(0.3, 0.1), (0, 0.25), (0.5, -0.04), (0.2, 3)])
def test_a_move_along_the_normal_is_learnt(inset, lift):
    example, other = blob(14, 3), torus(5, 4, triangles=0.5)
    rule = infer(example, embossed(example, inset, lift)).rule
    assert_same(result(rule, other), embossed(other, inset, lift))


@pytest.mark.parametrize("only", [[0], [5], [0, 1, 2, 7]], ids=str)
@pytest.mark.parametrize(("inset", "lift"), [(0.3, 0), (0, 0.25), (0.4, -0.1)])
def test_an_edit_of_some_faces_gives_a_rule_for_one_face(inset, lift, only):
    example, other = blob(14, 3), torus(5, 4, triangles=0.5)
    rule = infer(example, embossed(example, inset, lift, only)).rule
    assert rule.left.nodes == {"n0": (0, 1)}
    assert_same(result(rule, other), embossed(other, inset, lift))
    rules.apply(rule, mesh := gmap.from_polygons(*other), at=0)
    assert_same(mesh, embossed(other, inset, lift, [0]))


def test_an_edit_that_splits_a_faces_edges_gives_a_rule_for_whole_meshes():
    points, faces = example = blob(14, 3)
    a, b, c = faces[0]
    middles = {frozenset(edge): len(points) + k for k, edge in enumerate([(a, b), (b, c), (c, a)])}
    ab, bc, ca = middles.values()
    others = [
        [
            v
            for p, q in zip(face, np.roll(face, -1))
            for v in (p, middles.get(frozenset((p, q))))
            if v is not None
        ]
        for face in faces[1:]
    ]
    points = np.vstack([points, *(points[list(edge)].mean(0) for edge in middles)])
    inference = infer(example, (points, [*others, [a, ab, ca], [b, bc, ab], [c, ca, bc], [ab, bc, ca]]))
    assert "whole meshes only" in inference.notes[-1]
    assert_same(result(inference.rule, torus(4, 3)), midpoint(torus(4, 3)))


def test_the_large_built_in_rules_are_what_their_examples_give():
    for rule in runpy.run_path(str(EXAMPLES / "rules" / "paper_rules.py"))["large_rules"]():
        stored, solid = rules.load(rule.name), gmap.from_polygons(*blob(5, 0))
        expected = gmap.to_polygons(rules.refine(stored, solid))
        own = gmap.to_polygons(rules.refine(rule, solid))
        assert_same(gmap.from_polygons(own.points, own.faces), (expected.points, expected.faces))


def test_it_says_so_where_no_combination_fits():
    example = blob(30, 0)
    points, faces = midpoint(example)
    with pytest.raises(InferenceError, match="topology folds into a rule, but no affine combination"):
        infer(example, (points / np.linalg.norm(points, axis=1, keepdims=True), faces))


def test_one_stray_vertex_among_many_is_noticed():
    example = blob(400, 0)
    points, faces = midpoint(example)
    points[777] += 1e-3
    with pytest.raises(InferenceError, match="no affine combination"):
        infer(example, (points, faces))
    assert infer(example, (points, faces), tolerance=2e-3).deviation == pytest.approx(1e-3)


def test_unrelated_meshes_have_no_rule():
    with pytest.raises(InferenceError, match="24 darts into 36, which is no multiple"):
        infer(blob(4, 0), blob(5, 0))
    with pytest.raises(InferenceError, match="found no rule"):
        infer(blob(6, 0), blob(10, 0))


@pytest.mark.parametrize(("scale", "shift"), [(1e-9, 0), (1e9, 0), (1, 1e6)])
def test_the_size_and_place_of_the_example_do_not_matter(scale, shift):
    points, faces = blob(60, 2)
    example = points * scale + shift, faces
    assert_same(result(infer(example, loop(example)).rule, torus(5, 4)), loop(torus(5, 4)), 1e-6)


def test_an_input_with_fewer_digits_than_its_result():
    points, faces = blob(30, 2)
    rule = infer((points.round(4), faces), centroid(midpoint((points, faces)))).rule
    assert_same(result(rule, torus(5, 4)), centroid(midpoint(torus(5, 4))))


def tetrahedra(count, seed):
    points = np.random.default_rng(seed).random((count, 3))
    return points, Delaunay(points).simplices


def starred(points, cells):
    """A vertex in each tetrahedron."""
    pieces = [
        np.where(np.arange(4) == k, len(points) + np.arange(len(cells))[:, None], cells) for k in range(4)
    ]
    return np.vstack([points, points[cells].mean(1)]), np.random.default_rng(0).permutation(np.vstack(pieces))


@pytest.mark.parametrize("count", [4, 5, 12])
def test_a_rule_on_volumes(count):
    def volumes(points, cells):
        return gmap.from_volumes(points, [("tetra", cells)])

    def centres(mesh):
        points, ((_, cells),) = gmap.to_volumes(mesh)
        return np.sort(points[cells].mean(1), axis=0)

    example, other = tetrahedra(count, 0), tetrahedra(15, 1)
    rule = rules.infer(volumes(*example), volumes(*starred(*starred(*example)))).rule
    own, expected = rules.refine(rule, volumes(*other)), volumes(*starred(*starred(*other)))
    assert own.counts() == expected.counts() and centres(own) == pytest.approx(centres(expected))
