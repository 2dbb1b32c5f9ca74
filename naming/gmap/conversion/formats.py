"""The text of OBJ and OFF files."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from occbridge.errors import ReadError

from .polygons import Polygons

_Number = TypeVar("_Number", int, float)
_OFF_HEADER = re.compile(r"(?:ST)?C?N?OFF(\d*)", re.IGNORECASE)  # some writers put no space before the count
_CONTINUED = re.compile(r"[vf]$|[-+.\d]")
_MISTYPED = re.compile(r"[vf][^a-z_]|[VF]$")


def parse_obj(text: str) -> Polygons:
    points: list[list[float]] = []
    corners: list[int] = []
    sizes = []
    for line, (keyword, *words) in _lines(text):
        if keyword == "v":
            points.append(_point(words, line))
        elif keyword == "f":
            numbers = _numbers(int, [word.partition("/")[0] for word in words], line)
            for number in numbers:
                if number == 0 or number < -len(points):
                    raise ReadError(f"line {line}: there is no vertex {number}; OBJ counts from 1")
                corners.append(number - 1 if number > 0 else len(points) + number)
            sizes.append(len(numbers))
        elif _MISTYPED.match(keyword):  # skipping it would shift every later vertex, or leave a hole
            raise ReadError(f"line {line}: {keyword[:30]!r} is no OBJ statement")
    return Polygons(np.array(points).reshape(-1, 3), np.array(corners, int), np.array(sizes, int))


def parse_off(text: str) -> Polygons:
    lines = _lines(text)
    line, words = next(lines, (1, [""]))
    if header := _OFF_HEADER.fullmatch(words[0]):
        words = [*filter(None, header.groups()), *words[1:]]
        line, words = (line, words) if words else next(lines, (line, []))
    if len(words) < 2 or not all(word.isdecimal() for word in words):
        raise ReadError(f"line {line}: a text OFF file starts with OFF and its numbers of vertices and faces")
    vertex_count, face_count = _numbers(int, words[:2], line)
    rows = list(lines)
    if len(rows) != vertex_count + face_count:
        announced = f"{vertex_count} vertices and {face_count} faces"
        raise ReadError(f"the header announces {announced}, but {len(rows)} lines follow")
    points = [_point(words, line) for line, words in rows[:vertex_count]]
    corners, sizes = [], []
    for line, words in rows[vertex_count:]:
        (size,) = _numbers(int, words[:1], line)
        if not 0 <= size < len(words):
            raise ReadError(f"line {line}: the face announces {size} corners, but has {len(words) - 1}")
        corners += _numbers(int, words[1 : size + 1], line)  # a colour may follow
        sizes.append(size)
    return Polygons(np.array(points).reshape(-1, 3), np.array(corners, int), np.array(sizes, int))


def obj_text(mesh: Polygons) -> str:
    faces = _rows(mesh.corners + 1, mesh.sizes, "f")
    return "v %r %r %r\n" * len(mesh.points) % tuple(mesh.points.ravel().tolist()) + faces


def off_text(mesh: Polygons) -> str:
    points = "%r %r %r\n" * len(mesh.points) % tuple(mesh.points.ravel().tolist())
    return f"OFF\n{len(mesh.points)} {len(mesh.sizes)} 0\n{points}{_rows(mesh.corners, mesh.sizes, None)}"


def _rows(corners: np.ndarray, sizes: np.ndarray, keyword: str | None) -> str:
    """A line for each face, led by the keyword or else by its size."""
    layouts = {size: f"{keyword or size}{' %d' * size}\n" for size in np.unique(sizes).tolist()}
    return "".join([layouts[size] for size in sizes.tolist()]) % tuple(corners.tolist())


def _lines(text: str) -> Iterator[tuple[int, list[str]]]:
    """The words of each line that has any, without comments, and joined where a backslash continues it."""
    carried: list[str] = []
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    for number, line in enumerate(text.replace("\r\n", "\n").replace("\r", "\n").split("\n"), 1):
        line = line.partition("#")[0].rstrip()
        words = carried + line.removesuffix("\\").split()
        # A name can end in a backslash too: a folder's, or in Shift-JIS or GBK half of a letter.
        carried = words if line.endswith("\\") and words and _CONTINUED.match(words[0]) else []
        if words and not carried:
            yield number, words
    if carried:
        raise ReadError("the last line is continued, but nothing follows")


def _point(words: list[str], line: int) -> list[float]:
    if len(words) < 3:
        raise ReadError(f"line {line}: a vertex needs three coordinates")
    return _numbers(float, words, line)[:3]  # a weight or a colour may follow


def _numbers(kind: Callable[[str], _Number], words: list[str], line: int) -> list[_Number]:
    numbers = []
    for word in words:
        try:
            numbers.append(kind(word))
        except ValueError:
            wanted = "a whole number" if kind is int else "a number with a decimal point"
            raise ReadError(f"line {line}: {word[:30]!r} is not {wanted}") from None
        if kind is int and abs(numbers[-1]) >= 2**31:
            raise ReadError(f"line {line}: {word[:30]} is too large")
    return numbers
