"""A first occurrence with its patterns is the product of the places."""

import random

import numpy as np
import pytest
from designs import NUMBERS, at, count, h, pitch, slope

from construction_graph import model as m
from construction_graph.model.placing import product, vector
from construction_graph.model.poses import Circular, Mirroring, occurrences
from occbridge.kernel.motions import compose

PLACES = [
    m.Workplane("XZ", h),
    m.Frame(at(1, h, 3), (0.6, 0.8, 0.0), (0.8, -0.6, 0.0)),
    m.Shift(at(pitch, 2)),
    m.Turn(slope),
    m.Tilt("Y", slope),
    m.Flip(),
    m.Points((at(h, 1), at(2, pitch))),
    m.Grid((pitch, h), (count, count - 1), True, ((1, 1), (3, 0))),
    m.Polar(h, count, slope, None, (2,)),
    m.Polar(h, count, slope, slope * 2),
    m.Around(at(h, 0, 1), (0.0, 0.6, 0.8), count, slope, (0,)),
    m.Rows((at(1, pitch, 2),), (count,), ((1,),)),
    m.Mirror(at(h, 0, 0), (0.6, 0.0, 0.8)),
]


def as_copies(pattern):
    match pattern:
        case Circular(point, direction, number, step):
            return m.Around(point, tuple(vector(direction, NUMBERS)), number, step)
        case Mirroring(point, normal):
            return m.Mirror(point, tuple(vector(normal, NUMBERS)))
    return pattern


@pytest.mark.parametrize("seed", range(12))
def test_the_occurrences_are_all_the_places(seed):
    places, found = random.Random(seed).sample(PLACES, 3), []
    for pose, patterns in occurrences(places, NUMBERS):
        first = np.column_stack([pose.linear(NUMBERS), vector(pose.origin, NUMBERS)])
        found += list(compose(product(list(map(as_copies, patterns[::-1])), NUMBERS), first))
    wanted = product(places, NUMBERS)
    gaps = np.abs(wanted[:, None] - np.array(found)).max((2, 3))
    assert len(found) == len(wanted) and max(gaps.min(0).max(), gaps.min(1).max()) < 1e-9
