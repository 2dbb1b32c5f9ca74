"""Follow the cells of an operation that takes several kernel builders, and is one step."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from OCP.BRepAlgoAPI import BRepAlgoAPI_BuilderAlgo
from OCP.TopoDS import TopoDS_Shape

from occbridge.kernel.shapes import compound, shape_list

from ..boards.cells import DIMENSIONS, FACE, ShapeCells
from ..boards.changes import NONE
from .history import IMAGE, BuilderHistory, images, read_history


class Trace(NamedTuple):
    cell: TopoDS_Shape
    role: str  # or `IMAGE`
    source: TopoDS_Shape  # the cell of the inputs that generated it, or that it is the image of


class Traced(NamedTuple):
    """A shape on its way, with what is known of its cells. It serves `Built` in place of a builder."""

    shape: TopoDS_Shape
    traces: list[Trace]
    reversible: bool = False
    moves: bool = False

    @classmethod
    def of(cls, builder: Any, *given: TopoDS_Shape) -> Traced:
        """The faces of a sweep or a loft."""
        before, after = ShapeCells(*given), ShapeCells(builder.Shape())
        history = read_history(builder, before, after, [after.numbers_of(before, d) for d in DIMENSIONS])
        traces = [
            Trace(after.cell(*cell), role, before.cell(*maker))
            for cell, role in history.roles.items()
            for maker in history.makers[cell] * (cell[0] == FACE)
        ]
        return cls(builder.Shape(), traces, history.reversible)

    @classmethod
    def together(cls, parts: Sequence[Traced]) -> Traced:
        shape = parts[0].shape if len(parts) == 1 else compound(part.shape for part in parts)
        return cls(shape, [trace for part in parts for trace in part.traces], parts[0].reversible)

    def through(self, builder: Any, shape: TopoDS_Shape | None = None) -> Traced:
        """After a builder that changes cells, or a history of one."""
        shape = builder.Shape() if shape is None else shape
        after, traces = ShapeCells(shape), []
        for trace in self.traces:
            dimension = after.dimension_of(trace.cell)
            found = {n for d, n in images(builder, trace.cell, after) if d == dimension}
            numbers = sorted(found or {after.number(dimension, trace.cell)} - {NONE})
            traces += [trace._replace(cell=after.cell(dimension, number)) for number in numbers]
        return self._replace(shape=shape, traces=traces)

    def combined(self, builder: BRepAlgoAPI_BuilderAlgo, tools: Iterable[Traced]) -> Traced:
        """After a boolean. The shape is null where the kernel gives up."""
        if not (tools := list(tools)):
            return self
        builder.SetArguments(shape_list([self.shape]))
        builder.SetTools(shape_list(tool.shape for tool in tools))
        builder.Build()
        if not builder.IsDone():
            return Traced(TopoDS_Shape(), [])
        return Traced.together([self, *tools]).through(builder)

    def history(self, given: ShapeCells, result: ShapeCells) -> BuilderHistory:
        history = BuilderHistory(moves=self.moves, reversible=self.reversible)
        for cell, role, source in self.traces:
            made, maker = result.locate(cell), given.locate(source)
            if role in (IMAGE, "start") and made[0] == maker[0]:
                history.links[made[0]].add((maker[1], made[1]))
            if role != IMAGE:
                history.made(made, role, maker)
        return history
