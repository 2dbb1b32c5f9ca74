"""The step at which a shape enters a history."""

from __future__ import annotations

from functools import cached_property

from OCP.TopAbs import TopAbs_COMPOUND
from OCP.TopoDS import TopoDS_Shape

from ..boards.step import Step, recipe_of
from .binary import shape_digest


class Source(Step):
    """Every cell is created."""

    def __init__(self, id: str, shape: TopoDS_Shape) -> None:
        super().__init__(id, [], shape)
        self.overlapping = shape.ShapeType() == TopAbs_COMPOUND

    @cached_property
    def recipe(self) -> str:  # type: ignore[override]
        return recipe_of("track", shape_digest(self.shape), sorted(self.labels.items()), self.library)
