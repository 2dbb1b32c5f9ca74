"""One edit of a recovered model gives the part that its designer would have got."""

import math

import pytest
from parts import volume

from construction_graph import ranges, recover
from naming import OperationError
from occbridge.boundary.part import Part

b = pytest.importorskip("build123d")
LOW = b.Align.CENTER, b.Align.CENTER, b.Align.MIN


def lid(length):
    plate = b.extrude(b.chamfer(b.Rectangle(length, 52.3).vertices(), 4), 3)
    return plate - b.GridLocations(length - 16, 52.3 - 16, 2, 2) * b.Cylinder(2.25, 20)


def header(count):
    cells = b.GridLocations(2.54, 0, count, 1) * b.extrude(
        b.chamfer(b.Rectangle(2.54, 2.54).vertices(), 0.3), 2.5
    )
    pin = b.chamfer(
        (pin := b.Pos(Z=-3) * b.Box(0.6, 0.6, 11, align=LOW)).edges().group_by(b.Axis.Z)[-1], 0.15
    )
    return b.Part() + cells + b.GridLocations(2.54, 0, count, 1) * pin


def shroud(count):
    """Two slots in one wall stay by the end pins, and three feet at the ends and in the middle."""
    length = 2.5 * count + 6.3
    box = b.Box(length, 6, 7, align=LOW) - b.Pos(Z=2) * b.Box(length - 1.8, 4, 7, align=LOW)
    box -= b.Pos(0, -2.5, 3) * b.GridLocations(2.5 * count - 3, 0, 2, 1) * b.Box(1.5, 2, 7, align=LOW)
    box += b.Pos(0, 2, -0.3) * b.GridLocations(length / 2 - 2, 0, 3, 1) * b.Cylinder(0.5, 1, align=LOW)
    pin = b.Pos(Z=-3.4) * b.Box(0.64, 0.64, 9.4, align=LOW)
    return box + b.GridLocations(2.5, 0, count, 1) * b.chamfer(pin.edges().group_by(b.Axis.Z)[-1], 0.2)


def socket(count):
    cells = b.Pos(Z=2) * b.GridLocations(2.5, 0, count, 1) * b.Box(1, 1.2, 7, align=LOW)
    block = b.Box(2.5 * count + 0.4, 3, 8, align=LOW) - cells
    rims = block.faces().sort_by(b.Axis.Z)[-1].inner_wires()
    return b.chamfer([edge for rim in rims for edge in rim.edges()], 0.3)


def staggered(count):
    """Legs on alternate sides, and a hole for each."""
    leg, holes = b.Box(0.6, 2, 0.3, align=LOW), b.GridLocations(2, 0, 2 * count - 1, 1) * b.Cylinder(0.5, 9)
    left, right = (
        b.Pos(0, 2 * y, 1.5 + y) * b.GridLocations(4, 0, count - (y < 0), 1) * leg for y in (1, -1)
    )
    return b.Box(4 * count - 1.3, 2.6, 3, align=LOW) + left + right - holes


def flange(plate):
    return b.Cylinder(50, plate, align=LOW) + b.Cylinder(23, plate + 17, align=LOW) - b.Cylinder(12.5, 99)


def splined(root):
    return b.extrude(b.Circle(root / 2) + b.PolarLocations(20, 7) * b.Rectangle(10, 4), 6)


def link(centres):
    sine = (11 - 6) / centres
    side = [(x + r * sine, r * math.sqrt(1 - sine**2)) for x, r in ((0, 11), (centres, 6))]
    web = b.Polygon(*[(x, -y) for x, y in side], *side[::-1], align=None)
    return b.extrude(web + b.Circle(11) + b.Pos(centres, 0) * b.Circle(6) - b.Circle(5), 4)


def tube(wall):
    outer = b.RectangleRounded(50, 30, 6)
    return b.extrude(outer - b.offset(outer, -wall), 80)


def flatted_shaft(diameter):
    return b.extrude(b.Circle(diameter / 2) - b.Pos(15, 0) * b.Rectangle(20, 40), 30)


