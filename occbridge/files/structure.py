"""The structure of a STEP assembly, checked on the text before the kernel unfolds it."""

from __future__ import annotations

import os
import re
from pathlib import Path

from ..errors import ReadError
from .formats import bytes_of
from .limits import Limits
from .products import check_structure

_STRING = rb"'((?:[^']|'')*)'"
_USAGE = re.compile(
    rb"NEXT_ASSEMBLY_USAGE_OCCURRENCE\s*\((?:\s*(?:'(?:[^']|'')*'|\$)\s*,){3}\s*#(\d+)\s*,\s*#(\d+)"
)
# The first names a file where it is there; older exporters have only the second.
_FILE_NAMES = (
    re.compile(rb"APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT\s*\(\s*" + _STRING),
    re.compile(rb"DOCUMENT_FILE\s*\(\s*" + _STRING),
)
_ESCAPE = re.compile(r"\\X2\\((?:[0-9A-F]{4})+)\\X0\\|\\X\\([0-9A-F]{2})")


def check_references(data: bytes, path: Path, limits: Limits) -> tuple[list[Path], list[str]]:
    """Refuse an assembly that passes the limits, in any of its files.

    Return the files that it refers to, and the names of those that are of no use.
    """
    named: set[Path] = set()
    waiting, numbers, usages, missing = [(path, data)], {path.resolve(): 0}, [], []
    while waiting:
        file, text = waiting.pop()
        check_structure([(int(outer), int(inner)) for outer, inner in _USAGE.findall(text)], limits)
        for name in _file_names(text):
            named.add(other := file.parent / name)
            if not os.path.exists(other):  # noqa: PTH110 (Path.exists raises for an impossible name)
                missing.append(name)
                continue
            if other.resolve() not in numbers:
                numbers[other.resolve()] = len(numbers)
                try:
                    content = bytes_of(other, limits)
                except ReadError as error:
                    raise ReadError(f"the external reference {name} cannot be read: {error}") from None
                if b"END-ISO-10303-21" in content:
                    waiting.append((other, content))
                else:
                    missing.append(name)
            usages.append((numbers[file.resolve()], numbers[other.resolve()]))
    check_structure(usages, limits)
    return sorted(named), sorted(set(missing))


def _file_names(text: bytes) -> list[str]:
    if b"DOCUMENT_FILE" not in text:
        return []
    named = ([name for name in pattern.findall(text) if name.strip()] for pattern in _FILE_NAMES)
    return list(map(_unescaped, dict.fromkeys(next(filter(None, named), []))))


def _unescaped(string: bytes) -> str:
    def letters(escape: re.Match[str]) -> str:
        return bytes.fromhex(escape[1] or f"00{escape[2]}").decode("utf-16-be", "replace")

    text = re.sub(r"[\r\n]", "", string.decode(errors="replace")).replace("''", "'")
    return _ESCAPE.sub(letters, text).replace("\\\\", "\\")
