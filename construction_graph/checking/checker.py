"""The caller's side of the worker processes: it keeps the time, and goes on after a crash."""

from __future__ import annotations

import logging
import pickle
import time
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import partial
from itertools import count
from typing import Any, TypeVar

from occbridge.boundary.mesh import Mesh
from occbridge.boundary.part import Part
from occbridge.kernel.worker import Aborted, Worker

from ..design.design import Design
from ..design.style import ROUNDED
from ..features.original import Original, mesh_of
from ..model.construction import Construction
from ..model.graph import Remedies, Tree
from ..model.operations import Boolean
from ..targets.build123d.script import script
from . import check
from .building.builder import Call
from .check import Built, Verdict
from .spoiling import first_spoilt

log = logging.getLogger(__name__)
T = TypeVar("T")

_RESERVE = 0.15  # of the budget: kept for the variants, or for the remainder of an incomplete part
_FIRST_BUILD = 0.4  # of the budget: what a search must leave, so that something is built
_OVERTIME = 0.4  # of the budget: for each last resort, where no near trial has a sound script
# Operations times faces times checks so far. Beyond it, a script waits for the replay, which may well fail.
_MOST_AT_STAKE = 5000
_TRIES = 3
_recoveries = count()


class Checker:
    """All that a recovery asks of the kernel's algorithms. The clock is here, and it only stops the work."""

    def __init__(self, worker: Worker, scripter: Worker, part: Part, budget: float) -> None:
        """One worker replays designs, and the other runs their scripts. Their loading is not timed."""
        scripter.prepare(check.has_build123d)
        worker.run(check.start)
        self._worker, self._scripter, self._loading = worker, scripter, 0.0
        self._running: tuple[object, Callable[[], str | None]] | None = None
        self._end = self._now() + budget
        self._deadline = self._end - _RESERVE * budget
        self.reserve = _RESERVE * budget
        self._first_deadline, self._has_built = self._end - _FIRST_BUILD * budget, False
        self._original, self._refused = (0, b""), frozenset[Hashable]()
        self.timed_out, self._overtime_end, self._checks = False, 0.0, 0
        self._meshing = self._start(worker, partial(mesh_of, part), 0.0)

    def _now(self) -> float:
        return time.monotonic() - self._loading

    @property
    def _spare(self) -> float:
        """The reserve, while it is one. A script that may be the part is the best use for it."""
        return self._end - self._deadline

    def keep_time(self) -> None:
        """Called between any two pieces of work."""
        if self._now() > (self._deadline if self._has_built else self._first_deadline):
            self.timed_out = True
            raise Aborted("the time ran out", "time")

    def use_reserve(self) -> None:
        self._deadline = self._end
        if self.timed_out or self._worker.is_spent:  # what is left to do may well end this worker
            self._worker.prepare_successor(check.start)

    def allow_overtime(self) -> tuple[int, bytes]:
        """Start the clock anew, for a last resort. Returns the part, as `check.loaded` takes it."""
        self._overtime_end = self._overtime_end or self._now() + _OVERTIME / _RESERVE * self.reserve
        self._deadline = max(self._deadline, self._overtime_end)
        self._end, self._has_built = self._deadline + self.reserve, True
        return self._original

    def run(self, work: Callable[[], T], grace: float = 0.0) -> T:
        """Work in the worker, within the time that is left."""
        return self._start(self._worker, work, grace)()

    def _start(
        self,
        worker: Worker,
        work: Callable[[], T],
        grace: float,
        on_step: Callable[[Any], object] = bool,
        tries: int = _TRIES,
    ) -> Callable[[], T]:
        """Returns the function that waits for the result. After a kill from outside, it starts again."""
        seconds = self._deadline + grace - self._now()
        self.timed_out |= seconds <= 0
        started = worker.start(work, seconds, on_step)

        def result() -> T:
            try:
                return started()
            except Aborted as error:
                if error.cause == "killed" and tries > 1:
                    return self._start(worker, work, grace, on_step, tries - 1)()
                self.timed_out |= error.cause in ("time", "step", "killed")
                raise

        return result

    def mesh(self) -> Mesh:
        """The part's, which the worker has been making meanwhile."""
        return self._meshing()

    def load(self, original: Original) -> None:
        """Let the workers prepare their comparisons while the search runs."""
        self._original = next(_recoveries), pickle.dumps(original)
        for worker in (self._worker, self._scripter):
            worker.prepare(partial(check.loaded, *self._original))

    def check(self, design: Design, as_variant: bool = False, is_careful: bool = False) -> Verdict:
        """A design's verdict. If it is the part, its script must be too, unless it is only a variant."""
        self._has_built, self._checks = True, self._checks + 1
        self.keep_time()
        if not self._loading:
            start = time.monotonic()
            self._scripter.run(check.has_build123d)
            self._loading = time.monotonic() - start
        verdict = self._built(design, as_variant, is_careful)
        if not (verdict.fault or as_variant):
            fault = self.script_fault(design, verdict)
            verdict = verdict._replace(fault=fault, is_of_script=bool(fault))
        log.info("%d booleans in %s: %s", len(design.booleans), design.style, verdict.fault)
        log.debug("misfit %.2f", verdict.misfit)
        return verdict

    def script_fault(self, design: Design, verdict: Verdict, grace: float = 0.0) -> str | None:
        """Run the script of what was built, which must leave the same solid."""
        try:
            return self._start_script(design, Built(verdict.tree, verdict.remedies), verdict.shape, grace)()
        except Aborted as error:
            return f"in build123d, the script stopped: {error}"
        finally:
            self._running = None

    def first_spoilt(self, design: Design, verdict: Verdict) -> int | None:
        """The index of the operation after which the script's solid is no longer valid, if there is one."""
        self._running = None
        work = partial(first_spoilt, _script(design, verdict.tree, verdict.remedies), len(verdict.tree))
        with suppress(Aborted):
            return self._start(self._scripter, work, self.reserve)()
        return None

    def _start_script(
        self, design: Design, built: Built, shape: str = "", grace: float = 0.0
    ) -> Callable[[], str | None]:
        """Unless it is running already. Returns the function that waits for its fault."""
        if self._running is None or self._running[0] != (design, built, shape):
            text = _script(design, *built)
            work = partial(check.script_fault, self._original, text, len(built.tree), shape)
            result = self._start(self._scripter, work, self._spare + grace)
            self._running = (design, built, shape), result
        return self._running[1]

    def _built(self, design: Design, as_variant: bool, is_careful: bool) -> Verdict:
        """A call on which the kernel crashes or hangs is refused from then on.

        When the time is up, what has been built by then is compared, in half of the reserve.
        """

        stake = len(design.booleans) * len(design.dimensions.original) * self._checks

        def on_step(step: Any) -> None:
            if isinstance(step, Built) and stake < _MOST_AT_STAKE:
                with suppress(Aborted):
                    self._start_script(design, step)

        while True:
            try:
                is_late = partial(_is_past, time.time() + self._deadline - self._now())
                work = partial(
                    check.check, self._original, design, self._refused, as_variant, is_careful, is_late
                )
                result = self._start(self._worker, work, self._spare / 2, on_step)
                if not (as_variant or is_careful or design.blends or design.shell):  # its script is known
                    on_step(Built(design.booleans))
                verdict = result()
                self.timed_out |= verdict.is_cut_short
                return verdict
            except Aborted as error:
                if error.cause == "time" or not isinstance(error.step, Call):
                    return Verdict(f"the replay stopped: {error}")
                log.info("%s: %s", error.step.operation.id, error)
                self._refused |= {error.step}
                if design.style == ROUNDED and isinstance(error.step.operation, Boolean) and not is_careful:
                    return Verdict(f"the replay stopped: {error}")  # more decimals are the likelier cure


def _script(design: Design, tree: Tree, remedies: Remedies) -> str:
    return script(Construction(design.name, tree, design.numbers.used_by(tree), design.placement, remedies))


def _is_past(moment: float) -> bool:
    return time.time() > moment
