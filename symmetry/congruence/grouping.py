"""Groups of like parts: invariants propose, and a motion verified on the geometry decides."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from occbridge.batch.search import find_files
from occbridge.boundary.part import Part
from occbridge.errors import ReadError
from occbridge.files.document import PartLike, as_part, read
from occbridge.kernel.motions import IDENTITY
from occbridge.kernel.shapes import cells, unwrap

from ..group.elements import plain
from .records import Record, suspects
from .registration import Registration

Match = tuple[int, int, np.ndarray]  # a part, the first that is like it, and the motion from that one


@dataclass(frozen=True, eq=False)
class Duplicate:
    """One of a group of like parts. `motion`, three rows of four, carries the group's first onto it."""

    file: str | None
    part: str  # its name
    index: int | None  # among its file's parts, or among the shapes that were given
    motion: np.ndarray = field(repr=False)

    @property
    def mirrored(self) -> bool:
        """Whether it is the other hand: no turn makes it of the group's first."""
        return bool(np.linalg.det(self.motion[:, :3]) < 0)

    def to_dict(self) -> dict[str, Any]:
        where = {"file": self.file, "part": self.part, "index": self.index}
        return {**where, "mirrored": self.mirrored, "motion": plain(self.motion)}


class Entry(NamedTuple):
    """A part, and where it was found."""

    file: str | None
    number: int | None
    record: Record


def duplicates(*sources: PartLike, tolerance: float | None = None) -> list[list[Duplicate]]:
    """The groups of two or more parts that are the same or mirror images, in the order of the sources.

    A source is a file, a folder, a shape, a `Part`, or a list of those. A file in a folder that cannot be
    read is left out with a warning. `tolerance` is as for `analyse`.
    """
    if tolerance is not None and not 0 < tolerance < np.inf:
        raise ValueError(f"the tolerance must be a positive length, not {tolerance}")
    parts = _parts(sources, count())
    entries = [Entry(file, index, Record.of(part, tolerance)) for file, index, part in parts]
    records = [entry.record for entry in entries]
    sets = ({row: records[row] for row in rows} for rows in suspects(records))
    return grouped(entries, (match for own in sets for match in matches(own, tolerance)))


def matches(records: dict[int, Record], tolerance: float | None) -> Iterator[Match]:
    """One for each record: with the first earlier one that it is like, or else with itself."""
    firsts: dict[int, Registration] = {}
    for row, record in records.items():
        own = Registration(record.part(), tolerance)
        for first, other in firsts.items():
            if record.overlaps(records[first]) and (motion := other.onto(own)) is not None:
                yield row, first, motion
                break
        else:
            firsts[row] = own
            yield row, row, IDENTITY.copy()


def grouped(entries: Sequence[Entry], found: Iterable[Match]) -> list[list[Duplicate]]:
    groups: dict[int, list[Duplicate]] = {}
    for row, first, motion in found:
        file, index, record = entries[row]
        groups.setdefault(first, []).append(Duplicate(file, record.name, index, motion))
    return [groups[first] for first in sorted(groups) if len(groups[first]) > 1]


def _parts(sources: Iterable[PartLike], numbers: Iterator[int]) -> Iterator[tuple[str | None, int, Part]]:
    paths: set[Path] = set()
    for source in _flattened(sources):
        if isinstance(source, str | os.PathLike):
            for file in find_files([Path(source)]):
                if file.resolve() not in paths:
                    paths.add(file.resolve())
                    yield from _read(file, is_named=file == Path(source))
        else:
            solids = [] if isinstance(source, Part) else cells(unwrap(source), 3)
            yield from ((None, next(numbers), as_part(own)) for own in solids or [source])


def _flattened(sources: Iterable[PartLike]) -> Iterator[PartLike]:
    for source in sources:
        is_one = isinstance(source, str) or hasattr(source, "wrapped") or not isinstance(source, Iterable)
        yield from [source] if is_one else _flattened(source)


def _read(file: Path, is_named: bool) -> list[tuple[str, int, Part]]:
    try:
        return [(str(file), index, part) for index, part in enumerate(read(file).parts)]
    except ReadError as error:
        if is_named:
            raise
        warnings.warn(f"{file} is left out: {error}", stacklevel=5)
        return []
