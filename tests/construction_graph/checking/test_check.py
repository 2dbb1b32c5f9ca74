import copy
from dataclasses import replace
from types import SimpleNamespace

import mishaps
import pytest
from parts import blended, box, cut, flange
from stages import checked, searched, through_pickle

from construction_graph import recover
from construction_graph.checking import check, checker
from construction_graph.design.design import dimension
from construction_graph.design.style import ROUNDED


@pytest.fixture(scope="module")
def stages():
    candidate = searched(flange())
    return dimension(candidate, ROUNDED), candidate.tree.original


def test_a_right_design_has_no_fault_and_a_board_for_each_operation(stages):
    verdict = through_pickle(checked(*stages))
    assert (verdict.fault, len(verdict.tree), len(verdict.boards)) == (None, 2, 3)


def test_a_wrong_dimension_shows_in_the_faces_that_it_moves(stages):
    design, original = stages
    dimensions = copy.deepcopy(design.dimensions)
    dimensions.values["hole_diameter"] += 0.1
    verdict = checked(replace(design, dimensions=dimensions), original)
    assert original.part._surfaces.radius[list(verdict.missed)].tolist() == pytest.approx([3] * 6)
    assert verdict.shape and len(verdict.strays)


def test_a_script_that_builds_something_else_is_a_fault(stages, monkeypatch):
    pytest.importorskip("build123d")
    monkeypatch.setattr(check, "script", lambda *_: "from build123d import Box\nresult = Box(1, 2, 3)")
    verdict = checked(*stages)
    assert verdict.is_of_script and verdict.fault.startswith("in build123d")


def test_a_recovery_goes_on_without_the_call_that_crashes_the_worker(monkeypatch):
    crashing = vars(check) | {"check": mishaps.check_with_a_crash_in_every_blend}
    monkeypatch.setattr(checker, "check", SimpleNamespace(**crashing))
    rounded = blended(box((0, 0, 0), (40, 30, 12)), 2, lambda point: point[2] > 11 and 1 < point[0] < 39)
    recovery = recover(cut(rounded, box((10, -1, 6), (8, 32, 9))), variants=0)
    assert recovery.complete and not recovery.timed_out
    assert "fillet(" not in recovery.script
