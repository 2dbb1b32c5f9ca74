"""A map with planar faces as a kernel shape."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.BRepAlgoAPI import BRepAlgoAPI_Check
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge
from OCP.BRepClass3d import BRepClass3d_SolidClassifier
from OCP.Geom import Geom_Plane
from OCP.gp import gp_Dir, gp_Pnt
from OCP.TopAbs import TopAbs_FORWARD, TopAbs_IN, TopAbs_REVERSED
from OCP.TopExp import TopExp
from OCP.TopoDS import TopoDS_Face, TopoDS_Shape, TopoDS_Shell, TopoDS_Vertex, TopoDS_Wire

from occbridge.kernel.arrays import components, cross, firsts, norm, unit
from occbridge.kernel.shapes import PRECISION, compound, shell_of, solid_of, volume_of

from ...boards.cells import EDGE, FACE, SOLID, VERTEX, ShapeCells
from ..errors import MapError
from ..map import GMap
from .polygons import face_loops
from .shapes import CURVED

_PLANAR = 1e-6  # of the diagonal


def to_shape(gmap: GMap) -> TopoDS_Shape:
    """A solid for each closed volume, a shell for each open one, and a compound where there are several.

    Bridges give way to holes, and a volume that is wound inwards within another is its cavity. A face that
    is not planar, or a result that is not valid, raises `MapError`.
    """
    return Assembly(gmap, [{}, {}, {}]).shape


class Assembly:
    """The kernel's cells for a map. `cells[i]` has the i-cells by their lowest darts, the volumes last.

    `kept` has cells to use as they are. The even darts of a kept face run its way when it is taken forward.
    `source` is the shape that they are from: its solids are kept where all their faces are, and as its
    winding is known to be right, a volume that is now inside out is an error.
    """

    def __init__(self, gmap: GMap, kept: Sequence[dict[int, Any]], source: ShapeCells | None = None) -> None:
        if gmap.dimension not in (2, 3) or not len(gmap):
            raise MapError(f"a shape needs faces in two or three dimensions, and this is {gmap!r}")
        face_loops(gmap, gmap.alive)  # refuses an open face
        self._gmap, self._source, self._builder = gmap, source, BRep_Builder()
        self._alpha = [link.tolist() for link in gmap.alpha]
        self._lowest = [gmap._lowest(gmap._type(i)).tolist() for i in (VERTEX, EDGE, FACE)]
        self._sides = gmap._lowest((0, 1))
        self._outward = _orientation(gmap)
        self.cells: list[dict[int, Any]] = [*map(dict, kept), {}]
        # The darts that run the way of each face, on one of its sides.
        sides = {face: gmap.orbit(face, (0, 1)) for face in kept[FACE]}
        self._ways = {face: darts[darts % 2 == 0].tolist() for face, darts in sides.items()}
        outlines = {face: self._outline(face) for face in gmap.cells(FACE).tolist() if face not in kept[FACE]}
        self._tolerance = max([PRECISION, *(2 * warp for _, _, warp in outlines.values())])
        for face, (loops, plane, _) in outlines.items():
            self.cells[FACE][face] = self._face(loops, plane)
        bodies = self._bodies()
        self.shape = bodies[0] if len(bodies) == 1 else compound(bodies)

    def _outline(self, face: int) -> tuple[list[list[int]], Geom_Plane, float]:
        """A face's loops, the outer one first; its plane; and how far its corners are from that."""
        gmap, (along, turn, across, *_) = self._gmap, self._alpha
        if CURVED in gmap.embeddings and gmap.embeddings[CURVED][face]:
            raise MapError(f"the face at {gmap._place(face)} is curved, or has a curved edge")
        darts = self._ways[face] = [d for d in gmap.orbit(face, (0, 1)).tolist() if self._outward[d]]
        real = dict.fromkeys(d for d in darts if across[d] == d or self._sides[across[d]] != face)
        loops = []
        while real:
            dart, loop = next(iter(real)), []
            while dart in real:
                del real[dart]
                loop.append(dart)
                dart = turn[along[dart]]
                while across[dart] != dart and self._sides[across[dart]] == face:  # past a bridge
                    dart = turn[across[dart]]
            loops.append(loop)
        origin = gmap.positions[darts].mean(0)
        corners = [gmap.positions[loop] - origin for loop in loops]
        areas = np.array([cross(own, np.roll(own, -1, 0)).sum(0) for own in corners]).reshape(-1, 3)
        if norm(areas.sum(0)) < PRECISION**2:
            raise MapError(f"the face at {gmap._place(face)} has no area")
        normal = unit(areas.sum(0))
        warp = float(np.abs(np.concatenate(corners) @ normal).max())
        if warp > PRECISION and warp > _PLANAR * norm(np.ptp(gmap.positions[gmap.darts], axis=0)):
            raise MapError(f"the face at {gmap._place(face)} is not planar: a corner is {warp:.2g} off")
        order = np.argsort(-(areas @ normal)).tolist()
        origin = origin + np.concatenate(corners).mean(0) @ normal * normal
        return [loops[k] for k in order], Geom_Plane(gp_Pnt(*origin), gp_Dir(*normal)), warp

    def _vertex(self, dart: int) -> Any:
        if (name := self._lowest[VERTEX][dart]) not in self.cells[VERTEX]:
            self.cells[VERTEX][name] = vertex = TopoDS_Vertex()
            self._builder.MakeVertex(vertex, gp_Pnt(*self._gmap.positions[dart]), self._tolerance)
        return self.cells[VERTEX][name]

    def _edge(self, dart: int) -> Any:
        """The dart's edge, leaving the dart's vertex."""
        start, end = self._vertex(dart), self._vertex(self._alpha[0][dart])
        if (name := self._lowest[EDGE][dart]) not in self.cells[EDGE]:
            length = BRep_Tool.Pnt_s(start).Distance(BRep_Tool.Pnt_s(end))
            if length <= BRep_Tool.Tolerance_s(start) + BRep_Tool.Tolerance_s(end):
                raise MapError(f"the edge at {self._gmap._place(dart)} has no length")
            self.cells[EDGE][name] = BRepBuilderAPI_MakeEdge(start, end).Edge()
            tolerance = min(self._tolerance, BRep_Tool.Tolerance_s(start), BRep_Tool.Tolerance_s(end))
            self._builder.UpdateEdge(self.cells[EDGE][name], tolerance)
        edge = self.cells[EDGE][name]
        return edge.Oriented(TopAbs_FORWARD if TopExp.FirstVertex_s(edge).IsSame(start) else TopAbs_REVERSED)

    def _face(self, loops: list[list[int]], plane: Geom_Plane) -> TopoDS_Face:
        face = TopoDS_Face()
        self._builder.MakeFace(face, plane, PRECISION)
        for loop in loops:
            wire = TopoDS_Wire()
            self._builder.MakeWire(wire)
            for dart in loop:
                self._builder.Add(wire, self._edge(dart))
            wire.Closed(True)
            self._builder.Add(face, wire)
        return face

    def _shells(self) -> Iterator[tuple[int, TopoDS_Shell]]:
        gmap, volumes, faces = self._gmap, self._gmap._lowest((0, 1, 2)), defaultdict(list)
        for side in gmap.cells((0, 1)).tolist():
            face = self._lowest[FACE][side]
            dart = self._ways[face][0]
            dart = dart if side == face else self._alpha[3][dart]
            sense = TopAbs_FORWARD if self._outward[dart] else TopAbs_REVERSED
            faces[int(volumes[side])].append(self.cells[FACE][face].Oriented(sense))
        darts = gmap.darts
        unclosed = set(volumes[darts[gmap.alpha[2][darts] == darts]].tolist())
        for volume, own in faces.items():
            shell = shell_of(own)
            shell.Closed(volume not in unclosed)
            yield volume, shell

    def _bodies(self) -> list[TopoDS_Shape]:
        bodies: dict[int, TopoDS_Shape] = {}
        sizes, cavities = {}, {}
        for volume, shell in self._shells():
            bodies[volume] = shell
            if shell.Closed():
                sizes[volume] = volume_of(solid_of([shell]))
        by_size = sorted(sizes, key=sizes.__getitem__)
        shells = {volume: [bodies[volume]] for volume in by_size if sizes[volume] > 0}
        for volume in (volume for volume in sizes if volume not in shells):
            point = gp_Pnt(*self._gmap.positions[volume])
            around = (
                outer
                for outer, (shell, *_) in shells.items()
                if sizes[outer] > -sizes[volume]
                and BRepClass3d_SolidClassifier(solid_of([shell]), point, PRECISION).State() == TopAbs_IN
            )
            if (outer := next(around, None)) is not None:
                cavities[volume] = outer
                shells[outer].append(bodies.pop(volume))
            elif self._source and self._source.count(SOLID):
                raise MapError(f"the volume at {self._gmap._place(volume)} is inside out")
            else:
                bodies[volume] = solid_of([bodies[volume].Reversed()])
        bodies |= {volume: solid_of(own) for volume, own in shells.items()}
        for volume, body in bodies.items():
            if (original := self._original(body)) is not None:
                bodies[volume] = original
            elif not BRepAlgoAPI_Check(body, False, True).IsValid():
                raise MapError(f"the faces round {self._gmap._place(volume)} overlap or cross each other")
        self.cells[SOLID] = {volume: bodies[cavities.get(volume, volume)] for volume in sizes}
        return list(bodies.values())

    def _original(self, body: TopoDS_Shape) -> TopoDS_Shape | None:
        """The solid of the source that has exactly these faces."""
        if (source := self._source) is None:
            return None
        faces = sorted(source.numbers_of(ShapeCells(body), FACE).tolist())
        owners = source.above(FACE, faces[0], SOLID) if faces[0] >= 0 else []
        same = (solid for solid in owners if sorted(source.below(SOLID, solid, FACE)) == faces)
        return next((source.cell(SOLID, solid) for solid in same), None)


def _orientation(gmap: GMap) -> np.ndarray:
    """Every other dart of each volume: of its two choices, the one that most of its faces are wound in."""
    darts = np.arange(len(gmap.alive))
    along, turn, across = gmap.alpha[:3]
    sewn = darts[across != darts]
    first, second = np.concatenate([darts, sewn]), along[np.concatenate([turn, across[sewn]])]
    halves = components(len(darts), first, second)
    for dart in darts[gmap.alive & (halves == halves[along])][:1]:
        raise MapError(f"the surface through {gmap._place(dart)} is not orientable")
    votes = np.bincount(halves, gmap._forward) - firsts(halves) / (2 * len(darts))
    return votes[halves] > votes[halves[along]]
