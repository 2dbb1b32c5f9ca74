"""Edits that tempt a name to the wrong cell. It must be found, or refused."""

import random
from dataclasses import replace

import numpy as np
import pytest
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism
from OCP.gp import gp_Pnt, gp_Vec
from parts import box, rod

import naming
from occbridge.kernel.shapes import cells, compound, trsf_of

from ..kit import (
    RECTANGLE,
    block,
    carried,
    centre,
    circle,
    drill,
    follows,
    near,
    polyline,
    same,
    sheet,
    slotted,
    turn,
)
from .random_edits import judged
from .random_models import EDITS, Model, build, moved, random_model

ELL = [(0, 0), (40, 0), (40, 10), (15, 10), (15, 30), (0, 30)]
ROUTE = [(0, 0, 0), (0, 0, 30), (30, 0, 30), (30, 0, 60)]
UP = (0, 0, 10)
LYING = trsf_of(np.array([[0, 0, 1, -20], [0, 1, 0, 0], [-1, 0, 0, 25]]))


def pad(face, labels=None):
    return naming.extrude(naming.track(face, "sketch", labels), UP, id="pad")


def imported(face):
    return naming.track(BRepPrimAPI_MakePrism(face, gp_Vec(*UP)).Shape(), "pad")


def pipe(corners):
    profile = naming.track(sheet([(-3, -2), (3, -2), (3, 2), (-3, 2)]), "profile")
    return naming.sweep(profile, naming.track(polyline(corners, closed=False), "path"), id="pipe")


def loft(order, ruled=True):
    sizes = {"a": (20, 0), "b": (22, 5), "c": (15, 10), "d": (18, 20)}
    sections = (sheet([(-x, -9, z), (x, -9, z), (x, 9, z), (-x, 9, z)]) for x, z in map(sizes.get, order))
    return naming.loft(map(naming.track, sections, order), id="loft", ruled=ruled)


@pytest.mark.parametrize("make", [pad, imported])
@pytest.mark.parametrize("degrees", [30, 90, 180])
@pytest.mark.parametrize(("stretch", "start", "holes"), [(1.25, 0, 0), (1, 2, 0), (1, 0, 1)])
def test_a_shape_is_turned_and_also_stretched_redrawn_or_drilled(make, degrees, stretch, start, holes):
    corners = [(stretch * x, y) for x, y in ELL[start:] + ELL[:start]]
    face = cells(moved(sheet(corners, *[circle((7, 7), 2)] * holes), turn(degrees)), 2)[0]
    old, new = make(sheet(ELL)), make(face)
    for x, y in (np.add(a, b) / 2 for a, b in zip(ELL, ELL[1:] + ELL[:1])):
        follows(old, new, 2, (x, y, 5), gp_Pnt(stretch * x, y, 5).Transformed(turn(degrees)).Coord())


def test_a_symmetric_sketch_that_may_have_been_moved_or_turned_is_refused():
    old, new = pad(sheet(RECTANGLE)), pad(moved(sheet(RECTANGLE, circle((7, 7), 2)), turn(180)))
    assert carried(old, near(old, 2, 0, 10, 5), new).status == "ambiguous"


@pytest.mark.parametrize("make", [pad, imported])
def test_pieces_of_a_model_that_was_turned_about(make):
    def build(degrees):
        tool = naming.track(moved(box((20, -5, 5), (4, 60, 9)), turn(degrees)), "tool")
        return naming.cut(make(moved(sheet(RECTANGLE), turn(degrees))), tool, id="slot")

    old, new = build(0), build(180)
    answer = carried(old, near(old, 2, 10, 10, 10), new)
    assert answer.status == "ambiguous" or same(answer.cells, [near(new, 2, -10, -10, 10)])


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("height", [30, 40])
def test_a_path_gains_a_leg(way, height):
    old, new = pipe(ROUTE[:2]), pipe([(0, 0, 0), (0, 0, height), (30, 0, height)][::way])
    for x, y in ((0, 2), (3, 0), (0, -2), (-3, 0)):
        follows(old, new, 2, (x, y, 15), (x, y, height / 2))
    follows(old, new, 2, (0, 0, 0), (0, 0, 0))
    assert carried(old, near(old, 1, 0, 2, 30), new).status == "ambiguous"


@pytest.mark.parametrize(
    "corners", [ROUTE[:2], ROUTE, [(0, 0, -9), (0, 0, 30)]], ids=["one", "three", "middle"]
)
def test_a_path_is_drawn_backwards(corners):
    old, new = pipe(corners), pipe(corners[::-1])
    for dimension in range(3):
        for cell in old.cells(dimension):
            follows(old, new, dimension, centre(cell), centre(cell))
    if corners[0] == (0, 0, 0):
        assert np.allclose(centre(*new.cells(role="start")), 0)


