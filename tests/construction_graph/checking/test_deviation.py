import numpy as np
import pytest
from parts import box, cut, fuse, rod

from construction_graph.checking.comparison import compare
from construction_graph.checking.deviation import deviation_of
from occbridge import Part
from occbridge.kernel.motions import IDENTITY
from occbridge.kernel.shapes import compound, to_text

PLAIN = box((0, 0, 0), (40, 30, 10))


@pytest.mark.parametrize("is_swapped", [False, True])
def test_the_largest_gap_is_found_on_either_boundary(is_swapped):
    marked = cut(fuse(PLAIN, rod((10, 10, 10), 2, 1.5)), rod((30, 20, 9.5), 3, 1))
    part, built = (marked, PLAIN)[:: -1 if is_swapped else 1]
    distance, (x, y, z) = deviation_of(Part(part), to_text(built), IDENTITY, np.zeros((0, 3)))
    assert (distance, z) == pytest.approx((1.5, 11.5)) and np.hypot(x - 10, y - 10) < 2.001


def test_nearness_is_that_of_the_largest_solid_as_a_whole():
    def misfit(shape):
        return compare(Part(PLAIN), shape, 5e-4).misfit

    assert misfit(cut(PLAIN, rod((9, 9, 9), 2, 1))) < 1 < misfit(box((0, 0, 0), (40, 30, 10.3)))
    assert misfit(compound([PLAIN, box((50, 0, 0), (9, 9, 9))])) == pytest.approx(0, abs=1e-9)
