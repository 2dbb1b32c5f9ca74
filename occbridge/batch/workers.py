"""Tasks on this machine's worker processes."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial

from ..kernel.serving import begin
from ..kernel.worker import WORKERS, Aborted, Pool
from .task import Outcome, Task, perform

Submit = Callable[[Task], "Future[Outcome]"]


@contextmanager
def local_workers(count: int, lent: Pool | None = None) -> Iterator[Submit]:
    """A pool that is `lent` stays open for further work."""
    pool, threads = lent or Pool(), ThreadPoolExecutor(count)
    try:
        yield lambda task: threads.submit(outcome_of, task, pool)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        if not lent:
            pool.close()


def outcome_of(task: Task, pool: Pool = WORKERS) -> Outcome:
    """Parts that are done stay, whatever becomes of the worker."""
    outcome, limits = Outcome(str(task.file)), task.limits
    try:
        with pool.worker() as worker:
            for update in worker.stream(partial(_updates, task), memory=limits.memory):
                outcome.add(json.loads(update))
    except Aborted as error:
        passed = {
            "step": f"{error.step} took longer than {limits.passed('time')}",
            "memory": f"{error.step} took more memory than {limits.passed('memory')}",
        }
        outcome.errors.append(passed.get(error.cause, str(error)))
    return outcome


def _updates(task: Task) -> Iterator[str]:
    """As JSON, so that a job's result is sure to be printable, and loads nothing in the caller."""
    return (json.dumps(update, allow_nan=False) for update in perform(task, begin))
