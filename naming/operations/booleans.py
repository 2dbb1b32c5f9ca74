"""Fuse, cut, common, split and simplify. A cell's ancestors are the input cells that it overlaps."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from typing import Any

from OCP.BRepAlgoAPI import BRepAlgoAPI_Common, BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse, BRepAlgoAPI_Splitter
from OCP.TopAbs import TopAbs_COMPOUND
from OCP.TopoDS import TopoDS_Shape

from occbridge.kernel.shapes import children, compound, index_of, members, shape_list

from ..boards.cells import DIMENSION_OF, EDGE, FACE, SOLID, VERTEX
from ..boards.changes import NONE, Address
from ..boards.step import Step
from ..body import Body
from ..builders.completion import twins
from ..builders.copying import kept_free
from ..errors import OperationError, attempting
from .merging import unified
from .tracking import Call

_CONFUSION = 1e-6


def fuse(
    body: Body, *tools: Any, id: str | None = None, simplify: bool = False, tolerance: float = 0.0
) -> Body:
    """The union of bodies, or of lists of them. With `simplify`, adjacent faces on one surface become one.

    Gaps and overlaps under `tolerance`, the kernel's fuzzy value, count as contact.
    """
    call = Call.boolean("fuse", id, body, tools)
    operands, builder = _operands(call.inputs), BRepAlgoAPI_Fuse()
    builder.SetFuzzyValue(tolerance)
    return _boolean(builder, call, operands[:1], operands[1:], simplify)


def cut(body: Body, *tools: Any, id: str | None = None, simplify: bool = False) -> Body:
    """A body without the tools."""
    call = Call.boolean("cut", id, body, tools)
    return _boolean(BRepAlgoAPI_Cut(), call, _operands(call.inputs[:1]), _operands(call.inputs[1:]), simplify)


def common(body: Body, *tools: Any, id: str | None = None, simplify: bool = False) -> Body:
    """The part of a body that is inside any of the tools."""
    call = Call.boolean("common", id, body, tools)
    arguments, others = _operands(call.inputs[:1]), _operands(call.inputs[1:])
    return _boolean(BRepAlgoAPI_Common(), call, arguments if others else [], others, simplify)


def split(body: Body, *tools: Any, id: str | None = None) -> Body:
    """A body in the pieces that the tools, solids or sheets, divide it into."""
    call = Call.boolean("split", id, body, tools)
    arguments, others = _operands(call.inputs[:1]), _operands(call.inputs[1:])
    return _boolean(BRepAlgoAPI_Splitter(), call, arguments, others, False)


def simplify(body: Body, *, id: str | None = None) -> Body:
    """A body in which adjacent faces on one surface, and edges on one curve, have become one."""
    call = Call.boolean("simplify", id, body, [])

    def make() -> Step:
        step = Overlay(call.id, call.inputs, *unified(body.shape)[:2])
        step.overlapping = call.inputs[0].overlapping
        return step

    return call.body(make)


class Overlay(Step):
    """A step that leaves every point where it is, told by one or more of the kernel's histories."""

    def __init__(
        self, id: str, inputs: list[Step], shape: TopoDS_Shape, histories: list[Any], fused: bool = False
    ) -> None:
        super().__init__(id, inputs, shape)
        self._histories, self._fused = histories, fused

    def links(self, dimension: int, vanished: list[int]) -> Any:
        if dimension == SOLID and self._fused:
            return self._fused_solids()
        find, olds = self.after.index(dimension).FindIndex, self.before.handles(dimension)
        links = [
            (old, found - 1)
            for old in vanished
            for image in _images(olds[old], self._histories)
            if (found := find(image))
        ]
        if dimension == VERTEX:  # where three shapes meet, the kernel can drop a vertex and make it anew
            lost = sorted(set(vanished) - {old for old, _ in links})
            links += twins(self, VERTEX, lost, self.new_cells(VERTEX), _CONFUSION)
        return links

    def generators(self, dimension: int, number: int) -> Sequence[Address]:
        return self._crossings.get((dimension, number)) or super().generators(dimension, number)

    @cached_property
    def _crossings(self) -> dict[Address, list[Address]]:
        """The faces and edges that cross in each new edge and vertex."""
        found: dict[Address, list[Address]] = defaultdict(list)
        for dimension in (FACE, EDGE) if self._histories else ():
            changes, key = self.changes(dimension), partial(self.before.cell, dimension)
            for old in sorted(set(changes.links[~changes.same, 0].tolist()) - {NONE}):
                for section in members(self._histories[0].Generated(key(old))):
                    lower = DIMENSION_OF[section.ShapeType()]
                    for image in _images(section, self._histories[1:]):
                        makers = found[lower, self.after.number(lower, image)]
                        if (dimension, old) not in makers:
                            makers.append((dimension, old))
        return found

    def _fused_solids(self) -> set[tuple[int, int]]:
        """The kernel's history of a fuse loses the solids."""
        olds, news = range(self.before.count(SOLID)), range(self.after.count(SOLID))
        if len(news) == 1:
            return {(old, 0) for old in olds}
        links = self.solids_by_faces()
        swallowed = set(olds) - {old for old, _ in links}
        return links | {(old, new) for old in swallowed for new in news if self._share_volume(old, new)}

    def _share_volume(self, old: int, new: int) -> bool:
        builder = BRepAlgoAPI_Common()
        _run(builder, [self.before.cell(SOLID, old)], [self.after.cell(SOLID, new)], self.id)
        return index_of(builder.Shape(), SOLID).Extent() > 0


