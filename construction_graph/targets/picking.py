"""The edges of a body that a rule picks."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.GeomAbs import GeomAbs_Circle

from occbridge.boundary.part import Part
from occbridge.kernel.arrays import cross, dot, max_by, norm, unit

from .. import model
from ..model.expressions import Values

SLACK = 1e-5  # millimetres, as in the scripts
_CREASE = 0.02  # the least sine across a sharp edge


class Creases:
    """What a rule may ask of each edge of a body. A number that an edge does not have is NaN."""

    def __init__(self, body: Part) -> None:
        self.body, edges, surfaces = body, body._edges, body._surfaces
        self.shapes, self.count = edges.shapes, len(edges.shapes)
        sides, signs = np.zeros((self.count, 2), int), np.zeros(self.count)
        sides[edges.use_edge[::-1], 0], sides[edges.use_edge, 1] = edges.use_face[::-1], edges.use_face
        signs[edges.use_edge[::-1]] = edges.use_sign[::-1]
        middle = edges.node_start + edges.node_count // 2
        self.straight = edges.node_count == 2
        self.ends, self.tangents = edges.vertices[edges.ends], unit(edges.steps[middle])
        self.middles = np.where(self.straight[:, None], self.ends.mean(1), edges.nodes[middle])
        turn = cross(*(surfaces[side].normal(self.middles) for side in sides.T))
        self.is_analytic: np.ndarray = np.all(surfaces.analytic[sides], axis=1)
        self.is_sharp = (sides[:, 0] != sides[:, 1]) & ((norm(turn) > _CREASE) | ~self.is_analytic)
        self.is_concave = dot(turn, self.tangents) * signs < 0

    @cached_property
    def numbers(self) -> np.ndarray:
        """For each edge, the x, y and z that it keeps, its radius and its length."""
        edges, curve = self.body._edges, BRepAdaptor_Curve()
        owner, node = edges.nodes_of(np.arange(self.count))
        gaps = np.abs(edges.nodes[node] - self.middles[owner])
        keeps = np.column_stack([max_by(owner, own, self.count) for own in gaps.T]) < SLACK / 4
        radii = np.full(self.count, np.nan)
        for edge in np.flatnonzero(edges.exact & ~self.straight).tolist():
            curve.Initialize(self.shapes[edge])
            radii[edge] = curve.Circle().Radius() if curve.GetType() == GeomAbs_Circle else np.nan
        lengths = np.where(self.straight, norm(self.ends[:, 1] - self.ends[:, 0]), np.nan)
        return np.column_stack([np.where(keeps, self.middles, np.nan), radii, lengths])

    def picked(self, rule: model.EdgeRule, values: Values) -> np.ndarray:
        mask = self.is_sharp.copy()
        for column, wanted in zip(self.numbers.T, (rule.x, rule.y, rule.z, rule.radius, rule.length)):
            mask &= wanted is None or np.abs(column - wanted(values)) < SLACK
        if rule.along:
            mask &= self.straight & (np.abs(self.tangents[:, model.AXES.index(rule.along)]) > 1 - 1e-9)
        return mask & (rule.concave is None or self.is_concave == rule.concave)
