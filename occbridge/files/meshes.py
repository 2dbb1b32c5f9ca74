"""Mesh files, with the values on their cells: VTK's formats through VTK, and the others through meshio.

meshio reads only the last piece of a VTU file, and passes over the cells and grids that it does not know.
VTK comes with the kernel.
"""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import OccbridgeError, ReadError
from ..kernel.arrays import groups
from ..kernel.worker import Aborted, isolated
from .formats import check_readable
from .limits import Limits

VTK_SUFFIXES = {".vtk", *(f".{pieces}vt{kind}" for pieces in ("", "p") for kind in "uisrp")}

# By VTK's number for a type of cell: its kind and dimension, and the order of its corners in meshio.
_KINDS: dict[int, tuple[str, int, list[int] | None]] = {
    5: ("triangle", 2, None),
    7: ("polygon", 2, None),
    8: ("quad", 2, [0, 1, 3, 2]),  # a pixel
    9: ("quad", 2, None),
    10: ("tetra", 3, None),
    11: ("hexahedron", 3, [0, 1, 3, 2, 4, 5, 7, 6]),  # a voxel
    12: ("hexahedron", 3, None),
    13: ("wedge", 3, [0, 2, 1, 3, 5, 4]),
    14: ("pyramid", 3, None),
    42: ("polyhedron", 3, None),
}
_CURVED = {22: 5, 34: 5, 69: 5, 23: 9, 28: 9, 70: 9, 24: 10, 71: 10, 25: 12, 29: 12, 72: 12, 26: 13, 73: 13}
_CORNERS = {"triangle": 3, "quad": 4, "tetra": 4, "wedge": 6, "hexahedron": 8}
_POINTS_AND_LINES = (0, 1, 2, 3, 4, 21, 35, 68)


@dataclass(frozen=True)
class Block:
    """Cells of one kind, in meshio's terms."""

    type: str
    dim: int
    data: Any

    def __len__(self) -> int:
        return len(self.data)


@dataclass(frozen=True)
class Mesh:
    """As much of a `meshio.Mesh` as is used."""

    points: np.ndarray
    cells: list[Block]
    cell_data: dict[str, list[np.ndarray]]
    point_data: dict[str, np.ndarray]
    is_grid: bool


def load_mesh(path: Path, limits: Limits) -> Any:
    """A `Mesh` or a `meshio.Mesh`."""
    check_readable(path, limits)
    if path.suffix.lower() in VTK_SUFFIXES:
        try:  # VTK can crash on a damaged file, and reports its errors through a setting of the process
            return isolated(partial(_read_vtk, path, limits), limits.time)
        except Aborted as error:
            raise ReadError(str(error) if error.cause == "error" else "it is too damaged for VTK") from None
    with quiet_meshio(path) as meshio:
        try:
            mesh = meshio.read(path)
        except (Exception, SystemExit) as error:  # meshio's parsers raise anything, and exit on a bad header
            reason = f" ({error})" if isinstance(error, Exception) and str(error) else ""
            raise ReadError(f"it is damaged, or in no format that meshio reads{reason}") from error
    limits.check("cells", sum(map(len, mesh.cells)), "the mesh has {} cells")
    return mesh


@contextmanager
def quiet_meshio(path: Path) -> Iterator[Any]:
    """The module. It prints as it goes, which would spoil a command's output."""
    try:
        import meshio
    except ImportError as error:
        raise OccbridgeError(f'the format of {path} needs meshio: pip install "occbridge[mesh]"') from error
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        yield meshio


