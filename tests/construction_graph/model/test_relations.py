"""A relation is one that holds for any dimensions, and not one that holds by chance."""

from collections import Counter

from designs import at, length, radius, width

from construction_graph import model
from construction_graph.model.construction import Numbers
from construction_graph.model.poses import Pose
from construction_graph.model.relations import Drawing, relations_of

NUMBERS = Numbers({"length": 20.0, "width": 20.0, "radius": 3.0})


def kinds(*shapes):
    return Counter(own.kind for own in relations_of(Drawing(shapes, NUMBERS)))


def test_a_rounded_rectangle_has_its_tangents_sides_and_equal_radii():
    found = kinds((model.Rectangle((length, width), radius), Pose()))
    assert [found[kind] for kind in ("tangent", "level", "upright", "equal")] == [8, 2, 2, 3]
    assert found["symmetric"] and not found["concentric"]


def test_what_two_numbers_make_equal_by_chance_is_no_relation():
    here, there = Pose(at(length, radius, 0)), Pose(at(width, radius, 0))
    assert kinds((model.Circle(length), here), (model.Circle(width), there)) == {}
    assert kinds((model.Circle(length), here), (model.Circle(width), here)) == {"concentric": 1}
    assert kinds((model.Circle(length), here), (model.Circle(length), there)) == {"equal": 1}


def test_slanted_sides_are_parallel_or_square():
    corners = (
        at(1, 1),
        at(length + 1, radius + 1),
        at(length - radius + 1, length + radius + 1),
        at(-radius + 1, length + 1),
    )
    found = kinds((model.Polygon(corners), Pose()))
    assert found["parallel"] == 2 and found["square"] and not found["level"]
