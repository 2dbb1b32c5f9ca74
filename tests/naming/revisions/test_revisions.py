import random

import numpy as np
import pytest
from parts import EXAMPLES, ball, box, cut, drilled_plate, flange, moved, random_motion, rod

import naming
import occbridge
from occbridge.kernel.motions import rotation, translation

from ..kit import Z_AXIS, assert_complete, block, centre, drill, near, same, sheet, slotted


def fates(old, new):
    revision = naming.diff(old, new)
    assert_complete(revision.board, [revision.old], revision.new)
    return {fate: len(events) for fate, events in revision.faces.items() if events}


def carry(old, new, dimension, *place):
    revision = naming.diff(old, new)
    return revision.carry(str(revision.old.reference(near(revision.old, dimension, *place))))


def rounded(radius):
    plain = block()
    return naming.fillet(plain, [near(plain, 1, 30, 0, 10)], radius, id="round")


def drafted():
    plain = block()
    return naming.draft(plain, [near(plain, 2, 0, 20, 5)], 5, Z_AXIS, id="draft")


GRID = [(10 + 8 * i, 10 + 8 * j) for i in range(6) for j in range(4)]
CASES = {
    "nothing": (flange, flange, {"stayed": 13}),
    "a hole moves": (
        lambda: drilled_plate([(10, 10), (50, 30)]),
        lambda: drilled_plate([(10, 10), (70, 40)]),
        {"stayed": 5, "moved": 1, "changed": 2},
    ),
    "all holes move": (
        lambda: drilled_plate(GRID),
        lambda: drilled_plate(np.add(GRID, (1, 0))),
        {"stayed": 4, "moved": 24, "changed": 2},
    ),
    "longer": (block, lambda: block(size=(80, 40, 10)), {"stayed": 1, "moved": 1, "changed": 4}),
    "a slot comes": (
        block,
        lambda: slotted(block(), "s", 20),
        {"stayed": 3, "changed": 2, "split": 1, "came": 3},
    ),
    "a slot goes": (
        lambda: slotted(block(), "s", 20),
        block,
        {"stayed": 3, "changed": 2, "merged": 1, "went": 3},
    ),
    "a slot moves": (
        lambda: slotted(block(), "s", 20),
        lambda: slotted(block(), "s", 40),
        {"stayed": 3, "moved": 3, "changed": 4},
    ),
    "a wider hole": (
        lambda: drill(block(), "h", 20, 20),
        lambda: drill(block(), "h", 20, 20, 5),
        {"stayed": 4, "changed": 3},
    ),
    "another radius": (lambda: rounded(4), lambda: rounded(2), {"stayed": 2, "changed": 5}),
    "a draft": (block, drafted, {"stayed": 2, "changed": 4}),
    "a larger ball": (lambda: ball((0, 0, 0), 4), lambda: ball((0, 0, 0), 5), {"changed": 1}),
    "shifted": (block, lambda: block(corner=(3, 0, 0)), {"moved": 6}),
}


@pytest.mark.parametrize("case", CASES)
def test_the_fate_of_faces(case):
    old, new, wanted = CASES[case]
    assert fates(old(), new()) == wanted


def test_a_face_stays_when_only_its_outline_is_divided_otherwise():
    whole = naming.track(rod((0, 0, 0), 5, 10), "rod")
    knife = naming.track(sheet([(0, -9, 1e-3), (0, 9, 1e-3), (0, 9, 20), (0, -9, 20)]), "knife")
    scored = naming.split(whole, knife, id="score")
    bottom = near(whole, 2, 0, 0, 0)
    assert any(same(event.before, [bottom]) for event in naming.diff(whole, scored).faces["stayed"])
    turned = naming.track(moved(whole.shape, rotation(np.zeros(3), np.eye(3)[2], 1.0)), "rod")
    assert fates(whole, turned) == {"stayed": 3}


def test_references_are_carried():
    old, new = (
        slotted(drill(block(), "h", 10, 10), "s", 20),
        slotted(drill(block(size=(70, 40, 10)), "h", 12, 30), "s", 40),
    )
    for dimension, start, end in [
        (2, (10, 20, 10), (20, 20, 10)),
        (2, (42, 20, 10), (57, 20, 10)),
        (1, (10, 10, 10), (12, 30, 10)),
        (0, (60, 40, 0), (70, 40, 0)),
        (3, (0, 0, 0), (0, 0, 0)),
    ]:
        answer = carry(old.shape, new.shape, dimension, *start)
        assert answer.status == "found" and same(answer.cells, [near(new, dimension, *end)])
    assert carry(block(), new, 2, 30, 20, 10).status == "split"
    assert carry(old, block(), 2, 10, 20, 10).status == "merged"
    assert carry(old, block(), 1, 10, 10, 10).status == "deleted"