def _boolean(builder: Any, call: Call, arguments: list[Any], tools: list[Any], unify: bool) -> Body:
    make = partial(_overlaid, builder, call.inputs, arguments, tools, call.id, unify)
    return call.body(make, bool(unify), builder.FuzzyValue())


def _overlaid(
    builder: Any, inputs: list[Step], arguments: list[Any], tools: list[Any], id: str, unify: bool
) -> Step:
    with kept_free(step.shape for step in inputs):
        if arguments and tools:
            _run(builder, arguments, tools, id)
            result, histories = builder.Shape(), [builder.History()]
        else:  # the kernel refuses an empty side
            result, histories = arguments[0] if len(arguments) == 1 else compound(arguments), []
        merged = inputs[0].shape if inputs[0].is_merged else None
        result, further, is_unmerged = unified(result, merged) if unify else (result, [], False)
    step = Overlay(id, inputs, result, histories + further, isinstance(builder, BRepAlgoAPI_Fuse))
    step.is_merged, step.is_unmerged = unify and not is_unmerged, is_unmerged
    step.overlapping = inputs[0].overlapping and not tools  # no boolean has parted its members
    return step


def _run(builder: Any, arguments: list[Any], tools: list[Any], id: str) -> None:
    builder.SetArguments(shape_list(arguments))
    builder.SetTools(shape_list(tools))
    builder.SetNonDestructive(True)
    with attempting(id, "intersect the shapes"):
        builder.Build()
    if not builder.IsDone():
        mixed = len({index_of(shape, SOLID).Extent() > 0 for shape in arguments + tools}) > 1
        task = "combine solids with sheets in this way" if mixed else "intersect the shapes"
        raise OperationError(id, f"the kernel gave up: it cannot {task}")


def _operands(steps: list[Step]) -> list[TopoDS_Shape]:
    """One operand must not overlap itself, so the occurrences of a pattern go in one by one."""
    return [
        shape
        for step in steps
        for shape in (_leaves(step.shape) if step.overlapping else [step.shape])
        if shape.ShapeType() != TopAbs_COMPOUND or next(_leaves(shape), None) is not None
    ]


def _leaves(shape: TopoDS_Shape) -> Iterator[TopoDS_Shape]:
    if shape.ShapeType() == TopAbs_COMPOUND:
        for child in children(shape):
            yield from _leaves(child)
    else:
        yield shape


def _images(shape: TopoDS_Shape, histories: list[Any]) -> list[TopoDS_Shape]:
    images = [shape]
    for history in histories:
        images = [new for old in images for new in members(history.Modified(old)) or [old]]
    return images
