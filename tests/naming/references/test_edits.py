"""References across changed parameters and changed histories."""

import random

import numpy as np
import pytest
from parts import box, rod

import naming

from ..kit import (
    RECTANGLE,
    Z_AXIS,
    block,
    carried,
    centre,
    drill,
    follows,
    mirror,
    near,
    same,
    sheet,
    shift,
    slotted,
    turn,
)

LOUD = ("deleted", "ambiguous")


@pytest.mark.parametrize("simplify", [False, True])
@pytest.mark.parametrize("length", [25, 50, 70])
def test_a_pad_grows_to_the_edge_of_its_block_and_past_it(length, simplify):
    def build(length):
        sketch = naming.track(
            sheet([(10, 10, 10), (10 + length, 10, 10), (10 + length, 30, 10), (10, 30, 10)]), "s"
        )
        return naming.fuse(block(), naming.extrude(sketch, (0, 0, 5), id="pad"), id="join", simplify=simplify)

    old, new = build(20), build(length)
    follows(old, new, 2, (20, 20, 15), (10 + length / 2, 20, 15))
    follows(old, new, 1, (30, 20, 15), (10 + length, 20, 15))
    follows(old, new, 0, (30, 10, 15), (10 + length, 10, 15))
    follows(old, new, 3, (0, 0, 0), (0, 0, 0))


def mirrored(length, simplify=False, moved=False):
    half = drill(block(size=(length, 40, 10)), "hole", length - 10, 20)
    if moved:
        half = naming.transform(half, shift(0, 0, 0), id="nudge")
    whole = naming.fuse(
        half, naming.transform(half, mirror((1, 0, 0)), id="mirror"), id="join", simplify=simplify
    )
    return naming.transform(whole, shift(0, 0, 0), id="place") if moved else whole


@pytest.mark.parametrize("simplify", [False, True])
@pytest.mark.parametrize(("before", "after"), [(False, False), (False, True), (True, False)])
def test_each_half_of_a_mirrored_body_keeps_its_faces(simplify, before, after):
    old, new = mirrored(30, simplify, before), mirrored(50, simplify, after)
    for side in (-1, 1):
        follows(old, new, 2, (side * 30, 20, 5), (side * 50, 20, 5))
        follows(old, new, 2, (side * 20, 20, 5), (side * 40, 20, 5))
        follows(old, new, 1, (side * 20, 20, 10), (side * 40, 20, 10))
        follows(old, new, 2, (side * 15, 20, 10), (side * 25, 20, 10)) if not simplify else None


def test_a_mirror_comes_and_goes():
    half, whole = drill(block(size=(30, 40, 10)), "hole", 20, 20), mirrored(30)
    follows(half, whole, 2, (30, 20, 5), (30, 20, 5))
    follows(whole, half, 2, (30, 20, 5), (30, 20, 5))
    assert carried(whole, near(whole, 2, -30, 20, 5), half).status == "deleted"


def test_every_copy_of_four_nested_mirrors_is_its_own():
    def build(size):
        body = block(corner=(1, 1, 1), size=(size, 2, 2))
        for k, plane in enumerate(
            [((1, 0, 0),), ((0, 1, 0),), ((0, 0, 1),), ((1, 0, 0), (20, 0, 0)), ((0, 1, 0), (0, 9, 0))]
        ):
            body = naming.fuse(body, naming.transform(body, mirror(*plane), id=f"m{k}"), id=f"j{k}")
        return body

    old, new = build(2), build(2.2)
    for solid in old.cells(3):
        follows(old, new, 3, centre(solid), centre(solid))


def test_one_tool_in_several_places_is_never_taken_for_another():
    def build(**places):
        body, tool = block(), naming.track(rod((10, 20, -1), 3, 20), "drill")
        for id, x in places.items():
            placed = naming.transform(tool, shift(x, 0, 0), id=f"at_{id}") if x else tool
            body = naming.cut(body, placed, id=id)
        return body

    old = build(a=0, b=15, c=30)
    follows(old, build(c=35, a=0), 2, (40, 20, 5), (45, 20, 5))
    follows(build(b=15), old, 2, (25, 20, 5), (25, 20, 5))
    for start, new in ((10, build(b=15)), (10, build(b=15, c=30)), (25, build(a=0, c=30)), (25, build(d=15))):
        assert carried(old, near(old, 2, start, 20, 5), new).status in LOUD
    one = build(b=15)
    assert carried(one, near(one, 2, 25, 20, 5), build(d=30)).status in LOUD


