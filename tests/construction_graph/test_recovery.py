import os
import runpy
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from parts import (
    CORPUS,
    EXAMPLES,
    ball,
    blended,
    box,
    cone,
    cut,
    drilled_plate,
    elliptic_rod,
    flange,
    fuse,
    gear,
    lofted,
    lump,
    moved,
    needs_corpus,
    polar,
    prism,
    rack,
    random_motion,
    rod,
    spline_prism,
    volume,
)

from construction_graph import ConstructionGraph, recover
from construction_graph.checking.comparison import compare
from occbridge.boundary.part import Part
from occbridge.files.step import write_step
from occbridge.kernel.motions import translation
from occbridge.kernel.shapes import cells

O = (0, 0, 0)  # noqa: E741


def block():
    return box(O, (40, 30, 12))


def rectangle(x, y, z):
    return [(-x, -y, z), (x, -y, z), (x, y, z), (-x, y, z)]


# Each part, the most operations that it may take, and a word that its script must have.
PARTS = {
    "flange": (flange, 2, "PolarLocations"),
    "grid": (
        lambda: drilled_plate([(20 + 15 * i, 15 + 15 * j) for i in range(5) for j in range(3)]),
        2,
        "GridLocations",
    ),
    "rack": (rack, 1, "tooth_count = 5"),
    "gear": (gear, 1, "tooth_count = 12"),
    "counterbore": (lambda: cut(block(), rod((9, 9, 0), 2, 12), rod((9, 9, 8), 4, 4)), 2, "CounterBoreHole"),
    "countersink": (
        lambda: cut(block(), rod((9, 9, 0), 2, 12), cone((9, 9, 0), 4, 2, 2)),
        2,
        "CounterSinkHole",
    ),
    "partial turn": (
        lambda: cut(cut(cone(O, 20, 12, 9), ball((0, 0, 9), 7)), box(O, (30, 30, 9))),
        2,
        "revolve",
    ),
    "spline": (lambda: spline_prism([(0, 0), (19, 1), (21, 14), (2, 19)], 4), 1, "BSpline"),
    "cut spline": (
        lambda: cut(elliptic_rod(9, 5, 4), box((-12, -6, 0), (6, 12, 4))),
        1,
        "EllipticalCenterArc",
    ),
    "ellipse": (lambda: elliptic_rod(9, 5, 4), 1, "Ellipse"),
    "hexagon": (lambda: prism([polar(9, 60 * i) for i in range(6)], (0, 0, 5)), 1, "RegularPolygon"),
    "draft": (
        lambda: fuse(box((-30, -20, -4), (60, 40, 4)), lofted(rectangle(20, 10, 0), rectangle(18, 8, 15))),
        2,
        "taper=",
    ),
    "fillets": (lambda: blended(block(), 2), 2, "fillet(part.edges(), fillet_radius)"),
    "chamfers": (lambda: blended(block(), 1, lambda point: point[2] > 11, chamfer=True), 2, "chamfer("),
    "pocket fillets": (
        lambda: blended(
            cut(block(), box((8, 8, 5), (24, 14, 7))), 2, lambda p: 4 < p[2] < 11 and 7 < p[1] < 23
        ),
        3,
        "fillet(",
    ),
    "void": (lambda: cut(block(), box((9, 9, 3), (6, 5, 4))), 2, "Rectangle"),
}


@pytest.mark.parametrize("name", PARTS)
def test_a_part_is_rebuilt_in_few_operations(name):
    make, most, word = PARTS[name]
    recovery = recover(make())
    assert (recovery.complete, recovery.explained) == (True, 1), recovery.reason
    assert len(recovery.graph.trees()[0]) <= most
    assert word in recovery.script


@pytest.mark.parametrize("seed", range(4))
def test_every_tree_of_a_random_part_builds_it_where_it_stands(seed):
    random, shape = np.random.default_rng(seed), block()
    for _ in range(3):
        x, y, z = random.uniform((3, 3, 3), (28, 20, 9)).round(2)
        tool = rod((x + 3, y + 3, z), 2.7, 15) if random.random() < 0.5 else box((x, y, z), (8.3, 6.1, 15))
        shape = (fuse if random.random() < 0.5 else cut)(shape, tool)
    part = Part(moved(max(cells(shape, 3), key=volume), random_motion(seed)))
    recovery = recover(part)
    assert recovery.complete, recovery.reason
    for tree in recovery.graph.trees():
        assert compare(part, recovery.graph.replay(tree).shape, 1e-3).fault is None


def test_a_pattern_and_its_mirrors_are_branches_that_rejoin():
    graph = recover(fuse(flange(4), box((-30, -2, 8), (6, 4, 5)))).graph
    scripts = [graph.script(tree) for tree in graph.trees()]
    assert "mirror(" not in scripts[0]
    assert any("mirror(" in script for script in scripts[1:])
    assert len({node.after for node in graph.nodes}) < len(graph.nodes)


