"""A board written down: as the paper's table, and as JSON. `f3` is face 3; `v`, `e` and `s` alike."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from occbridge.errors import LimitError
from occbridge.files.limits import Limits
from occbridge.text import counted

from ..errors import FormatError
from .changes import NONE, NOUNS, Address, Changes, Group, NumberedBoard

BOARD_VERSION = 1
PLURALS = ("vertices", "edges", "faces", "solids")
_LETTERS = "vefs"
_WIDEST_COLUMN = 28


def table(board: NumberedBoard, unchanged: bool) -> str:
    lines, counts = [("Starting cells", "Ending cells", "Event")], []
    for dimension in reversed(board.dimensions):
        groups, same = board.changes(dimension).groups, board.unchanged_rows(dimension)
        if unchanged:
            groups = groups + [Group("unchanged", [old], [new]) for old, new in same.tolist()]
        elif len(same):
            counts.append(counted(len(same), NOUNS[dimension], PLURALS[dimension]))
        for kind, before, after in groups:
            makers = board.generators(dimension, after[0]) if kind == "created" else ()
            event = f"{NOUNS[dimension]} {kind}" + (f" by {_cells(makers, ', ')}" if makers else "")
            sides = ("{" + _cells([(dimension, n) for n in side], ", ") + "}" for side in (before, after))
            lines.append((next(sides), next(sides), event))
    first, second = (min(max(len(line[k]) for line in lines), _WIDEST_COLUMN) for k in (0, 1))
    text = [f"{before:<{first}}  {after:<{second}}  {event}" for before, after, event in lines]
    return "\n".join(text + [f"Unchanged: {', '.join(counts)}"] * bool(counts))


def write_board(board: NumberedBoard) -> dict[str, Any]:
    data: dict[str, Any] = {"version": BOARD_VERSION, "id": board.id}
    for dimension in board.dimensions:
        changes = board.changes(dimension)
        words = {
            "unchanged": _runs(board.unchanged_rows(dimension)),
            "modified": _runs(changes.modified),
            "deleted": _runs(changes.deleted[:, None]),
            "created": _creations(board, dimension),
        }
        for kind, before, after in changes.splits_and_merges:
            # Within a regrouping, not every ancestor has every descendant.
            is_whole = kind != "regrouped"
            parts = [(before, after)] if is_whole else [([n], changes.descendants(n)) for n in before]
            words.setdefault(kind, []).extend(">".join(",".join(map(str, s)) for s in part) for part in parts)
        data[PLURALS[dimension]] = {kind: " ".join(some) for kind, some in words.items() if some}
    return data


def read_board(data: Mapping[str, Any], limits: Limits) -> tuple[Any, ...]:
    """The arguments of `Board`."""
    version = data.get("version") if isinstance(data, Mapping) else None
    if type(version) is not int or version < 1:
        raise FormatError("this is not a stored board")
    if version > BOARD_VERSION:
        raise FormatError(f"the board has format {version}, and needs a newer occbridge")
    makers: dict[Address, list[Address]] = {}
    try:
        count = max((d for d, plural in enumerate(PLURALS) if plural in data), default=0) + 1
        size = _size([data[plural] for plural in PLURALS[:count]])
        limits.check("events", size, "the board has {} entries")
        changes = [_read_changes(data[PLURALS[d]], d, makers) for d in range(count)]
        before, after = (_Numbered([some.links[:, side] for some in changes]) for side in (0, 1))
        for maker in set().union(*makers.values()):
            before.locate(maker)
        if not isinstance(id := data["id"], str):
            raise ValueError("its id is not text")
    except KeyError as error:
        raise FormatError(f"the stored board is damaged: it lacks {error}") from error
    except LimitError as error:
        raise FormatError(str(error)) from error
    except (ValueError, OverflowError) as error:
        raise FormatError(f"the stored board is damaged: {error}") from error
    return id, before, after, changes.__getitem__, lambda *address: makers.get(address, ()), count


class _Numbered:
    """The cells of a stored board, which are their own addresses."""

    def __init__(self, numbers: Sequence[np.ndarray]) -> None:
        self._numbers = [np.unique(some[some != NONE]) for some in numbers]

    def numbers(self, dimension: int) -> np.ndarray:
        return self._numbers[dimension]

    def cell(self, dimension: int, number: int) -> Address:
        return dimension, number

    def locate(self, cell: Address) -> Address:
        if not isinstance(cell, tuple | list) or len(cell) != 2:
            raise ValueError("a cell of a stored board is a pair of a dimension and a number")
        dimension, number = cell
        if dimension not in range(len(self._numbers)) or number not in self._numbers[dimension]:
            raise ValueError(f"the board has no cell {cell} on this side")
        return dimension, number


def _cells(addresses: Iterable[Address], separator: str) -> str:
    return separator.join(f"{_LETTERS[dimension]}{number}" for dimension, number in addresses)


def _creations(board: NumberedBoard, dimension: int) -> list[str]:
    made = [(n, board.generators(dimension, n)) for n in board.changes(dimension).created.tolist()]
    plain = np.array([number for number, makers in made if not makers], int)
    return _runs(plain[:, None]) + [f"{number}<{_cells(makers, ',')}" for number, makers in made if makers]


def _runs(table: np.ndarray) -> list[str]:
    """Rows that count up together, as `4-9>6-11`."""
    if len(table) == 0:
        return []
    table = table[np.argsort(table[:, 0], kind="stable")]
    breaks = np.flatnonzero((np.diff(table, axis=0) != 1).any(1))
    starts, ends = table[np.append(0, breaks + 1)].tolist(), table[np.append(breaks, -1)].tolist()
    return [
        ">".join(map(str, start) if start == end else (f"{a}-{b}" for a, b in zip(start, end)))
        for start, end in zip(starts, ends)
    ]


def _size(dimensions: Sequence[Any]) -> int:
    """How many links the words stand for: a few letters can name a run of millions."""
    texts = (str(text) for kinds in dimensions if isinstance(kinds, Mapping) for text in kinds.values())
    runs = (re.findall(r"(?<!\d)(\d+)-(\d+)", word) for text in texts for word in text.split())
    return sum(max([1, *(int(last) - int(first) + 1 for first, last in own)]) for own in runs)


def _read_changes(kinds: Mapping[str, str], dimension: int, makers: dict[Address, list[Address]]) -> Changes:
    if not isinstance(kinds, Mapping) or not all(isinstance(text, str) for text in kinds.values()):
        raise ValueError(f"its {PLURALS[dimension]} are not one string for each kind of event")
    links: list[tuple[int, int]] = []
    stated: list[str] = []
    for kind, text in kinds.items():
        for word in text.split():
            if kind == "created" and "<" in word:
                word, _, cells = word.partition("<")
                makers[dimension, int(word)] = [_address(cell) for cell in cells.split(",")]
            links += _read_links(kind, [_numbers(side) for side in word.split(">")])
        stated += [kind] * (len(links) - len(stated))
    changes = Changes(links, [kind == "unchanged" for kind in stated])
    if len(set(links)) < len(links) or not _agree(changes, stated):
        raise ValueError(f"the events of its {PLURALS[dimension]} contradict each other")
    return changes


def _agree(changes: Changes, stated: list[str]) -> bool:
    """Whether each cell stands in one event, and each link under the kind of its event."""
    groups = changes.groups + [Group("unchanged", [old], [new]) for old, new in changes.unchanged.tolist()]
    for side in (0, 1):
        found = [(cell, group.kind) for group in groups for cell in (group.before, group.after)[side]]
        told = {pair for pair in zip(changes.links[:, side].tolist(), stated) if pair[0] != NONE}
        if len(dict(found)) < len(found) or set(found) != told:
            return False
    return True


def _read_links(kind: str, sides: list[Sequence[int]]) -> Iterator[tuple[int, int]]:
    match kind, sides:
        case "created", [after]:
            return product([NONE], after)
        case "deleted", [before]:
            return product(before, [NONE])
        case "unchanged" | "modified", [before, after]:
            return zip(before, after, strict=True)
        case "split" | "merged" | "regrouped", [before, after] if 1 in (len(before), len(after)):
            return product(before, after)
    raise ValueError(f"no event is written so under {kind!r}")


def _numbers(text: str) -> Sequence[int]:
    if re.fullmatch(r"\d+(,\d+)*", text):
        return [int(number) for number in text.split(",")]
    run = re.fullmatch(r"(\d+)-(\d+)", text)
    if not run or int(run[2]) <= int(run[1]):
        raise ValueError(f"{text[:20]!r} is no list of cells")
    return range(int(run[1]), int(run[2]) + 1)


def _address(text: str) -> Address:
    if not re.fullmatch(rf"[{_LETTERS}]\d+", text):
        raise ValueError(f"{text[:20]!r} is no cell")
    return _LETTERS.index(text[0]), int(text[1:])
