"""What the reader of a recovered script sees."""

import re

import pytest
from parts import (
    as_nurbs,
    blended,
    box,
    cut,
    drilled_plate,
    elliptic_rod,
    fuse,
    polar,
    prism,
    rod,
    spline_prism,
    volume,
)

from construction_graph import recover
from construction_graph.checking.comparison import compare
from occbridge.boundary.part import Part


def test_features_that_repeat_together_share_their_count_and_size_their_body():
    def comb(count):
        places = [8 + 12 * i for i in range(count)]
        body = fuse(box((0, 0, 0), (10 + 12 * count, 30, 4)), *(box((x, 3, 4), (5, 6, 7)) for x in places))
        return cut(body, *(rod((x + 1, 21, 0), 2, 4) for x in places))

    graph = recover(comb(5)).graph
    (name,) = [name for name in graph.parameters if "count" in name]
    assert volume(graph.with_parameters(**{name: 3}).replay()) == pytest.approx(volume(comb(3)))


def test_pockets_that_face_each_other_are_one_mirrored():
    outline = [(0, 4, 4), (0, 14, 4), (0, 6, 11)]
    pockets = (prism([(x, y, z) for _, y, z in outline], (5, 0, 0)) for x in (0, 35))
    assert "mirror(cut, Plane." in recover(cut(box((0, 0, 0), (40, 20, 15)), *pockets)).script


def test_a_shaft_has_a_diameter_and_a_length_for_each_step():
    shaft = fuse(*(rod((0, 0, 0), 20 - 2 * i, 7 + 5.5 * i + 0.1 * i * i) for i in range(8)))
    parameters = recover(shaft).graph.parameters
    assert sorted(value for name, value in parameters.items() if "diameter" in name) == [*range(12, 41, 4)]
    assert len(parameters) == 16


def test_no_stub_of_an_outline_hides_under_a_chamfer():
    wedge = prism([(0, 0, 0), (40, 0, 0), (70, 0, 15.2), (70, 0, 21), (0, 0, 21)], (0, 25, 0))
    shape = blended(cut(wedge, box((0, 8, 0), (20, 9, 15))), 1.2, lambda point: point[0] > 69.9, chamfer=True)
    recovery = recover(shape)
    assert recovery.complete
    assert len(re.findall(r"\bchamfer\(", recovery.script)) == 1


def test_a_gap_in_a_grid_stays_where_it_is_when_a_count_changes():
    def plate(rows):
        sites = [(10 + 12 * i, 8 + 9 * j) for i in range(5) for j in range(rows) if (i, j) != (2, 1)]
        return drilled_plate(sites)

    graph = recover(plate(4)).graph.with_parameters(hole_count_y=5)
    assert compare(Part(plate(5)), graph.replay().shape, 1e-3).fault is None
    pytest.importorskip("build123d")
    exec(graph.script(), names := {})
    assert compare(Part(plate(5)), names["result"].wrapped, 1e-3).fault is None


def test_lettering_is_one_cut_with_no_dimension_but_its_depth():
    def letter(x, wide):
        corners = [(0, 0), (wide, 0), (wide, 1), (1, 1), (1, 3), (wide - 1, 3), (wide - 1, 4), (1, 4), (1, 6)]
        return prism([(x + a, 9 + b, 3) for a, b in [*corners, (wide, 6), (wide, 7), (0, 7)]], (0, 0, 1))

    recovery = recover(cut(box((0, 0, 0), (60, 30, 4)), *(letter(5 + 9 * i, 3 + 0.7 * i) for i in range(5))))
    assert recovery.complete
    assert [operation.kind for operation in recovery.graph.trees()[0]] == ["add", "cut"]
    assert len(re.findall(r"^\w+ = [\d.]+$", recovery.script, re.MULTILINE)) == 4


@pytest.mark.parametrize(
    "make",
    [
        lambda: spline_prism([polar(20 + 3 * (i % 5 == 2), 12 * i)[:2] for i in range(30)], 9),
        lambda: cut(elliptic_rod(40, 15, 10), box((33, -20, -1), (17, 40, 12))),
    ],
)
def test_a_script_extrudes_a_free_curve_whole(make):
    pytest.importorskip("build123d")
    shape = as_nurbs(make())
    recovery = recover(shape)
    exec(recovery.script, names := {})
    assert recovery.complete
    assert len(Part(names["result"].wrapped).faces) == len(Part(shape).faces)
    assert Part(names["result"].wrapped).volume == pytest.approx(Part(shape).volume, rel=1e-4)
