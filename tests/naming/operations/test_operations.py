"""Every operation but the booleans: complete boards, untouched inputs, and names for all cells."""

import math
import random

import numpy as np
import pytest
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeVertex
from parts import box, fuse, prism, rod, volume

import naming

from ..kit import (
    RECTANGLE,
    Z_AXIS,
    assert_complete,
    assert_names_hold,
    block,
    centre,
    chain,
    circle,
    drill,
    dump,
    mirror,
    near,
    point,
    polyline,
    same,
    sheet,
    tally,
)

BEND = 30 * math.sqrt(0.5)


def star(dice, id, z=0, corners=None):
    corners = corners or dice.randint(3, 7)
    angles = [2 * math.pi * (k + dice.uniform(-0.15, 0.15)) / corners for k in range(corners)]
    outline = [(r * math.cos(a), r * math.sin(a), z) for a in angles for r in [dice.uniform(8, 10)]]
    return naming.track(sheet(outline), id)


def meridian(dice):
    inner = dice.choice([0, 2])
    corners = [(inner, 0), (9, 0), (dice.choice([9, 7]), 5), (inner, dice.choice([5, 8]))]
    return naming.track(sheet([(x, 0, z) for x, z in corners]), "meridian")


def path(dice, smooth=False):
    if smooth or dice.random() < 0.5:
        return naming.track(
            chain([(0, 0, 0), (0, 0, 30)], [(0, 0, 30), (30 - BEND, 0, 30 + BEND), (30, 0, 60)]), "path"
        )
    return naming.track(polyline([(0, 0, 0), (0, 0, 40), (40, 0, 40), (40, 40, 40)], closed=False), "path")


def part(dice):
    return drill(naming.extrude(star(dice, "sketch"), (0, 0, 10), id="pad"), "hole", 0, 0, 1.5)


def sharp_edges(dice, body):
    return dice.sample(body.cells(1, made_by="pad"), dice.randint(1, 4))


def lid(body):
    return body.cells(role="end")


