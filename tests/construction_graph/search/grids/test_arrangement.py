import numpy as np
import pytest

from construction_graph.primitives.curves import TURN, Circle, Line, Trace
from construction_graph.search.grids.arrangement import Arrangement


@pytest.mark.parametrize(("depth", "segments"), [(3e-6, 1), (0.5, 2)])
def test_a_circle_that_only_touches_a_line_stays_whole(depth, segments):
    line = Line(np.array([0, 6 - depth]), np.array([1.0, 0]))
    traces = [Trace(Circle(np.zeros(2), 6.0), 0, TURN), Trace(line, -9, 9)]
    arrangement = Arrangement(traces, np.array([[-9.0, -9], [9, 9]]), 2e-3)
    (loop,), _ = arrangement.loops(np.linalg.norm(arrangement.inner_points, axis=1) < 3)
    assert len(loop) == segments
    assert loop[0].is_circle == (segments == 1)
