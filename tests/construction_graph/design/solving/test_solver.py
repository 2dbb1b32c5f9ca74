import math

import numpy as np
import pytest

from construction_graph.design.solving.loci import OnCircle, OnLine
from construction_graph.design.solving.offers import Offer
from construction_graph.design.solving.roundness import Rounding
from construction_graph.design.solving.solver import Solver
from construction_graph.model.construction import Numbers
from construction_graph.model.expressions import ZERO

ORIGIN = ZERO, ZERO


def solver():
    return Solver(Rounding(1e-6, 8))


def after_edit(solved, random, *expressions):
    parameters = {name: value * random.uniform(0.98, 1.02) for name, value in solved.parameters.items()}
    values = Numbers(parameters, solved.formulas).values
    return [solved.solved(own)(values) for own in expressions]


def test_the_rounder_of_two_lengths_is_stated():
    own = solver()
    shoulder, end = own.unknown(41.64), own.unknown(54.64)
    own.solve([], [Offer(end, "length", 0), Offer(shoulder, "collar", 0), Offer(end - shoulder, "tip", 0)])
    assert own.parameters == {"tip": 13, "length": 54.64}
    assert str(own.solved(shoulder)) == "length - tip"


@pytest.mark.parametrize("seed", range(12))
def test_a_point_stays_on_its_two_curves_through_an_edit(seed):
    random, own = np.random.default_rng(seed), solver()
    at, other = random.uniform(-9, 9, 2), random.uniform(10, 19, 2) * [1, seed % 3 > 0]
    point, centre = (tuple(map(own.unknown, xy)) for xy in (at, other))
    radius, angle = own.unknown(np.hypot(*at)), own.unknown(degrees := random.uniform(-180, 180))
    left = np.array([-math.sin(math.radians(degrees)), math.cos(math.radians(degrees))])
    size = own.unknown((at - other) @ left if seed % 2 else np.hypot(*(at - other)))
    second = OnLine(point, centre, size, angle, "p") if seed % 2 else OnCircle(point, centre, size, None, "p")
    offers = [Offer(number, f"d{n}", 0) for n, number in enumerate((*centre, radius, size))]
    own.solve(
        [OnCircle(point, ORIGIN, radius, None, "p"), second], [*offers, Offer(angle, "angle", 0, slack=1e-7)]
    )
    x, y, a, b, r, s, turn = after_edit(own, random, *point, *centre, radius, size, angle)
    beside = (y - b) * math.cos(math.radians(turn)) - (x - a) * math.sin(math.radians(turn))
    assert (math.hypot(x, y), beside if seed % 2 else math.hypot(x - a, y - b)) == pytest.approx((r, s))
    assert (x, y) == pytest.approx(at, abs=4)


def test_a_part_is_in_inches_only_if_that_makes_its_lengths_rounder():
    rounding = Rounding(1e-4, 4)
    assert rounding.for_part([6.35, 4.7625, 38.1, 19.05]).is_in_inches(4.7625)
    assert rounding.for_part([6.35, 4.7625, 38.1, 5, 0.82917, 2.01143, 2.18531, 3.13277]).is_imperial
    assert not rounding.for_part([25.4, 10, 6.5, 40]).is_imperial
    assert rounding.length(20.00004) == (20, -0.2)


def test_a_nearly_round_number_is_chance_in_an_exact_file_and_meant_in_a_noisy_one():
    rounding = Rounding(2e-3, 4)
    assert rounding.for_part([10, 6.5, 40, 3]).length(59.2005)[0] == 59.2005
    assert rounding.for_part([10.0003, 6.4998, 40.0002, 3]).length(59.2005)[0] == 59.2