def test_a_hole_is_inserted_before_another():
    old, new = drill(block(), "old", 40, 20), drill(drill(block(), "new", 20, 20), "old", 42, 20)
    follows(old, new, 1, (40, 20, 10), (42, 20, 10))
    follows(old, new, 1, (43, 20, 5), (45, 20, 5))  # its seam
    follows(old, new, 0, (43, 20, 10), (45, 20, 10))
    answer = carried(new, near(new, 1, 20, 20, 10), old)
    assert answer.status == "deleted" and "new_tool" in answer.reason


@pytest.mark.parametrize("blend", [naming.fillet, naming.chamfer])
@pytest.mark.parametrize(
    "edges",
    [[(30, 0, 10)], [(30, 0, 10), (0, 20, 10)], [(30, 0, 10), (0, 20, 10), (0, 0, 5)], [(40, 20, 10)]],
)
def test_the_borders_and_corners_of_a_blend_follow_its_size(blend, edges):
    first = drill(block(), "hole", 40, 20)
    references = [str(first.reference(near(first, 1, *edge))) for edge in edges]

    def build(size, *holes):
        body = block()
        for x in holes:
            body = drill(body, f"extra{x}", x, 30)
        return blend(drill(body, "hole", 40, 20), references, size, id="blend")

    old, new = build(2), build(2.3, 15)
    for dimension in range(3):
        for cell in old.cells(dimension):
            answer = carried(old, cell, new)
            assert answer.status == "found"
            assert np.linalg.norm(centre(answer.cells[0]) - centre(cell)) < 0.6
            assert answer.cells[0].ShapeType() == cell.ShapeType()


def test_a_fillet_takes_every_piece_of_an_edge_that_was_split():
    plain = block()
    edge = plain.reference(near(plain, 1, 30, 0, 10))
    old, new = (naming.fillet(body, [edge], 2, id="round") for body in (plain, slotted(block(), "slot", 20)))
    follows(old, new, 2, (30, 0.6, 9.4), (10, 0.6, 9.4), (42, 0.6, 9.4), status="split")


@pytest.mark.parametrize("x", [2, 10, 28, 45, 54])
def test_each_piece_keeps_its_side_of_a_moving_slot(x):
    old, new = slotted(block(), "slot", 20), slotted(block(), "slot", x)
    for dimension, y in ((2, 20), (1, 0), (1, 40)):
        follows(old, new, dimension, (10, y, 10), (x / 2, y, 10))
        follows(old, new, dimension, (42, y, 10), (32 + x / 2, y, 10))


@pytest.mark.parametrize(("x", "gone", "left"), [(-2, 10, 42), (0, 10, 42), (56, 42, 10), (58, 42, 10)])
@pytest.mark.parametrize("floor", [5, -5])
def test_a_piece_that_vanishes_is_never_the_other_piece(x, gone, left, floor):
    def build(x):  # the hole changes sides, and must not draw the name along
        return drill(slotted(block(), "slot", x, floor=floor), "hole", gone, 20)

    old, new = build(20), build(x)
    for dimension, y, z in [(2, 20, 10), (1, 0, 10), *([(3, 20, 5)] if floor < 0 else [])]:
        assert carried(old, near(old, dimension, gone, y, z), new).status in LOUD
        follows(old, new, dimension, (left, y, z), (30, y, z))


def test_pieces_keep_their_names_when_the_body_is_mirrored_or_turned():
    old = drill(slotted(block(), "slot", 20), "bite", 45, 0, 5)
    for trsf in (mirror((1, 0, 0), (30, 0, 0)), turn(180, (30, 20, 0))):
        new = naming.transform(old, trsf, id="flip")
        for dimension in range(3):
            for cell in old.cells(dimension):
                assert same(carried(old, cell, new).cells, new.board.descendants(cell))


def crossed(x, y):
    return naming.cut(slotted(block(), "slot", x), block("cross", (-5, y, 4), (70, 4, 30)), id="across")