def test_a_band_of_a_loft_is_named_after_its_own_sections():
    for order in ("acd", "dca"):
        follows(loft("ac"), loft(order), 2, (17.5, 0, 5), (17.5, 0, 5))
        follows(loft("cd"), loft(order), 2, (16.5, 0, 15), (16.5, 0, 15))
        follows(loft("ac"), loft(order), 2, (0, 0, 0), (0, 0, 0))
    follows(loft("ac"), loft("abc"), 2, (17.5, 0, 5), (21, 0, 2.5), (18.5, 0, 7.5), status="ambiguous")
    follows(loft("abc", False), loft("abcd", False), 2, (19, 0, 5), (19, 0, 10))
    body = loft("acd")
    (event,) = (event for event in body.board if same(event.after, [near(body, 2, 16.5, 0, 15)]))
    assert [centre(edge)[2] for edge in event.generators] == pytest.approx([10, 20])


@pytest.mark.parametrize("labelled", [False, True])
def test_a_new_region_of_a_sketch_is_no_piece_of_the_old(labelled):
    def build(*xs):
        regions = {f"at {x}": sheet([(x, 0), (x + 9, 0), (x + 9, 9), (x, 9)]) for x in xs}
        return pad(compound(regions.values()), regions if labelled else None)

    for dimension, z in ((2, 10), (2, 0), (3, 5)):
        follows(build(0), build(30, 0), dimension, (4.5, 4.5, z), (4.5, 4.5, z))
        old = build(0, 30)
        assert carried(old, near(old, dimension, 4.5, 4.5, z), build(30)).status in (
            "deleted",
            "ambiguous",
        )


def test_a_vertex_outlasts_the_merging_of_two_of_its_faces():
    parts = block("a", size=(30, 20, 8)), block("b", (20, 5, 0), (30, 20, 5))
    follows(naming.fuse(*parts), naming.fuse(*parts, simplify=True), 0, (30, 5, 0), (30, 5, 0))


@pytest.mark.parametrize("id", ["drill", "tool"])
@pytest.mark.parametrize("degrees", [60, 150, 200])
def test_the_far_rim_of_a_cross_hole_never_becomes_the_near_one(id, degrees):
    def build(degrees):
        bar = naming.extrude(naming.track(sheet(circle((0, 0), 2)), id), (0, 0, 40))
        lying = naming.transform(bar, turn(degrees) * LYING, id="aim")
        return naming.cut(naming.track(rod((0, 0, 0), 10, 40), "shaft"), lying, id="hole")

    old, new = build(30), build(degrees)
    far = [gp_Pnt(10, 0, 25).Transformed(turn(angle)).Coord() for angle in (30, degrees)]
    answer = carried(old, near(old, 1, *far[0]), new)
    assert answer.status == "ambiguous" or same(answer.cells, [near(new, 1, *far[1])])


def test_a_cell_is_not_called_deleted_when_only_an_id_has_changed():
    old, new = drill(block(), "old", 9, 9), drill(block(), "new", 9, 9)
    follows(old, new, 1, (9, 9, 10), (9, 9, 10), status="ambiguous")


def test_an_answer_says_whether_it_is_certain():
    face = sheet(RECTANGLE)
    body = pad(face, {"grip": cells(face, 1)[1]})

    def is_certain(dimension, *place, new=body, old=body):
        return carried(old, near(old, dimension, *place), new).certain

    assert is_certain(2, 20, 10, 10) and is_certain(2, 40, 10, 5) and is_certain(1, 40, 10, 10)
    assert not is_certain(2, 0, 10, 5) and not is_certain(1, 40, 0, 5)
    halves = slotted(body, "slot", 20)
    assert is_certain(2, 20, 10, 10, new=halves) and not is_certain(2, 9, 10, 10, old=halves, new=halves)


@pytest.mark.parametrize("seed", range(3))
def test_no_name_depends_on_how_the_ids_are_spelt(seed):
    def names(letters):
        features = random_model(random.Random(seed)).features
        body = build(Model(tuple(replace(one, id=f"{letter}__") for one, letter in zip(features, letters))))
        texts = [repr(body.reference(cell)) for dimension in range(3) for cell in body.cells(dimension)]
        for place, letter in enumerate(letters):
            texts = [text.replace(f"{letter}__", str(place)) for text in texts]
        return texts

    assert names("abcd") == names("dcba")


def test_a_neighbour_that_passes_over_a_seam_takes_no_reference_with_it():
    def pin_beside_boss(x):
        base = naming.fuse(block(), block("boss", (35, 27.8, 6), (9.3, 6, 17)), id="add boss")
        return naming.fuse(base, naming.track(rod((x, 22, 5), 6.6, 17), "pin"), id="add pin")

    old, new = pin_beside_boss(36), pin_beside_boss(44)
    answer = new.resolve(old.reference(near(old, 2, 41.2, 25, 16)))
    assert answer.status == "ambiguous" and len(answer.cells) == 2


@pytest.mark.parametrize("seed", [*range(1000, 1000 + len(EDITS)), 2009, 2143, 2206, 731117, 902082])
def test_random_edits_of_random_models(seed):
    _, results = judged(seed)
    verdicts = [said for said, *_ in results]
    assert "wrong" not in verdicts and "right" in verdicts