def dome(rise):
    return b.extrude(b.Ellipse(20, rise) & b.Pos(0, 20) * b.Rectangle(60, 40), 6)


def stop(length):
    corners = (0, 0), (length, 0), (length, 17), (length - 7, 20), (0, 20)
    return b.extrude(b.Polygon(*corners, align=None), 9)


@pytest.mark.parametrize(
    ("make", "name", "old", "new", "word"),
    [
        (lid, "base_length", 81.7, 110, "edge_margin = 8.0"),
        (header, "pin_count", 3, 5, "pin_pitch"),
        (shroud, "pin_count", 3, 5, "pin_size = 0.64"),
        (socket, "slot_count", 3, 6, "of_length("),
        (staggered, "pin_count", 3, 4, "2 * pin_count - 1"),
        (flange, "flange_length", 9, 14, "hub_length = 17.0"),
        (splined, "base_diameter", 40, 36, "root_x"),
        (link, "base_length", 47, 60, "hull of two circles"),
        (tube, "wall_thickness", 2.5, 4, "corner_radius"),
        (flatted_shaft, "base_diameter", 13, 17, "sqrt("),
        (dome, "base_minor_radius", 9, 14, "EllipticalCenterArc"),
        (stop, "base_length", 43.6, 60, "chamfer_length = 7.0"),
    ],
)
def test_one_edit_gives_the_sibling(make, name, old, new, word):
    recovery = recover(make(old), variants=0)
    assert word in recovery.script + recovery.to_dict()["construction"]["operations"][0]["description"]
    name = next(
        own for own in (name, *recovery.graph.parameters) if recovery.graph.parameters.get(own) == old
    )
    edited, sibling = recovery.graph.with_parameters(**{name: new}), Part(make(new).solid().wrapped)
    exec(edited.script(), names := {})
    for shape in (edited.replay().shape, names["result"].wrapped):
        assert Part(shape).volume == pytest.approx(sibling.volume, rel=1e-6)


def wedge_with_a_boss():
    wedge = b.extrude(b.Polygon((0, 0), (60, 0), (60, 8), (22, 27), (0, 27), align=None), 30)
    slope = b.Plane(max(wedge.faces(), key=lambda face: face.normal_at().dot(b.Vector(1, 2, 0))))
    return wedge + slope * b.Cylinder(6, 4, align=LOW) - slope * b.Cylinder(2.5, 12)


def test_what_stands_on_a_slanted_face_stays_on_it():
    graph = recover(wedge_with_a_boss(), variants=0).graph
    faces = len(Part(graph.replay().shape).faces)
    for name, value in graph.parameters.items():
        edited = Part(graph.with_parameters(**{name: 1.03 * value}).replay().shape)
        assert len(edited.faces) == faces, name
    (height,) = (name for name, value in graph.parameters.items() if value == 4)
    assert height.startswith("boss")


def test_the_sides_of_a_link_have_no_angle_even_if_that_is_round():
    parameters = recover(link(44.17), variants=0).graph.parameters  # they lean by 6.4997°
    assert not [name for name in parameters if "angle" in name]


def test_a_thin_floor_is_stated_and_not_the_depth_of_its_pocket():
    box = b.Box(40, 30, 20, align=LOW) - b.Pos(Z=2) * b.Box(34, 24, 20, align=LOW)
    assert sorted(recover(box, variants=0).graph.parameters.values()) == [2, 3, 20, 30, 40]


def test_like_sizes_are_told_apart_by_a_word_and_end_corners_need_no_points():
    outline = b.chamfer(b.Rectangle(60, 30).vertices().group_by(b.Axis.X)[0], 5)
    outline = b.chamfer(outline.vertices().group_by(b.Axis.X)[-1], 2)
    script = (recovery := recover(b.extrude(outline, 4), variants=0)).script
    sizes = {value: name for name, value in recovery.graph.parameters.items() if "chamfer" in name}
    assert sizes in (
        {5: "chamfer_size", 2: "small_chamfer_size"},
        {2: "chamfer_size", 5: "large_chamfer_size"},
    )
    assert script.count(".vertices().group_by(") == 2


