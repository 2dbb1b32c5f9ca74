from parts import box, cut, flange, fuse, prism, rod
from stages import dimensioned, searched, through_pickle

from construction_graph import model, recover
from construction_graph.design.design import dimension
from construction_graph.design.style import ROUNDED
from occbridge.boundary.maximal import maximal_boundary
from occbridge.boundary.part import Part


def test_a_design_names_its_numbers_and_survives_a_pickle():
    design = through_pickle(dimensioned(flange()))
    assert [boolean.id for boolean in design.booleans] == ["base", "hole"]
    assert {
        "hole_count": 6,
        "hole_diameter": 6,
        "hole_circle_diameter": 80,
    }.items() <= design.dimensions.values.items()


def test_a_variant_leaves_nothing_in_the_design_that_the_next_one_starts_from():
    first, others = dimensioned(flange()), [searched(flange(count)) for count in (5, 7)]
    variants = [dimension(other, ROUNDED, first) for other in others]
    assert [max(v for v in own.dimensions.values.values() if type(v) is int) for own in variants] == [6, 7]
    assert not (first.dimensions.offers or first.dimensions.regularities or first.dimensions.loci)


def test_two_sketches_on_one_slanted_wall_keep_it_in_an_edit():
    wedge = prism([(0, 0, 0), (41.3, 0, 0), (0, 29.7, 0)], (0, 0, 5))
    corner = prism([(41.3, 0, 5), (28.91, 8.91, 5), (26, 0, 5)], (0, 0, 7))
    graph = recover(shape := fuse(wedge, corner)).graph
    for name, value in graph.parameters.items():
        assert len(graph.with_parameters(**{name: 1.03 * value}).replay().cells(2)) == len(
            maximal_boundary(Part(shape))
        )


def test_a_counterbore_under_a_ledge_is_not_written_as_a_hole_that_would_cut_it():
    block = cut(box((0, 0, 0), (40, 30, 12)), rod((9, 15, 0), 2, 12), rod((9, 15, 8), 4, 4))
    hooked = fuse(block, box((30, 0, 12), (10, 30, 9)), box((12.9, 0, 18), (20, 30, 3)))
    assert [
        any(isinstance(own.solid, model.Hole) for own in dimensioned(shape).booleans)
        for shape in (block, hooked)
    ] == [True, False]
