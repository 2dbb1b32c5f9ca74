"""The table of holes, for a spreadsheet. This module must not load the kernel or numpy."""

from __future__ import annotations

import csv
import re
from pathlib import Path
from typing import Any

from occbridge.files.writing import replacing
from occbridge.text import number, printable

from .feature_words import Entry, fit_of, hole_labels

_COLUMNS = (
    "file,part,instances,hole,x,y,z,direction_x,direction_y,direction_z,diameter,depth,through,tip_angle,"
    "counterbore_diameter,counterbore_depth,countersink_diameter,countersink_angle,thread,standard,repetition"
)
_DECIMALS = 6
_CONVERTED = re.compile(r"(?i)true|false|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[\d\s,./-]+")


class HoleTable:
    """One row for each hole, in the order of the inputs."""

    def __init__(self) -> None:
        self._rows: dict[int, list[list[Any]]] = {}
        self.has_parts = False

    def add(self, place: int, report: Entry) -> None:
        self.has_parts |= bool(report["parts"])
        self._rows[place] = [
            [_text(report["file"]), _text(part["name"]), part["instances"], label, *_cells(hole, part)]
            for part in report["parts"]
            for label, hole in zip(hole_labels(part["features"]["holes"]), part["features"]["holes"])
        ]

    def write(self, path: Path) -> None:
        # Without the byte order mark, Excel reads UTF-8 in the local code page.
        with replacing(path) as scratch, scratch.open("w", encoding="utf-8-sig", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(_COLUMNS.split(","))
            writer.writerows(row for place in sorted(self._rows) for row in self._rows[place])


def _cells(hole: Entry, part: Entry) -> list[Any]:
    bore, sink, repetition = hole["counterbore"] or {}, hole["countersink"] or {}, hole["repetition"]
    head = bore.get("diameter"), bore.get("depth"), sink.get("diameter"), sink.get("angle")
    return [
        *map(_number, [*hole["point"], *hole["direction"], hole["diameter"], hole["depth"]]),
        "yes" if hole["through"] else "no",
        *map(_number, [hole["tip_angle"], *head]),
        *([fit_of(hole), ""] if hole["thread"] else ["", fit_of(hole)]),
        "" if repetition is None else part["repetitions"][repetition]["description"],
    ]


def _number(value: float | None) -> str:
    return "" if value is None else number(value, _DECIMALS)


def _text(name: str) -> str:
    """A name that a spreadsheet would take for a formula, a number, a date or a truth value gets a `'`."""
    name = printable(name)
    is_word = any(letter.isalpha() for letter in name[:1]) or name.startswith(("/", "./", "../", "_"))
    return name if is_word and not _CONVERTED.fullmatch(name) else f"'{name}"
