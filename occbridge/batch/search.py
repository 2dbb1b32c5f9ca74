"""Find the parts in folders."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..files.formats import is_part_file


def find_files(paths: Iterable[Path], skipped: Path | None = None) -> list[Path]:
    """The paths, with each folder replaced by the parts in and below it, in order of their names.

    A folder that holds none, or cannot be listed, stays in the list, so that it gets its error.
    """
    return [file for path in paths for file in (sorted(_below(path, skipped)) or [path])]


def _below(top: Path, skipped: Path | None) -> Iterator[Path]:
    errors: list[OSError] = []
    left_out = skipped and os.path.realpath(skipped)
    for folder, folders, names in os.walk(top, onerror=errors.append):
        folders[:] = [n for n in folders if n[0] != "." and os.path.realpath(Path(folder, n)) != left_out]
        yield from filter(is_part_file, (Path(folder, name) for name in names if name[0] != "."))
    yield from (Path(error.filename) for error in errors)
