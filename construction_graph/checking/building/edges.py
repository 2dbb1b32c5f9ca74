"""The sharp edges of a body that some blends of the part stand in for."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from OCP.BRepFilletAPI import BRepFilletAPI_MakeFillet
from OCP.TopoDS import TopoDS_Shape

from occbridge.boundary.part import Part
from occbridge.boundary.proximity import Proximity
from occbridge.boundary.surfaces import Kind
from occbridge.kernel.arrays import components, dot, norm, unit
from occbridge.kernel.motions import move
from occbridge.kernel.shapes import as_edge

from ...features.blend_faces import Blend
from ...features.original import Original
from ...targets.picking import Creases

_TANGENT = 0.997  # the least cosine along a smooth run
_ON_SUPPORT = 10  # tolerances from an edge to a surface that it lies on
_BY_DEPTH, _BY_SIZE = 1.3, 0.6  # how far an edge may be from its blend's points
_ROOM, _LENIENCE = 0.1, 100  # around a free-form support, of the size; and by what its gaps are divided
_SAME_DECIMALS = 10  # the kernel's answer can turn on any digit before that
_PROBES, _BULGE = 60, 0.1  # points on a blend; how far a curve may be off a chord, of the chord's length


class SharpEdges(Creases):
    """The creases of one body, which stands in the original's frame."""

    def __init__(self, original: Original, shape: TopoDS_Shape) -> None:
        super().__init__(Part(shape))
        self.original, self._proximity = original, Proximity(original.part)
        self._behind: dict[Blend, np.ndarray] = {}

    def behind(self, blend: Blend) -> np.ndarray:
        """The edges where a blend's supports meet, next to the blend."""
        if blend not in self._behind:
            self._behind[blend] = self._find(blend)
        return self._behind[blend]

    def _find(self, blend: Blend) -> np.ndarray:
        original = self.original
        slack = _ON_SUPPORT * original.tolerance + self.body._edges.slack
        supports = sum(
            (self._gaps(support) <= slack).astype(int) for support in _distinct(original, blend.supports)
        )
        found = []
        for edge in np.flatnonzero(self.is_sharp & (supports >= 2)).tolist():
            reach = _BY_DEPTH * blend.depth + _BY_SIZE * blend.size
            if self._distance(edge, blend) <= reach:
                found.append(edge)
        return np.array(found, int)

    def chains(self, chosen: np.ndarray) -> list[list[int]]:
        """Some edges, sorted into smooth chains, the longest edge of each first."""
        edges = self.body._edges
        first, last = edges.node_start[chosen], edges.node_start[chosen] + edges.node_count[chosen] - 1
        tangents, vertex = (
            unit(edges.steps[np.column_stack([first, last]).ravel()]),
            edges.ends[chosen].ravel(),
        )
        a, b = np.nonzero((vertex[:, None] == vertex) & (np.abs(tangents @ tangents.T) > _TANGENT))
        owner, node = edges.nodes_of(chosen)
        order = np.argsort(
            -np.bincount(owner, norm(edges.steps[node])) * (1 + self.straight[chosen]), kind="stable"
        )
        label = components(len(chosen), a // 2, b // 2)[order]
        return [chosen[order[label == own]].tolist() for own in dict.fromkeys(label.tolist())]

    def are_followed(self, firsts: Sequence[int], every: Sequence[int]) -> bool:
        """Whether the kernel, given the first edge of each chain, goes on to all the others."""
        builder = BRepFilletAPI_MakeFillet(self.body.shape)
        with suppress(Exception):  # OCP's exceptions share no base class of their own
            for edge in firsts:
                builder.Add(as_edge(self.shapes[edge]))
        return all(builder.Contour(as_edge(self.shapes[edge])) for edge in every)

    def surroundings(self, chosen: np.ndarray, reach: float) -> int:
        """A number that is the same for any body with these edges, and the same others near them."""
        edges = self.body._edges
        low, high = self.ends.min(1), self.ends.max(1)
        owner, node = edges.nodes_of(np.arange(self.count))
        np.minimum.at(low, owner, edges.nodes[node])
        np.maximum.at(high, owner, edges.nodes[node])
        near = ((low[:, None] < high[chosen] + reach) & (high[:, None] > low[chosen] - reach)).all(2).any(1)
        rows = np.column_stack(
            [self.ends.reshape(-1, 6), self.middles, np.isin(np.arange(self.count), chosen)]
        )
        return hash(frozenset(map(tuple, rows[near].round(_SAME_DECIMALS).tolist())))

    def _gaps(self, support: int) -> np.ndarray:
        """From the middle of each edge to a support's surface."""
        original = self.original
        if original.surfaces.analytic[support]:
            return np.abs(original.surfaces[support].distance(self.middles))
        gaps, room = np.full(self.count, np.inf), _ROOM * original.size
        near = (
            (self.middles > original.low[support] - room) & (self.middles < original.high[support] + room)
        ).all(1)
        for edge in np.flatnonzero(near & self.is_sharp):
            point, surface = self.middles[edge], original.surfaces[support]
            if surface.kind == Kind.EXTRUSION:  # it goes on along its axis
                point = point + ((original.points[support].mean(0) - point) @ surface.axis) * surface.axis
            point = move(original.frame, point)
            # A free-form support may end where its blend begins, short of the edge, so it counts leniently.
            gaps[edge] = (
                min(self._proximity.gap(piece, point) for piece in original.boundary.pieces[support])
                / _LENIENCE
            )
        return gaps

    def _distance(self, edge: int, blend: Blend) -> float:
        """From an edge to the nearest of some points in the middle of a blend."""
        original, edges = self.original, self.body._edges
        triangles = original.mesh.triangles[original.boundary.face_of[original.mesh.faces] == blend.face]
        corners = original.mesh.nodes[triangles[:: len(triangles) // _PROBES + 1]]
        points = np.vstack([corners.mean(1), original.points[blend.face][:1]])
        nodes = edges.nodes[edges.node_start[edge] :][: edges.node_count[edge]]
        path = np.vstack([self.ends[edge, :1], nodes, self.ends[edge, 1:]])
        starts, chords = path[:-1], np.diff(path, axis=0)
        along = dot(points[:, None] - starts, chords) / (dot(chords, chords) + 1e-30)
        gaps = norm(points[:, None] - starts - np.clip(along, 0, 1)[..., None] * chords)
        return float((gaps - (0 if self.straight[edge] else _BULGE * norm(chords))).min())


def _distinct(original: Original, supports: Sequence[int]) -> list[int]:
    return list({original.boundary.super_face[support]: support for support in supports}.values())
