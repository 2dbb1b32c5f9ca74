"""Tell the copies of one source apart.

A transform that only some copies went through is a fork, and stands in a name. One that all went through
only moves the body, so it can come and go. An occurrence of a pattern is always a fork.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import cached_property
from typing import Any

from ..boards.step import Copy
from .answer import Resolution, ambiguous, deleted
from .aspects import digest
from .lineage import Path
from .reference import CopyEvidence, write_copy

_MOST_LISTED = 3


class CopyPaths:
    """All the paths from one step to the end of a history, whether or not a cell has survived on them."""

    def __init__(self, paths: Collection[Path], order: Callable[[Path], Any]) -> None:
        self._paths, self._order = sorted(paths, key=order), order
        self._moves = {copy for copy in _common(self._paths) if copy.occurrence is None}

    def forks(self, path: Path) -> Path:
        return tuple(copy for copy in path if copy not in self._moves)

    def describe(self, path: Path) -> tuple[Path, CopyEvidence]:
        forks = self.forks(path)
        first = next((copy.id for copy in path if copy in self._moves), "")
        others = [id for id in self._transforms if Copy(id) not in path][:_MOST_LISTED]
        check = _digest(forks) if len(forks) > _MOST_LISTED else ""
        length = len(path) if first or others else 0
        return forks[-_MOST_LISTED:], CopyEvidence(first, length, tuple(others), check)

    def find(self, forks: Path, evidence: CopyEvidence) -> Resolution:
        paths = [
            path
            for path in (self._through.get(forks[-1], []) if forks else self._paths)
            if all(copy in path for copy in forks) and not any(Copy(id) in path for id in evidence.others)
        ]
        if not paths:
            return deleted("the history no longer makes this copy of it")
        if evidence.digest:
            exact = [path for path in paths if _digest(self.forks(path)) == evidence.digest]
            return Resolution("found", exact) if exact else _unclear(paths)
        moved = [path for path in paths if Copy(evidence.first) in path]
        if evidence.first and not moved:
            # The move was taken out. With another in its place, this is another copy.
            moved = [path for path in paths if len(path) < evidence.length]
            if not moved:
                return _unclear(paths)
        paths = moved or paths
        common = _common(paths)
        plain = [path for path in paths if common.issuperset(path)]
        if not plain:
            return _unclear(paths)
        extra = [copy for copy in self.forks(plain[0]) if copy not in forks and copy.id != evidence.first]
        if any(copy.occurrence is not None for copy in extra):
            return deleted("its pattern leaves this occurrence out")
        if extra and evidence.others and len(plain[0]) > evidence.length:
            return _unclear(paths)
        return Resolution("found", plain)

    @cached_property
    def _through(self) -> dict[Copy, list[Path]]:
        through: dict[Copy, list[Path]] = {}
        for path in self._paths:
            for copy in path:
                through.setdefault(copy, []).append(path)
        return through

    @cached_property
    def _transforms(self) -> list[str]:
        forks = (copy for copy in self._through if copy.occurrence is None and copy not in self._moves)
        return [copy.id for copy in sorted(forks, key=lambda copy: self._order((copy,)))]


def _common(paths: list[Path]) -> set[Copy]:
    return set(paths[0]).intersection(*paths[1:]) if paths else set()


def _digest(forks: Path) -> str:
    return digest(sorted(map(write_copy, forks)))


def _unclear(paths: list[Path]) -> Resolution:
    return ambiguous(paths, "it is now placed by other transforms, and none is clearly this copy")
