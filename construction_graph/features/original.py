"""The part to rebuild, in its natural frame and with its numbers rounded."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_Surface

from occbridge.boundary.maximal import MaximalBoundary
from occbridge.boundary.mesh import Mesh, tessellate
from occbridge.boundary.part import Part
from occbridge.boundary.surfaces import Kind, Surface, Surfaces
from occbridge.kernel.arrays import cross, dot, firsts, groups, max_by, norm, perpendicular, unit
from occbridge.kernel.motions import foot, inverse, move
from symmetry import Analysis

from ..primitives.primitive import Recognised
from ..primitives.rounding import Snapper, snap
from .blends import Network
from .frame import PARALLEL

_DEFLECTION = 3e-4  # of the size
_NOISE = 2e-6  # of the size: what a file's numbers may be moved by, to be round or equal
_FINEST = 3e-7  # millimetres, just above the kernel's own tolerance
_MISFITS = 20  # a file's precision, in distances from its vertices to their faces
_PROBED = 30  # triangles of a free form
_CREASE = 0.01  # the least sine of the turn across an edge


def mesh_of(part: Part) -> Mesh:
    return tessellate(part.shape, _DEFLECTION * part.size)


class Original:
    """Faces here are maximal faces, and coordinates are those of the frame.

    Numbers within `noise` of each other are made equal. They are rounded only within the file's own
    `precision`, since a circle that is moved further is no longer tangent to its neighbours.
    """

    def __init__(self, analysis: Analysis, frame: np.ndarray, mesh: Mesh) -> None:
        self.part, self.repetitions = analysis.part, analysis.repetitions
        self.frame, self.into_frame = frame, inverse(frame)
        self.boundary: MaximalBoundary = analysis._matcher.boundary
        self.size, self.tolerance = self.boundary.size, self.boundary.tolerance
        self.noise = min(_NOISE * self.size, self.tolerance)
        self.precision = min(max(_MISFITS * _misfit(self.boundary), _FINEST), self.noise)
        self.deflection = _DEFLECTION * self.size
        self.mesh = replace(mesh, nodes=move(self.into_frame, mesh.nodes))
        self.surfaces = self._snapped_surfaces()
        self.networks: tuple[Network, ...] = ()
        # By face: whether a recognised solid makes it, and how far from it the operations may leave theirs.
        self.claimed, self.leeway = np.zeros(len(self), bool), np.zeros(len(self))
        self.apart = np.zeros(len(self), bool)  # of the claimed ones, those that need no samples either

        owner = np.zeros(len(mesh.nodes), int)
        owner[mesh.triangles] = self.boundary.face_of[mesh.faces][:, None]
        edges = self.boundary.edge_pieces
        real = self.boundary.edge_of[edges.use_edge] >= 0
        corners = move(self.into_frame, edges.vertices[edges.ends[edges.use_edge[real]].ravel()])
        corner_owner = np.repeat(self.boundary.face_of[edges.use_face[real]], 2)
        centres = move(self.into_frame, self.boundary.centroid)
        self.corners = [corners[rows] for rows in groups(np.append(corner_owner, len(self)), least=0)[:-1]]
        nodes = [self.mesh.nodes[rows] for rows in groups(np.append(owner, len(self)), least=0)[:-1]]
        self.points = [
            own if len(own) else np.vstack([ends, centre])
            for own, ends, centre in zip(nodes, self.corners, centres)
        ]
        self.low = np.array([points.min(0) for points in self.points]) - self.deflection
        self.high = np.array([points.max(0) for points in self.points]) + self.deflection

    def __len__(self) -> int:
        return len(self.boundary)

    def sharpened(self, networks: Sequence[Network]) -> Original:
        """The same part as it was before some blends."""
        sharp = copy.copy(self)
        sharp.networks, sharp.points = tuple(networks), list(self.points)
        for blend in (blend for network in networks for blend in network.blends):
            for support in (face for face in blend.supports if self.surfaces.analytic[face]):
                sharp.points[support] = np.vstack(
                    [sharp.points[support], self.surfaces[support].project(self.points[blend.face])]
                )
        return sharp

    def with_solids(self, solids: Sequence[Recognised]) -> Original:
        """The same part, for a search that may take some recognised solids."""
        other = self.with_surfaces({face: own for solid in solids for face, own in solid.stand_ins.items()})
        other.claimed, other.leeway = other.claimed.copy(), other.leeway.copy()
        for solid in (solid for solid in solids if solid.is_sole):
            other.claimed[solid.walls], other.leeway[solid.walls] = True, solid.misfit
        return other

    def with_surfaces(self, stand_ins: Mapping[int, Surface]) -> Original:
        """The same part with some faces moved onto other surfaces."""
        other = copy.copy(self)
        if not stand_ins:
            return other
        faces, new = list(stand_ins), Surfaces.of(list(stand_ins.values()))
        other.surfaces, other.points, other.leeway = (
            self.surfaces[np.arange(len(self))],
            [*self.points],
            self.leeway.copy(),
        )
        for name, column in vars(other.surfaces).items():
            column[faces] = getattr(new, name)
        for row, face in enumerate(faces):
            other.points[face] = new[row].project(self.points[face])
            other.leeway[face] = np.abs(new[row].distance(self.points[face])).max()
        other.low, other.high = self.low - other.leeway[:, None], self.high + other.leeway[:, None]
        other.mesh_error = np.where(
            np.isin(np.arange(len(self)), faces), 2 * self.deflection, self.mesh_error
        )
        return other

    def triangles(self, face: int) -> np.ndarray:
        """The corners of each triangle of a face."""
        return np.asarray(
            self.mesh.nodes[self.mesh.triangles[self.boundary.face_of[self.mesh.faces] == face]]
        )

    def sketch_frame(self, z: np.ndarray, origin: np.ndarray, align: bool) -> np.ndarray:
        """Along a coordinate axis, that of the plane XY, YZ or XZ; else one square to the largest side."""
        z = unit(np.where(np.abs(z) < 1e-9, 0.0, z))
        if np.abs(z).max() == 1:
            x, z = (np.array([1.0, 0, 0]), -z) if z[1] else (np.roll(z, 1), z)
        else:
            sides = (self.surfaces.kind == Kind.PLANE) & (np.abs(self.surfaces.axis @ z) < PARALLEL)
            x = perpendicular(z)
            if np.abs(z).min() == 0:
                x = np.eye(3)[np.argmin(np.abs(z))]
            elif align and sides.any():
                normal = self.surfaces.axis[np.argmax(self.boundary.area * sides)]
                x = unit(normal - (normal @ z) * z)
        return np.column_stack([x, cross(z, x), z, origin])

    @property
    def blended(self) -> np.ndarray:
        """The faces that no primitive has to make, since a blend will."""
        return np.isin(np.arange(len(self)), [face for network in self.networks for face in network.faces])

    @property
    def set_aside(self) -> np.ndarray:
        """The faces that no grid gets."""
        return self.blended | self.claimed

    @cached_property
    def mesh_error(self) -> np.ndarray:
        """By face, how far its triangles are from it. The kernel often exceeds the deflection it is given."""
        face, corners = self.boundary.face_of[self.mesh.faces], self.mesh.nodes[self.mesh.triangles]
        probes = np.concatenate(
            [(corners + np.roll(corners, 1, axis=1)) / 2, corners.mean(1, keepdims=True)], axis=1
        )
        measured = max_by(face, np.abs(self.surfaces[face[:, None]].distance(probes)).max(1), len(self))
        for own in np.flatnonzero(~self.surfaces.analytic).tolist():
            measured[own] = max(2 * self.deflection, *map(self._bulge, self.boundary.pieces[own]))
        return measured

    def _bulge(self, piece: int) -> float:
        """How far a face stands off the middles of its largest triangles."""
        mesh, surface = self.mesh, BRepAdaptor_Surface(self.part.faces[piece], False)
        rows = np.arange(*np.searchsorted(mesh.faces, [piece, piece + 1]))
        triangles = mesh.triangles[rows[np.argsort(-mesh.areas[rows], kind="stable")[:_PROBED]]]
        points = [surface.Value(u, v).Coord() for u, v in mesh.parameters[triangles].mean(1).tolist()]
        a, b, c = mesh.nodes[triangles.T]
        heights = dot(move(self.into_frame, np.reshape(points, (-1, 3))) - a, unit(cross(b - a, c - a)))
        return float(np.abs(heights).max(initial=0))

    @cached_property
    def convexity(self) -> np.ndarray:
        """By face, from 0 where it lies in a hollow to 1 where it stands out."""
        boundary = self.boundary
        owner, edge, beyond = boundary.outline(np.arange(len(self)))
        curved = np.where(self.surfaces.analytic & (self.surfaces.kind != Kind.PLANE), self.surfaces.sense, 0)
        turn = np.sign(boundary.convexity[edge]) * (np.abs(boundary.convexity[edge]) > _CREASE)
        turn = np.where(turn == 0, curved[beyond], turn)
        mean = np.bincount(owner, turn, len(self)) / np.maximum(boundary.edge_count, 1)
        return (np.where(curved == 0, mean, (3 * curved + mean) / 4) + 1) / 2

    @cached_property
    def outermost(self) -> np.ndarray:
        """The planar faces that are sides of the part's box."""
        along = np.abs(self.surfaces.axis).argmax(1)
        sign = self.surfaces.axis[np.arange(len(self)), along]
        limit = np.where(sign > 0, self.high.max(0)[along], self.low.min(0)[along])
        level = self.surfaces.origin[np.arange(len(self)), along]
        return (
            (self.surfaces.kind == Kind.PLANE)
            & (np.abs(sign) == 1)
            & (np.abs(level - limit) < 2 * self.deflection)
        )

    def _snapped_surfaces(self) -> Surfaces:
        """One exact surface for all the faces that share it, with round numbers where they are near."""
        boundary = self.boundary
        by_area = np.argsort(-boundary.area, kind="stable")
        leader = by_area[firsts(boundary.super_face[by_area])][boundary.super_face]
        surfaces, middle = (
            boundary.surfaces[leader].moved(self.into_frame),
            move(self.into_frame, boundary.centroid[leader]),
        )
        flat, straight = surfaces.kind == Kind.PLANE, (surfaces.kind == Kind.CYLINDER)
        origin = np.where(straight[:, None], foot(middle, surfaces.origin, surfaces.axis), surfaces.origin)
        origin = np.where(flat[:, None], surfaces.project(middle), origin)
        span = max_by(boundary.super_face, np.sqrt(boundary.area), len(self))[boundary.super_face]
        axis = unit(
            np.where(
                np.abs(surfaces.axis) < np.clip(self.noise / span, 1e-9, PARALLEL)[:, None],
                0.0,
                surfaces.axis,
            )
        )
        *scales, radii = (Snapper(self.noise, self.precision) for _ in range(4))
        square = (np.abs(axis).max(1) == 1) | (norm(axis) == 0)
        radius, minor = surfaces.radius.copy(), surfaces.minor.copy()
        for face in sorted(by_area.tolist(), key=lambda face: not flat[face]):
            for index in range(3) if square[face] else ():
                along = axis[face, index] != 0
                if along if flat[face] else not along or minor[face] > 0:
                    origin[face, index] = scales[index](
                        origin[face, index], self.tolerance if flat[face] else None
                    )
            if surfaces.kind[face] != Kind.CONE:
                radius[face], minor[face] = radii(radius[face]), radii(minor[face])
        slope = np.radians([snap(degrees, 1e-6) for degrees in np.degrees(surfaces.slope).tolist()])
        return replace(surfaces, origin=origin, axis=axis, radius=radius, minor=minor, slope=slope)


def _misfit(boundary: MaximalBoundary) -> float:
    """How far the file's vertices are from their faces, but for the worst tenth."""
    edges = boundary.edge_pieces
    surfaces = boundary.surfaces[boundary.face_of[edges.use_face]]
    gaps = np.abs(surfaces.distance(edges.vertices[edges.ends[edges.use_edge, 0]]))[surfaces.analytic]
    return float(np.quantile(gaps, 0.9)) if len(gaps) else 0.0