def test_the_quarters_of_a_face_between_two_slots():
    old, new = crossed(20, 10), crossed(40, 25)
    for start, end in zip([(10, 5), (42, 5), (10, 27), (42, 27)], [(20, 12), (52, 12), (20, 35), (52, 35)]):
        follows(old, new, 2, (*start, 10), (*end, 10))
    assert carried(old, near(old, 2, 10, 5, 10), crossed(-1, 10)).status in LOUD
    follows(old, slotted(block(), "slot", 20), 2, (10, 5, 10), (10, 20, 10), status="merged")
    follows(slotted(block(), "slot", 20), old, 2, (10, 20, 10), (10, 5, 10), (10, 27, 10), status="split")


def test_a_split_gives_all_the_pieces():
    whole, two = block(), slotted(block(), "a", 20, floor=-5)
    four = slotted(slotted(two, "b", 30, floor=-5), "c", 45, floor=-5)
    for dimension, y, z in ((3, 20, 5), (2, 20, 10), (1, 0, 10)):
        follows(whole, two, dimension, (30, y, z), (10, y, z), (42, y, z), status="split")
        follows(two, four, dimension, (42, y, z), (27, y, z), (39, y, z), (54, y, z), status="split")
        follows(two, four, dimension, (10, y, z), (10, y, z))
        follows(two, whole, dimension, (10, y, z), (30, y, z), status="merged")
        follows(four, two, dimension, (54, y, z), (42, y, z), status="merged")


def test_faces_that_become_one_are_merged_and_can_part_again():
    def build(height):
        return naming.fuse(block(), block("step", (60, 0, 0), (20, 40, height)), id="join", simplify=True)

    apart, level = build(6), build(10)
    follows(apart, level, 2, (30, 20, 10), (40, 20, 10), status="merged")
    follows(apart, level, 2, (70, 20, 6), (40, 20, 10), status="merged")
    follows(apart, level, 1, (80, 20, 6), (80, 20, 10))
    follows(level, apart, 2, (40, 20, 10), (30, 20, 10), (70, 20, 6), status="split")


def test_solids_merge_only_with_solids_that_stood_apart():
    def build(x):
        return naming.fuse(block(), block("boss", (x, 5, 5), (20, 9, 9)), id="join")

    follows(build(70), build(50), 3, (30, 20, 5), (30, 20, 5), status="merged")
    follows(build(50), build(70), 3, (30, 20, 5), (30, 20, 5), (80, 9, 9), status="split")
    follows(block(), build(50), 3, (30, 20, 5), (30, 20, 5))


def test_a_face_merged_from_many_says_so_when_it_cannot_list_its_pieces():
    def build(count, low=None):
        parts = [block(f"p{k}", (10 * k, 0, 0), (10, 10, 5 if k == low else 10)) for k in range(count)]
        return naming.fuse(*parts, id="join", simplify=True)

    old = build(6)
    follows(old, build(5), 2, (30, 5, 10), (25, 5, 10))
    assert carried(old, near(old, 2, 30, 5, 10), build(6, low=5)).status == "ambiguous"


@pytest.mark.parametrize("count", [1, 2, 7])
def test_occurrences_keep_their_names_when_the_count_changes(count):
    def row(count):
        holes = naming.linear_pattern(
            naming.track(rod((6, 20, -1), 2, 20), "hole"), (8, 0, 0), count, id="row"
        )
        return naming.cut(block(), holes, id="drill")

    def ring(count):
        holes = naming.circular_pattern(
            naming.track(rod((15, 0, -1), 2, 20), "hole"), Z_AXIS, count, id="ring"
        )
        return naming.cut(block(corner=(-30, -20, 0)), holes, id="drill")

    def on_ring(k, count):
        return 15 * np.cos(2 * np.pi * k / count), 15 * np.sin(2 * np.pi * k / count), 10

    for build, place in ((row, lambda k, count: (6 + 8 * k, 20, 10)), (ring, on_ring)):
        old, new = build(4), build(count)
        for k in range(4):
            if k < count:
                follows(old, new, 1, place(k, 4), place(k, count))
            else:
                assert carried(old, near(old, 1, *place(k, 4)), new).status == "deleted"


