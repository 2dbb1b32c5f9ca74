"""A file as a list of distinct parts."""

from __future__ import annotations

import os
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from OCP.TopAbs import TopAbs_FACE, TopAbs_SHELL
from OCP.TopExp import TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Shape

from .errors import OccbridgeError, ReadError
from .kernel import cells, matrix_of, unwrap
from .motions import IDENTITY
from .part import Part
from .step import Contents, identity, read_step

PartLike = Any  # a path, a `Part`, a `TopoDS_Shape`, or an object with `.wrapped`


@dataclass(frozen=True)
class Document:
    """What a file holds: one part for each distinct solid, or for each shell where it has no solid."""

    path: Path
    parts: tuple[Part, ...]
    warnings: tuple[str, ...] = ()


def read(path: str | os.PathLike[str]) -> Document:
    """Read a STEP file in any unit. Raises `ReadError`, with the cause, where that cannot be done."""
    path = Path(path)
    parts = _distinct_parts(read_step(_load(path)), path.stem)
    if not parts:
        raise ReadError("the file holds no solid and no face")
    return Document(path, tuple(parts))


def as_part(source: PartLike) -> Part:
    """The one part that a path, a shape or a part stands for."""
    if isinstance(source, Part):
        return source
    if isinstance(source, str | os.PathLike):
        parts = list(read(source).parts)
    else:
        shape = unwrap(source)
        parts = [Part(body) for body in cells(shape, 3) or _sheets(shape)]
    if not parts:
        raise OccbridgeError("the shape has no face")
    if len(parts) > 1:
        raise OccbridgeError(f"there are {len(parts)} parts; pass one, such as occbridge.read(path).parts[0]")
    return parts[0]


def _load(path: Path) -> bytes:
    try:
        data = path.read_bytes()
    except FileNotFoundError:
        raise ReadError("there is no such file") from None
    except OSError as error:
        raise ReadError(f"the file cannot be opened: {error.strerror}") from None
    if not data.strip():
        raise ReadError("the file is empty")
    if b"ISO-10303-21" not in data[:4096]:
        raise ReadError("this is not a STEP file")
    if b"END-ISO-10303-21" not in data:
        raise ReadError("the file is cut off before its end")
    return data


def _sheets(shape: TopoDS_Shape) -> list[TopoDS_Shape]:
    """The shells, and the faces outside any shell."""
    found = []
    for explorer in (TopExp_Explorer(shape, TopAbs_SHELL), TopExp_Explorer(shape, TopAbs_FACE, TopAbs_SHELL)):
        while explorer.More():
            found.append(explorer.Current())
            explorer.Next()
    return found


def _distinct_parts(contents: Contents, fallback_name: str) -> list[Part]:
    bodies = [(name, solid) for name, shape in contents.products for solid in cells(shape, 3)]
    bodies = bodies or [(name, sheet) for name, shape in contents.products for sheet in _sheets(shape)]
    occurrences = defaultdict(list)
    for name, body in bodies:
        occurrences[identity(body)].append((name, body))
    parts = []
    for same in occurrences.values():
        (name, shape), placements = same[0], [IDENTITY]
        if len(same) > 1:
            shape = shape.Located(TopLoc_Location())
            placements = [matrix_of(body.Location().Transformation()) for _, body in same]
        if numbers := [contents.entity_numbers.get(identity(face)) for face in cells(shape, 2)]:
            parts.append(Part(shape, name or fallback_name, placements, numbers))
    return parts
