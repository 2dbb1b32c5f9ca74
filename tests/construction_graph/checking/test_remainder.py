import runpy
from dataclasses import replace

import pytest
from parts import box, cut, fuse, rod, volume

from construction_graph import ConstructionGraph, recover
from construction_graph.attempt import Outcome
from construction_graph.checking.check import Trial
from construction_graph.checking.comparison import Verdict
from construction_graph.checking.remainder import with_remainder
from construction_graph.clock import Clock
from symmetry import analyse


def bossed():
    return fuse(box((5, 5, 0), (40, 30, 6)), rod((20, 20, 6), 5, 9))


def test_with_no_time_left_the_whole_part_is_the_remainder(tmp_path):
    part, found = cut(bossed(), rod((38, 12, 0), 2, 6)), recover(bossed())
    outcome = Outcome(found.graph, "a hole is missing", (), Trial(Verdict("the time ran out")))
    graph, is_local = with_remainder(outcome, analyse(part), Clock(0))
    saved = replace(found, graph=graph).save(tmp_path / "part.py")
    assert not is_local
    assert volume(ConstructionGraph.load(saved["graph"]).replay()) == pytest.approx(volume(part))
    pytest.importorskip("build123d")
    assert volume(runpy.run_path(saved["script"])["result"]) == pytest.approx(volume(part))


def test_a_graph_whose_script_alone_fails_stays_editable(monkeypatch):
    pytest.importorskip("build123d")
    monkeypatch.setattr(
        "construction_graph.checking.scripts._script_fault", lambda *_: "in build123d, it differs"
    )
    recovery = recover(box((0, 0, 0), (10, 20, 4)))
    assert (recovery.complete, recovery.reason) == (False, "in build123d, it differs")
    assert volume(recovery.graph.with_parameters(base_thickness=3).replay()) == pytest.approx(600)
