"""Find which darts of a refined mesh stand for the darts of the original, given the two meshes alone.

In the result of a rule, each old dart has become a chamber of as many darts as the rule has nodes, and the
implicit links are mirrors between chambers. So for each dimension one word of links (a way to a mirror,
the mirror, and the way back) leads from any copy of a dart to the copy of its neighbour. The search is
for those words. Topology decides whether they are right; geometry only says which to try first.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np
from scipy.spatial import cKDTree

from occbridge.kernel.arrays import groups, norm

from ...gmap.map import GMap
from ...gmap.orbits import numbered
from ..rewriting.barycentres import Barycentres

Word = tuple[memoryview, ...]  # the involutions to apply, in turn
Words = dict[int, Word]

# Each round tries so many old darts, so many new darts near each, and so many words for each dimension.
_ROUNDS = ((4, 3, 3), (12, 6, 8), (12, 24, 24), (4, 400, 64))
_EFFORT = 30_000_000  # links followed in vain before the search gives up: a few seconds
_LATER_EFFORT = _EFFORT // 20
_NEAR_CHAMBERS = (8, 400)  # searched for the start of a further piece


class MappingSearch:
    """For two maps of one dimension without deleted darts, the second a whole multiple of the first."""

    def __init__(self, before: GMap, after: GMap) -> None:
        self._old, self._new = ([link.data for link in gmap.alpha] for gmap in (before, after))
        self._nodes = len(after) // len(before)
        self.old_centres, self.new_centres = _centres(before), _centres(after)
        self._tree = cKDTree(self.new_centres, balanced_tree=False, compact_nodes=False)
        self._pieces = groups(numbered(before._lowest(tuple(range(before.dimension + 1))))[0])
        free = np.array([link == before.darts for link in before.alpha])
        # Round a vertex first: valences differ, so most wrong words fail there.
        self._dimensions = sorted(np.flatnonzero(~free.all(1)).tolist(), key=lambda i: (i not in (1, 2), i))
        gaps = [norm(self.old_centres[link] - self.old_centres) for link in before.alpha]
        room = np.where(free, np.inf, gaps).min(0) - self._tree.query(self.old_centres)[0]
        anchors = np.lexsort((-room, free.sum(0)))
        faces = before._lowest((0, 1))[anchors]  # one anchor to a face spreads them out
        self._anchors = anchors[np.sort(np.unique(faces, return_index=True)[1])].tolist()
        self._effort = 0

    def mappings(self, is_known: Callable[[int, int], bool]) -> Iterator[np.ndarray]:
        """Arrays with a new dart for each old one, from ever wider searches that skip the known pairs."""
        for anchors, images, width in _ROUNDS:
            yield from self._round(anchors, images, width, is_known)

    def limit_effort(self) -> None:
        """Once a mapping is known, only a symmetric example has another, and that is soon found."""
        self._effort = max(self._effort, _EFFORT - _LATER_EFFORT)

    def _round(
        self, anchors: int, images: int, width: int, is_known: Callable[[int, int], bool]
    ) -> Iterator[np.ndarray]:
        nearby = [(dart, self._nearest(dart, images)) for dart in self._anchors[:anchors]]
        for rank in range(len(nearby[0][1])):
            for dart, near in nearby:
                if self._effort > _EFFORT or is_known(dart, near[rank]):
                    continue
                options = self._options(dart, near[rank], width)
                for words, found in islice(self._complete(dart, near[rank], options, {}), 8):
                    if (mapping := self._extend(words, found)) is not None:
                        yield mapping
                    if is_known(dart, near[rank]):
                        break

    def _nearest(self, dart: int, count: int) -> list[int]:
        count = min(count, len(self.new_centres))
        return np.atleast_1d(self._tree.query(self.old_centres[dart], count)[1]).tolist()

    def _options(self, dart: int, image: int, width: int) -> dict[int, list[Word]]:
        """For each dimension, the mirror words that lead nearest to where the dart's neighbour is."""
        ways: dict[int, Word] = {image: ()}
        queue, words, ends, reached = [image], [], [], set()
        for at in islice(queue, (3 + width // 4) * self._nodes + 4):
            way = ways[at]
            for link in self._new:
                if (end := link[at]) not in ways:
                    ways[end] = (*way, link)
                    queue.append(end)
                elif way and link is way[-1]:
                    continue
                for back in reversed(way):
                    end = back[end]
                if end == image or end not in reached:  # all mirrors on a border lead back to the start
                    reached.add(end)
                    words.append((*way, link, *reversed(way)))
                    ends.append(end)
        self._effort += 4 * sum(map(len, words))
        options, stays = {}, np.array(ends) == image
        for i in self._dimensions:
            neighbour = self._old[i][dart]
            order = np.argsort(norm(self.new_centres[ends] - self.old_centres[neighbour]), kind="stable")
            options[i] = [words[k] for k in order[stays[order] == (neighbour == dart)][:width]]
        return options

    def _complete(
        self, dart: int, image: int, options: dict[int, list[Word]], chosen: Words
    ) -> Iterator[tuple[Words, dict[int, int]]]:
        """Choose a word for one dimension after another, as long as those chosen hold on their orbit."""
        i = self._dimensions[len(chosen)]
        for word in options[i]:
            words = chosen | {i: word}
            if self._effort <= _EFFORT and (found := self._carry(dart, image, words)) is not None:
                if len(words) == len(self._dimensions):
                    yield words, found
                else:
                    yield from self._complete(dart, image, options, words)

    def _carry(self, dart: int, image: int, words: Words) -> dict[int, int] | None:
        """The images of the dart's orbit, unless the words contradict each other or meet a dart twice."""
        steps = [(self._old[i], word) for i, word in words.items()]
        images, used, queue = {dart: image}, {image}, [dart]
        for at in queue:
            for old, word in steps:
                end = images[at]
                for link in word:
                    end = link[end]
                if (neighbour := old[at]) not in images and end not in used:
                    images[neighbour] = end
                    used.add(end)
                    queue.append(neighbour)
                elif images.get(neighbour) != end:
                    self._effort += 40 + len(queue) * sum(len(word) + 8 for word in words.values()) // 2
                    return None
        return images

    def _extend(self, words: Words, found: dict[int, int]) -> np.ndarray | None:
        """The same words on every other connected piece, each from the start that keeps it nearest."""
        mapping = np.empty(len(self.old_centres), np.int32)
        mapping[list(found)] = list(found.values())
        effort = self._effort
        for dart in (int(piece[0]) for piece in self._pieces if piece[0] not in found):
            for count in (self._nodes * chambers for chambers in _NEAR_CHAMBERS):
                carried = (self._carry(dart, image, words) for image in self._nearest(dart, count))
                if best := min(filter(None, carried), key=self._distance, default=None):
                    mapping[list(best)] = list(best.values())
                    break
            else:
                return None
        self._effort = effort
        return mapping if np.bincount(mapping).max() == 1 else None

    def _distance(self, images: dict[int, int]) -> float:
        return float(norm(self.old_centres[list(images)] - self.new_centres[list(images.values())]).sum())


def _centres(gmap: GMap) -> np.ndarray:
    """A point for each dart: the mean of the barycentres of its vertex, edge, face and volume."""
    barycentres, darts = Barycentres(gmap, gmap.dimension), gmap.darts
    return np.mean([barycentres.at((gmap._type(i),), darts) for i in range(gmap.dimension + 1)], axis=0)
