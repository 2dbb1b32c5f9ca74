"""A table of densities from text, as programs, spreadsheets and people write it."""

from __future__ import annotations

import csv
import re
from collections import Counter

import numpy as np

from occbridge.errors import ReadError
from occbridge.files.encodings import decoded
from occbridge.text import listed

from .field import as_densities

_TIDY = str.maketrans({"−": "-", "\xa0": " ", "\u202f": " ", "\ufeff": None, "\u200b": None, "\x1a": None})
_COMMENT = re.compile(r"\s*(#|%|//|sep=)")
# A spreadsheet's failed cell, in any language, before the next cell: #N/A, #DIV/0!, #NV, #¡VALOR!, ####.
_FAILED = re.compile(r"""\s*#[^\s\d,;|a-z]+(0!)?(\s*[,;|\t]\s*|(?<!#) +)("?-?[\d.]|#[^\s#])""")
_WORD = re.compile(r"[^\W\d_]")
_NUMERIC = re.compile(r"(?i)[-+]?(nan|inf|[\d.,]+[ed][-+]?\d+)|n/?a|#\S+")


def decode(data: bytes) -> str:
    text = decoded(data)
    if "\0" in text:
        raise ReadError("the file is not text, and its ending names no other format that is known")
    return text


def read_table(data: bytes) -> tuple[np.ndarray, list[str]]:
    """The densities, and a note on whatever else stood in the file."""
    every = list(enumerate(re.split(r"\r*\n|\r", decode(data).translate(_TIDY)), 1))
    empty = {number for number, line in every if not line.strip(' \t,;|"[]')}
    lines = [(number, line) for number, line in every if number not in empty and not _is_comment(line)]
    start = next((index for index, (_, line) in enumerate(lines) if not _is_title(line)), len(lines))
    if start == len(lines):
        raise ReadError("the file holds no row of numbers" if lines else "the field is empty")
    if start and re.match(r"(?i)\W*x\W+y\W", lines[start - 1][1]):
        raise ReadError(
            f"line {lines[start - 1][0]}: this is a list of points; save a table with one value for each cell"
        )
    notes = [f"line {number} was read as a title" for number, line in lines[:start] if re.search(r"\d", line)]
    separator = _separator([line for _, line in lines[start:]])
    rows = {number: _cells(line, separator) for number, line in lines[start:]}
    skipped = _drop_labels(rows, notes)
    width = Counter(map(len, rows.values())).most_common(1)[0][0]
    for number, row in rows.items():
        if len(row) != width:
            raise ReadError(f"line {number} has {len(row)} values where the others have {width}")
    numbers = list(rows)
    # A row may have been cleared, or two tables stand one below the other. Double spacing is no news.
    gaps = [row + 1 for row in numbers[:-1] if row + 1 in empty]
    if 0 < len(gaps) < len(numbers) - 1:
        notes.append(f"the rows before and after an empty line were joined, at line {listed(gaps)}")
    table = np.array([_values(row, number, skipped) for number, row in rows.items()])
    return as_densities(table, lambda at: f"line {numbers[at[0]]}, column {at[1] + skipped + 1}"), notes


def _is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line)) and not _FAILED.match(line)


def _is_title(line: str) -> bool:
    """A row with one slip in it is no title, and must not vanish as one."""
    parts = [part for part in re.split(r"[\s;|\"]+|(?<!\d),|,(?!\d)", line) if part]
    words = sum(
        bool(_WORD.search(part)) and not all(map(_NUMERIC.fullmatch, part.split(","))) for part in parts
    )
    densities = len(re.findall(r"(?<![\w.])(?:0(?:[.,]\d+)?|1(?:[.,]0+)?)(?![\w.])", line))
    return words > densities or not (re.search(r"\d", line) or any(map(_NUMERIC.fullmatch, parts)))


def _separator(lines: list[str]) -> str | None:
    """None stands for any white space."""
    sample = "\n".join(line.strip() for line in lines[:: len(lines) // 50 + 1])
    for separator in ";|":
        if separator in sample:
            return separator
    decimal_commas = "." not in sample and re.search(r'[\d"][ \t]+["\d+-]', sample)
    if "," in sample and not decimal_commas:
        return ","
    return "\t" if "\t" in sample and not re.search(r"\d +\d", sample) else None


def _cells(line: str, separator: str | None) -> list[str]:
    line = line.replace("[", "").replace("]", "")
    if separator is None:
        cells = line.replace('"', "").split()
    elif '"' in line:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    while cells and not cells[-1].strip():
        cells.pop()
    return cells


def _drop_labels(rows: dict[int, list[str]], notes: list[str]) -> int:
    """Take out empty first columns, and the row and column numbers of pandas or R. Count the columns."""

    def counts_up(cells: list[str]) -> bool:
        labels = [cell.strip() for cell in cells]
        return len(labels) > 2 and any(labels == list(map(str, range(n, n + len(labels)))) for n in (0, 1))

    first = next(iter(rows))
    if len(rows) > 1 and counts_up([cell for cell in rows[first] if cell.strip()]):
        del rows[first]
        notes.append(f"line {first} was read as column numbers")
    skipped = 0
    while all(len(row) > 1 for row in rows.values()):
        column = [row[0] for row in rows.values()]
        if counts_up(column):
            notes.append(f"column {skipped + 1} was read as row numbers")
        elif "".join(column).strip():
            break
        for row in rows.values():
            del row[0]
        skipped += 1
    return skipped


def _values(row: list[str], line: int, skipped: int) -> list[float]:
    try:
        return [float(cell.replace(",", ".")) for cell in row]
    except ValueError:
        return [_value(cell.strip(), f"line {line}, column {n}") for n, cell in enumerate(row, skipped + 1)]


def _value(cell: str, where: str) -> float:
    try:
        value = float(cell.removesuffix("%").lower().replace(",", ".").replace("d", "e"))  # Fortran's 1.0D-3
    except ValueError:
        fault = f"{cell[:30]!r} is not a number" if cell else "the value is missing"
        raise ReadError(f"{where}: {fault}") from None
    return value / 100 if cell.endswith("%") else value