def test_the_two_edges_of_a_notch_are_not_swapped_when_it_moves_far():
    old, new = (drill(block(), "notch", x, -1, 4) for x in (10, 45))
    for side in (-1, 1):
        answer = carry(old.shape, new.shape, 1, 10 + side * 3.9, 0, 5)
        assert same(answer.cells, [near(new, 1, 45 + side * 3.9, 0, 5)])


def test_a_doubtful_match_is_ambiguous():
    old, new = drilled_plate([(40, 30), (60, 30)]), drilled_plate([(50, 20), (50, 40)])
    for dimension, z in ((2, 2), (1, 4)):
        answer = carry(old, new, dimension, 40, 30, z)
        assert answer.status == "ambiguous" and len(answer.cells) == 2
    assert carry(flange(), moved(flange(), random_motion(1)), 2, 40, 0, 4).status == "ambiguous"


def test_a_face_that_moves_and_splits_at_once_is_never_just_one_piece():
    def build(x):
        pocket = naming.cut(block(), block("tool", (x, 5, 6), (10, 30, 9)), id="pocket")
        return naming.track(
            naming.fuse(pocket, block("rib", (33, 25, 2), (25, 2, 12)), id="join").shape, "part"
        )

    old, new = build(10), build(40)
    floor, pieces = near(old, 2, 15, 20, 6), [near(new, 2, 45, y, 6) for y in (15, 31)]
    for answer in (naming.diff(old, new).carry(old.reference(floor)), new.resolve(old.reference(floor))):
        assert answer.status in ("split", "ambiguous")
        assert all(any(cell.IsSame(piece) for cell in answer.cells) for piece in pieces)


@pytest.mark.parametrize("seed", range(3))
def test_a_part_that_was_exported_elsewhere_is_aligned(seed):
    motion = random_motion(seed)
    old, new = (
        drilled_plate([(10, 10), (50, 20)]),
        moved(drilled_plate([(10, 10), (50, 20), (70, 40)]), motion),
    )
    assert np.allclose(naming.diff(old, new).motion, motion, atol=1e-6)
    assert fates(old, new) == {"moved": 6, "changed": 2, "came": 1}


@pytest.mark.parametrize("seed", range(8))
def test_geometry_agrees_with_the_tracked_board_of_a_cut(seed):
    dice = random.Random(seed)
    old = naming.track(occbridge.read(EXAMPLES / "bracket.step").parts[0].shape, "part")
    place = centre(dice.choice(old.cells(0))) + [dice.uniform(-4, -1) for _ in range(3)]
    tool = box(place, (5, 6, 7)) if seed % 2 else rod(place, 4, 9)
    new = naming.cut(old, naming.track(tool, "tool"), id="cut")
    board = naming.diff(old, moved(new.shape, translation(np.zeros(3)))).board
    numbers = {hash(face): number for number, face in enumerate(new.cells(2))}
    for face in old.cells(2):
        if tracked := new.board.descendants(face):
            assert sorted(board._after.locate(f)[1] for f in board.descendants(face)) == sorted(
                numbers[hash(f)] for f in tracked
            )


def test_bad_input():
    with pytest.raises(ValueError, match="tolerance"):
        naming.diff(block(), block(), 0)
    with pytest.raises(occbridge.OccbridgeError, match="face"):
        naming.diff(block(), cut(box((0, 0, 0), (1, 1, 1)), box((0, 0, 0), (2, 2, 2))))


def test_a_bare_shape_takes_references_under_any_id_but_none_that_need_a_history():
    old, new = block("plate"), block("plate", size=(60, 40, 12))
    answer = naming.diff(old.shape, new.shape).carry(old.reference(near(old, 2, 30, 20, 10)))
    assert answer.status == "found" and same(answer.cells, [near(new, 2, 30, 20, 12)])

    old, new = drill(old, "hole", 10, 10), drill(new, "hole", 10, 10)
    rim = old.reference(near(old, 1, 10, 10, 10))
    assert same(naming.diff(old, new.shape).carry(rim).cells, [near(new, 1, 10, 10, 12)])
    with pytest.raises(occbridge.OccbridgeError, match="needs labels or a history"):
        naming.diff(old.shape, new.shape).carry(rim)
    assert "not in the old revision either" in naming.diff(block("plate"), new).carry(rim).reason
