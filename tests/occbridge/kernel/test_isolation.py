import os
import signal
import time

import pytest
from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut
from parts import box, flange

from occbridge.kernel.isolation import Aborted, isolated, streamed
from occbridge.kernel.shapes import cells, shape_list

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="work is isolated by forking")


def test_a_crash_costs_only_the_work():
    with pytest.raises(Aborted, match="crashed"):
        isolated(lambda: os.kill(os.getpid(), signal.SIGKILL), 60)


def test_an_error_keeps_its_cause():
    with pytest.raises(Aborted, match="ZeroDivisionError"):
        isolated(lambda: 1 / 0, 60)


def test_results_before_the_deadline_are_kept():
    def work():
        yield "first"
        time.sleep(60)

    results = streamed(work, 2)
    assert next(results) == "first"
    with pytest.raises(Aborted, match="time ran out"):
        next(results)


def test_a_parallel_boolean_ends_in_a_child_of_a_process_that_has_run_one():
    def solids():
        builder = BRepAlgoAPI_Cut()
        builder.SetArguments(shape_list([flange()]))
        builder.SetTools(shape_list([box((-1, -60, -1), (2, 120, 30))]))
        builder.SetRunParallel(True)
        builder.Build()
        return len(cells(builder.Shape(), 3))

    assert solids() == isolated(solids, 60) == 2
