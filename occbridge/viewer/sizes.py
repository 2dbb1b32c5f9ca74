"""The size of each face in a few words, as a click on it gives it."""

from __future__ import annotations

import math

import numpy as np
from OCP.Bnd import Bnd_Box
from OCP.BRepBndLib import BRepBndLib
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Shape

from ..boundary.part import Part
from ..boundary.surfaces import Kind
from ..kernel.arrays import cross, groups, norm, perpendicular, unit
from ..kernel.motions import inverse
from ..kernel.shapes import trsf_of
from ..text import number

_ROUND = 1e-4  # of its radius, by which a disc's outline may miss a circle


def face_sizes(shape: TopoDS_Shape) -> list[str]:
    part = Part(shape)
    try:
        uses = groups(np.append(part._edges.use_face, len(part.faces)), least=0)
        sizes = (_dimensions(part, face, part._edges.use_edge[own]) for face, own in enumerate(uses[:-1]))
        return [f"{size}, {number(area)} mm²" for size, area in zip(sizes, part._measures.area)]
    except Exception:  # a shape that is too damaged to be measured can still be drawn
        return [""] * len(part.faces)


def _dimensions(part: Part, face: int, edges: np.ndarray) -> str:
    surface = part._surfaces[face]
    radius, minor, slope = map(float, (surface.radius, surface.minor, surface.slope))
    match surface.kind:
        case Kind.PLANE:
            return _flat(part, face, edges)
        case Kind.CYLINDER:
            low, high = _extent(part, face, perpendicular(surface.axis))[:, 2]
            return f"Ø{number(2 * radius)} (R{number(radius)}), {number(high - low)} long"
        case Kind.CONE:
            levels = _extent(part, face, perpendicular(surface.axis))[:, 2]
            narrow, wide = 2 * np.abs(radius + levels * math.tan(slope))
            return f"Ø{number(narrow)} to Ø{number(wide)}, {number(2 * math.degrees(slope))}° cone"
        case Kind.SPHERE:
            return f"sphere R{number(minor)}"
        case Kind.TORUS:
            return f"R{number(minor)} around Ø{number(2 * abs(radius))}"
    return "free form"


def _flat(part: Part, face: int, edges: np.ndarray) -> str:
    """Its diameter if it is a disc, or else its extent along its longest straight edge and across that."""
    normal, every = part._surfaces.axis[face], part._edges
    chords = every.steps[every.node_start[edges[every.node_count[edges] == 2]]]
    along = unit(chords[np.argmax(norm(chords))]) if len(chords) else perpendicular(normal)
    box = _extent(part, face, along := unit(along - (along @ normal) * normal))
    length, width = sorted(np.ptp(box, axis=0)[:2], reverse=True)
    centre = part._surfaces.origin[face] + box.mean(0)[:2] @ [along, cross(normal, along)]
    reach = norm(every.nodes[every.nodes_of(edges)[1]] - centre).max()
    if abs(2 * reach / width - 1) < _ROUND and abs(length / width - 1) < _ROUND:
        return f"Ø{number(width)}"
    return f"{number(length)} × {number(width)}"


def _extent(part: Part, face: int, x: np.ndarray) -> np.ndarray:
    """The corners of a face's box, in a frame at its surface's origin with z along its axis."""
    origin, z, box = part._surfaces.origin[face], part._surfaces.axis[face], Bnd_Box()
    into_frame = TopLoc_Location(trsf_of(inverse(np.column_stack([x, cross(z, x), z, origin]))))
    BRepBndLib.AddOptimal_s(part.faces[face].Moved(into_frame), box, False, False)
    return np.array([box.CornerMin().Coord(), box.CornerMax().Coord()])
