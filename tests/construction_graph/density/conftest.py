from pathlib import Path

import numpy as np
import pytest
import shapely

from construction_graph.density import interpret


@pytest.fixture(scope="session")
def example():
    return Path(__file__).parents[3] / "examples" / "mbb"


@pytest.fixture(scope="session")
def mbb(example):
    return interpret(example / "density.csv", size=(120, 40), thickness=5)


@pytest.fixture(scope="session")
def drawn():
    """A shape as a field of unit cells: black and white, or with `greys` samples across each cell."""

    def draw(shape, width, height, greys=1):
        x, y = ((np.arange(count * greys) + 0.5) / greys for count in (width, height))
        inside = shapely.contains_xy(shape, *np.meshgrid(x, y[::-1]))
        return inside.reshape(height, greys, width, greys).mean((1, 3))

    return draw
