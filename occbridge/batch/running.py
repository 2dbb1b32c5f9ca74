"""One call of a command: its inputs go to the workers, and their outcomes to the user."""

from __future__ import annotations

import inspect
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial, wraps
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any

import typer

from ..errors import OccbridgeError
from ..files.limits import Limits
from ..files.writing import distinct_stems, write_text
from . import options
from .task import Assemble, Job, Outcome, Rewrite, Task

if TYPE_CHECKING:  # these load only once there is work, so that --help is quick
    from ..kernel.worker import Pool
    from .console import Console, Summary
    from .journal import Journal
    from .workers import Submit

# Tasks handed out at once: more than a cluster has cores, fewer than a data set has files.
_MOST_PENDING = 10_000
_INTERRUPTED = 130


def command(function: Callable[..., None]) -> Callable[..., None]:
    """Give a command the paths and options of a `Batch`, which it takes as its first argument."""
    paths, *shared = inspect.signature(Batch, eval_str=True).parameters.values()
    _, *own = inspect.signature(function, eval_str=True).parameters.values()

    @wraps(function)
    def with_batch(**values: Any) -> None:
        function(Batch(**{option.name: values.pop(option.name) for option in [paths, *shared]}), **values)

    every = [option.replace(kind=option.KEYWORD_ONLY) for option in [paths, *own, *shared]]
    vars(with_batch)["__signature__"] = inspect.Signature(every)
    with_batch.__annotations__ = {option.name: option.annotation for option in every}
    return with_batch


@dataclass(frozen=True)
class Batch:
    """The inputs of a call, and the options that all commands over many files share."""

    paths: options.Paths
    json: options.Json = False
    html: options.Html = None
    workers: options.Workers = None
    resume: options.Resume = False
    scheduler: options.Scheduler = None
    limit: options.Limit = None
    encoding: options.Encoding = None

    def files(self, out: Path | None = None) -> list[Path]:
        """The inputs, with folders searched. The folder `out` is not, unless it is named itself."""
        from .search import find_files

        return find_files(self.paths, out)

    def run(
        self,
        job: Job,
        summary: Summary,
        *,
        budget: float = 0,
        out: Path | None = None,
        rewrite: Rewrite | None = None,
        each: Callable[[int, dict[str, Any]], None] | None = None,
        assemble: Assemble | None = None,
    ) -> None:
        """Report on each file, and exit with status 1 if any of them failed.

        `job` is pickled for the workers. It may spend `budget` seconds on a part beyond the limit on time.
        `rewrite` gets each file's parts, with their colours, once the job has replaced any of them.
        `assemble` gets the parts of each file that has several instances, when all have had their turn.
        `each` gets each file's place among the inputs and its report, here and as they come.
        """
        from ..files.formats import stem_of
        from .console import Console

        files = self.files(out)
        task = partial(self._task, job, budget=budget, rewrite=rewrite, assemble=assemble)
        stems = distinct_stems(map(stem_of, files))
        tasks = (task(file, stem, with_scenes=self.html is not None) for file, stem in zip(files, stems))
        drawn: dict[int, Outcome] = {}
        console = Console(len(files), None if self.json else summary)
        with self._running(tasks, console) as arrivals:
            for place, outcome in arrivals:
                console.add(place, outcome)
                if each:
                    each(place, outcome.report())
                if self.html:
                    drawn[place] = outcome
        if self.html and drawn:
            _write_page(self.html, [drawn[place] for place in sorted(drawn)])
        _conclude(console, len(files))

    def _gather(self, job: Job, pool: Pool) -> list[Outcome]:
        """Each file's outcome, for a report on all at once. Only warnings and errors are shown."""
        from .console import Console

        files, outcomes = self.files(), {}
        tasks = (self._task(job, file, "", checks_validity=False) for file in files)
        console = Console(len(files), lambda part: ())
        with self._running(tasks, console, pool) as arrivals:
            for place, outcome in arrivals:
                console.add(place, Outcome(outcome.file, outcome.errors, outcome.warnings))
                outcomes[place] = outcome
        if console.done < len(files):
            _conclude(console, len(files))
        return [outcomes[place] for place in range(len(files))]

    def _task(self, job: Job, file: Path, stem: str, **options: Any) -> Task:
        return Task(Path.cwd(), file, stem, job, Limits.parse(self.limit or ()), self.encoding, **options)

    @property
    def _cores(self) -> int:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return self.workers or cores or 1

    @contextmanager
    def _running(self, tasks: Iterator[Task], console: Console, pool: Pool | None = None) -> Iterator[Any]:
        from .cluster import cluster_workers
        from .journal import Journal
        from .workers import local_workers

        address, note = self.scheduler, console.note
        workers = cluster_workers(address, note) if address else local_workers(self._cores, pool)
        with closing(console), closing(Journal(note)) as journal, workers as submit, _interruption() as stop:
            yield _outcomes(tasks, submit, journal, self.resume, stop)


