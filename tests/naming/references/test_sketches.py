"""A sketch is drawn anew, with or without labels, and extruded inside or outside the history."""

import math
import random
from itertools import pairwise

import numpy as np
import pytest
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism
from OCP.gp import gp_Vec
from parts import box, moved

import naming
from occbridge.kernel.motions import rotation
from occbridge.kernel.shapes import cells

from ..kit import RECTANGLE, carried, centre, chain, circle, follows, near, polyline, same, sheet

SQUARE = [(0, 0), (20, 0), (20, 20), (0, 20)]
STAIRS = [(0, 0), (40, 0), (40, 10), (25, 10), (25, 20), (10, 20), (10, 30), (0, 30)]
SIDES = {"front": (20, 0), "right": (40, 10), "back": (20, 20), "left": (0, 10)}
CORNER = 5 - 5 * math.sqrt(0.5)


@pytest.fixture(params=["extruded", "tracked whole"])
def pad(request):
    def build(face, height=10):
        if request.param == "extruded":
            return naming.extrude(naming.track(face, "sketch"), (0, 0, height), id="pad")
        return naming.track(BRepPrimAPI_MakePrism(face, gp_Vec(0, 0, height)).Shape(), "pad")

    return build


def middles(outline):
    return [tuple(np.add(a, b) / 2) for a, b in zip(outline, outline[1:] + outline[:1])]


def rounded(width):
    arc = [(width, 15), (width - CORNER, 20 - CORNER), (width - 5, 20)]
    corners = [(width - 5, 20), (0, 20), (0, 0), (width, 0), (width, 15)]
    return sheet(chain(arc, *pairwise(corners)))


def test_a_sketch_gains_holes(pad):
    window = polyline([(5, 5), (12, 5), (12, 12), (5, 12)])
    old, new = pad(sheet(RECTANGLE)), pad(sheet(RECTANGLE, window, circle((30, 10), 3)), 12)
    for z0, z1 in ((0, 0), (10, 12)):
        follows(old, new, 2, (20, 10, z0), (20, 10, z1))
    for side in SIDES.values():
        follows(old, new, 2, (*side, 5), (*side, 6))
        follows(old, new, 1, (*side, 10), (*side, 12))


@pytest.mark.parametrize("width", [40, 55])
def test_a_sketch_gains_a_rounded_corner(pad, width):
    old, new = pad(sheet(RECTANGLE)), pad(rounded(width))
    follows(old, new, 2, (20, 10, 10), (width / 2, 10, 10))
    for x, y in SIDES.values():
        follows(old, new, 2, (x, y, 5), (x * width / 40, y, 5))
    assert carried(old, near(old, 1, 40, 20, 5), new).status == "deleted"
    assert carried(new, near(new, 2, width - 1, 19, 5), old).status == "deleted"


@pytest.mark.parametrize("height", [10, 14])
@pytest.mark.parametrize(
    "teeth",
    [
        [(10, -4), (20, 0), (30, -4)],
        [(10, -3), (30, -3)],
        [(5, -1), (15, 3), (25, -1), (35, 3)],
        [(0, -3), (15, -3), (15, 2), (25, 2), (25, -3), (40, -3)],
    ],
)
def test_one_side_becomes_a_zigzag(pad, teeth, height):
    teeth = [(x + (x == 0) - (x == 40), y) for x, y in teeth]
    old, new = pad(sheet(RECTANGLE)), pad(sheet([(0, 0), *teeth, *RECTANGLE[1:]]), height)
    follows(old, new, 2, (20, 10, 10), (20, 10, height))
    for name in ("right", "back", "left"):
        follows(old, new, 2, (*SIDES[name], 5), (*SIDES[name], height / 2))
    assert carried(old, near(old, 2, 20, 0, 5), new).status in ("deleted", "ambiguous")


def test_a_notch_splits_a_side(pad):
    old, new = pad(sheet(RECTANGLE)), pad(sheet([(0, 0), (15, 0), (15, 4), (25, 4), (25, 0), *RECTANGLE[1:]]))
    follows(old, new, 2, (20, 0, 5), (7.5, 0, 5), (32.5, 0, 5), status="split")


@pytest.mark.parametrize("outline", [RECTANGLE, SQUARE, STAIRS], ids=["rectangle", "square", "stairs"])
@pytest.mark.parametrize("stretch", [1, 1.5])
def test_a_sketch_is_redrawn_from_another_corner_or_the_other_way_round(pad, outline, stretch):
    old, wider = pad(sheet(outline)), [(stretch * x, y) for x, y in outline]
    for start in range(4):
        for way in (1, -1):
            new = pad(sheet((wider[start:] + wider[:start])[::way]))
            follows(old, new, 2, (15, 10, 10), (15, 10, 10)) if outline is not STAIRS else None
            for before, after in zip(middles(outline), middles(wider)):
                follows(old, new, 2, (*before, 5), (*after, 5))
                follows(old, new, 1, (*before, 10), (*after, 10))


