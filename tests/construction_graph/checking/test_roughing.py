import math
import runpy

import numpy as np
import pytest
import shapely
from parts import blended, box, cone, cut, fuse, lump, moved, prism, random_motion, rod, volume

from construction_graph import ConstructionGraph, recover
from construction_graph.checking import checker
from construction_graph.checking.check import Verdict
from construction_graph.checking.roughing import _mesh_of
from construction_graph.primitives.curves import Circle, Line
from construction_graph.search.roughing.shadows import loop_along, shadow
from occbridge import Part
from occbridge.kernel.motions import translation


def moulding():
    """A tray with a slanted floor, a drafted boss and a hole."""
    hollow = prism([(2, 2, 2), (38, 2, 7), (38, 2, 13), (2, 2, 13)], (0, 26, 0))
    tray = fuse(cut(box((0, 0, 0), (40, 30, 12)), hollow), cone((12, 15, 1), 5, 4.7, 10))
    return cut(tray, rod((12, 15, 0), 2.5, 12))


def test_a_part_without_a_tree_is_roughed_out(monkeypatch, tmp_path):
    monkeypatch.setattr("construction_graph.recovery._trials", lambda *_: [])
    shape = moved(moulding(), random_motion(3))
    recovery = recover(shape, budget=600)
    assert (
        not recovery.complete
        and "only roughed out" in recovery.reason
        and "not verified" not in recovery.reason
    )
    assert len(recovery.graph.trees()[0]) < 10 and 5 in recovery.graph.parameters.values()
    saved = recovery.save(tmp_path / "part.py")
    assert volume(ConstructionGraph.load(saved["graph"]).replay()) == pytest.approx(volume(shape))
    pytest.importorskip("build123d")
    modelled = runpy.run_path(saved["script"])["modelled"]
    assert volume(modelled) == pytest.approx(volume(shape), rel=0.015)
    assert modelled.area == pytest.approx(Part(shape)._measures.area.sum(), rel=0.04)


def test_a_rough_model_that_could_not_be_compared_claims_no_face(monkeypatch):
    monkeypatch.setattr("construction_graph.recovery._trials", lambda *_: [])
    monkeypatch.setattr(checker.Checker, "check", lambda *_, **__: Verdict("the replay stopped"))
    recovery = recover(box((0, 0, 0), (40, 30, 12)))
    assert "only roughed out" in recovery.reason and "not verified" in recovery.reason
    assert recovery.explained == 0


def test_blends_that_the_script_fails_on_are_left_out(monkeypatch):
    pytest.importorskip("build123d")
    script = checker.script
    monkeypatch.setattr(checker, "script", lambda own: script(own).replace("fillet(", "broken("))
    plate = blended(box((0, 0, 0), (40, 30, 9)), 0.5)
    reason = recover(fuse(plate, moved(lump(6, 4, 3), translation(np.array([20.0, 15, 8]))))).reason
    assert "has no blends" in reason and "not verified" not in reason


@pytest.mark.parametrize("seed", range(4))
def test_a_shadow_covers_the_slab_and_no_more(seed):
    mesh, random = _mesh_of(Part(moved(moulding(), random_motion(seed)))), np.random.default_rng(seed)
    low, high = mesh.nodes.min(0), mesh.nodes.max(0)
    start, end = np.sort(random.uniform(low[2], high[2], 2))
    region = shadow(mesh.nodes[mesh.triangles], start, end, 1e-6, None)
    points = random.uniform([*low[:2], start], [*high[:2], start], (3000, 3))
    is_hit = mesh.sides(points)[0] | (mesh.gaps(points, np.eye(3))[1] < end)
    assert (shapely.contains_xy(region, *points.T[:2]) == is_hit).all()


def test_an_outline_has_an_arc_where_it_follows_a_circle():
    circle = Circle(np.array([1.0, 2]), 5.0)
    ring = np.vstack([circle.at(np.linspace(0, math.pi, 12)), [(-4, -3), (1, -3), (6, -3), (6, 2)]])
    loop = loop_along(ring, [Circle(np.zeros(2), 9.0), circle], 0.1)
    assert [type(own.curve) for own in loop] == [Circle, Line, Line, Line]
    assert (loop[0].curve, loop[0].end - loop[0].start) == (circle, pytest.approx(math.pi))
