"""A field from a file, an array or a mesh."""

from __future__ import annotations

import io
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import numpy as np
from numpy.lib import format as npy

from occbridge.errors import OccbridgeError, ReadError
from occbridge.files.formats import bytes_of
from occbridge.files.limits import Limits
from occbridge.files.meshes import VTK_SUFFIXES, load_mesh
from occbridge.text import listed

from ..extras import require
from .field import SAME_DENSITY, Field, as_densities
from .meshes import cell_arrays, mesh_field
from .tables import read_table

_ARCHIVES = {".npz", ".mat"}
_IMAGES = {".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".gif", ".webp", ".pgm", ".pbm", ".ppm"}
_MESHES = {*VTK_SUFFIXES, ".msh", ".xdmf", ".xmf", ".med", ".ply", ".avs", ".tec", ".e", ".exo", ".h5m"}
_USUAL_NAMES = ("xphys", "density", "densities", "rho")  # the filtered field comes before the design
_MOST_NAMES = 12  # of arrays, in a message
_SQUARE = 1.05  # cells whose sides differ by more get a note


class SizeError(OccbridgeError):
    """The field has no size of its own, and none was given."""


def read_field(
    source: Any, size: tuple[float, float] | None, variable: str | None, invert: bool, limits: Limits
) -> tuple[Field, list[str]]:
    """The field, and notes on how it was read."""
    path = Path(source) if isinstance(source, str | os.PathLike) else None
    try:
        content, notes = _load(path, variable, limits) if path else (source, [])
        if hasattr(content, "cell_data"):
            field = mesh_field(content, _choose(cell_arrays(content, notes), variable, notes), size)
        elif variable and not (path and path.suffix.lower() in _ARCHIVES):
            raise ReadError(f"the field is one table without a name, so there is no array {variable!r}")
        else:
            field = _table_field(content, size, notes, limits)
    except ReadError as error:
        raise ReadError(f"{path}: {error}" if path else str(error)) from error
    return replace(field, densities=1 - field.densities) if invert else field, notes


def _load(path: Path, variable: str | None, limits: Limits) -> tuple[Any, list[str]]:
    ending, notes = path.suffix.lower(), list[str]()
    if ending in _MESHES:
        return load_mesh(path, limits), notes
    if not (data := bytes_of(path, limits)):
        raise ReadError("the file is empty")
    if ending not in {".npy", *_ARCHIVES, *_IMAGES}:
        return read_table(data)
    try:
        if ending in _IMAGES:
            require("images")
            from .images import read_image

            return read_image(data, limits)
        content = _read_matlab(data, limits) if ending == ".mat" else _read_numpy(data, limits)
        if isinstance(content, Mapping):
            tables = {name: array for name, array in content.items() if name == variable or _is_table(array)}
            content = _choose(tables or dict(content), variable, notes)
        return content, notes
    except (OccbridgeError, MemoryError):
        raise
    except Exception as error:  # these libraries raise whatever a damaged file happens to cause
        cause = "it holds Python objects or is no array" if "pickle" in str(error) else str(error)
        raise ReadError(f"it is not a readable {ending} file: {cause or type(error).__name__}") from error


def _read_numpy(data: bytes, limits: Limits) -> Any:
    """A few bytes can announce any size, so the headers are read first."""
    archive = ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
    for file in map(archive.open, archive.namelist()) if archive else [io.BytesIO(data)]:
        if file.read(len(npy.MAGIC_PREFIX)) == npy.MAGIC_PREFIX:
            read_header = npy.read_array_header_1_0 if file.read(2)[0] == 1 else npy.read_array_header_2_0
            _check_size(read_header(file)[0], limits)
    return np.load(io.BytesIO(data), allow_pickle=False)


def _check_size(shape: Sequence[int], limits: Limits) -> None:
    limits.check("cells", math.prod(shape), "the field has {} cells")


def _read_matlab(data: bytes, limits: Limits) -> dict[str, np.ndarray]:
    from scipy.io import loadmat, whosmat
    from scipy.sparse import issparse

    if data.startswith(b"# Created by Octave"):
        raise ReadError("it is in Octave's text format; save it with `save -v7`")
    if not data.startswith(b"MATLAB 7.3"):
        for _, shape, _ in whosmat(io.BytesIO(data)):
            _check_size(shape, limits)
        variables = loadmat(io.BytesIO(data)).items()
        return {name: v.toarray() if issparse(v) else v for name, v in variables if not name.startswith("__")}
    require("MATLAB 7.3 files")
    import h5py

    with h5py.File(io.BytesIO(data)) as file:  # MATLAB stores columns first
        arrays = {name: item for name, item in file.items() if isinstance(item, h5py.Dataset)}
        for array in arrays.values():
            _check_size(array.shape, limits)
        return {name: array[()].T for name, array in arrays.items()}


def _is_table(array: np.ndarray) -> bool:
    return array.dtype.kind in "biuf" and sum(length > 1 for length in array.shape) > 1


def _choose(arrays: Mapping[str, np.ndarray], variable: str | None, notes: list[str]) -> np.ndarray:
    names = listed(list(arrays), _MOST_NAMES)
    if not arrays:
        raise ReadError("it holds no array")
    if variable is None and len(arrays) == 1:
        (variable,) = arrays
    elif variable is None:
        variable = next((name for usual in _USUAL_NAMES for name in arrays if name.lower() == usual), None)
        if variable is None:
            raise ReadError(f"it holds several arrays ({names}); choose one with --variable")
        notes.append(f"of {listed(list(arrays))}, the array {variable} was read; --variable chooses another")
    if variable not in arrays:
        raise ReadError(f"it has no array {variable!r}; there are {names}")
    return arrays[variable]


def _table_field(content: Any, size: tuple[float, float] | None, notes: list[str], limits: Limits) -> Field:
    try:
        table = np.ma.filled(content.astype(float), np.nan) if np.ma.isMA(content) else np.asarray(content)
    except ValueError as error:
        lengths = [np.size(row) for row in content]
        row = next((number for number, length in enumerate(lengths) if length != lengths[0]), 0)
        raise ReadError(f"row {row + 1} has {lengths[row]} values where row 1 has {lengths[0]}") from error
    _check_size(table.shape, limits)
    table = table.squeeze() if table.ndim > 2 else table
    if table.size and (table.ndim < 2 or min(table.shape) < 2):
        raise ReadError(f"the field is a single row or column of {table.size}; save it as a table of cells")
    if table.ndim > 3:
        raise ReadError(f"the field has {table.ndim} dimensions")
    table = as_densities(table, _position)
    if table.ndim == 3:
        table = _section(table, notes)
    if size is None:
        raise SizeError("a table or an image needs a size: its width and its height")
    rows, columns = table.shape
    stretch = size[0] / columns / (size[1] / rows)
    if max(stretch, 1 / stretch) > _SQUARE:
        notes.append(
            f"{columns} columns and {rows} rows make cells of {size[0] / columns:.3g} × {size[1] / rows:.3g}:"
            " if they should be square, the size is wrong or the field is transposed"
        )
    return Field.from_table(table, size)


def _position(at: tuple[int, ...]) -> str:
    return ", ".join(f"{axis} {index + 1}" for axis, index in zip(("row", "column", "layer"), at))


def _section(block: np.ndarray, notes: list[str]) -> np.ndarray:
    """The depth is the last axis or the shortest."""
    sizes = " × ".join(map(str, block.shape))
    depths = min((2, 0, 1), key=block.shape.__getitem__), 2
    for axis in depths:
        if np.ptp(block, axis=axis).max() <= SAME_DENSITY:
            notes.append(
                f"the field of {sizes} is constant along axis {axis + 1}, which was read as its depth"
            )
            return block.take(0, axis)
    change = np.abs(block - block.take([0], depths[0]))
    at = _position(tuple(map(int, np.unravel_index(change.argmax(), block.shape))))
    raise ReadError(f"the field is 3D ({sizes}) and not constant through its depth (see {at})")
