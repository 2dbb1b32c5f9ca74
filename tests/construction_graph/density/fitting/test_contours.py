import numpy as np
import pytest
import shapely

from construction_graph.density.fitting.contours import Contours
from construction_graph.density.fitting.regions import regions_of
from construction_graph.density.reading.field import Field
from occbridge.boundary.subdivision import Subdivision


def subdivide(contour, field):
    return Subdivision.from_segments(contour.segments, 1e-9 * field.cell_size)


def field_of(table):
    return Field.from_table(np.array(table, float), np.shape(table)[::-1])


def test_a_node_takes_the_mean_of_its_cells():
    assert field_of([[1, 0], [0.5, 0.1]]).nodal.tolist() == pytest.approx(
        [1, 0.5, 0, 0.75, 0.4, 0.05, 0.5, 0.3, 0.1]
    )


def test_a_contour_interpolates_and_closes_along_the_border():
    contour = Contours(field_of([[0.9, 0.7, 0.5, 0.3, 0.1]] * 3)).at(0.55)
    assert contour.segments[~contour.on_border, :, 0] == pytest.approx(2.25)
    assert contour.area == pytest.approx(3 * 2.25)


@pytest.mark.parametrize(("centre", "pieces"), [(0.6, 1), (0.4, 2)])
def test_a_saddle_follows_its_own_cell(centre, pieces):
    field = field_of([[0.9, 0.5, 0.1], [0.5, centre, 0.5], [0.1, 0.5, 0.9]])
    contour = Contours(field).at(0.5)
    assert len(regions_of(subdivide(contour, field), contour)) == pieces


@pytest.mark.parametrize("seed", range(40))
def test_any_noise_gives_simple_loops_that_enclose_the_area(seed):
    random = np.random.default_rng(seed)
    table = random.random(random.integers(4, 14, 2))
    field = field_of(table if seed % 2 else np.round(table * 2) / 2)
    contour = Contours(field).at(0.5)
    regions = regions_of(subdivide(contour, field), contour)
    shape = shapely.MultiPolygon(
        [(outer.points, [hole.points for hole in holes]) for outer, *holes in regions]
    )
    assert shape.is_valid
    assert shape.area == pytest.approx(contour.area)
    inner = np.setdiff1d(np.arange(len(field.nodes)), field.border)
    assert (shapely.contains_xy(shape, *field.nodes[inner].T) == contour.solid[inner]).all()
