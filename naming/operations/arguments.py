"""Numbers, vectors and axes as users give them, checked before the kernel sees them."""

from __future__ import annotations

import math
from typing import Any

from OCP.gp import gp_Ax1, gp_Dir, gp_Pln, gp_Pnt, gp_Trsf, gp_Vec

from occbridge.kernel.shapes import PRECISION, matrix_of

from ..errors import OperationError
from ..libraries import trsf_in


def finite(value: float, what: str, id: str) -> float:
    if not math.isfinite(value):
        raise OperationError(id, f"the {what} must be finite, not {value}")
    return float(value)


def nonzero(value: float, what: str, id: str) -> float:
    if abs(finite(value, what, id)) < PRECISION:
        raise OperationError(id, f"the {what} must not be zero")
    return float(value)


def positive(value: float, what: str, id: str) -> float:
    if finite(value, what, id) < PRECISION:
        raise OperationError(id, f"the {what} must be positive, not {value}")
    return float(value)


def acute(degrees: float, what: str, id: str) -> float:
    if abs(nonzero(degrees, what, id)) >= 90:
        raise OperationError(id, f"the {what} must be under 90 degrees, not {degrees}")
    return float(degrees)


def as_point(value: Any, id: str) -> gp_Pnt:
    """From three numbers, the kernel's point, vector or direction, or an object that wraps one."""
    value = getattr(value, "wrapped", value)
    if not any(hasattr(value, way) for way in ("Coord", "__iter__", "__getitem__")):
        raise OperationError(id, f"a point or a vector is three numbers, not {value!r:.40}")
    numbers = tuple(value.Coord() if hasattr(value, "Coord") else value)
    if len(numbers) != 3:
        raise OperationError(id, f"a point or a vector has three coordinates, not {len(numbers)}")
    return gp_Pnt(*(finite(number, "coordinates", id) for number in numbers))


def as_vector(value: Any, id: str) -> gp_Vec:
    vector = gp_Vec(as_point(value, id).XYZ())
    nonzero(vector.Magnitude(), "vector", id)
    return vector


def as_axis(value: Any, id: str) -> gp_Ax1:
    """From a point and a direction, a `gp_Ax1`, or an object that wraps one."""
    value = getattr(value, "wrapped", value)
    if isinstance(value, gp_Ax1):
        return gp_Ax1(value.Location(), value.Direction())
    if not hasattr(value, "__len__") or len(value) != 2:
        raise OperationError(id, "an axis is a point and a direction")
    return gp_Ax1(as_point(value[0], id), gp_Dir(as_vector(value[1], id)))


def as_plane(value: Any, id: str) -> gp_Pln:
    """From a point and a normal, a `gp_Pln`, or a plane of build123d or CadQuery."""
    value = value.toPln() if hasattr(value, "toPln") else getattr(value, "wrapped", value)
    if not isinstance(value, gp_Pln | gp_Ax1) and not (hasattr(value, "__len__") and len(value) == 2):
        raise OperationError(id, "a plane is a point and a normal")
    normal = value.Axis() if isinstance(value, gp_Pln) else as_axis(value, id)
    return gp_Pln(normal.Location(), normal.Direction())


def as_trsf(value: Any, id: str) -> gp_Trsf:
    """From a `gp_Trsf`, a location, or a library's plane."""
    if (trsf := trsf_in(value)) is None:
        raise TypeError(f"expected a gp_Trsf or a location, not {type(value).__name__}")
    if not all(map(math.isfinite, matrix_of(trsf).flat)):
        raise OperationError(id, "the transformation is not finite")
    return trsf


def plain(value: Any) -> Any:
    """A checked argument as numbers, texts and lists."""
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, gp_Trsf):
        return matrix_of(value).tolist()
    if isinstance(value, gp_Pln):
        return plain(value.Axis())
    if isinstance(value, gp_Ax1):
        return [*value.Location().Coord(), *value.Direction().Coord()]
    return value.Coord() if isinstance(value, gp_Pnt | gp_Vec | gp_Dir) else value
