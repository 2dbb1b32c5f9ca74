import numpy as np
import pytest

from naming import gmap, rules
from naming.rules import MatchError
from occbridge import OccbridgeError

from ...gmap import meshes
from ...gmap.meshes import CUBE, assert_same, blob, dart_on, grid, polycube, polygon, terrain, together, torus

ANY_SURFACE = {
    "quad": meshes.quad,
    "midpoint": meshes.midpoint,
    "triangulate": meshes.centroid,
    "powell-sabin": meshes.powell_sabin,
    "catmull-clark": meshes.catmull_clark,
}
DOO_SABIN = {
    "doo-sabin": meshes.doo_sabin,
    "doo-sabin-2": lambda mesh: meshes.doo_sabin(meshes.doo_sabin(mesh)),
    "doo-sabin-3": lambda mesh: meshes.doo_sabin(meshes.doo_sabin(meshes.doo_sabin(mesh))),
}
TRIANGLES = {"loop": meshes.loop, "butterfly": meshes.butterfly, "sqrt3": meshes.sqrt3}
MESHES = {"blob": blob(25, 5), "mixed": torus(5, 4, triangles=0.4), "open": terrain(25, 5)}


@pytest.mark.parametrize(
    ("name", "mesh"),
    [
        *((name, mesh) for name in ANY_SURFACE for mesh in MESHES),
        *((name, mesh) for name in DOO_SABIN for mesh in ("blob", "mixed")),
        *((name, "blob") for name in TRIANGLES),
        ("loop", "open"),
    ],
)
def test_a_built_in_rule_agrees_with_the_textbook(name, mesh):
    textbook, times = (ANY_SURFACE | DOO_SABIN | TRIANGLES)[name], 1 if name in DOO_SABIN else 2
    expected = MESHES[mesh]
    for _ in range(times):
        expected = textbook(expected)
    assert_same(rules.refine(name, gmap.from_polygons(*MESHES[mesh]), times), expected)


def test_loop_agrees_with_trimesh():
    trimesh = pytest.importorskip("trimesh")
    points, faces = blob(300, 1)
    points, faces = trimesh.remesh.subdivide_loop(points, np.array(faces), 2)
    assert_same(rules.refine("loop", gmap.from_polygons(*blob(300, 1)), 2), (points, faces.tolist()))


def test_the_butterfly_takes_four_points_along_a_border():
    corners = polygon(5)[0]
    fan = gmap.from_polygons([*corners, (0, 0, 1)], [[k, (k + 1) % 5, 5] for k in range(5)])
    expected = (9 * (corners[0] + corners[1]) - corners[2] - corners[4]) / 16
    assert np.isclose(gmap.to_polygons(rules.refine("butterfly", fan)).points, expected).all(1).any()


def test_the_counts_of_the_paper():
    assert [len(rules.load(name).right.nodes) for name in ("quad", "menger")] == [4, 20]
    sponge = gmap.from_polygons(*CUBE)
    for volumes in (20, 400, 8000):
        sponge = rules.refine("menger", sponge)
        assert len(sponge.cells(3)) == volumes
    sponge = rules.refine("menger-222", polycube([(0, 0, 0)]))
    skin = gmap.to_polygons(sponge)
    vertices, edges, faces = gmap.from_polygons(skin.points, skin.faces).counts()
    assert (len(sponge.cells(3)), len(sponge.cells(0)), faces, 1 - (vertices - edges + faces) // 2) == (
        81,
        216,
        270,
        28,
    )
    assert rules.refine("sqrt3", gmap.from_polygons(*blob(52, 0))).counts()[2] == 3 * 100


@pytest.mark.parametrize(("name", "size"), [("menger", 3), ("menger-222", 5)])
def test_a_second_sponge_is_glued_and_placed_as_the_polycube_is(name, size):
    first = np.array([cube for cube in np.ndindex(size, size, size) if sum(k % 2 for k in cube) < 2])
    expected = polycube((size * first[:, None] + first).reshape(-1, 3))
    sponge = rules.refine(name, polycube([(0, 0, 0)]), 2)
    assert sponge.counts() == expected.counts()
    skin = gmap.to_polygons(expected)
    if size == 3:
        skin, own = (skin.points / size**2, skin.faces), gmap.to_polygons(sponge)
        assert_same(gmap.from_polygons(own.points, own.faces), skin)
    else:
        corners = np.unique(np.round(sponge.positions[sponge.cells(0)] * size**2, 9) + 0.0, axis=0)
        assert np.array_equal(corners, np.unique(expected.positions.values, axis=0))


