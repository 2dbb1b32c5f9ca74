import numpy as np
import pytest
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepTools import BRepTools_ReShape
from parts import (
    as_nurbs,
    ball,
    blended,
    box,
    cut,
    flange,
    fuse,
    lettered,
    moved,
    random_motion,
    rod,
    volume,
    with_split_faces,
)

from construction_graph import simplify
from construction_graph.defeaturing import edits, removal
from occbridge import OccbridgeError
from occbridge.boundary.maximal import maximal_boundary
from occbridge.boundary.part import Part
from occbridge.kernel.motions import rotation
from occbridge.kernel.shapes import cells

BLOCK = box((0, 0, 0), (40, 30, 10))
FORMS = [lambda shape: shape, with_split_faces, as_nurbs]


def is_like(result, shape):
    same = len(result.part.faces) == len(maximal_boundary(Part(shape))) and volume(result) == pytest.approx(
        volume(shape), rel=1e-5
    )
    return same and BRepCheck_Analyzer(result.shape).IsValid()


@pytest.mark.parametrize("form", [with_split_faces, lambda shape: with_split_faces(as_nurbs(shape))])
def test_with_no_size_it_only_merges(form):
    part = blended(cut(flange(3), ball((0, 36, 8), 3)), 1, lambda point: point[2] > 24)
    split = form(part)
    result = simplify(split)
    assert is_like(result, part) and result.removed == result.kept == result.unmerged == ()
    faces = [event for event in result.board if event.dimension == 2]
    assert {event.kind for event in faces} <= {"merged", "modified", "unchanged"}
    assert sum(len(event.before) for event in faces) == len(cells(split, 2)) > len(faces)


@pytest.mark.parametrize(("seed", "form"), list(enumerate(FORMS)))
def test_holes_up_to_the_size_go_and_the_others_stay(seed, form):
    wanted, motion = cut(BLOCK, rod((30, 15, 0), 4, 10)), random_motion(seed)
    small = (
        rod((8, 8, 0), 2, 10),
        rod((8, 8, 7), 4, 3),
        rod((15, 22, 4), 1, 6),
        rod((30, 0, 5), 1.5, 30, (0, 1, 0)),
    )
    given = form(moved(cut(wanted, *small), motion))
    before = volume(given)
    result = simplify(given, holes=4)
    assert is_like(result, wanted) and [round(own.size, 3) for own in result.removed] == [2, 3, 4]
    deleted = [event for event in result.board if (event.dimension, event.kind) == (2, "deleted")]
    assert len(deleted) == sum(len(own.faces) for own in result.removed) and volume(given) == before


@pytest.mark.parametrize("form", FORMS[::2])
def test_blends_go_and_the_board_says_what_makes_each_new_edge(form):
    part = blended(
        blended(BLOCK, 2, lambda p: p == pytest.approx((0, 0, 5))),
        1,
        lambda p: p == pytest.approx((40, 30, 5)),
        chamfer=True,
    )
    result = simplify(form(part), blends=2)
    assert is_like(result, BLOCK) and {own.kind for own in result.removed} == {"fillet", "chamfer"}
    assert [
        len(event.generators) for event in result.board if (event.dimension, event.kind) == (1, "created")
    ] == [2, 2]
    assert [own.kind for own in simplify(part, blends=1.5).removed] == ["chamfer"]


@pytest.mark.parametrize("raised", [False, True])
def test_lettering_goes_with_its_islands(raised):
    assert is_like(simplify(lettered(raised), lettering=0.5), box((0, 0, 0), (40, 20, 5)))
    assert simplify(lettered(raised), lettering=0.4, holes=99).removed == ()


def test_a_hole_across_an_edge_is_closed_by_the_faces_around_it():
    roof = cut(
        BLOCK,
        moved(box((20, 0, 10), (40, 30, 20)), rotation(np.array([20, 0, 10]), np.array([0, 1, 0]), 0.2)),
    )
    assert is_like(simplify(cut(roof, rod((20.5, 15, 0), 2, 10)), holes=5), roof)


def crash(*_):
    raise edits.Refused("the kernel crashed on it")


TEE = fuse(rod((0, 0, 0), 8, 40), rod((0, 0, 20), 4, 20, (0, 1, 0.3)))
POCKET = cut(BLOCK, box((5, 5, 4), (20, 15, 6)))
BLENDED = {
    "every edge": (BLOCK, lambda: blended(BLOCK, 2)),
    "every edge bevelled": (BLOCK, lambda: blended(BLOCK, 1, chamfer=True)),
    "mitred": (BLOCK, lambda: blended(BLOCK, 2, lambda p: p[2] > 9)),
    "one round another": (
        BLOCK,
        lambda: blended(blended(BLOCK, 2, lambda p: 1 < p[2] < 9), 1, lambda p: p[2] > 9),
    ),
    "in a pocket": (
        POCKET,
        lambda: blended(POCKET, 1.5, lambda p: 4 < p[0] < 26 and 4 < p[1] < 21 and p[2] < 9),
    ),
    "rings": (flange(3), lambda: blended(flange(3), 0.5)),
    "between two pipes": (TEE, lambda: blended(TEE, 1, lambda p: 5 < p[1] < 9 and 10 < p[2] < 30)),
}


@pytest.mark.parametrize(("seed", "name"), list(enumerate(BLENDED)))
def test_blends_between_analytic_faces_need_no_healing(seed, name, monkeypatch):
    monkeypatch.setattr(edits, "healed", crash)
    sharp, make = BLENDED[name]
    result = simplify(moved(make(), random_motion(seed)), blends=2)
    assert result.removed and not result.kept and is_like(result, sharp)


def test_what_the_kernel_cannot_remove_is_plugged_or_listed(monkeypatch):
    monkeypatch.setattr(edits, "healed", crash)
    monkeypatch.setattr(removal, "sharpened", crash)
    stepped = blended(
        fuse(BLOCK, box((20, 0, 10), (20, 30, 5))), 1, lambda point: point == pytest.approx((0, 0, 5))
    )
    result = simplify(cut(stepped, rod((20, 15, 0), 2, 15)), holes=5, blends=2)
    assert [(own.kind, own.reason[:13]) for own in result.kept] == [
        ("hole", "it is plugged"),
        ("fillet", "the kernel cr"),
    ]
    assert is_like(result, cut(stepped, rod((20, 15, 10), 2, 5)))


def test_a_result_that_is_not_valid_is_not_taken(monkeypatch):
    monkeypatch.setattr(edits, "healed", opened)
    monkeypatch.setattr(removal, "sharpened", crash)
    part = blended(BLOCK, 2, lambda point: point == pytest.approx((0, 0, 5)))
    result = simplify(part, blends=3)
    assert is_like(result, part) and [own.reason for own in result.kept] == [
        "the result would not be a valid solid"
    ]


def opened(shape, faces):
    editor = BRepTools_ReShape()
    editor.Remove(cells(shape, 2)[faces[0]])
    result = editor.Apply(shape)
    return edits.adopted(editor.History(), shape, result)


def test_wrong_input_gets_a_clear_error():
    with pytest.raises(OccbridgeError, match="no solid"):
        simplify(cells(BLOCK, 2)[0])
    with pytest.raises(ValueError, match="holes must be a positive length"):
        simplify(BLOCK, holes=-1)