def test_teeth_are_added_in_one_tree_and_gaps_cut_in_another():
    graph = recover(rack()).graph
    assert {tree[0].solid.sketch[-1].subtract for tree in graph.trees() if len(tree) == 1} == {True, False}


def test_an_edit_keeps_holes_through_and_bosses_on_their_face():
    plate = fuse(drilled_plate([(20 + 15 * i, 15) for i in range(5)]), rod((50, 40, 4), 6, 9))
    graph = recover(plate).graph.with_parameters(base_thickness=7, hole_count=3)
    assert volume(graph.replay()) == pytest.approx(100 * 60 * 7 + np.pi * (36 * 9 - 3 * 4 * 7))


def test_a_fillet_follows_its_edges_through_an_edit():
    def top(height):
        return blended(box(O, (40, 30, height)), 2, lambda point: point[2] > height - 1)

    graph = recover(top(12)).graph
    assert volume(graph.with_parameters(base_thickness=20).replay()) == pytest.approx(volume(top(20)))


def test_the_additive_tree_is_a_union_with_interfaces():
    recovery = recover(cut(block(), box((5, 5, 4), (30, 20, 8))), prefer="additive")
    (interface,) = recovery.graph.interfaces()
    assert [operation.kind for operation in recovery.graph.trees()[0]] == ["add", "add"]
    assert interface.kind == "surface"
    assert round(interface.measure, 6) in (600, 400)  # walls on a floor, or a floor between walls
    assert recovery.to_dict()["construction"]["interfaces"] == [interface.to_dict()]


def test_a_free_form_is_named_and_comes_from_a_remainder(tmp_path):
    dome = moved(lump(9, 6, 4), translation(np.array([20.0, 15, 11])))
    shape = cut(fuse(block(), dome), rod((5, 5, 0), 2, 12))
    recovery = recover(shape)
    free = [
        face
        for own in recovery.to_dict()["maximal_faces"]
        if own["surface"] == "freeform"
        for face in own["faces"]
    ]
    assert not recovery.complete
    assert set(free) <= set(recovery.unexplained)
    assert 0.5 < recovery.explained < 1
    saved = recovery.save(tmp_path / "twisted.py")
    assert volume(ConstructionGraph.load(saved["graph"]).replay()) == pytest.approx(volume(shape), rel=1e-4)
    pytest.importorskip("build123d")
    assert volume(runpy.run_path(saved["script"])["result"]) == pytest.approx(volume(shape), rel=1e-4)


def test_a_spent_budget_is_said_so():
    recovery = recover(flange(), budget=1e-4)
    assert (recovery.complete, recovery.graph, recovery.explained) == (False, None, 0)
    assert "time ran out" in recovery.reason
    assert recovery.timed_out and recovery.to_dict()["construction"]["timed_out"]


def test_the_files_depend_on_no_budget_thread_process_or_hash_seed(tmp_path):
    part = tmp_path / "part.step"
    write_step(blended(drilled_plate([(20, 15), (50, 15), (80, 15)]), 1, lambda point: point[2] > 3), part)
    with ThreadPoolExecutor() as threads:
        recovery = threads.submit(recover, part, budget=1e300).result()
    recovery.save(tmp_path / "here" / "part.py")
    program = "import sys, construction_graph as c; c.recover(sys.argv[1]).save('there/part.py')"
    subprocess.run(
        [sys.executable, "-c", program, part],
        cwd=tmp_path,
        env=os.environ | {"PYTHONHASHSEED": "7"},
        check=True,
    )
    assert recovery.complete and not recovery.timed_out
    for name in ("part.py", "part.graph.json"):
        assert (tmp_path / "here" / name).read_bytes() == (tmp_path / "there" / name).read_bytes()


def test_other_constructions_of_a_larger_part_come_on_request():
    graph = recover(EXAMPLES / "bracket.step", variants=2).graph
    volumes = [volume(graph.replay(tree)) for tree in graph.trees()]
    assert len(volumes) > 1 and volumes == pytest.approx([volumes[0]] * len(volumes))


def test_an_open_shell_is_not_rebuilt():
    assert "open shell" in recover(cells(block(), 2)[0]).reason


@pytest.mark.parametrize(
    "other", [lambda: cut(block(), rod((9, 9, 11.9), 0.2, 1)), lambda: box(O, (40, 30, 12.01))]
)
def test_the_comparison_sees_a_small_difference_either_way(other):
    assert compare(Part(block()), other(), 5e-4).fault
    assert compare(Part(other()), block(), 5e-4).fault


@needs_corpus
@pytest.mark.parametrize("name", ["tube_flange.step", "bearing_block.step", "four_bolt_flange.step"])
def test_a_real_part_is_rebuilt(name):
    assert recover(CORPUS / name).complete