@pytest.mark.parametrize("sides", [3, 8])
def test_extrusion_makes_a_prism_that_is_wound_outwards(sides):
    base = polygon(sides)[0]
    walls = [[k, (k + 1) % sides, (k + 1) % sides + sides, k + sides] for k in range(sides)]
    caps = [list(range(sides))[::-1], list(range(sides, 2 * sides))]
    assert_same(
        rules.refine("extrude", gmap.from_polygons(*polygon(sides))),
        (np.vstack([base, np.add(base, (0, 0, 1))]), walls + caps),
    )


def test_a_rule_on_one_piece_of_a_large_map_leaves_the_rest():
    small, large = terrain(8, 0), torus(40, 30)
    both = gmap.from_polygons(*together(small, large, 9))
    rules.apply("loop", both, 0)
    assert_same(both, together(meshes.loop(small), large, 9))


def test_a_rule_goes_on_from_a_map_with_deleted_darts():
    sheet = gmap.from_polygons(*grid(2, 1))
    rules.apply("delete-edge", sheet, dart_on(sheet, (1, 0, 0), (1, 1, 0)))
    hexagon = grid(2, 1)[0], [[0, 1, 2, 5, 4, 3]]
    assert_same(sheet, hexagon)
    assert_same(rules.refine("catmull-clark", sheet), meshes.catmull_clark(hexagon))


def test_other_embeddings_follow_their_cells():
    cube = gmap.from_polygons(*CUBE)
    cube.embed("label", 2, list("abcdef"))
    cube.embed("height", 0, cube.positions[cube.cells(0)][:, 2])
    fine = rules.refine("midpoint", cube)
    fine.check()
    assert sorted(fine.embeddings["label"][fine.cells(2)]) == sorted("abcdef" * 5)
    assert np.array_equal(fine.embeddings["height"][fine.darts], fine.positions[fine.darts][:, 2])


@pytest.mark.parametrize(
    ("name", "at", "fault"),
    [
        (
            "extrude",
            0,
            r"at dart \d+ \(on the edge from \(1, [01], 0\) to \(1, [01], 0\)\): it must be 2-free",
        ),
        ("doo-sabin", None, "at dart 0 .* on a border"),
        ("delete-edge", 0, "on a border"),
        ("unsew", 0, "2 nodes would share it"),
        ("sew", 0, "needs 2 darts"),
        ("sew", [0, 1], "2 nodes would share it"),
        ("quad", 99, "no dart 99"),
        ("powell-sabin", None, "would make 96 darts, and the limit is 95"),
    ],
)
def test_a_refusal_names_the_place_and_leaves_the_map(name, at, fault):
    sheet = gmap.from_polygons(*grid(2, 1))
    with pytest.raises((MatchError, gmap.MapError), match=fault):
        rules.apply(name, sheet, at, max_darts=95)
    assert np.array_equal(sheet.alpha, gmap.from_polygons(*grid(2, 1)).alpha)
    assert_same(sheet, grid(2, 1))


def test_a_run_that_would_grow_too_large_is_refused_before_it_starts():
    with pytest.raises(
        MatchError, match="applying quad 10 times would make 50,331,648 darts, and the limit is 50,000,000"
    ):
        rules.refine("quad", gmap.from_polygons(*CUBE), 10**9)


def test_a_rule_at_no_dart_changes_nothing():
    cube = gmap.from_polygons(*CUBE)
    assert not list(rules.apply("triangulate", cube, []).changed())
    assert_same(cube, CUBE)


def test_a_face_that_has_shrunk_to_two_corners_is_no_polygon():
    surface = gmap.from_polygons(*blob(9, 0))
    rules.apply("collapse-edge", surface, 0)
    with pytest.raises(gmap.MapError, match="fewer than three corners"):
        gmap.to_polygons(surface)


def test_a_rule_that_adds_nothing_is_not_applied_without_end():
    scheme = rules.Scheme({"n0": (0, 1, 2)})
    with pytest.raises(OccbridgeError, match="--limit times="):
        rules.refine(rules.Rule(2, scheme, scheme), gmap.from_polygons(*CUBE), 10**12)