def _read_vtk(path: Path, limits: Limits) -> Mesh:
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkFiltersCore import vtkAppendFilter

    data, is_in_pieces = _data_set(path)
    limits.check("cells", data.GetNumberOfCells(), "the mesh has {} cells")
    if not data.GetNumberOfCells():
        raise ReadError("the mesh has no cells")
    cells = vtkAppendFilter()  # lists the cells of any grid
    cells.AddInputData(data)
    cells.Update()
    grid = cells.GetOutput()
    grid.RemoveGhostCells()
    points = np.array(vtk_to_numpy(grid.GetPoints().GetData()), float)
    same = np.arange(len(points))
    if is_in_pieces:  # each has its own copy of the points that it shares
        _, first, labels = np.unique(points, axis=0, return_index=True, return_inverse=True)
        same = first[labels.ravel()]
    blocks = list(_blocks(grid, same))

    def arrays(table: Any) -> dict[str, np.ndarray]:
        numeric = filter(None, map(table.GetArray, range(table.GetNumberOfArrays())))
        return {array.GetName(): vtk_to_numpy(array) for array in numeric}

    on_cells, on_points = arrays(grid.GetCellData()), arrays(grid.GetPointData())
    cell_data = {
        name: [values[own] for own, _ in blocks] for name, values in on_cells.items() if name[:3] != "vtk"
    }
    return Mesh(points, [block for _, block in blocks], cell_data, on_points, hasattr(data, "GetDimensions"))


def _data_set(path: Path) -> tuple[Any, bool]:
    """What the file holds, and whether that came in several pieces."""
    from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow, vtkStringOutputWindow
    from vtkmodules.vtkIOLegacy import vtkDataSetReader
    from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader

    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
    vtkOutputWindow.SetInstance(complaints := vtkStringOutputWindow())
    content = path.read_bytes()
    if b"<VTKFile" in content[:1000]:
        reader: Any = vtkXMLGenericDataObjectReader()
    else:
        reader = vtkDataSetReader()
        reader.ReadAllScalarsOn()
        reader.ReadAllFieldsOn()
    reader.SetFileName(str(path))
    reader.Update()
    data = reader.GetOutputDataObject(0)
    if complaints.GetOutput() or not hasattr(data, "CheckAttributes") or data.CheckAttributes():
        first = complaints.GetOutput().partition("\n")[2].partition("\n")[0].split("): ", 1)[-1]
        raise ReadError(f"it is damaged, or in no format that VTK reads ({first:.200})".removesuffix(" ()"))
    return data, content.count(b"<Piece") > 1


def _blocks(grid: Any, same: np.ndarray) -> Iterator[tuple[np.ndarray, Block]]:
    """The faces and volumes by kind and size, each block with the numbers of its cells."""
    from vtkmodules.util.numpy_support import vtk_to_numpy

    types, table = vtk_to_numpy(grid.GetCellTypes()).astype(int), grid.GetCells()
    starts, corners = vtk_to_numpy(table.GetOffsetsArray()), vtk_to_numpy(table.GetConnectivityArray())
    if len(corners) and not 0 <= corners.min() <= corners.max() < len(same):
        raise ReadError("a cell names a point that the mesh does not have")
    sizes = np.diff(starts)
    for own in groups(np.unique(types * (sizes.max() + 1) + sizes, return_inverse=True)[1]):
        number, size = int(types[own[0]]), int(sizes[own[0]])
        if number in _POINTS_AND_LINES:
            continue
        if (straight := _CURVED.get(number, number)) not in _KINDS:
            raise ReadError(f"cells of VTK's type {number} cannot be read")
        kind, dimension, order = _KINDS[straight]
        data = same[corners[starts[own, None] + np.arange(size)]]
        if kind == "polyhedron":
            polyhedra = [_faces(grid.GetCell(n), same) for n in own.tolist()]
            yield own, Block(f"{kind}{size}", dimension, polyhedra)
        elif size > _CORNERS.get(kind, size):
            yield own, Block(f"{kind}{size}", dimension, data)
        else:
            yield own, Block(kind, dimension, data[:, order] if order else data)


def _faces(cell: Any, same: np.ndarray) -> list[np.ndarray]:
    faces = (cell.GetFace(number).GetPointIds() for number in range(cell.GetNumberOfFaces()))
    return [same[[face.GetId(n) for n in range(face.GetNumberOfIds())]] for face in faces]