def _outcomes(
    tasks: Iterator[Task], submit: Submit, journal: Journal, resume: bool, stopped: threading.Event
) -> Iterator[tuple[int, Outcome]]:
    """Each task's place and outcome, as they come. Once `stopped`, only those that have come already."""
    pending: dict[Future[Outcome], tuple[int, Task, bytes]] = {}
    finished: SimpleQueue[Future[Outcome]] = SimpleQueue()

    def collect(until: int) -> Iterator[tuple[int, Outcome]]:
        while (len(pending) > until and not stopped.is_set()) or not finished.empty():
            try:
                future = finished.get(timeout=0.1)
            except Empty:
                continue
            place, task, key = pending.pop(future)
            journal.keep(key, outcome := _outcome_of(future, task))
            yield place, outcome

    for place, task in enumerate(tasks):
        if stopped.is_set():
            break
        key = journal.key(task)
        if resume and (earlier := journal.find(key)):
            yield place, earlier
        else:
            pending[future := submit(task)] = place, task, key
            future.add_done_callback(finished.put)
        yield from collect(until=_MOST_PENDING)
    yield from collect(until=0)


def _outcome_of(future: Future[Outcome], task: Task) -> Outcome:
    try:
        return future.result()
    except OccbridgeError as error:
        return Outcome(str(task.file), errors=[str(error)])
    except Exception as error:
        cause = f"{type(error).__name__}: {error}".removesuffix(": ")
        return Outcome(str(task.file), errors=[f"no worker finished this file ({cause})"])


@contextmanager
def _interruption() -> Iterator[threading.Event]:
    """Ctrl-C and a scheduler's SIGTERM set an event, so that neither can land in the middle of a line."""
    stopped = threading.Event()
    is_main = threading.current_thread() is threading.main_thread()
    signals = (signal.SIGINT, signal.SIGTERM) if is_main else ()
    before = {number: signal.signal(number, lambda *_: stopped.set()) for number in signals}
    try:
        yield stopped
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _write_page(path: Path, outcomes: list[Outcome]) -> None:
    from ..viewer.page import Sheet, render

    sheets = []
    for outcome in outcomes:
        prefix = f"{outcome.file}: " if len(outcomes) > 1 else ""
        sheets += [
            Sheet(prefix + title, data, file=outcome.file, part=part)
            for title, data, *_, part in outcome.sheets
        ]
        sheets += [Sheet(outcome.file, error=error) for error in outcome.errors]
    write_text(path, render(sheets))


def _conclude(console: Console, total: int) -> None:
    if console.done < total:
        console.note(f"stopped with {console.done} of {total} files done; --resume goes on from here")
        raise typer.Exit(_INTERRUPTED)
    if console.failed:
        if total > 1 and console.is_for_people:
            console.note(f"{console.failed} of {total} files failed")
        raise typer.Exit(1)
