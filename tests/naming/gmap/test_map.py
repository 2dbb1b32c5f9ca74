import pickle
from itertools import permutations, product

import numpy as np
import pytest

from naming import gmap
from naming.gmap import GMap, MapError
from naming.gmap.orbits import lowest_darts

from .meshes import CUBE, blob, dart_on, grid, polycube, polygon, together

# Baba-Ali's figure 5, which counts its darts from 1.
HOUSE = [
    [2, 1, 4, 3, 6, 5, 8, 7, 10, 9, 12, 11, 14, 13, 16, 15, 18, 17, 20, 19, 22, 21],
    [5, 3, 2, 8, 1, 7, 6, 4, 13, 18, 15, 19, 9, 17, 11, 22, 14, 10, 12, 21, 20, 16],
    [1, 2, 20, 19, 5, 6, 7, 8, 9, 10, 17, 18, 13, 14, 15, 16, 11, 12, 4, 3, 21, 22],
]


def hypercube(dimension):
    """A flag of the cube is a corner and an order of the axes."""
    flags = list(product(product((0, 1), repeat=dimension), permutations(range(dimension))))
    number = {flag: k for k, flag in enumerate(flags)}
    along = [number[tuple(c ^ (k == axes[0]) for k, c in enumerate(corner)), axes] for corner, axes in flags]
    swaps = [
        [number[corner, (*axes[: i - 1], axes[i], axes[i - 1], *axes[i + 1 :])] for corner, axes in flags]
        for i in range(1, dimension)
    ]
    return GMap([along, *swaps, range(len(flags))])


def test_the_cells_of_figure_5():
    house = GMap(np.array(HOUSE) - 1)
    assert (house.orbit(1, 0) + 1).tolist() == [2, 3, 20, 21]
    assert (house.orbit(2, (0, 2)) + 1).tolist() == [3, 4, 19, 20]
    assert (house.orbit(8, 2) + 1).tolist() == [9, 10, 13, 14, 17, 18]
    assert house.cell(19, 0) == gmap.Cell((1, 2), 1)


def test_two_stacked_cubes_have_the_darts_and_links_of_the_paper():
    cubes = polycube([(0, 0, 0), (0, 0, 1)])
    assert len(cubes) == 96 and cubes.counts() == (12, 20, 11, 2)
    assert [len(cubes.cells([i])) for i in range(4)] == [48, 48, 48, 88]


def test_four_dimensions():
    cube = hypercube(4)
    assert cube.counts() == (16, 32, 24, 8, 1)
    two = GMap([np.concatenate([link, link + len(link)]) for link in cube.alpha])
    loose = two.copy()
    two.sew(4, 0, len(cube))
    two.check()
    assert two.counts() == (24, 52, 42, 15, 2)
    board = gmap.compare(loose, two)
    assert [e.dimension for e in board if e.kind == "merged"].count(3) == 1
    assert str(board).count("merged") == 8 + 12 + 6 + 1


@pytest.mark.parametrize("seed", range(5))
def test_labelling_agrees_with_walking_on_random_involutions(seed):
    dice, links = np.random.default_rng(seed), []
    for _ in range(2 + seed % 2):
        link, (first, second) = np.arange(900, dtype=np.int32), dice.permutation(900)[:840].reshape(2, -1)
        link[first], link[second] = second, first
        links.append(link)
    expected = np.arange(900)
    while any((expected[link] < expected).any() for link in links):
        expected = np.minimum.reduce([expected, *(expected[link] for link in links)])
    assert np.array_equal(lowest_darts(links, 900), expected)


@pytest.mark.parametrize(
    ("alpha", "fault"),
    [
        ([[1, 2, 0]], "alpha 0 is no involution at dart 0"),
        ([[1, 0, 2], [0, 1, 2], [2, 1, 0]], "the path 0202 is no cycle at dart 0"),
        ([[0, 2]], "dart numbers from 0 to 1"),
        ([[0, 1], [0]], "all of one length"),
    ],
)
def test_what_is_no_map_is_refused(alpha, fault):
    with pytest.raises(MapError, match=fault):
        GMap(alpha)


def test_sewing_merges_positions_and_unsewing_parts_them():
    squares = gmap.from_polygons(*together(grid(1, 1), grid(1, 1), (2, 0, 0)))
    left, right = dart_on(squares, (1, 0, 0), (1, 1, 0)), dart_on(squares, (2, 0, 0), (2, 1, 0))
    squares.sew(2, left, right)
    squares.check()
    assert squares.counts() == (6, 7, 2) and squares.positions[left].tolist() == [1.5, 0, 0]
    with pytest.raises(MapError, match="2-sewn already"):
        squares.sew(2, left, 0)
    squares.unsew(2, right)
    squares.check()
    assert len(gmap.to_polygons(squares).points) == 8


def test_sides_of_different_shapes_are_not_sewn():
    loose = gmap.from_polygons(*together(polygon(3), polygon(6), 5))
    faces = GMap([*loose.alpha, loose.darts])
    with pytest.raises(MapError, match="differ in shape"):
        faces.sew(3, 6, 0)
    assert np.array_equal(faces.alpha[3], faces.darts)


def test_an_embedding_has_one_value_for_each_orbit():
    cube = gmap.from_polygons(*CUBE)
    cube.embed("name", 2, list("abcdef"))
    assert set(cube.embeddings["name"][cube.orbit(9, 2)]) == {"b"}
    with pytest.raises(MapError, match="needs 12 values"):
        cube.embed("weight", 1, [1, 2])
    cube.embeddings["name"].slots[9] = 0
    with pytest.raises(MapError, match="two values of 'name' at dart 9"):
        cube.check()


def test_copies_and_pickles_are_independent():
    surface = gmap.from_polygons(*blob(12, 0))
    surface.unsew(2, 0)
    for other in (surface.copy(), pickle.loads(pickle.dumps(surface))):
        other.sew(2, 0, int(gmap.from_polygons(*blob(12, 0)).alpha[2][0]))
        assert other.counts() == (12, 30, 20) and surface.counts() == (12, 31, 20)


@pytest.mark.parametrize("dart", [-1, 48, 1.5])
def test_a_dart_that_is_not_there(dart):
    with pytest.raises(MapError):
        gmap.from_polygons(*CUBE).orbit(dart, 0)


def test_a_slip_in_a_call_is_a_map_error():
    points = [(0, 0, 0), (1, 0, 0), (0, 1, 0)]
    triangle = gmap.from_polygons(points, iter([[0, 1, 2]]))
    assert triangle.counts() == (3, 3, 1)
    for call in (
        lambda: triangle.orbit(0, 1.5),
        lambda: triangle.orbit(0, "face"),
        lambda: triangle.orbit(triangle.cell(0, 2), 2),
        lambda: gmap.from_polygons(points, [0, 1, 2]),
        lambda: gmap.from_polygons([(0, 0), *points], [[0, 1, 2]]),
        lambda: gmap.compare(triangle, triangle).of_orbit((1,)).to_dict(),
    ):
        with pytest.raises(MapError):
            call()
