"""Ids that are left out, operators, and the reuse of steps after an edit."""

import gc
import weakref

import pytest
from parts import box, rod

import naming
from occbridge.kernel.shapes import cells

from ..kit import RECTANGLE, block, centre, follows, near, sheet, shift


def pin(id, x):
    return naming.track(rod((x, 20, -5), 2, 30), id)


def test_operators_and_lists_of_tools():
    assert len((block() - [pin("a", 10), pin("b", 20)] - pin("c", 30)).cells()) == 9
    assert len((block() + block("more", (60, 0, 0))).cells()) == 6
    assert len((block() & pin("a", 10)).cells()) == 3
    assert len(naming.cut(block(), (pin(id, x) for id, x in (("a", 10), ("b", 20)))).cells()) == 8
    with pytest.raises(TypeError, match=r"naming\.track"):
        block() - rod((0, 0, 0), 1, 1)


def test_an_id_that_is_left_out_does_not_count_steps():
    def build(*pins):
        body = naming.extrude(naming.track(sheet([(0, 0), (60, 0), (60, 40), (0, 40)])), (0, 0, 10))
        for one in pins:
            body -= one
        return naming.fillet(body, [near(body, 1, 30, 0, 10)], 2)

    old, new = build(pin("a", 10)), build(pin("b", 10), again := pin("a", 20), again)
    follows(old, new, 1, (10, 20, 10), (20, 20, 10))
    follows(old, new, 2, (30, 0.6, 9.4), (30, 0.6, 9.4))


def test_an_id_cannot_be_left_out_where_two_steps_would_be_confused():
    body = naming.fillet(first := block(), [near(first, 1, 30, 0, 10)], 2)
    with pytest.raises(naming.DuplicateIdError, match="give one an id"):
        naming.fillet(body, [near(body, 1, 30, 40, 10)], 2)
    tool = pin("a", 10)
    with pytest.raises(naming.DuplicateIdError):
        block() - naming.transform(tool, shift(5, 0, 0)) - naming.transform(tool, shift(15, 0, 0))


def model(width=40, height=10, x=10, count=2, radius=1, label=0):
    face = sheet([(0, 0), (width, 0), *RECTANGLE[2:]])
    pad = naming.extrude(
        naming.track(face, "sketch", {"grip": cells(face, 1)[label]}), (0, 0, height), id="pad"
    )
    boss = box((30, 5, 5), (4, 4, 20))
    body = naming.fuse(pad, naming.track(boss, "boss"), id="join")
    row = naming.linear_pattern(naming.track(rod((x, 9, -1), 1, 30), "drill"), (4, 0, 0), count, id="row")
    edge = max(cells(boss, 1), key=lambda edge: centre(edge)[2])  # a cell of the shape that was tracked
    return naming.fillet(naming.cut(body, row, id="holes"), [edge], radius, id="round")


@pytest.mark.parametrize("stored", [False, True])
@pytest.mark.parametrize(
    ("edit", "rebuilt"),
    [
        ({}, ""),
        ({"radius": 1.5}, "round"),
        ({"count": 3}, "row holes round"),
        ({"x": 10 + 1e-9}, "drill row holes round"),
        ({"height": 12}, "pad join holes round"),
        ({"label": 1}, "sketch pad join holes round"),
    ],
)
def test_only_the_steps_from_an_edit_on_are_built_again(edit, rebuilt, stored):
    old = naming.Body.from_bytes(model().to_bytes()) if stored else model()
    with naming.reusing(old):
        new = model(**edit)
    assert [body.id for body in new.history if body not in old.history] == rebuilt.split()
    assert new.board.to_dict() == model(**edit).board.to_dict()
    assert not set(model().history) & set(old.history)


def test_branches_of_one_history_do_not_see_each_other_and_are_freed():
    trunk = block()
    left, right = (naming.cut(trunk, pin("a", x), id="hole") for x in (10, 20))
    assert [body.id for body in right.history] == ["block", "a", "hole"] and trunk.history == (trunk,)
    gone = weakref.ref(left._step)
    del left
    gc.collect()
    assert gone() is None
