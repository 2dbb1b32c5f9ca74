"""A field from an unstructured mesh, as meshio holds it."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from occbridge.errors import ReadError
from occbridge.kernel.arrays import cluster, firsts, norm
from occbridge.text import listed

from ..wording import place
from .field import SAME_DENSITY, Field, as_densities

_CORNERS = {"triangle": 3, "quad": 4, "wedge": 6, "hexahedron": 8}  # they come first in a cell of any order
_PRISMS = ("wedge", "hexahedron")
_SAME = 1e-7  # of the mesh's size
_LOOSE = 10  # times that, for what is computed from several points
_DEPTH = "the mesh is 3D, and only a field that is constant through its depth can be interpreted"


def cell_arrays(mesh: Any, notes: list[str]) -> dict[str, np.ndarray]:
    """The arrays with one value for each cell, without the tags that mesh formats add."""
    blocks = _blocks(mesh)
    arrays = {
        name: np.concatenate([np.ravel(data[block]) for block in blocks])
        for name, data in mesh.cell_data.items()
        if ":" not in name and all(np.size(data[block]) == len(mesh.cells[block]) for block in blocks)
    }
    if not arrays and getattr(mesh, "is_grid", False):
        on_points = {name: values for name, values in mesh.point_data.items() if values.ndim == 1}
        arrays = {name: values[mesh.cells[0].data].mean(1) for name, values in on_points.items()}
        notes.append("the grid has its values on its points, and each cell takes the mean of its corners")
    if not arrays:
        elsewhere = f", only on its points ({listed(list(mesh.point_data))})" if mesh.point_data else ""
        raise ReadError(f"the mesh has no values on its cells{elsewhere}")
    return arrays


def mesh_field(mesh: Any, values: np.ndarray, size: tuple[float, float] | None) -> Field:
    """With a size, the mesh is stretched to fill it from the origin."""
    kinds, cells = zip(*(_corners(mesh.cells[block]) for block in _blocks(mesh)))
    width = max(block.shape[1] for block in cells)
    padded = [np.pad(block, ((0, 0), (0, width - block.shape[1])), "edge") for block in cells]
    points = np.asarray(mesh.points, float)[np.concatenate(padded)]
    if not (is_finite := np.isfinite(points).all((1, 2))).all():
        raise ReadError(f"cell {is_finite.argmin()} has a corner that is not a number")
    densities = as_densities(values, lambda at: f"cell {at[0]} near {place(points[at[0]].mean(0))}")
    extent = np.ptp(points, axis=(0, 1))
    slack = _SAME * extent.max()
    if kinds[0] in _PRISMS:
        points, densities = _footprints(points, densities, slack)
    elif len(extent) == 3:
        if extent.min() > _LOOSE * slack:
            raise ReadError("the mesh does not lie in a plane of two coordinate axes")
        points = np.delete(points, extent.argmin(), axis=2)
    if size:
        points = (points - points.min((0, 1))) / np.ptp(points, axis=(0, 1)) * size
    return _linked(points, densities)


def _blocks(mesh: Any) -> list[int]:
    """The blocks of the highest dimension: the others mark the border."""
    dimension = max((block.dim for block in mesh.cells if len(block)), default=0)
    if dimension < 2:
        raise ReadError("the mesh has no triangles, quadrilaterals or polygons")
    return [number for number, block in enumerate(mesh.cells) if block.dim == dimension and len(block)]


def _corners(block: Any) -> tuple[str, np.ndarray]:
    kind = block.type.rstrip("0123456789")
    if kind != "polygon" and kind not in _CORNERS:
        fault = f"{_DEPTH}, in hexahedra or wedges" if block.dim == 3 else f"{kind} cells cannot be read"
        raise ReadError(fault)
    return kind, np.asarray(block.data, int)[:, : _CORNERS.get(kind)]


def _footprints(points: np.ndarray, densities: np.ndarray, slack: float) -> tuple[np.ndarray, np.ndarray]:
    """One cell for each column of prisms along z, or else along y or x."""
    for axis in (2, 1, 0):
        depth, flat = points[..., axis], np.delete(points, axis, axis=2)
        is_above = np.abs(flat[:, :, None] - flat[:, None]).max(3) <= slack
        upright = is_above & (np.abs(depth[:, :, None] - depth[:, None]) > slack)
        if not upright.any(2).all() or (axis < 2 and np.ptp(depth) > np.ptp(flat, axis=(0, 1)).min()):
            continue
        middle = (flat.min(1) + flat.max(1)) / 2
        low = depth < depth.mean(1, keepdims=True)
        column = cluster(np.hstack([middle, (flat * low[..., None]).sum(1)]), _LOOSE * slack)
        first, heights = firsts(column), np.bincount(column, np.ptp(depth, axis=1))
        varies = np.abs(densities - densities[first][column]).max() > SAME_DENSITY
        if varies or np.ptp(heights) > _LOOSE * slack:
            continue
        chosen = np.argsort(~low[first], axis=1, kind="stable")[:, :4]
        chosen = np.where(np.take_along_axis(low[first], chosen, 1), chosen, chosen[:, :1])
        base = np.take_along_axis(flat[first], chosen[..., None], 1)
        rays = base - base.mean(1, keepdims=True)
        order = np.arctan2(rays[..., 1], rays[..., 0]).argsort(1)
        return np.take_along_axis(base, order[..., None], 1), densities[first]
    raise ReadError(_DEPTH)


def _linked(points: np.ndarray, densities: np.ndarray) -> Field:
    """From each cell's corner points, so that a mesh whose cells share no nodes serves too."""
    extent = np.ptp(points, axis=(0, 1)).max()
    exact, cells = np.unique(np.ascontiguousarray(points).view(complex).ravel(), return_inverse=True)
    node = cluster(exact.view(float).reshape(-1, 2), _SAME * extent)
    nodes, cells = exact[firsts(node)].view(float).reshape(-1, 2), node[cells].reshape(points.shape[:2])
    x, y = np.moveaxis(points - points[:, :1], 2, 0)
    areas = (x * np.roll(y, -1, axis=1) - y * np.roll(x, -1, axis=1)).sum(1) / 2
    if len(flat := np.flatnonzero(np.abs(areas) <= (_SAME * extent) ** 2)):
        raise ReadError(f"cell {flat[0]} near {place(points[flat[0]].mean(0))} has no area")
    cells = _padded(np.where(areas[:, None] < 0, cells[:, ::-1], cells))
    edges = np.column_stack([cells.ravel(), np.roll(cells, -1, axis=1).ravel()])
    edges = edges[edges[:, 0] != edges[:, 1]]
    keys = np.sort(edges @ [len(nodes), 1])
    if len(twice := keys[1:][np.diff(keys) == 0]):
        raise ReadError(f"the mesh's cells overlap near {place(nodes[twice[0] // len(nodes)])}")
    reverse = edges @ [1, len(nodes)]
    border = edges[keys[np.searchsorted(keys, reverse) % len(keys)] != reverse]
    _check_border(nodes, border, _SAME * extent)
    size = float(np.median(norm(nodes[edges[:, 0]] - nodes[edges[:, 1]])))
    return Field(nodes, cells, densities, np.abs(areas), border, size)


def _padded(cells: np.ndarray) -> np.ndarray:
    """Move each cell's repeated nodes to its end."""
    repeated = cells == np.roll(cells, 1, axis=1)
    cells = np.take_along_axis(cells, repeated.argsort(axis=1, kind="stable"), 1)
    last = (~repeated).sum(1)[:, None] - 1
    return np.take_along_axis(cells, np.minimum(np.arange(cells.shape[1]), last), 1)


def _check_border(nodes: np.ndarray, border: np.ndarray, slack: float) -> None:
    """A border that meets itself is a hanging node or a hinge, and would crack the part."""
    tree = shapely.STRtree(shapely.linestrings(nodes[border]))
    start, _ = tree.query(shapely.points(nodes[border[:, 0]]), "dwithin", _LOOSE * slack)
    if len(crowded := np.flatnonzero(np.bincount(start) > 2)):
        where = place(nodes[border[crowded[0], 0]])
        raise ReadError(f"the mesh's cells do not meet edge to edge at {where}")
