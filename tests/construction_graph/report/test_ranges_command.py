import json

import pytest
from calls import call
from parts import ROOT

SAMPLE = ROOT / "tests/construction_graph/samples/version-2.graph.json"


def test_a_circle_of_holes_may_grow_until_they_meet_the_chamfer():
    found = json.loads(call("ranges", SAMPLE, "hole_circle_diameter", "--json").stdout)["ranges"][
        "hole_circle_diameter"
    ]
    assert found["high"] == pytest.approx(25.4 - 0.136 * 25.4 - 25.4 / 16, abs=0.4)
    assert found["above"]


def test_a_count_has_no_range():
    done = call("ranges", SAMPLE, "hole_count")
    assert (done.returncode, done.stdout) == (1, "")
    assert "hole_count is a count" in done.stderr
