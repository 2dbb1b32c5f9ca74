"""A history as bytes: a zip file of its shapes in the kernel's binary form, and of JSON for the rest.

All shapes are written as one compound, so a cell that many steps share is stored once and is shared again
on reading. A step's board is decoded only when it is asked for.
"""

from __future__ import annotations

import io
import json
import zipfile
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from OCP.TopoDS import TopoDS_Shape

from occbridge.kernel.arrays import spans
from occbridge.kernel.shapes import children, compound

from .boards.cells import DIMENSIONS
from .boards.changes import NONE, Address, Changes
from .boards.step import Copy, Step
from .builders.binary import read_shape, write_shape
from .builders.copying import kept_free
from .builders.source import Source
from .errors import DuplicateIdError, FormatError, is_from_kernel

BODY_VERSION = 1
_FORMAT = "occbridge body"
_STEPS, _SHAPES = "history.json", "shapes.bin"
_FLAGS = ("overlapping", "reversible", "interpolates")
_TEXTS = ("base", "library", "recipe")
_DAMAGE = (LookupError, ValueError, TypeError, AttributeError, OverflowError, RecursionError, EOFError)
_ZIP_DAMAGE = (zipfile.BadZipFile, zlib.error, RuntimeError, OSError)


def write_history(last: Step) -> bytes:
    steps = last.history
    with kept_free(step.shape for step in steps):
        shapes = write_shape(compound(step.shape for step in steps))
    data = {"format": _FORMAT, "version": BODY_VERSION, "steps": [_entry(step, last) for step in steps]}
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in ((_STEPS, json.dumps(data, separators=(",", ":")).encode()), (_SHAPES, shapes)):
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)  # with no date
    return stream.getvalue()


def read_history(content: bytes) -> Step:
    with _reading(), zipfile.ZipFile(io.BytesIO(content)) as archive:
        data = json.loads(archive.read(_STEPS))
        if data["format"] != _FORMAT or data["version"] < 1:
            raise FormatError("this is not a stored body")
        if data["version"] > BODY_VERSION:
            raise FormatError(f"the body has format {data['version']}, and needs a newer occbridge")
        steps: list[Step] = []
        for entry, shape in zip(data["steps"], children(read_shape(archive.read(_SHAPES))), strict=True):
            inputs = [steps[place] for place in entry["inputs"]]
            step = _Stored(entry, inputs, shape) if inputs else Source(entry["id"], shape)
            for name in _FLAGS:
                setattr(step, name, name in entry["flags"])
            for name in _TEXTS:
                setattr(step, name, str(entry[name]))
            step.labels = {(int(d), int(number)): str(label) for d, number, label in entry["labels"]}
            steps.append(step)
        return steps[-1]


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        damage = isinstance(error, (*_DAMAGE, *_ZIP_DAMAGE, DuplicateIdError)) or is_from_kernel(error)
        if isinstance(error, FormatError) or not damage:
            raise
        cause = f"{type(error).__name__}: {error}"
        raise FormatError(f"the stored body is damaged, or is none ({cause})") from error


def _entry(step: Step, last: Step) -> dict[str, Any]:
    entry = {
        "id": step.id,
        "inputs": [last.place_of(source.id) for source in step.inputs],
        "flags": [name for name in _FLAGS if getattr(step, name)],
        **{name: getattr(step, name) for name in _TEXTS},
        "labels": [[*address, label] for address, label in step.labels.items()],
    }
    if step.inputs:
        entry["copies"] = [[copy, matrix.tolist()] for copy, matrix in step.motions.items()]
        entry["links"] = [_runs(step.changes(dimension)) for dimension in DIMENSIONS]
        entry["origins"] = [_origins(step, dimension) for dimension in DIMENSIONS]
        entry["former_names"] = list(step.former_names.items())
    return entry


def _runs(changes: Changes) -> list[int]:
    """Links that count up together, in fours: the first ancestor and descendant, whether they are the very
    same shape, and how many. -1 stands for no cell."""
    table = np.column_stack([changes.links, changes.same])
    follows = (table[1:] == table[:-1] + _strides(table[:-1])).all(1)
    starts = np.flatnonzero(np.append(True, ~follows)[: len(table)])
    return np.column_stack([table[starts], np.diff(np.append(starts, len(table)))]).ravel().tolist()


def _strides(table: np.ndarray) -> np.ndarray:
    return (table[:, :3] != NONE) * (1, 1, 0)


def _origins(step: Step, dimension: int) -> list[Any]:
    """For each cell that is created or whose name starts here: its role, its parents and its generators."""
    roles = step.roles(dimension)
    return [
        [n, roles.get(n), _flat(step.parents(dimension, n)), _flat(step.generators(dimension, n))]
        for n in sorted({*roles, *step.changes(dimension).created.tolist()})
    ]


def _flat(addresses: Sequence[Address]) -> list[int]:
    return [int(value) for address in addresses for value in address]


class _Stored(Step):
    def __init__(self, entry: Mapping[str, Any], inputs: list[Step], shape: TopoDS_Shape) -> None:
        super().__init__(entry["id"], inputs, shape)
        self._links = [entry["links"][dimension] for dimension in DIMENSIONS]
        self._origins = [{row[0]: row for row in entry["origins"][dimension]} for dimension in DIMENSIONS]
        self.motions = {
            Copy(*copy) if copy else None: np.array(matrix, float).reshape(4, 4)
            for copy, matrix in entry["copies"]
        }
        self.former_names = {
            tuple(cell): (role, list(map(tuple, parents))) for cell, (role, parents) in entry["former_names"]
        }

    def parents(self, dimension: int, number: int) -> Sequence[Address]:
        return self._addresses(dimension, number, 2)

    def generators(self, dimension: int, number: int) -> Sequence[Address]:
        return self._addresses(dimension, number, 3)

    def _addresses(self, dimension: int, number: int, column: int) -> list[Address]:
        with _reading():
            flat = self._origins[dimension][number][column]
            addresses = list(zip(flat[::2], flat[1::2], strict=True))
            if not all(0 <= old < self.before.count(d) for d, old in addresses):
                raise ValueError(f"step {self.id!r} names a cell that its inputs lack")
            return addresses

    def _roles(self, dimension: int) -> Mapping[int, str]:
        return {number: row[1] for number, row in self._origins[dimension].items() if row[1]}

    def _changes(self, dimension: int) -> Changes:
        with _reading():
            runs = np.array(self._links[dimension], int).reshape(-1, 4)
            lengths, counts = runs[:, 3], (self.before.count(dimension), self.after.count(dimension))
            lasts = runs[:, :2] + _strides(runs)[:, :2] * (lengths[:, None] - 1)
            if (lasts >= counts).any() or (runs < NONE).any() or (lengths > max(counts)).any():
                raise ValueError(f"the board of step {self.id!r} does not fit its shapes")
            run, within = spans(0 * lengths, lengths)
            table = runs[run, :3]
            table += _strides(table) * within[:, None]
            return Changes(table[:, :2], table[:, 2])
