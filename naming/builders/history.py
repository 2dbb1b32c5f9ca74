"""Ask a kernel builder what it did. Each family of builders answers in its own way, and none in full."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from OCP.BRepBuilderAPI import BRepBuilderAPI_ModifyShape
from OCP.BRepFilletAPI import BRepFilletAPI_LocalOperation
from OCP.BRepOffsetAPI import (
    BRepOffsetAPI_MakeOffsetShape,
    BRepOffsetAPI_MakePipe,
    BRepOffsetAPI_MakeThickSolid,
    BRepOffsetAPI_ThruSections,
)
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism, BRepPrimAPI_MakeRevol, BRepPrimAPI_MakeSweep
from OCP.TopoDS import TopoDS_Shape

from occbridge.kernel.shapes import members

from ..boards.cells import DIMENSION_OF, DIMENSIONS, EDGE, FACE, SOLID, VERTEX, ShapeCells
from ..boards.changes import NONE, Address
from ..errors import is_from_kernel


@dataclass
class BuilderHistory:
    """In the numbers of the inputs' and the result's cells."""

    moves: bool  # descendants may lie elsewhere than their ancestors
    links: list[set[tuple[int, int]]] = field(default_factory=lambda: [set() for _ in DIMENSIONS])
    makers: dict[Address, list[Address]] = field(default_factory=dict)
    roles: dict[Address, str] = field(default_factory=dict)

    def made(self, cell: Address, role: str, maker: Address) -> None:
        if self.roles.setdefault(cell, role) == role and maker not in self.makers.setdefault(cell, []):
            self.makers[cell].append(maker)


def read_history(
    builder: Any, given: ShapeCells, result: ShapeCells, places: Sequence[np.ndarray]
) -> BuilderHistory:
    """`places` holds the number in the result of each given cell that is there as such."""
    shell = isinstance(builder, BRepOffsetAPI_MakeThickSolid)
    blend = isinstance(builder, BRepFilletAPI_LocalOperation)
    history = BuilderHistory(
        isinstance(builder, BRepOffsetAPI_MakeOffsetShape | BRepBuilderAPI_ModifyShape) and not shell
    )
    for links, place in zip(history.links, places):
        kept = np.flatnonzero(place != NONE)
        links.update(zip(kept.tolist(), place[kept].tolist()))
    if isinstance(builder, BRepPrimAPI_MakePrism | BRepPrimAPI_MakeRevol):
        _read_sweep(builder, given, result, history)
        return history
    role = "blend" if blend else "wall" if shell else "new"
    if isinstance(builder, BRepPrimAPI_MakeSweep | BRepOffsetAPI_ThruSections):
        role = "side"
        _read_caps(builder, given, result, history)
    for dimension in (FACE, EDGE, VERTEX):
        asked = np.flatnonzero(places[dimension] == NONE) if blend else given.numbers(dimension)
        for old in asked.tolist():
            cell = given.cell(dimension, old)
            history.links[dimension].update(
                (old, new) for d, new in images(builder, cell, result) if d == dimension
            )
            for made in _ask(builder.Generated, cell, result):
                if history.moves and made[0] == dimension:
                    history.links[dimension].add((old, made[1]))
                else:
                    history.made(made, role, (dimension, old))
    if isinstance(builder, BRepOffsetAPI_MakePipe):
        _read_spine(builder, given, result, history)
    return history


def images(builder: Any, cell: TopoDS_Shape, result: ShapeCells) -> Iterator[Address]:
    yield from _ask(builder.Modified, cell, result)
    if hasattr(builder, "ModifiedShape"):
        yield from _ask(builder.ModifiedShape, cell, result)


def _read_sweep(builder: Any, given: ShapeCells, result: ShapeCells, history: BuilderHistory) -> None:
    """`Generated` leaves out the flat faces of a full turn, which the sweep inside the builder knows."""
    sweep = builder.Revol() if isinstance(builder, BRepPrimAPI_MakeRevol) else builder.Prism()
    for dimension in range(SOLID):
        for old, cell in enumerate(given.each(dimension)):
            for role, question in (
                ("start", sweep.FirstShape),
                ("end", sweep.LastShape),
                ("side", sweep.Shape),
            ):
                for made in _ask(question, cell, result):
                    history.made(made, role, (dimension, old))
                    if role == "start" and made[0] == dimension:
                        history.links[dimension].add((old, made[1]))


def _read_caps(builder: Any, given: ShapeCells, result: ShapeCells, history: BuilderHistory) -> None:
    """A loft ends at its last section; a pipe has one profile, which comes first."""
    last = given.shapes[-1 if isinstance(builder, BRepOffsetAPI_ThruSections) else 0]
    for role, cap, section in (
        ("start", builder.FirstShape(), given.shapes[0]),
        ("end", builder.LastShape(), last),
    ):
        faces = [(FACE, old) for old in given.within(section, FACE)]
        for made in _addresses(cap, result):
            for maker in faces or [(EDGE, old) for old in given.within(section, EDGE)]:
                history.made(made, role, maker)


def _read_spine(builder: Any, given: ShapeCells, result: ShapeCells, history: BuilderHistory) -> None:
    """A plain pipe names a stretch of its spine only together with an edge of its profile."""
    for stretch in given.within(builder.Pipe().Spine(), EDGE):
        for edge in given.within(builder.Pipe().Profile(), EDGE):
            for made in _addresses(
                builder.Generated(given.cell(EDGE, stretch), given.cell(EDGE, edge)), result
            ):
                history.made(made, "side", (EDGE, edge))
                history.made(made, "side", (EDGE, stretch))


def _ask(question: Any, cell: TopoDS_Shape, result: ShapeCells) -> list[Address]:
    try:
        answer = question(cell)
    except Exception as error:  # a builder throws when asked about a cell that it has not met
        if not is_from_kernel(error):
            raise
        return []
    shapes = [answer] if isinstance(answer, TopoDS_Shape) else members(answer)
    return [address for shape in shapes for address in _addresses(shape, result)]


def _addresses(shape: TopoDS_Shape, result: ShapeCells) -> list[Address]:
    """A cell, or the highest cells of a wire, a shell or a compound, as far as they are in the result."""
    if shape.IsNull():
        return []
    own = DIMENSION_OF.get(shape.ShapeType())
    for dimension in reversed(DIMENSIONS) if own is None else [own]:
        if numbers := result.within(shape, dimension):
            return [(dimension, number) for number in numbers]
    return []
