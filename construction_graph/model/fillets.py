"""A fillet as a solid of its own, for where the kernel cannot make it on an edge."""

from __future__ import annotations

from .expressions import Expression
from .places import Direction
from .storage import stored_as


@stored_as("Station")
class Station:
    """One place of a rolling ball: it touches two planes through a point, or three in a corner.

    The normals point toward the ball. Its section lies in the plane of the first two.
    """

    point: Direction
    normals: tuple[Direction, ...]
    root: Direction  # the far corner of its section, just behind the sharp edge
    growth: float = 0.0  # from 0 at the fillet's smallest radius to 1 at its largest

    def __post_init__(self) -> None:
        if len(self.normals) not in (2, 3):
            raise ValueError("a station has two or three normals")


@stored_as("Stop")
class Stop:
    """A plane at which a run ends. The run is on the side that the normal points to."""

    point: Direction
    normal: Direction


@stored_as("Run")
class Run:
    """One face of a fillet: a loft through its sections."""

    stations: tuple[Station, ...]
    stops: tuple[Stop, ...] = ()

    def __post_init__(self) -> None:
        if len(self.stations) < 2:
            raise ValueError("a run has two stations or more")


@stored_as("SweptFillet")
class SweptFillet:
    """The space between a rolling ball and its two faces, to be added in a hollow or cut off a ridge.

    The ball is larger by `margin`, so that it crosses those faces: booleans fail on faces that only touch.
    The solid reaches `depth` radii past them.
    """

    method = "fillet"
    radius: Expression
    largest_radius: Expression | None  # where the radius varies
    margin: float
    depth: float
    runs: tuple[Run, ...]
    corners: tuple[Station, ...] = ()

    def __post_init__(self) -> None:
        if any(len(corner.normals) != 3 for corner in self.corners):
            raise ValueError("a corner has three normals")