ring = sheet(circle((0, 0), 5), circle((0, 0), 3))
apex = BRepBuilderAPI_MakeVertex(point((0, 0, 9))).Vertex()
CASES = {  # the inputs, and then the operation
    "extrude": (
        lambda d: [star(d, "s")],
        lambda d, s: naming.extrude(s, (d.random(), 0, d.choice([-4, 4])), id="op"),
    ),
    "extrude a ring": (
        lambda d: [naming.track(ring, "s")],
        lambda d, s: naming.extrude(s, (0, 0, 4), id="op"),
    ),
    "extrude a wire": (lambda d: [path(d)], lambda d, s: naming.extrude(s, (1, 4, 2), id="op")),
    "revolve fully": (lambda d: [meridian(d)], lambda d, s: naming.revolve(s, Z_AXIS, id="op")),
    "revolve": (
        lambda d: [meridian(d)],
        lambda d, s: naming.revolve(s, Z_AXIS, d.uniform(-300, 300), id="op"),
    ),
    "sweep": (lambda d: [star(d, "s"), path(d)], lambda d, s, p: naming.sweep(s, p, id="op")),
    "sweep a ring": (
        lambda d: [naming.track(ring, "s"), path(d, True)],
        lambda d, s, p: naming.sweep(s, p, id="op"),
    ),
    "loft": (
        lambda d: [star(d, f"s{z}", z, 4) for z in (0, 9, 20)],
        lambda d, *s: naming.loft(s, ruled=d.random() < 0.5, id="op"),
    ),
    "loft to a circle": (
        lambda d: [star(d, "s"), naming.track(circle((0, 0, 9), 4), "c")],
        lambda d, *s: naming.loft(s, id="op"),
    ),
    "loft to a point": (
        lambda d: [star(d, "s"), naming.track(apex, "c")],
        lambda d, *s: naming.loft(s, id="op"),
    ),
    "fillet": (lambda d: [part(d)], lambda d, b: naming.fillet(b, sharp_edges(d, b), 0.5, id="op")),
    "fillet all": (lambda d: [block()], lambda d, b: naming.fillet(b, b.cells(1), d.uniform(1, 3), id="op")),
    "chamfer": (lambda d: [part(d)], lambda d, b: naming.chamfer(b, lid(b), 0.5, id="op")),
    "shell": (lambda d: [part(d)], lambda d, b: naming.shell(b, lid(b), d.choice([-0.5, 0.5]), id="op")),
    "closed shell": (lambda d: [block()], lambda d, b: naming.shell(b, [], d.choice([-1, 1]), id="op")),
    "offset": (lambda d: [part(d)], lambda d, b: naming.offset(b, d.choice([-0.5, 0.5]), id="op")),
    "rounded offset": (lambda d: [part(d)], lambda d, b: naming.offset(b, 0.5, rounded=True, id="op")),
    "draft": (
        lambda d: [part(d)],
        lambda d, b: naming.draft(b, b.cells(role="side"), d.uniform(1, 5), Z_AXIS, id="op"),
    ),
    "mirror": (lambda d: [part(d)], lambda d, b: naming.transform(b, mirror((1, d.random(), 0)), id="op")),
    "row": (lambda d: [part(d)], lambda d, b: naming.linear_pattern(b, (30, 0, 0), d.randint(1, 3), id="op")),
    "circle": (
        lambda d: [part(d)],
        lambda d, b: naming.circular_pattern(b, ((40, 0, 0), (0, 0, 1)), 3, id="op"),
    ),
    "extract": (lambda d: [part(d)], lambda d, b: naming.extract(b, d.sample(b.cells(2), 2), id="op")),
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("case", CASES)
def test_boards_are_complete_and_every_cell_has_a_name(case, seed):
    def build():
        dice, (make, operate) = random.Random(seed), CASES[case]
        inputs = make(dice)
        untouched = [dump(body.shape) for body in inputs]
        body = operate(dice, *inputs)
        assert untouched == [dump(body.shape) for body in inputs]
        return inputs, body

    inputs, body = build()
    assert_complete(body.board, inputs, body)
    assert_complete(body.board_since(), [step for step in body.history if len(step.history) == 1], body)
    assert naming.Board.from_dict(body.board.to_dict()).table() == body.board.table()
    assert_names_hold(body, build()[1])


@pytest.mark.parametrize("case", ["offset", "draft", "mirror"])
@pytest.mark.parametrize("seed", range(3))
def test_each_cell_descends_from_the_one_it_is_the_image_of(case, seed):
    dice, (make, operate) = random.Random(seed), CASES[case]
    (source,) = make(dice)
    body = operate(dice, source)
    assert {event.kind for event in body.board} == {"modified"}
    for event in body.board:
        (old,), (new,) = event.before, event.after
        if case == "mirror":  # through the origin, and keeping heights
            assert centre(new)[2] == pytest.approx(centre(old)[2])
            assert np.linalg.norm(centre(new)) == pytest.approx(np.linalg.norm(centre(old)))
        else:
            assert np.linalg.norm(centre(new) - centre(old)) < 2.5


def test_a_fillet_shortens_its_neighbours_and_leaves_the_rest():
    plain = block()
    edge = near(plain, 1, 30, 0, 10)
    body = naming.fillet(plain, [plain.reference(edge)], 2, id="round")
    assert tally(body.board, 2) == {"unchanged": 2, "modified": 4, "created": 1}
    assert tally(body.board, 1) == {"unchanged": 7, "modified": 4, "deleted": 1, "created": 4}
    assert tally(body.board, 0) == {"unchanged": 6, "deleted": 2, "created": 4}
    assert same(body.board.ancestors(near(body, 1, 0, 0, 4)), [near(plain, 1, 0, 0, 5)])
    (blend,) = (event for event in body.board if event.dimension == 2 and event.kind == "created")
    assert same(blend.generators, [edge])


@pytest.mark.parametrize("seed", range(6))
def test_a_blend_on_slanted_and_curved_faces_widens_no_tolerance_of_its_input(seed):
    dice = random.Random(seed)
    wedge = prism([(0, 0, 0), (30, 0, 0), (30, 0, 6), (0, 0, 14)], (3, 20, 0))
    source = naming.track(fuse(wedge, rod((15, 0, 0), 5, 18)), "part")
    before, done = dump(source.shape), 0
    for edge in dice.sample(source.cells(1), 4):
        try:
            body = naming.fillet(source, [edge], 0.5, id="round")
        except naming.OperationError:
            continue
        done += 1
        assert dump(source.shape) == before
        assert_complete(body.board, [source], body)
    assert done


def test_every_face_of_a_full_revolution_comes_from_its_own_edge():
    profile = naming.track(sheet([(2, 0, 0), (9, 0, 0), (9, 0, 5), (2, 0, 5)]), "profile")
    body = naming.revolve(profile, Z_AXIS, id="ring")
    events = [event for event in body.board if event.dimension == 2 and event.kind == "created"]
    assert same([edge for event in events for edge in event.generators], profile.cells(1))
    assert all(centre(e.after[0])[2] == pytest.approx(centre(e.generators[0])[2]) for e in events)


def test_sizes_and_signs():
    plain = block(size=(20, 20, 10))
    top, side = near(plain, 2, 10, 10, 10), near(plain, 2, 0, 10, 5)
    assert volume(naming.offset(plain, 1, id="op")) == pytest.approx(22 * 22 * 12)
    assert volume(naming.shell(plain, [top], -1, id="op")) == pytest.approx(4000 - 18 * 18 * 9)
    assert volume(naming.shell(plain, [], -1, id="op")) == pytest.approx(4000 - 18 * 18 * 8)
    assert volume(naming.shell(plain, [], 1, id="op")) == pytest.approx(22 * 22 * 12 - 4000)
    assert volume(naming.draft(plain, [side], 45, Z_AXIS, id="op")) == pytest.approx(3000)
    quarter = naming.revolve(
        naming.track(sheet([(0, 0, 0), (2, 0, 0), (2, 0, 1), (0, 0, 1)]), "s"), Z_AXIS, -90, id="op"
    )
    assert volume(quarter) == pytest.approx(math.pi) and centre(quarter.cells(3)[0])[1] < 0


def flat():
    return naming.track(sheet(RECTANGLE), "flat")


FAILURES = {
    "too large": lambda b: naming.fillet(b, b.cells(1), 30, id="op"),
    "large for the faces": lambda b: naming.chamfer(b, [near(b, 1, 30, 0, 10)], 12, id="op"),
    "positive": lambda b: naming.fillet(b, b.cells(1), -1, id="op"),
    "finite": lambda b: naming.chamfer(b, b.cells(1), math.nan, id="op"),
    "no edge": lambda b: naming.fillet(b, [], 1, id="op"),
    "another shape": lambda b: naming.fillet(b, block().cells(1), 1, id="op"),
    "single vertex": lambda b: naming.fillet(b, b.cells(0), 1, id="op"),
    "deleted": lambda b: naming.fillet(
        b, [(other := block("other", (1, 1, 1))).reference(other.cells(1)[0])], 1, id="op"
    ),
    "sharp edge": lambda b: naming.fillet(
        r := naming.track(rod((0, 0, 0), 2, 8), "r"), [near(r, 1, 2, 0, 4)], 1, id="op"
    ),
    "is a solid": lambda b: naming.extrude(b, (0, 0, 1), id="op"),
    "zero": lambda b: naming.extrude(flat(), (0, 0, 0), id="op"),
    "three coordinates": lambda b: naming.extrude(flat(), (0, 1), id="op"),
    "in the plane": lambda b: naming.extrude(flat(), (1, 0, 0), id="op"),
    "axis": lambda b: naming.revolve(flat(), ((20, 0, 0), (0, 1, 0)), id="op"),
    "two sections": lambda b: naming.loft([flat()], id="op"),
    "without holes": lambda b: naming.loft([flat(), naming.track(ring, "ring")], id="op"),
    "thickness": lambda b: naming.shell(b, [near(b, 2, 30, 20, 10)], -25, id="op"),
    "thickness -6": lambda b: naming.shell(b, [], -6, id="op"),
    "distance": lambda b: naming.offset(b, -6, id="op"),
    "distance -25": lambda b: naming.offset(b, -25, id="op"),
    "crosses the plane": lambda b: naming.draft(b, [near(b, 2, 30, 20, 10)], 3, Z_AXIS, id="op"),
    "count": lambda b: naming.linear_pattern(b, (1, 0, 0), 0, id="op"),
}


@pytest.mark.parametrize("cause", FAILURES)
def test_a_failure_gives_its_id_and_its_cause_and_spoils_nothing(cause):
    body = naming.track(box((0, 0, 0), (60, 40, 10)), "block")
    with pytest.raises(naming.OperationError) as caught:
        FAILURES[cause](body)
    assert caught.value.id == "op" and cause in caught.value.cause
    assert volume(naming.fillet(body, body.cells(1), 1, id="op")) < 24000
