"""Rails: the runs of edges along which the corners of a swept section travel."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import Literal, NamedTuple

import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.GeomAbs import GeomAbs_Circle
from OCP.gp import gp_Pnt, gp_Vec

from occbridge.kernel.arrays import cross, norm, unit
from occbridge.kernel.motions import move, turn

from ..original import Original
from ..outlines import SMOOTH
from ..solids.profiles import Link

TWIST = 0.2  # radians: along a spline in space, each modeller turns a section in its own way
_LEAST_STEPS = 16  # along half an edge
_MOST_BROKEN = 2  # rails of one ring, as by a hole


class Stretch(NamedTuple):
    """One of the part's own edges, in the direction in which a rail runs."""

    edge: int
    is_forward: bool
    point: np.ndarray  # at its far end
    tangent: np.ndarray


class Rails:
    """The runs of edges that continue each other, seams included."""

    def __init__(self, original: Original) -> None:
        self.original, self.edges = original, original.boundary.edge_pieces
        self._curve = cache(lambda edge: BRepAdaptor_Curve(self.edges.shapes[edge]))

    def along(self, edge: int, is_forward: bool, steps: int) -> tuple[np.ndarray, np.ndarray]:
        """Points of an edge, and its directions there."""
        curve, point, tangent, rows = self._curve(edge), gp_Pnt(), gp_Vec(), []
        way = 1 if is_forward else -1
        for place in np.linspace(curve.FirstParameter(), curve.LastParameter(), steps + 1)[::way].tolist():
            curve.D1(place, point, tangent)
            rows.append((point.Coord(), tangent.Coord()))
        points, tangents = np.swapaxes(rows, 0, 1)
        return move(self.original.into_frame, points), way * unit(turn(self.original.into_frame, tangents))

    def sampled(self, stretch: Stretch, step: float) -> tuple[np.ndarray, np.ndarray]:
        """An odd number of points, no more than a step apart, with their directions."""
        length = norm(self.steps(stretch.edge)).sum()
        return self.along(stretch.edge, stretch.is_forward, 2 * (int(length / step) + _LEAST_STEPS))

    def steps(self, edge: int) -> np.ndarray:
        return self.edges.steps[self.edges.node_start[edge] :][: self.edges.node_count[edge]]

    def kind(self, edge: int) -> Literal["line", "arc", "free"]:
        """A file may hold a straight edge as a spline."""
        if self._curve(edge).GetType() == GeomAbs_Circle:
            return "arc"
        steps = self.steps(edge)
        return "line" if norm(cross(steps, unit(steps.sum(0)))).sum() < self.original.noise else "free"

    def is_circle(self, ring: list[Link]) -> bool:
        if any(self.kind(link.edge) != "arc" for link in ring):
            return False
        centres = [self._curve(link.edge).Circle().Location().Coord() for link in ring]
        return bool(np.ptp(centres, axis=0).max() < self.original.tolerance)

    def leaving(self, vertex: int, direction: np.ndarray) -> Iterator[Stretch]:
        """The rail that starts at a vertex in a direction."""
        seen = set[int]()
        while True:
            for edge, end in np.argwhere(self.edges.ends == vertex).tolist():
                points, tangents = self.along(edge, end == 0, 1)
                if edge not in seen and norm(tangents[0] - direction) < (SMOOTH if seen else TWIST):
                    break
            else:
                return
            vertex, direction = int(self.edges.ends[edge, 1 - end]), tangents[1]
            seen.add(edge)
            yield Stretch(edge, end == 0, points[1], direction)

    def of(self, ring: list[Link], direction: np.ndarray) -> list[Stretch]:
        """The plainest of those that leave a ring, if most are bent and end square to one plane."""
        ends, count = list[list[list[Stretch]]](), 0
        sides = np.array([norm(self.steps(link.edge)).sum() for link in ring])
        # The corner between the longest sides is first, as the heel of an angle bar is.
        reach = np.round((sides + np.roll(sides, 1)) / self.original.tolerance)
        for link in (ring[row] for row in np.argsort(-reach, kind="stable")):
            rail = list(self.leaving(int(self.edges.ends[link.edge, 1 - link.is_forward]), direction))
            if any(self.kind(own.edge) != "line" for own in rail):
                if (alike := next((own for own in ends if self._end_alike(own[0], rail)), None)) is None:
                    ends.append(alike := [])
                alike.append(rail)
            count += bool(rail)
            if count - max(map(len, ends), default=0) > _MOST_BROKEN:
                return []
        most = max(ends, key=len, default=[])
        return min(most, key=self._cost) if 2 * len(most) > count else []

    def _end_alike(self, one: list[Stretch], other: list[Stretch]) -> bool:
        gap, tangent = other[-1].point - one[-1].point, one[-1].tangent
        return bool(max(abs(unit(gap) @ tangent), norm(other[-1].tangent - tangent)) < TWIST)

    def _cost(self, rail: list[Stretch]) -> tuple[int, int]:
        """Its free curves, and how many radii it has."""
        kinds = [self.kind(own.edge) for own in rail]
        arcs = (self._curve(own.edge).Circle() for own, kind in zip(rail, kinds) if kind == "arc")
        radii = {round(arc.Radius() / self.original.tolerance) for arc in arcs}
        return kinds.count("free"), len(radii)
