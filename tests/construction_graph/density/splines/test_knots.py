import numpy as np
import pytest
import shapely

from construction_graph.density.splines.curves import pairs
from construction_graph.density.splines.knots import fit_within_tolerance
from construction_graph.density.splines.least_squares import Samples, least_squares


def blob(seed, closed):
    random, angles = np.random.default_rng(seed), np.linspace(0, 2 * np.pi if closed else 4, 300)
    radii = 20 + sum(random.normal(0, 4 / n) * np.cos(n * angles + random.uniform(0, 6)) for n in range(2, 7))
    points = radii * np.exp(1j * angles)
    points[-1] = points[0] if closed else points[-1]
    return points


def samples(points, tolerance):
    return Samples(points, np.full(len(points), tolerance), points[0] == points[-1])


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_a_fit_keeps_its_tolerance_its_area_and_its_constraints(seed, closed):
    points, tolerances = blob(seed, closed), (0.5, 0.1, 0.02)
    fits = fit_within_tolerance([samples(points, tolerance) for tolerance in tolerances])
    assert len(fits[0].poles) < len(fits[1].poles) < len(fits[2].poles)
    for fit, tolerance in zip(fits, tolerances):
        curve, ends = fit.curve(), np.array([0.0, 1.0])
        path = shapely.linestrings(pairs(curve.path(tolerance / 100)))
        assert shapely.hausdorff_distance(path, shapely.linestrings(pairs(points))) < 1.03 * tolerance
        assert curve.swept(0).sum() == pytest.approx(
            (points[:-1].conj() * points[1:]).imag.sum() / 2, rel=1e-5
        )
        if closed:
            for derivative in range(3):
                start, end = curve.at(ends, derivative)
                assert start == pytest.approx(end)
        else:
            assert curve.at(ends) == pytest.approx(points[[0, -1]])


@pytest.mark.parametrize("seed", range(4))
def test_even_knots_need_more_control_points(seed):
    curve = samples(blob(seed, closed=True), 0.1)
    (fit,) = fit_within_tolerance([curve])
    fewer = [np.linspace(0, 1, count, endpoint=False) for count in range(4, len(fit.breaks))]
    assert all(even.errors.max() > 1 for even in least_squares([curve] * len(fewer), fewer))


def test_one_cubic_needs_four_control_points():
    x = np.linspace(0, 10, 100)
    (fit,) = fit_within_tolerance([samples(x + 0.02j * x**2, 0.01)])
    assert len(fit.poles) == 4


def test_a_spike_is_followed():
    points = np.interp(np.arange(41) / 10, range(5), [0, 10, 10.1 + 10j, 10.2, 20])
    (fit,) = fit_within_tolerance([samples(points, 0.01)])
    path = shapely.linestrings(pairs(fit.curve().path(1e-4)))
    assert shapely.hausdorff_distance(path, shapely.linestrings(pairs(points))) <= 0.0105
