import json

import numpy as np
import pytest
from calls import call
from parts import (
    as_nurbs,
    ball,
    box,
    cone,
    cut,
    drilled_plate,
    ellipsoid,
    flange,
    moved,
    random_motion,
    rod,
    with_split_faces,
)

import symmetry
from occbridge import Part, ReadError
from occbridge.files.step import write_step
from occbridge.kernel.motions import IDENTITY, compose, move, reflection
from occbridge.kernel.shapes import cells, compound
from symmetry.congruence.records import Record, suspects

MIRROR = reflection(np.zeros(3), np.array([1.0, 2, 3]))


def handed():
    return cut(box((0, 0, 0), (30, 20, 10)), rod((7, 6, 4), 2, 6))


def digest(groups):
    return [[(member.index, member.mirrored) for member in group] for group in groups]


@pytest.mark.parametrize(
    "make",
    [
        handed,
        flange,
        lambda: ball((1, 2, 3), 5),
        lambda: cone((0, 0, 0), 5, 2, 9),
        lambda: ellipsoid(9, 5, 3),
        lambda: cells(box((0, 0, 0), (3, 4, 5)), 2)[0],
    ],
    ids=["handed", "flange", "ball", "cone", "ellipsoid", "sheet"],
)
def test_a_part_is_found_moved_mirrored_split_and_as_nurbs_but_not_larger(make):
    shape = make()
    copies = [
        shape,
        moved(shape, IDENTITY * 1.001),
        moved(with_split_faces(shape), random_motion(1)),
        moved(as_nurbs(shape), compose(random_motion(2), MIRROR)),
    ]
    assert digest(symmetry.duplicates(copies)) == [[(0, False), (2, False), (3, make is handed)]]


def test_the_motion_carries_the_first_onto_each():
    motions = [IDENTITY, random_motion(3), compose(random_motion(4), MIRROR)]
    (group,) = symmetry.duplicates(compound(moved(handed(), motion) for motion in motions))
    assert np.array([member.motion for member in group]) == pytest.approx(np.array(motions), abs=1e-7)


def test_a_symmetric_part_that_was_only_shifted_is_not_turned():
    shift = np.column_stack([np.eye(3), (5, 6, 7)])
    ((_, copy),) = symmetry.duplicates(flange(), moved(flange(), shift))
    assert move(copy.motion, np.eye(3)) == pytest.approx(move(shift, np.eye(3)))


def test_parts_with_the_same_invariants_are_told_apart_on_the_geometry():
    plates = [drilled_plate([(50 + x, 30 + y), (50 - x, 30 - y)]) for x, y in ((12, 5), (5, 12), (-12, 5))]
    assert suspects([Record.of(Part(plate), None) for plate in plates]) == [[0, 1, 2]]
    assert digest(symmetry.duplicates(plates)) == [[(0, False), (2, False)]]


def test_the_spread_tells_apart_parts_of_one_area_volume_and_gyration():
    pairs = [[rod((s * x, s * y, 0), 2.5, 9) for s in (1, -1)] for x, y in ((6, 0), (0, 6))]
    plates = [Part(cut(box((-20, -9, 0), (40, 18, 9)), *holes)) for holes in pairs]
    records = [Record.of(plate, None) for plate in plates]
    assert records[0].low[:3] == pytest.approx(records[1].low[:3])
    assert suspects(records) == []


@pytest.mark.parametrize("form", [lambda shape: shape, as_nurbs])
def test_the_spread_of_a_rod(form):
    part = Part(moved(form(rod((0, 0, 0), 1, 12)), random_motion(3)))
    assert part._spread == pytest.approx(((24 * 12 + 2 * 36) / 26) ** 0.5, rel=1e-6)


def test_a_tolerance_forgives_a_hole_out_of_place():
    plates = [drilled_plate([(x, 20)]) for x in (20, 20.02)]
    assert [len(symmetry.duplicates(plates, tolerance=own)) for own in (None, 0.1)] == [0, 1]


@pytest.fixture
def folder(tmp_path):
    write_step(compound([handed(), moved(handed(), compose(random_motion(1), MIRROR))]), tmp_path / "a.step")
    write_step(moved(handed(), random_motion(2)), tmp_path / "b.step")
    write_step(flange(), tmp_path / "c.step")
    (tmp_path / "d.step").write_text("ISO-10303-21;")
    return tmp_path


def test_a_bad_file_is_an_error_only_where_it_is_named(folder):
    with pytest.warns(UserWarning, match="d.step"):
        assert digest(symmetry.duplicates(folder, folder / "b.step")) == [[(0, False), (1, True), (0, False)]]
    with pytest.raises(ReadError):
        symmetry.duplicates(folder / "d.step")


def test_the_command_prints_one_object_and_goes_past_a_bad_file(folder):
    run = call("duplicates", ".", "--json", "--workers", 1, "--html", "page.html", cwd=folder)
    report = json.loads(run.stdout)
    found = [[(own["file"], own["mirrored"]) for own in group] for group in report["groups"]]
    assert found == [[("a.step", False), ("a.step", True), ("b.step", False)]]
    assert (run.returncode, report["parts"], [own["file"] for own in report["errors"]]) == (1, 4, ["d.step"])
    assert (folder / "page.html").stat().st_size
