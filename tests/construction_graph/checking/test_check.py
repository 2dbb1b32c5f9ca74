import copy
from dataclasses import replace
from types import SimpleNamespace

import mishaps
import pytest
from parts import blended, box, flange, volume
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


@pytest.mark.parametrize(
    "text", ["from build123d import Box; result = Box(1, 2, 3)", "import os; os._exit(3)"]
)
def test_a_graph_whose_script_alone_fails_stays_editable(text, monkeypatch):
    pytest.importorskip("build123d")
    monkeypatch.setattr(checker, "script", lambda *_: text)
    monkeypatch.setattr("construction_graph.recovery._MOST_CANDIDATES", 1)
    monkeypatch.setattr("construction_graph.recovery.STYLES", [ROUNDED])
    recovery = recover(box((0, 0, 0), (10, 20, 4)))
    assert not recovery.complete and recovery.reason.startswith("in build123d")
    assert recovery.script.endswith(f"# Incomplete: {recovery.reason}\nmodelled = result\n")
    assert volume(recovery.graph.with_parameters(base_thickness=3).replay()) == pytest.approx(600)


def test_a_recovery_goes_on_without_the_call_that_crashes_the_worker(monkeypatch):
    crashing = vars(check) | {"check": mishaps.check_with_a_crash_in_one_blend}
    monkeypatch.setattr(checker, "check", SimpleNamespace(**crashing))
    part = blended(box((0, 0, 0), (40, 30, 12)), 2, lambda point: point[2] > 11)
    recovery = recover(part, budget=600, variants=0)
    assert recovery.complete and not recovery.timed_out
    assert sum(operation.kind == "fillet" for operation in recovery.graph.trees()[0]) == 1
    assert "fillet(part.edges().group_by(Axis.Z)[-1], fillet_radius)" not in recovery.script