def test_a_grid_changes_both_counts_and_leaves_places_out():
    def build(columns, rows):
        pin = naming.track(rod((5, 5, 5), 2, 10), "pin")
        row = naming.pattern(pin, [shift(10 * k, 0, 0) if k in columns else None for k in range(5)], id="row")
        return naming.fuse(block(), naming.linear_pattern(row, (0, 10, 0), rows, id="rows"), id="join")

    old, new = build([0, 1, 2], 3), build([2, 3], 2)
    follows(old, new, 2, (25, 15, 15), (25, 15, 15))
    follows(old, new, 2, (25, 5, 15), (25, 5, 15))
    for place in ((5, 5), (5, 15), (15, 5), (25, 25)):
        assert carried(old, near(old, 2, *place, 15), new).status in LOUD
    assert carried(old, near(old, 2, 5, 5, 15), build([2], 1)).status == "deleted"


@pytest.mark.parametrize("patterned", [True, False])
def test_the_lands_between_patterned_slots(patterned):
    def build(count, start):
        tools = [block(f"slot{k}", (start + 8 * k, -5, 5), (2, 50, 9)) for k in range(count)]
        if patterned:
            tools = [naming.linear_pattern(tools[0], (8, 0, 0), count, id="row")]
        return naming.cut(block(), *tools, id="slots")

    old, new = build(4, 5), build(5, 13)  # each slot now stands where the next one stood
    for k in range(3):
        follows(old, new, 2, (10 + 8 * k, 20, 10), (18 + 8 * k, 20, 10))


def test_a_stack_of_pads_each_on_the_last():
    def build(width, heights):
        body = naming.extrude(
            naming.track(sheet([(0, 0), (width, 0), (width, 20), (0, 20)]), "s"), (0, 0, 5), id="base"
        )
        last = "base"
        for id, height in heights.items():
            top = naming.extract(body, body.cells(made_by=last, role="end"), id=f"on_{id}")
            body, last = naming.fuse(body, naming.extrude(top, (0, 0, height), id=id), id=f"add_{id}"), id
        return body

    old, new = build(40, dict.fromkeys("abcde", 2)), build(50, dict.fromkeys("abcde", 3))
    for k in range(5):
        follows(old, new, 2, (40, 10, 6 + 2 * k), (50, 10, 6.5 + 3 * k))
    follows(old, build(40, dict.fromkeys("abxcde", 2)), 2, (20, 10, 15), (20, 10, 17))


@pytest.mark.parametrize("operation", ["shell", "offset", "draft"])
def test_references_pass_through_operations_that_move_faces(operation):
    def build(size):
        pad = naming.extrude(naming.track(sheet(RECTANGLE), "s"), (0, 0, 10), id="pad")
        return {
            "shell": lambda: naming.shell(pad, pad.cells(role="end"), -size, id="op"),
            "offset": lambda: naming.offset(pad, size, id="op"),
            "draft": lambda: naming.draft(pad, pad.cells(role="side"), size, Z_AXIS, id="op"),
        }[operation]()

    old, new = build(2), build(2.2)
    for dimension in range(3):
        for cell in old.cells(dimension):
            follows(old, new, dimension, centre(cell), centre(cell))


@pytest.mark.parametrize("seed", range(12))
def test_features_in_any_order_give_the_same_cells_the_same_names(seed):
    dice = random.Random(seed)

    def tool():
        corner = [dice.uniform(-3, 55), dice.uniform(-3, 35), dice.uniform(-3, 9)]
        if dice.random() < 0.4:
            return rod(corner, dice.uniform(3, 12), 20)
        return box(corner, [dice.uniform(2, 12), dice.choice([9, 60]), 20])

    def build(order):
        body = block()
        for k in order:
            body = naming.cut(body, naming.track(tools[k], f"tool{k}"), id=f"cut{k}")
        return body

    tools = [tool() for _ in range(5)]
    old, new = build(range(5)), build(dice.sample(range(5), 5))
    for dimension in range(4):
        for cell in old.cells(dimension):
            answer = carried(old, cell, new)
            assert answer.status == "found"
            assert np.allclose(centre(answer.cells[0]), centre(cell), atol=1e-5)
