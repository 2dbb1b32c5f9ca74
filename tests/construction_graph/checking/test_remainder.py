import runpy
from dataclasses import replace

import pytest
from parts import box, cut, fuse, rod, volume

from construction_graph import ConstructionGraph, recover
from construction_graph.checking.check import Verdict
from construction_graph.checking.remainder import with_remainder
from occbridge import Part


def bossed():
    return fuse(box((5, 5, 0), (40, 30, 6)), rod((20, 20, 6), 5, 9))


def test_where_nothing_was_built_the_whole_part_is_the_remainder(tmp_path):
    part, found = Part(cut(bossed(), rod((38, 12, 0), 2, 6))), recover(bossed())
    graph, is_local = with_remainder(
        found.graph, Verdict("the time ran out"), part, 1e-3, lambda work: work()
    )
    saved = replace(found, graph=graph).save(tmp_path / "part.py")
    assert not is_local
    assert volume(ConstructionGraph.load(saved["graph"]).replay()) == pytest.approx(volume(part))
    pytest.importorskip("build123d")
    names = runpy.run_path(saved["script"])
    assert volume(names["result"]) == pytest.approx(volume(part))
    assert volume(names["modelled"]) == pytest.approx(volume(bossed()))
