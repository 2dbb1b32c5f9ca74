"""The topology that a map once had, kept at the cost of the changes since."""

from __future__ import annotations

from functools import cached_property

from .map import GMap, Revision


class Snapshot:
    def __init__(self, gmap: GMap) -> None:
        gmap._revision = gmap._revision or Revision()
        self.size, self.dimension = len(gmap.alive), gmap.dimension
        self._gmap, self._revision = gmap, gmap._revision

    def map(self) -> GMap:
        """The map itself while it has not changed; after that, a copy with the changes undone."""
        gmap = self._gmap
        if self._revision.next is None and (len(gmap.alive), gmap.dimension) == (self.size, self.dimension):
            return gmap
        return self._restored

    @cached_property
    def _restored(self) -> GMap:
        undos, revision = [], self._revision
        while revision.next is not None:
            undos.append(revision.undo)
            revision = revision.next
        rows = [row.copy() for row in (*self._gmap.alpha, self._gmap.alive)]
        for row, darts, values in reversed(undos):
            rows[row][darts] = values
        alpha = [link[: self.size] for link in rows[: self.dimension + 1]]
        restored = GMap._trusted(alpha, self._gmap._forward[: self.size])
        restored.alive = rows[-1][: self.size]
        return restored
