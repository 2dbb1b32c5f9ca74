import numpy as np
import pytest
import shapely

from occbridge.boundary.subdivision import HalfEdges, Subdivision


def square(low, high):
    corners = np.array([[low, low], [high, low], [high, high], [low, high]], float)
    return np.stack([corners, np.roll(corners, -1, axis=0)], axis=1)


def random_graph(seed, side=9):
    """Some edges of a bent lattice, in any order and direction: cells, islands, bridges and loose ends."""
    random = np.random.default_rng(seed)
    node = np.arange(side * side).reshape(side, side)
    points = np.column_stack(np.divmod(node.ravel(), side)) + random.uniform(-0.2, 0.2, (side * side, 2))
    pairs = [(node[:-1], node[1:]), (node[:, :-1], node[:, 1:]), (node[:-1, :-1], node[1:, 1:])]
    ends = np.concatenate([np.column_stack([a.ravel(), b.ravel()]) for a, b in pairs])
    segments = points[ends[random.random(len(ends)) < random.uniform(0.2, 0.7)]]
    segments = random.permutation(np.concatenate([segments, square(-1, side), square(-2, side + 1)]))
    flipped = random.random(len(segments)) < 0.5
    segments[flipped] = segments[flipped, ::-1]
    points, ends = np.unique(segments.reshape(-1, 2), axis=0, return_inverse=True)
    return points, ends.reshape(-1, 2)


def at_once(points, ends):
    steps = points[ends[:, ::-1]] - points[ends]
    return Subdivision(ends, list(points[ends]), np.arctan2(steps[..., 1], steps[..., 0]))


def euler_poincare(model):
    """V − E + F − (L − F) − 2 (S − G), counted afresh."""
    vertices = len(model._lone) + sum(half >= 0 for half in model._leaving)
    edges, loops = sum(half >= 0 for half in model.next) // 2, len(model._lone) + len(model.entry)
    return vertices - edges + model.faces - (loops - model.faces) - 2


@pytest.mark.parametrize("seed", range(8))
def test_the_euler_poincare_formula_holds_after_each_operator(seed):
    model, used = HalfEdges(*random_graph(seed)), set()
    for operator in model.build():
        used.add(operator)
        assert euler_poincare(model) == 0
        linked = [half for half, following in enumerate(model.next) if following >= 0]
        assert all(model.loop_of[model.next[half]] == model.loop_of[half] for half in linked)
        assert {model.loop_of[half] for half in linked} == set(model.entry)
    assert used == {"MVFS", "MVR", "MEV", "MEKL", "MEF"}


@pytest.mark.parametrize("seed", range(30))
def test_both_ways_of_building_give_the_same_cells(seed):
    points, ends = random_graph(seed)
    stepwise, whole = Subdivision.from_segments(points[ends], 1e-9), at_once(points, ends)
    probes = np.random.default_rng(seed).uniform(-3, 11, (500, 2))
    pairs = {*zip(stepwise.cell, whole.cell), *zip(stepwise.locate(probes), whole.locate(probes))}
    assert len(pairs) == len(stepwise) + 1 == len(whole) + 1
    assert (len(whole), len(whole)) in pairs
    expected = shapely.get_parts(shapely.polygonize(shapely.linestrings(points[ends])))
    assert np.sort(shapely.area(stepwise.polygons)) == pytest.approx(np.sort(shapely.area(expected)))


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 1, 0), (1, 2, 0)])
def test_an_island_in_a_hole_is_a_cell_of_its_own(order):
    cells = Subdivision.from_segments(np.concatenate([square(n, 10 - n) for n in order]), 1e-9)
    found = cells.locate(np.array([[0.5, 5], [1.5, 5], [5, 5], [11, 5]]))
    assert shapely.area(cells.polygons[found[:3]]).tolist() == [36, 28, 36]
    assert found[3] == len(cells) == 3
    outer, hole = (shapely.LinearRing(cells.ring(loop)) for loop in cells.outlines(np.arange(3) == found[0]))
    assert (outer.length, outer.is_ccw, hole.length, hole.is_ccw) == (40, True, 32, False)


def test_ends_within_the_tolerance_are_one_node():
    loose = square(0, 1) + np.random.default_rng(0).uniform(-1e-7, 1e-7, (4, 2, 2))
    assert len(Subdivision.from_segments(loose, 1e-6)) == 1
    assert len(Subdivision.from_segments(loose, 1e-12)) == 0


def test_a_segment_without_length_is_refused():
    with pytest.raises(ValueError, match="longer than the tolerance"):
        Subdivision.from_segments(square(0, 1e-9), 1e-6)