@pytest.mark.parametrize("seed", range(10))
def test_corners_move_and_the_sketch_is_perhaps_redrawn(pad, seed):
    dice = random.Random(seed)
    count = dice.randint(3, 7)
    outline = [
        (20 * math.cos(2 * math.pi * k / count), 15 * math.sin(2 * math.pi * k / count)) for k in range(count)
    ]
    edited = [
        (x + dice.uniform(-2, 2), y + dice.uniform(-2, 2)) if dice.random() < 0.6 else (x, y)
        for x, y in outline
    ]
    start = dice.randrange(count) if seed % 2 else 0
    old, new = pad(sheet(outline)), pad(sheet(edited[start:] + edited[:start]))
    for before, after in zip(middles(outline), middles(edited)):
        answer, wanted = carried(old, near(old, 2, *before, 5), new), near(new, 2, *after, 5)
        assert answer.status == "found" or (start and answer.status == "ambiguous")
        assert any(cell.IsSame(wanted) for cell in answer.cells)


@pytest.mark.parametrize("degrees", [10, 60, 90, 135])
def test_a_tracked_shape_is_turned(degrees):
    shapes = [box((5, 5, 0), (30, 20, 10))]
    shapes.append(moved(shapes[0], rotation(np.zeros(3), np.array([0.0, 0, 1]), math.radians(degrees))))
    old, new = (naming.track(shape, "box") for shape in shapes)
    for before, after in zip(old.cells(2), new.cells(2)):
        assert same(carried(old, before, new).cells, [after])


def holed(*holes):
    return sheet([(0, 0), (60, 0), (60, 20), (0, 20)], *(circle((x, 10), 2) for x in holes))


def test_like_holes_in_one_sketch(pad):
    old = pad(holed(10, 25, 40))
    for holes, ends in {
        (40, 10, 25): (10, 25, 40),  # listed in another order
        (12, 28, 44): (12, 28, 44),  # all moved
        (50, 25, 40): (50, 25, 40),  # one moved past the others
        (52, 10, 25, 40): (10, 25, 40),  # one more, in front
    }.items():
        for start, end in zip((10, 25, 40), ends):
            follows(old, pad(holed(*holes)), 2, (start, 10, 5), (end, 10, 5))
    assert carried(old, near(old, 2, 25, 10, 5), pad(holed(10, 40))).status == "deleted"
    assert carried(old, near(old, 2, 25, 10, 5), pad(holed(25, 40, 55))).status == "ambiguous"
    assert carried(old, near(old, 2, 10, 10, 5), pad(holed(45, 30, 15))).status == "ambiguous"


def test_labels_outlast_a_redrawing_that_nothing_else_would():
    def build(outline, side):
        face = sheet(outline)
        labels = {"grip": cells(face, 1)[side], "plate": face}
        return naming.extrude(naming.track(face, "sketch", labels), (0, 0, 10), id="pad")

    old, new = build(RECTANGLE, 1), build([(0, 0), (9, -7), (30, 5), (4, 40), (-20, 9)], 4)
    follows(old, new, 2, (40, 10, 5), (-10, 4.5, 5))
    assert "sketch:grip" in str(old.reference(near(old, 2, 40, 10, 5)))
    assert same(new.cells(label="grip"), [near(new, 2, -10, 4.5, 5)])
    assert same(new.cells(label="plate"), new.cells(role="start") + new.cells(role="end"))
    bare = naming.extrude(naming.track(sheet(RECTANGLE), "sketch"), (0, 0, 10), id="pad")
    follows(old, bare, 2, (40, 10, 5), (40, 10, 5), status="ambiguous")
    follows(bare, old, 2, (40, 10, 5), (40, 10, 5))


def test_a_label_finds_the_edge_that_a_wire_has_copied_and_refuses_a_stranger():
    own, stranger = cells(polyline([(40, 0), (40, 20)], closed=False), 1), cells(circle((0, 0), 1), 1)
    sketch = naming.track(sheet(RECTANGLE), "sketch", {"right": own})
    assert np.allclose(centre(*sketch.cells(1, label="right")), (40, 10, 0))
    with pytest.raises(naming.OperationError, match="not in the shape"):
        naming.track(sheet(RECTANGLE), "sketch", {"odd": stranger})
    with pytest.raises(naming.OperationError, match="both"):
        naming.track(sheet(RECTANGLE), "sketch", {"one": own, "other": own})
