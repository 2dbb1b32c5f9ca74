"""A file as a list of distinct parts."""

from __future__ import annotations

import os
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from OCP.TopAbs import TopAbs_SOLID
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Shape

from ..boundary.part import Colour, Part
from ..errors import OccbridgeError, ReadError
from ..kernel.motions import IDENTITY
from ..kernel.shapes import cells, explore, matrix_of, unwrap
from ..text import counted
from .assembly import Assembly
from .flaws import flaw_of, is_inside_out
from .formats import stem_of
from .limits import Limits
from .products import ONLY_A_MESH, Product, identity, lack_of, sheets_of
from .sewing import with_faces_sewn

PartLike = Any  # a path, a `Part`, a `TopoDS_Shape`, or an object with `.wrapped`

_Body = tuple[Product, TopoDS_Shape]  # one occurrence of a solid or a sheet, with its product


@dataclass(frozen=True)
class Document:
    """What a file holds: one part for each distinct solid, or for each shell where it has no solid."""

    path: Path
    parts: tuple[Part, ...]
    _remarks: tuple[str, ...] = field(default=(), repr=False)
    _references: tuple[Path, ...] = field(default=(), repr=False)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What was left out, guessed or mended, and which parts are not valid. Checked when first asked."""
        return self._warnings(thorough=True)

    def _warnings(self, thorough: bool) -> tuple[str, ...]:
        flaws = (f"{part.name} {flaw}" for part in self.parts if (flaw := flaw_of(part, thorough)))
        return (*self._remarks, *flaws)


def read(
    path: str | os.PathLike[str],
    *,
    limits: Limits | None = None,
    encoding: str | None = None,
    colours: bool = False,
) -> Document:
    """Read a STEP, IGES or BREP file, plain or compressed, in any unit.

    `encoding` is that of names which a STEP file holds as raw bytes; by default it is guessed.
    With `colours`, each part of a STEP file has those of its faces.
    Raises `ReadError`, with the cause, where the file gives no part.
    """
    path = Path(path)
    assembly = Assembly(limits or Limits(), encoding, colours)
    contents = assembly.read(path)
    remarks = [*contents.warnings, *dict.fromkeys(assembly.warnings)]
    products, origins = with_faces_sewn(contents.products)
    if origins:
        remarks.append(f"{counted(len(origins), 'face')} did not share their edges, and were sewn together")
    if (numbers := contents.entity_numbers) is not None:
        numbers = {**numbers, **{new: numbers[old] for new, old in origins.items() if old in numbers}}
    distinct = {id(own.colours): own.colours for own in contents.products}.values()
    paints = {face: colour for own in distinct for face, colour in own.items()}
    paints |= {new: paints[old] for new, old in origins.items() if old in paints}
    found = list(_distinct_parts(_exact_bodies(products, remarks), numbers, paints, stem_of(path)))
    parts = tuple(map(_right_side_out, found))
    turned = (new for old, new in zip(found, parts) if new is not old)
    remarks += [f"{part.name} was inside out, and is turned" for part in turned]
    return Document(path, parts, tuple(remarks), tuple(sorted(assembly.references)))


def as_part(source: PartLike) -> Part:
    """The one part that a path, a shape or a part stands for."""
    if isinstance(source, Part):
        return source
    if isinstance(source, str | os.PathLike):
        parts = list(read(source).parts)
    else:
        shape = unwrap(source)
        parts = [Part(body) for body in cells(shape, 3) or sheets_of(shape) if not lack_of(body)]
    if not parts:
        raise OccbridgeError("the shape has no face with a surface and edges")
    if len(parts) > 1:
        raise OccbridgeError(f"there are {len(parts)} parts; pass one, such as occbridge.read(path).parts[0]")
    return _right_side_out(parts[0])


def _exact_bodies(products: list[Product], remarks: list[str]) -> list[_Body]:
    """The solids, or else the sheets, that can be parts. What is left out is added to the remarks."""
    solids = [(own, solid) for own in products for solid in explore(own.shape, TopAbs_SOLID)]
    sheets = [(own, sheet) for own in products for sheet in sheets_of(own.shape)]
    lacks = {identity(body): lack_of(body) for _, body in solids + sheets}
    solids, sheets = ([body for body in some if not lacks[identity(body[1])]] for some in (solids, sheets))
    left_out = Counter(filter(None, lacks.values()))
    if not solids and not sheets:
        if ONLY_A_MESH in left_out:
            raise ReadError("the file holds only a tessellation, and no exact geometry; export it as a B-Rep")
        raise ReadError("; ".join(["the file holds no solid and no face", *remarks]))
    for lack, count in left_out.items():
        remarks.append(f"left out: {counted(count, 'body', 'bodies')} with {lack}")
    if solids and sheets:
        stray = {identity(face) for _, sheet in sheets for face in cells(sheet, 2)}
        remarks.append(f"left out: {counted(len(stray), 'face')} outside any solid")
    return solids or sheets


def _distinct_parts(
    bodies: list[_Body], numbers: Mapping[int, int] | None, paints: Mapping[int, Colour], fallback_name: str
) -> Iterator[Part]:
    occurrences = defaultdict(list)
    for product, body in bodies:
        occurrences[identity(body)].append((product, body))
    for same in occurrences.values():
        (product, shape), placements = same[0], [IDENTITY]
        if len(same) > 1:
            shape = shape.Located(TopLoc_Location())
            placements = [matrix_of(body.Location().Transformation()) for _, body in same]
        step_ids = None if numbers is None else [numbers.get(identity(face)) for face in cells(shape, 2)]
        colours = [paints.get(identity(face)) for face in cells(shape, 2)] if paints else []
        name = product.bodies.get(identity(shape)) or product.name or fallback_name
        yield Part(shape, name, placements, step_ids, colours, [own.path for own, _ in same])


def _right_side_out(part: Part) -> Part:
    return replace(part, shape=part.shape.Reversed()) if is_inside_out(part) else part
