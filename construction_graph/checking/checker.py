"""The caller's side of the worker process: it keeps the time, and goes on after a crash."""

from __future__ import annotations

import logging
import pickle
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count
from typing import TypeVar

from occbridge.boundary.mesh import Mesh
from occbridge.boundary.part import Part
from occbridge.kernel.worker import Aborted, Worker

from ..design.design import Design
from ..features.original import Original, mesh_of
from . import check
from .building import Call
from .check import Verdict

log = logging.getLogger(__name__)
T = TypeVar("T")

_RESERVE = 0.15  # of the budget: kept for the variants, or for the remainder of an incomplete part
_recoveries = count()


class Checker:
    """All that a recovery asks of the kernel's algorithms. The clock is here, and it only stops the work."""

    def __init__(self, worker: Worker, part: Part, budget: float) -> None:
        worker.run(check.has_build123d)  # loading the libraries is no part of the budget
        self._worker, self._end = worker, time.monotonic() + budget
        self._deadline = self._end - _RESERVE * budget
        self._original, self._refused = (0, b""), frozenset[Hashable]()
        self._mesh, self.timed_out = worker.start(partial(mesh_of, part), (1 - _RESERVE) * budget), False

    def keep_time(self) -> None:
        """Called between any two pieces of work."""
        if time.monotonic() > self._deadline:
            self.timed_out = True
            raise Aborted("the time ran out", "time")

    def use_reserve(self) -> None:
        self._deadline = self._end

    def run(self, work: Callable[[], T]) -> T:
        """Some work in the worker, within the time that is left."""
        with self._noting_the_clock():
            return self._worker.run(work, self._deadline - time.monotonic())

    def mesh(self) -> Mesh:
        """The part's, which the worker has been making meanwhile."""
        with self._noting_the_clock():
            return self._mesh()

    def load(self, original: Original) -> None:
        """Let the worker prepare its comparison while the search runs."""
        self._original = next(_recoveries), pickle.dumps(original)
        self._worker.prepare(partial(check.loaded, *self._original))

    def check(self, design: Design, as_variant: bool = False) -> Verdict:
        """A design's verdict. A call on which the kernel crashes or hangs is refused from then on."""
        self.keep_time()
        while True:
            try:
                verdict = self.run(partial(check.check, self._original, design, self._refused, as_variant))
            except Aborted as error:
                if error.cause != "time" and isinstance(error.step, Call):
                    log.info("%s: %s", error.step.operation.id, error)
                    self._refused |= {error.step}
                    continue
                verdict = Verdict(f"the replay stopped: {error}")
            log.info("%d booleans in %s: %s", len(design.booleans), design.style, verdict.fault)
            return verdict

    @contextmanager
    def _noting_the_clock(self) -> Iterator[None]:
        try:
            yield
        except Aborted as error:
            self.timed_out |= error.cause in ("time", "step")
            raise
