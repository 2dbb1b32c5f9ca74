"""Numbers, vectors and axes as users give them, checked before the kernel sees them."""

from __future__ import annotations

import math
from typing import Any

from OCP.gp import gp_Ax1, gp_Dir, gp_Pnt, gp_Vec

from ..errors import OperationError

_SHORTEST = 1e-7  # the kernel's own resolution


def finite(value: float, what: str, id: str) -> float:
    if not math.isfinite(value):
        raise OperationError(id, f"the {what} must be finite, not {value}")
    return float(value)


def nonzero(value: float, what: str, id: str) -> float:
    if abs(finite(value, what, id)) < _SHORTEST:
        raise OperationError(id, f"the {what} must not be zero")
    return float(value)


def positive(value: float, what: str, id: str) -> float:
    if finite(value, what, id) < _SHORTEST:
        raise OperationError(id, f"the {what} must be positive, not {value}")
    return float(value)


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
        return value
    if not hasattr(value, "__len__") or len(value) != 2:
        raise OperationError(id, "an axis is a point and a direction")
    return gp_Ax1(as_point(value[0], id), gp_Dir(as_vector(value[1], id)))
