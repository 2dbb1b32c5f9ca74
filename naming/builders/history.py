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

from occbridge.kernel.shapes import cells, compound, members

from ..boards.cells import DIMENSION_OF, DIMENSIONS, EDGE, FACE, SOLID, VERTEX, ShapeCells
from ..boards.changes import NONE, Address
from ..boards.measures import measure
from ..errors import is_from_kernel
from .completion import COINCIDENT, gap

IMAGE = "image"  # in place of a role, for a cell that descends from another
CAPS = {"start": "end", "end": "start"}  # each with the other


@dataclass
class BuilderHistory:
    """In the numbers of the inputs' and the result's cells."""

    moves: bool  # descendants may lie elsewhere than their ancestors
    links: list[set[tuple[int, int]]] = field(default_factory=lambda: [set() for _ in DIMENSIONS])
    makers: dict[Address, list[Address]] = field(default_factory=dict)
    roles: dict[Address, str] = field(default_factory=dict)
    reversible: bool = False  # these three as in `Step`
    interpolates: bool = False
    former: dict[Address, tuple[str, list[Address]]] = field(default_factory=dict)

    def made(self, cell: Address, role: str, maker: Address) -> None:
        if self.roles.setdefault(cell, role) == role and maker not in self.makers.setdefault(cell, []):
            self.makers[cell].append(maker)

    def correct(self, cell: Address, role: str, makers: list[Address]) -> None:
        """References of version 1 know a cell by what the builder said."""
        self.former.setdefault(cell, (self.roles[cell], outer_makers(self.makers[cell])))
        self.roles[cell], self.makers[cell] = role, makers


def outer_makers(makers: Sequence[Address]) -> list[Address]:
    """The first and the last, which a cell is named after."""
    return list(dict.fromkeys([*makers[:1], *makers[-1:]]))


def read_history(
    builder: Any, given: ShapeCells, result: ShapeCells, places: Sequence[np.ndarray], copied: bool = True
) -> BuilderHistory:
    """`places` holds the number in the result of each given cell that is there as such.

    That needs a link only where the given cells were `copied` from the inputs.
    """
    shell = isinstance(builder, BRepOffsetAPI_MakeThickSolid)
    blend = isinstance(builder, BRepFilletAPI_LocalOperation)
    moves = isinstance(builder, BRepOffsetAPI_MakeOffsetShape | BRepBuilderAPI_ModifyShape)
    history = BuilderHistory(moves and not shell)
    for links, place in zip(history.links, places) if copied else ():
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
            news = (new for d, new in images(builder, cell, result) if d == dimension)
            history.links[dimension].update((old, new) for new in news)
            for made in _ask(builder.Generated, cell, result):
                if history.moves and made[0] == dimension:
                    history.links[dimension].add((old, made[1]))
                else:
                    history.made(made, role, (dimension, old))
    if isinstance(builder, BRepOffsetAPI_MakePipe):
        _read_spine(builder, given, result, history)
    if isinstance(builder, BRepOffsetAPI_ThruSections):
        _place_bands(given, result, history)
    elif role == "side":
        _place_caps(builder, given, history)
    return history


def images(builder: Any, cell: TopoDS_Shape, result: ShapeCells) -> Iterator[Address]:
    yield from _ask(builder.Modified, cell, result)
    if hasattr(builder, "ModifiedShape"):
        yield from _ask(builder.ModifiedShape, cell, result)


def _read_sweep(builder: Any, given: ShapeCells, result: ShapeCells, history: BuilderHistory) -> None:
    """`Generated` leaves out the flat faces of a full turn, which the sweep inside the builder knows."""
    sweep = builder.Revol() if isinstance(builder, BRepPrimAPI_MakeRevol) else builder.Prism()
    questions = {"start": sweep.FirstShape, "end": sweep.LastShape, "side": sweep.Shape}
    for dimension in range(SOLID):
        for old, cell in enumerate(given.each(dimension)):
            for role, question in questions.items():
                for made in _ask(question, cell, result):
                    history.made(made, role, (dimension, old))
                    if role == "start" and made[0] == dimension:
                        history.links[dimension].add((old, made[1]))


def _read_caps(builder: Any, given: ShapeCells, result: ShapeCells, history: BuilderHistory) -> None:
    """A loft ends at its last section; a pipe has one profile, which comes first."""
    last = given.shapes[-1 if isinstance(builder, BRepOffsetAPI_ThruSections) else 0]
    caps = ("start", builder.FirstShape(), given.shapes[0]), ("end", builder.LastShape(), last)
    for role, cap, section in caps:
        faces = [(FACE, old) for old in given.within(section, FACE)]
        for made in _addresses(cap, result):
            for maker in faces or [(EDGE, old) for old in given.within(section, EDGE)]:
                history.made(made, role, maker)


def _read_spine(builder: Any, given: ShapeCells, result: ShapeCells, history: BuilderHistory) -> None:
    """A plain pipe names a stretch of its spine only together with an edge of its profile."""
    for stretch in given.within(builder.Pipe().Spine(), EDGE):
        for edge in given.within(builder.Pipe().Profile(), EDGE):
            side = builder.Generated(given.cell(EDGE, stretch), given.cell(EDGE, edge))
            for made in _addresses(side, result):
                history.made(made, "side", (EDGE, edge))
                history.made(made, "side", (EDGE, stretch))


def _place_caps(builder: Any, given: ShapeCells, history: BuilderHistory) -> None:
    """The builder starts where the path does, but a sweep's start is the cap on its profile.

    Where neither cap is, each also comes from its end of the path.
    """
    own = [cell for cell, role in history.roles.items() if role in CAPS]
    if not own:
        return
    shapes = given.shapes[0], builder.FirstShape(), builder.LastShape()
    profile, *centres = (np.array(measure(compound(cells(own, EDGE)), EDGE)[:3]) for own in shapes)
    first, last = (np.linalg.norm(centre - profile) < COINCIDENT for centre in centres)
    path = [v for shape in given.shapes[1:] for v in given.within(shape, VERTEX)]
    ends = [vertex for vertex in path if len(given.above(VERTEX, vertex, EDGE)) == 1]
    history.reversible = not (first or last) and len(ends) == 2
    if history.reversible and (given.points[ends[1]] - given.points[ends[0]]) @ (centres[1] - centres[0]) < 0:
        ends.reverse()
    for cell in own:
        role, makers = history.roles[cell], history.makers[cell]
        if history.reversible:
            history.correct(cell, role, [*makers, (VERTEX, ends[role == "end"])])
        elif last and not first:
            history.correct(cell, CAPS[role], makers)


def _place_bands(given: ShapeCells, result: ShapeCells, history: BuilderHistory) -> None:
    """A loft says that an edge of any section made the faces of every band in line with it."""
    history.reversible = history.interpolates = True
    for cell, makers in list(history.makers.items()):
        if cell[0] > VERTEX and history.roles[cell] == "side" and len(given.shapes) > 2:
            touching = [place for place, maker in enumerate(makers) if _borders(given, maker, result, cell)]
            if len(touching) > 1 and touching[-1] - touching[0] + 1 < len(makers):
                history.correct(cell, "side", makers[touching[0] : touching[-1] + 1])


def _borders(given: ShapeCells, maker: Address, result: ShapeCells, cell: Address) -> bool:
    dimension, old = maker[0], given.cell(*maker)
    news = (result.cell(dimension, number) for number in result.below(*cell, dimension))
    return any(gap(old, new, dimension) < COINCIDENT for new in news)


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
