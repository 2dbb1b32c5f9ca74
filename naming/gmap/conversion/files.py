"""Mesh files in and out: OBJ and OFF here, every other format through meshio."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from occbridge.errors import OccbridgeError, ReadError
from occbridge.files.writing import replacing, write_text

from ..errors import MapError
from ..map import GMap
from .formats import decoded, obj_text, off_text, parse_obj, parse_off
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


def read_mesh(path: str | PathLike[str]) -> GMap:
    """A 2-G-map for a polygon mesh, and a 3-G-map for a mesh that has volume cells."""
    path = Path(path)
    try:
        if path.suffix.lower() not in _PARSERS:
            return _read_with_meshio(path)
        parse, first = _PARSERS[path.suffix.lower()]
        return surface_map(parse(decoded(path.read_bytes())), first)
    except OSError as error:
        raise ReadError(f"cannot read {path}: {error.strerror or error}") from error
    except (MapError, ReadError) as error:
        raise type(error)(f"{path}: {error}") from None


def write_mesh(gmap: GMap, path: str | PathLike[str]) -> None:
    """Write the format that the name ends in. A format without volumes gets a 3-G-map's boundary."""
    path = Path(path)
    if (suffix := writable_suffix(path)) in _WRITERS:
        return write_text(path, _WRITERS[suffix](to_polygons(gmap)))
    meshio, format = _meshio(path), _FORMATS[suffix]
    if gmap.dimension == 3 and "tetra" in _KINDS[format]:
        points, blocks = to_volumes(gmap)
    else:
        mesh = to_polygons(gmap)
        by_size = groupby(sorted(mesh.faces, key=len), len)
        points = mesh.points
        blocks = [
            (_POLYGONS.get(size, "polygon"), np.array(list(faces), np.int32)) for size, faces in by_size
        ]
    for kind in {kind.rstrip("0123456789") for kind, _ in blocks} - _KINDS[format]:
        raise MapError(f"cannot write {path}: the format has no {kind} cells; .vtu has")
    with replacing(path) as scratch, _quiet():
        meshio.write(scratch, meshio.Mesh(points, blocks), file_format=format)


def writable_suffix(path: Path) -> str:
    if (suffix := path.suffix.lower()) not in _WRITERS | _FORMATS:
        raise MapError(f"cannot write {path}: the name must end in one of {', '.join(_WRITERS | _FORMATS)}")
    return suffix


def _read_with_meshio(path: Path) -> GMap:
    path.open("rb").close()  # the system's reason is clearer than meshio's
    meshio = _meshio(path)
    try:
        with _quiet():
            mesh = meshio.read(path)
    except (Exception, SystemExit) as error:  # meshio's parsers raise anything, and exit on a bad header
        reason = f" ({error})" if isinstance(error, Exception) and str(error) else ""
        raise ReadError(f"it is damaged, or in no format that meshio reads{reason}") from error
    points = np.pad(mesh.points, ((0, 0), (0, 1))) if mesh.points.shape[1:] == (2,) else mesh.points
    if volumes := [(block.type, block.data) for block in mesh.cells if block.dim == 3]:
        return from_volumes(points, volumes)
    surfaces = [block for block in mesh.cells if block.dim == 2]
    for kind in {block.type for block in surfaces} - {*_POLYGONS.values(), "polygon"}:
        raise MapError(f"cells of kind {kind!r} are not supported, only triangle, quad and polygon")
    return from_polygons(points, [face for block in surfaces for face in block.data.tolist()])


def _meshio(path: Path) -> Any:
    try:
        import meshio
    except ImportError as error:
        raise OccbridgeError(
            f"{path} is neither .obj nor .off, and other formats need meshio: pip install 'occbridge[mesh]'"
        ) from error
    return meshio


@contextmanager
def _quiet() -> Iterator[None]:
    """meshio prints as it goes, which would spoil a command's output."""
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        yield
