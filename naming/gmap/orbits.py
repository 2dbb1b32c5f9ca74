"""Orbits under a set of involutions: all of them by array operations, or a few by walking."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from occbridge.kernel.arrays import firsts

DART = np.int32
Orbit = tuple[int, ...]  # an orbit type: the dimensions of the links that it follows

_SWEEPS = 4  # enough for edges and small faces, and cheaper than one graph search
_WALK_COST = 30  # walking over a dart costs as much as labelling this many
_SETUP_COST = 200  # and starting to label as much as walking over this many


class Orbits(NamedTuple):
    """The orbits through some darts, each named by its lowest dart."""

    names: np.ndarray  # for each dart asked about
    members: np.ndarray  # every dart of these orbits
    member_names: np.ndarray


def cell_orbit(cell: int, dimension: int) -> Orbit:
    """The orbit type of the cells of one dimension, in a map of another."""
    return tuple(i for i in range(dimension + 1) if i != cell)


def lowest_darts(links: Sequence[np.ndarray], count: int) -> np.ndarray:
    """For each of `count` darts, the lowest one in its orbit."""
    lowest = np.arange(count, dtype=DART)
    if len(links) < 2:
        return np.minimum(lowest, links[0]) if links else lowest
    for _ in range(_SWEEPS):
        for link in links:
            np.minimum(lowest, lowest.take(link), out=lowest)
        if all(np.array_equal(lowest, lowest.take(link)) for link in links[:-1]):
            return lowest
    # The sweeps have gathered most darts around a few, and only those need the search.
    while not np.array_equal(lowest, further := lowest.take(lowest)):
        lowest = further
    pieces, pieces_count = numbered(lowest)
    across = [pieces.take(link) for link in links]
    first = np.concatenate([pieces[pieces < other] for other in across])
    second = np.concatenate([other[pieces < other] for other in across])
    graph = csr_array((np.ones(len(first), bool), (first, second)), shape=(pieces_count, pieces_count))
    labels = connected_components(graph, directed=False)[1]
    return representatives(lowest)[firsts(labels)][labels].take(pieces)


def representatives(lowest: np.ndarray) -> np.ndarray:
    """The darts that name an orbit."""
    return np.flatnonzero(lowest == np.arange(len(lowest), dtype=DART)).astype(DART)


def numbered(lowest: np.ndarray) -> tuple[np.ndarray, int]:
    """The orbits numbered from 0 in the order of their lowest darts, and how many there are."""
    heads = representatives(lowest)
    numbers = np.empty(len(lowest), DART)
    numbers[heads] = np.arange(len(heads), dtype=DART)
    return numbers.take(lowest), len(heads)


def is_few(darts: int, count: int) -> bool:
    """Whether walking over so many darts is quicker than labelling a map of `count`."""
    return darts <= _SETUP_COST + count // _WALK_COST


def orbits_through(links: Sequence[np.ndarray], count: int, darts: np.ndarray) -> Orbits:
    """The orbits through the darts, at a cost that follows their size and not the map's."""
    if is_few(len(darts), count) and (names := _walk(links, count, darts.tolist())) is not None:
        return Orbits(
            np.array([names[dart] for dart in darts.tolist()], DART),
            np.fromiter(names, DART, len(names)),
            np.fromiter(names.values(), DART, len(names)),
        )
    lowest = lowest_darts(links, count)
    wanted = np.zeros(count, bool)
    wanted[lowest[darts]] = True
    members = np.flatnonzero(wanted[lowest]).astype(DART)
    return Orbits(lowest[darts], members, lowest[members])


def parallel_walk(
    first: Sequence[np.ndarray], second: Sequence[np.ndarray], start: int, image: int
) -> dict[int, int] | None:
    """The isomorphism between two orbits that takes `start` to `image`, if there is one."""
    links = [(own.data, other.data) for own, other in zip(first, second)]
    images, queue = {start: image}, [start]
    for dart in queue:
        for own, other in links:
            neighbour, expected = own[dart], other[images[dart]]
            if neighbour not in images:
                images[neighbour] = expected
                queue.append(neighbour)
            elif images[neighbour] != expected:
                return None
    return images if len(set(images.values())) == len(images) else None


def _walk(links: Sequence[np.ndarray], count: int, starts: list[int]) -> dict[int, int] | None:
    """The lowest dart for each dart reached; None as soon as labelling would be quicker."""
    views = [link.data for link in links]  # a memoryview hands out plain integers
    names: dict[int, int] = {}
    for start in starts:
        if start in names:
            continue
        names[start], queue = start, [start]
        for dart in queue:
            for view in views:
                if (neighbour := view[dart]) not in names:
                    names[neighbour] = start
                    queue.append(neighbour)
            if not is_few(len(names), count):
                return None
        names.update(dict.fromkeys(queue, min(queue)))
    return names
