"""Mesh files in and out: OBJ and OFF here, every other format through VTK or meshio."""

from __future__ import annotations

from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from occbridge.errors import ReadError
from occbridge.files.encodings import decoded
from occbridge.files.formats import bytes_of
from occbridge.files.limits import Limits
from occbridge.files.meshes import load_mesh, quiet_meshio
from occbridge.files.writing import replacing, write_text

from ..errors import MapError
from ..map import GMap
from .formats import obj_text, off_text, parse_obj, parse_off
from .polygons import from_polygons, surface_map, to_polygons
from .volumes import from_volumes, to_volumes

_PARSERS = {".obj": (parse_obj, 1), ".off": (parse_off, 0)}  # with the number of the first vertex
_WRITERS = {".obj": obj_text, ".off": off_text}
_POLYGONS = {3: "triangle", 4: "quad"}
# Many of meshio's writers skip the cells that their format lacks. These are the ones known to keep them.
_FORMATS = {".vtu": "vtu", ".vtk": "vtk", ".msh": "gmsh22", ".mesh": "medit", ".ply": "ply", ".stl": "stl"}
_STANDARD = {"triangle", "quad", "tetra", "pyramid", "wedge", "hexahedron"}
_KINDS = {
    "vtu": {*_STANDARD, "polygon", "polyhedron"},
    "vtk": {*_STANDARD, "polygon"},
    "gmsh22": _STANDARD,
    "medit": _STANDARD,
    "ply": {"triangle", "quad", "polygon"},
    "stl": {"triangle"},
}


def read_mesh(path: str | PathLike[str], *, limits: Limits | None = None) -> GMap:
    """A 2-G-map for a polygon mesh, and a 3-G-map for a mesh that has volume cells."""
    path, limits = Path(path), limits or Limits()
    try:
        if path.suffix.lower() not in _PARSERS:
            return _map_of(load_mesh(path, limits))
        parse, first = _PARSERS[path.suffix.lower()]
        return surface_map(parse(decoded(bytes_of(path, limits))), first)
    except (MapError, ReadError) as error:
        raise type(error)(f"{path}: {error}") from None


def write_mesh(gmap: GMap, path: str | PathLike[str]) -> None:
    """Write the format that the name ends in. A format without volumes gets a 3-G-map's boundary."""
    path = Path(path)
    if (suffix := writable_suffix(path)) in _WRITERS:
        return write_text(path, _WRITERS[suffix](to_polygons(gmap)))
    format = _FORMATS[suffix]
    if gmap.dimension == 3 and "tetra" in _KINDS[format]:
        points, blocks = to_volumes(gmap)
    else:
        mesh = to_polygons(gmap)
        points, by_size = mesh.points, groupby(sorted(mesh.faces, key=len), len)
        blocks = [(_POLYGONS.get(size, "polygon"), np.array(list(own), np.int32)) for size, own in by_size]
    for kind in {kind.rstrip("0123456789") for kind, _ in blocks} - _KINDS[format]:
        raise MapError(f"cannot write {path}: the format has no {kind} cells; .vtu has")
    with quiet_meshio(path) as meshio, replacing(path) as scratch:
        meshio.write(scratch, meshio.Mesh(points, blocks), file_format=format)


def writable_suffix(path: Path) -> str:
    if (suffix := path.suffix.lower()) not in _WRITERS | _FORMATS:
        raise MapError(f"cannot write {path}: the name must end in one of {', '.join(_WRITERS | _FORMATS)}")
    return suffix


def _map_of(mesh: Any) -> GMap:
    points = np.pad(mesh.points, ((0, 0), (0, 1))) if mesh.points.shape[1:] == (2,) else mesh.points
    if volumes := [(block.type, block.data) for block in mesh.cells if block.dim == 3]:
        return from_volumes(points, volumes)
    surfaces = [block for block in mesh.cells if block.dim == 2]
    for kind in {block.type for block in surfaces} - {*_POLYGONS.values(), "polygon"}:
        raise MapError(f"cells of kind {kind!r} are not supported, only triangle, quad and polygon")
    return from_polygons(points, [face for block in surfaces for face in block.data.tolist()])
