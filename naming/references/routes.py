"""Tell the copies of one source apart.

A transform that only some copies went through is a fork, and stands in a name. One that all went through
only moves the body, so it can come and go. An occurrence of a pattern is always a fork.
"""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property

from .answer import Finding
from .appearance import digest
from .lineage import Path
from .reference import Hop, Route

_MOST_LISTED = 3


class Routes:
    """All the paths from one step to the end of a history, whether or not a cell has survived on them."""

    def __init__(self, paths: Collection[Path]) -> None:
        self._paths = sorted(paths, key=str)
        self._moves = {hop for hop in _common(self._paths) if hop.occurrence is None}

    def forks(self, path: Path) -> Path:
        return tuple(hop for hop in path if hop not in self._moves)

    def describe(self, path: Path) -> tuple[Path, Route]:
        forks = self.forks(path)
        first = next((hop.id for hop in path if hop in self._moves), "")
        others = [id for id in self._transforms if Hop(id) not in path][:_MOST_LISTED]
        check = _digest(forks) if len(forks) > _MOST_LISTED else ""
        return forks[-_MOST_LISTED:], Route(first, len(path) if first or others else 0, tuple(others), check)

    def find(self, forks: Path, route: Route) -> Finding:
        paths = [
            path
            for path in (self._through.get(forks[-1], []) if forks else self._paths)
            if all(hop in path for hop in forks) and not any(Hop(id) in path for id in route.others)
        ]
        if not paths:
            return Finding("deleted", (), "the history no longer makes this copy of it")
        if route.digest:
            exact = [path for path in paths if _digest(self.forks(path)) == route.digest]
            return Finding("found", exact) if exact else _unclear(paths)
        moved = [path for path in paths if Hop(route.first) in path]
        if (
            route.first and not moved
        ):  # the move was taken out; with another in its place, this is another copy
            moved = [path for path in paths if len(path) < route.length]
            if not moved:
                return _unclear(paths)
        paths = moved or paths
        common = _common(paths)
        plain = [path for path in paths if common.issuperset(path)]
        if not plain:
            return _unclear(paths)
        extra = [hop for hop in self.forks(plain[0]) if hop not in forks and hop.id != route.first]
        if any(hop.occurrence is not None for hop in extra):
            return Finding("deleted", (), "its pattern leaves this occurrence out")
        return (
            _unclear(paths)
            if extra and route.others and len(plain[0]) > route.length
            else Finding("found", plain)
        )

    @cached_property
    def _through(self) -> dict[Hop, list[Path]]:
        through: dict[Hop, list[Path]] = {}
        for path in self._paths:
            for hop in path:
                through.setdefault(hop, []).append(path)
        return through

    @cached_property
    def _transforms(self) -> list[str]:
        return sorted(hop.id for hop in self._through if hop.occurrence is None and hop not in self._moves)


def _common(paths: list[Path]) -> set[Hop]:
    return set(paths[0]).intersection(*paths[1:]) if paths else set()


def _digest(forks: Path) -> str:
    return digest(sorted(map(str, forks)))


def _unclear(paths: list[Path]) -> Finding:
    return Finding("ambiguous", paths, "it is now placed by other transforms, and none is clearly this copy")
