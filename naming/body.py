"""A shape with the board of the operation that made it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from OCP.TopoDS import TopoDS_Shape

from occbridge.kernel import unwrap

from .board import DIMENSIONS, Board


@dataclass(frozen=True, eq=False)
class Body:
    shape: TopoDS_Shape
    board: Board

    @property
    def wrapped(self) -> TopoDS_Shape:
        return self.shape


def track(shape: Any, id: str) -> Body:
    """Start a history: every cell of the shape is created."""
    shape = unwrap(shape)
    return Body(shape, Board(id, [], shape, [np.zeros((0, 2), int) for _ in DIMENSIONS]))