def test_an_inch_part_is_written_in_inches_and_a_clearance_hole_says_so():
    plate = b.Box(2.5 * b.IN, 1.375 * b.IN, 3 / 16 * b.IN) - b.Cylinder(0.266 * b.IN / 2, 20)
    script = recover(plate).script
    assert "base_thickness = 3 / 16 * IN" in script
    assert "base_length = 2.5 * IN" in script
    assert "= 0.266 * IN  # 1/4-20 UNC free clearance" in script


def test_a_level_that_two_holes_share_by_chance_does_not_tie_them():
    drill = b.Pos(-9, -6, 12) * b.Cylinder(2, 8) + b.Pos(-9, -6, 7.4) * b.Cone(0, 2, 1.2)
    block = b.Box(40, 30, 16, align=LOW) - drill - b.Pos(16, 4, 8) * b.Rot(Y=90) * b.Cylinder(3, 8)
    graph = (recovery := recover(block)).graph
    (name,) = (name for name, value in graph.parameters.items() if value == 16)
    holes = [own for own in recovery.to_dict()["construction"]["operations"] if own["type"] == "hole"]
    assert [own["description"] for own in holes] == ["cut Ø4 hole, revolved"]
    assert volume(graph.with_parameters(**{name: 24}).replay()) == pytest.approx(block.volume + 40 * 30 * 8)


@pytest.fixture(scope="module")
def pocketed():
    return recover(b.Box(60, 40, 10, align=LOW) - b.Pos(-14, 0, 7) * b.Cylinder(4, 9, align=LOW)).graph


def test_an_edit_that_breaks_the_model_names_the_operation(pocketed):
    (place,) = (name for name in pocketed.parameters if name in ("hole_x", "hole_margin"))
    with pytest.raises(OperationError, match=r"hole.*no longer cuts"):
        pocketed.with_parameters(**{place: 150}).replay()
    with pytest.raises(OperationError, match=r"base.*changed sides"):
        pocketed.with_parameters(base_thickness=-2).replay()


def test_a_range_ends_where_a_face_goes(pocketed):
    low, high, below, above = ranges(pocketed, "base_width")["base_width"]
    assert (below, above) == (None, None)
    assert low < 14 < 119 < high
    low, high, below, above = ranges(pocketed, "hole_diameter")["hole_diameter"]
    assert (below, above, high >= 24) == (None, None, True)
    (name,) = (name for name, value in pocketed.parameters.items() if value == 3)
    assert ranges(pocketed.with_parameters(**{name: 6}), name)[name][1::2] == (
        pytest.approx(9.9, abs=0.1),
        "it has 7 faces, not 8",
    )


def test_the_ends_of_a_bar_through_a_ball_are_also_mirrored_and_turned():
    graph = recover(b.Sphere(20) + b.Box(60, 10, 14)).graph
    scripts = [graph.script(tree) for tree in graph.trees()]
    assert [("mirror(" in own, "PolarLocations" in own) for own in scripts] == [
        (False, False),
        (True, False),
        (False, True),
    ]


def test_a_row_that_a_slot_notches_is_one_row_and_the_slot():
    row = b.Box(70, 30, 4) + b.Pos(Z=7) * b.GridLocations(12, 0, 5, 1) * b.Box(5, 20, 10)
    graph = recover(row - b.Pos(0, 2, 12) * b.Box(30, 4, 8)).graph
    assert [operation.kind for operation in graph.trees()[0]] == ["add", "add", "cut"]
    assert [value for name, value in graph.parameters.items() if "count" in name] == [5]


@pytest.mark.parametrize(
    ("places", "wanted"),
    [
        (b.PolarLocations(31, 4, 45), "hole_circle_diameter = 62.0"),
        (b.GridLocations(31, 31, 2, 2), "hole_spacing = 31.0"),
    ],
)
def test_four_holes_are_a_circle_or_a_square_by_which_size_is_round(places, wanted):
    plate = b.Box(90, 74, 5) - b.Cylinder(11, 5) - places * b.Cylinder(1.7, 5)
    assert wanted in recover(plate, variants=0).script
