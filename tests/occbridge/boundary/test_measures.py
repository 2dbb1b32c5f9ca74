import numpy as np
import pytest
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps

from occbridge import Part

build123d = pytest.importorskip("build123d")


def wavy(seed):
    """A profile with one spline of thirty spans, and that spline."""
    points = [(10 + 3 * x, 2 * i) for i, x in enumerate(np.random.default_rng(seed).random(30))]
    spline = build123d.Spline(*points)
    return build123d.make_face([spline, build123d.Polyline(points[-1], (0, 58), (0, 0), points[0])]), spline


def slow_volume(shape):
    properties = GProp_GProps()
    BRepGProp.VolumePropertiesGK_s(shape, properties, 1e-7, False, True)
    return properties.Mass()


@pytest.mark.parametrize("seed", range(3))
def test_a_turned_spline_of_many_spans_has_its_volume(seed):
    shape = build123d.revolve(wavy(seed)[0], build123d.Axis.Y).wrapped
    assert Part(shape).volume == pytest.approx(slow_volume(shape), rel=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_an_extruded_spline_of_many_spans_has_its_volume_and_area(seed):
    profile, spline = wavy(seed)
    part = Part(build123d.extrude(profile, 50).wrapped)
    assert part.volume == pytest.approx(slow_volume(part.shape), rel=1e-6)
    assert part._measures.area.max() == pytest.approx(50 * spline.length, rel=1e-3)
