from collections import Counter

import numpy as np
import pytest
from OCP.BRep import BRep_Tool
from OCP.BRepCheck import BRepCheck_Analyzer
from parts import box, cut, prism, rod, volume

import naming
from naming import rules
from occbridge.kernel.shapes import cells, compound


def centre(cell):
    return np.mean([BRep_Tool.Pnt_s(vertex).Coord() for vertex in cells(cell, 0)], axis=0)


def at(body, dimension, point):
    (cell,) = [cell for cell in cells(body.shape, dimension) if np.allclose(centre(cell), point)]
    return cell


def kinds(body, dimension):
    return Counter(event.kind for event in body.board if event.dimension == dimension)


def model(rule, size):
    block = naming.track(box((0, 0, 0), size), "block")
    return block, rules.apply_to_body(rule, block, id="finer")


@pytest.mark.parametrize(
    ("rule", "pieces"), [("quad", 4), ("midpoint", 5), ("powell-sabin", 8), ("menger", 8)]
)
def test_a_reference_from_before_the_rule_finds_every_piece(rule, pieces):
    block, _ = model(rule, (3, 3, 3))
    text = str(block.reference(at(block, 2, (1.5, 1.5, 3))))
    _, rebuilt = model(rule, (4, 5, 6))
    answer = rebuilt.resolve(text)
    assert BRepCheck_Analyzer(rebuilt.shape).IsValid()
    assert (answer.status, len(answer.cells)) == ("split", pieces)
    assert [centre(face)[2] for face in answer.cells] == pytest.approx([6] * pieces)
    assert kinds(rebuilt, 0)["unchanged"] == 8


@pytest.mark.parametrize("rule", ["quad", "triangulate", "doo-sabin"])
def test_every_cell_that_a_rule_makes_is_found_again_after_a_rebuild(rule):
    (_, first), (_, second) = model(rule, (1, 1, 1)), model(rule, (4, 5, 6))
    for dimension in range(3):
        for cell in cells(first.shape, dimension):
            answer = second.resolve(str(first.reference(cell)))
            assert answer.status == "found"
            assert centre(answer.cells[0]) == pytest.approx(centre(cell) * (4, 5, 6))


def test_a_local_rule_keeps_the_rest_of_a_curved_solid_and_the_history_goes_on():
    drilled = cut(box((0, 0, 0), (4, 4, 4)), rod((2, 2, -1), 1, 6))
    part = naming.track(compound([drilled, box((9, 0, 0), (1, 1, 1))]), "part")
    wall = part.reference(at(part, 2, (0, 2, 2)))
    fanned = rules.apply_to_body("triangulate", part, [wall], id="fan")
    assert [kinds(fanned, i) for i in (2, 3)] == [
        {"split": 1, "unchanged": 12},
        {"modified": 1, "unchanged": 1},
    ]
    assert volume(fanned.shape) == pytest.approx(volume(part.shape))
    notched = naming.cut(fanned, naming.track(box((-1, -1, 3.5), (2, 6, 2)), "tool"), id="notch")
    assert len(notched.resolve(wall).cells) == 4
    with pytest.raises(naming.OperationError, match=r"'all' failed: the face at .* is curved"):
        rules.apply_to_body("quad", part, id="all")


def test_a_rule_that_merges_faces():
    block = naming.track(box((0, 0, 0), (2, 2, 2)), "block")
    fanned = rules.apply_to_body("triangulate", block, at(block, 2, (1, 1, 2)), id="fan")
    merged = rules.apply_to_body("delete-edge", fanned, at(fanned, 1, (0.5, 0.5, 2)), id="merge")
    assert kinds(merged, 2)["merged"] == 1 and kinds(merged, 1)["deleted"] == 1
    assert volume(merged.shape) == pytest.approx(8)


def test_the_edges_of_a_face_with_a_hole_are_split_and_its_bridge_stays_unseen():
    frame = naming.track(cut(box((0, 0, 0), (5, 5, 1)), box((1, 1, -1), (2, 2, 3))), "frame")
    finer = rules.apply_to_body("split-edge", frame, id="halves")
    assert [kinds(finer, i) for i in range(3)] == [
        {"unchanged": 16, "created": 24},
        {"split": 24},
        {"modified": 10},
    ]


def test_a_face_is_extruded_into_a_solid():
    block = naming.track(box((0, 0, 0), (2, 3, 4)), "block")
    lid = naming.track(at(block, 2, (1, 1.5, 4)), "lid")
    slab = rules.apply_to_body("extrude", lid, id="slab")
    assert volume(slab.shape) == pytest.approx(6) and centre(slab.shape)[2] == pytest.approx(4.5)
    assert kinds(slab, 2) == {"unchanged": 1, "created": 5}


@pytest.mark.parametrize(
    ("rule", "fault"),
    [("catmull-clark", "not planar"), ("triangulate", "overlap"), ("menger", "overlap|inside out|planar")],
)
def test_a_result_that_is_no_sound_solid_is_refused(rule, fault):
    hook = prism([(0, 0, 0), (9, 0, 0), (9, 1, 0), (1, 1, 0), (1, 9, 0), (0, 9, 0)], (0, 0, 1))
    with pytest.raises(naming.OperationError, match=fault):
        rules.apply_to_body(rule, naming.track(hook, "hook"), id="bad")
