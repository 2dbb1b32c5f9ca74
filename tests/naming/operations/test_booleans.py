import random

import numpy as np
import pytest
from OCP.Bnd import Bnd_Box
from OCP.BRepAlgoAPI import BRepAlgoAPI_Common
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepBuilderAPI import BRepBuilderAPI_Copy
from parts import ball, box, rod, volume

import naming
from occbridge.kernel.shapes import cells, compound

from ..kit import RECTANGLE, assert_complete, block, centre, drill, dump, near, same, sheet, slotted, tally


def bounds(cell):
    hull = Bnd_Box()
    BRepBndLib.AddOptimal_s(cell, hull, False, False)
    return np.array([hull.CornerMin().Coord(), hull.CornerMax().Coord()])


def assert_ancestors_are_overlaps(inputs, body):
    for dimension in range(4):
        olds = [(cell, bounds(cell)) for source in inputs for cell in cells(source.shape, dimension)]
        for new in cells(body.shape, dimension):
            low, high = bounds(new)
            depths = ((old, np.minimum(high, own[1]) - np.maximum(low, own[0])) for old, own in olds)
            close = [
                old for old, depth in depths if depth.min() > -1e-4 and (depth > 1e-4).sum() >= dimension
            ]
            commons = (BRepAlgoAPI_Common(*(BRepBuilderAPI_Copy(c).Shape() for c in (o, new))) for o in close)
            wanted = [old for old, common in zip(close, commons) if cells(common.Shape(), dimension)]
            assert same(body.board.ancestors(new), wanted)


def on_grid(dice, id):
    corner, size = [5 * dice.randint(0, 3) for _ in range(3)], [5 * dice.randint(1, 3) for _ in range(3)]
    return naming.track(box(corner, size) if dice.random() < 0.7 else rod(corner, 5, size[2]), id)


@pytest.mark.parametrize("seed", [*range(20), 119, 120])
def test_ancestors_are_the_cells_that_overlap(seed):
    dice = random.Random(seed)
    inputs = [block(size=(15, 15, 10)), *(on_grid(dice, f"tool{k}") for k in range(dice.randint(1, 3)))]
    operation = (naming.fuse, naming.cut, naming.common, naming.split)[seed % 4]
    options = {"simplify": True} if seed % 3 == 0 and operation is not naming.split else {}
    untouched = [dump(body.shape) for body in inputs]
    body = operation(*inputs, id="op", **options)
    assert untouched == [dump(body.shape) for body in inputs]
    assert_complete(body.board, inputs, body)
    assert_ancestors_are_overlaps(inputs, body)


def test_a_fuse_knows_which_solid_swallowed_which():
    inputs = [
        block(size=(9, 9, 9)),
        block("far", (20, 0, 0), (9, 9, 9)),
        naming.track(ball((24, 4, 4), 2), "in"),
    ]
    body = naming.fuse(*inputs, id="all")
    assert tally(body.board, 3)["merged"] == 1
    assert_ancestors_are_overlaps(inputs, body)


@pytest.mark.parametrize("operation", [naming.cut, naming.common])
def test_solids_are_followed_through_a_simplified_boolean(operation):
    pair = naming.track(compound([box((0, 0, 0), (9, 9, 9)), box((20, 0, 0), (9, 9, 9))]), "pair")
    inputs = [pair, block("bar", (-5, 3, -1), (50, 2, 20)), block("beside", (-5, 5, -1), (50, 1, 20))]
    assert_ancestors_are_overlaps(inputs, operation(*inputs, id="op", simplify=True))


def test_simplify_merges_curved_faces_and_leaves_its_input_alone():
    stack = naming.fuse(*(naming.track(rod((0, 0, z), 4, 10), f"rod{z}") for z in (0, 5)), id="stack")
    before = dump(stack.shape)
    body = naming.simplify(stack, id="clean")
    assert dump(stack.shape) == before
    assert len(body.cells(2)) == 3
    assert tally(body.board, 2)["merged"] == 1
    assert_complete(body.board, [stack], body)
    assert_ancestors_are_overlaps([stack], body)


def test_an_empty_result_deletes_every_cell_and_can_be_built_on():
    small, large = block(size=(1, 1, 1)), block("large", (-1, -1, -1), (5, 5, 5))
    empty = naming.cut(small, large, id="all", simplify=True)
    assert {event.kind for event in empty.board} == {"deleted"}
    assert empty.resolve(small.reference(small.cells(2)[0])).status == "deleted"
    tool = block("tool")
    assert volume(naming.fuse(empty, tool, id="again")) == pytest.approx(volume(tool))
    assert (
        naming.cut(empty, tool, id="again").cells(3) == naming.common(tool, empty, id="again").cells(3) == []
    )


def test_no_tool_changes_nothing():
    assert {event.kind for event in naming.cut(block(), id="none").board} == {"unchanged"}


def test_a_section_edge_is_generated_by_the_two_faces_that_cross_in_it():
    body = drill(block(), "hole", 20, 20)
    plate, tool = body.history[:2]
    rim = near(body, 1, 20, 20, 10)
    (event,) = (event for event in body.board if same(event.after, [rim]))
    assert same(event.generators, [near(plate, 2, 30, 20, 10), near(tool, 2, 20, 20, 20)])


def test_faces_away_from_a_cut_are_unchanged():
    assert tally(slotted(block(), "slot", 20).board, 2) == {
        "unchanged": 3,
        "modified": 5,
        "split": 1,
        "deleted": 3,
    }


def test_the_occurrences_of_a_pattern_may_overlap():
    row = naming.linear_pattern(block(size=(10, 10, 10)), (5, 0, 0), 3, id="row")
    assert volume(naming.fuse(row, id="joined")) == pytest.approx(2000)
    assert volume(naming.cut(block("plate"), row, id="cut")) == pytest.approx(24000 - 2000)


@pytest.mark.parametrize("way", ["track", "extract", "extrude", "fillet"])
def test_overlapping_members_cut_however_they_came_together(way):
    row = naming.linear_pattern(block("peg", (5, 5, 5), (10, 10, 10)), (5, 0, 0), 3, id="row")
    floors = [face for face in row.cells() if abs(centre(face)[2] - 5) < 1e-9]
    tool = {
        "track": lambda: naming.track(row.shape, "tool"),
        "extract": lambda: naming.extract(row, row.cells(3), id="tool"),
        "extrude": lambda: naming.extrude(naming.extract(row, floors, id="floors"), (0, 0, 10), id="tool"),
        "fillet": lambda: naming.fillet(row, [near(row, 1, 10, 5, 15)], 1, id="tool"),
    }[way]()
    plate = block()
    result = naming.cut(plate, tool, id="pocket")
    assert volume(result.shape) == pytest.approx(60 * 40 * 10 - 20 * 10 * 5)
    assert_complete(result.board, [plate, tool], result)


def test_tracked_solids_that_share_a_face_keep_sharing_it():
    halves = naming.split(block(), block("knife", (30, -5, -5), (50, 50, 50)), id="halve")
    result = drill(naming.track(halves.shape, "halves"), "hole", 10, 10)
    assert (len(result.cells(3)), len(result.cells())) == (2, 12)


def test_a_failure_names_the_operation_and_the_cause():
    with pytest.raises(naming.OperationError, match=r"'mix'.*sheets") as caught:
        naming.cut(block(), naming.track(sheet(RECTANGLE), "sheet"), id="mix")
    assert caught.value.id == "mix"


def test_an_untracked_shape_is_refused_with_advice():
    with pytest.raises(TypeError, match=r"naming\.track"):
        naming.cut(block(), box((0, 0, 0), (1, 1, 1)), id="cut")
