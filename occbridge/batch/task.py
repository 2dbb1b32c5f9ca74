"""The work on one file: what a worker is sent, what it does, and what comes back."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ..errors import OccbridgeError, cause_of
from ..files.limits import Limits
from ..files.writing import distinct_stems

if TYPE_CHECKING:
    from ..boundary.part import Part
    from ..viewer import Scene

SCHEMA = 1


class Naming(NamedTuple):
    """Safe names for outputs: `file` is unique among the inputs, and `part` among a file's parts."""

    file: str
    part: str  # empty where the file has one part


class Result(NamedTuple):
    """What a job makes of one part."""

    entry: dict[str, Any]  # of "parts" in the JSON
    scene: Callable[[], Scene] | None = None  # called only for --html
    files: Sequence[str] = ()  # that it wrote; --resume does the work again where one is gone
    part: Part | None = None  # takes the place of the given one, in a run that writes each file anew


Job = Callable[["Part", Naming], Result]
Rewrite = Callable[[Sequence["Part"], str], Path]  # writes a file's parts under its stem, and says where
# Gets a file's parts, the entry of each (None where it failed) and its stem; gives the report's "assembly".
Assemble = Callable[[Sequence["Part"], Sequence[dict[str, Any] | None], str], Result]
Update = dict[str, Any]


@dataclass(frozen=True)
class Task:
    folder: Path  # that relative paths start from
    file: Path
    stem: str
    job: Job
    limits: Limits
    encoding: str | None = None
    with_scenes: bool = False
    budget: float = 0  # seconds that the job means to spend on a part, beyond the limit on time
    rewrite: Rewrite | None = None
    assemble: Assemble | None = None
    checks_validity: bool = True  # with the kernel, beyond what the measures show


@dataclass
class Outcome:
    """What has come of a task so far. Parts that are done stay, whatever becomes of the rest."""

    file: str
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    parts: list[dict[str, Any]] = field(default_factory=list)
    sheets: list[Sequence[Any]] = field(default_factory=list)
    files: list[str] = field(default_factory=list)  # written or referred to; --resume watches them
    assembly: list[dict[str, Any]] = field(default_factory=list)  # one at most

    def add(self, update: Update) -> None:
        for name, values in update.items():
            getattr(self, name).extend(values)

    def report(self) -> dict[str, Any]:
        """The file's line of JSON."""
        report = report_of(self.file, self.errors, self.warnings) | {"parts": self.parts}
        return report | ({"assembly": self.assembly[0]} if self.assembly else {})


def report_of(file: object, errors: Sequence[str] = (), warnings: Sequence[str] = ()) -> dict[str, Any]:
    """What the JSON about any one input starts with."""
    error = "; ".join(errors) or None
    return {"schema": SCHEMA, "file": str(file), "error": error, "warnings": list(warnings)}


def perform(task: Task, begin: Callable[[str, float], None]) -> Iterator[Update]:
    """Do a task in this process. `begin` is told of each step, and of the seconds that it may take."""
    from ..files.document import read

    begin("reading the file", task.limits.time)
    try:
        _enter(task)
        colours = task.with_scenes or bool(task.rewrite or task.assemble)
        document = read(task.file, limits=task.limits, encoding=task.encoding, colours=colours)
        warnings = document._warnings(task.checks_validity)
        if warnings or document._references:
            yield {"warnings": warnings, "files": list(map(str, document._references))}
    except Exception as error:
        yield {"errors": [cause_of(error)]}
        return
    several, parts = len(document.parts) > 1, list(document.parts)
    entries, is_assembly = dict[int, dict[str, Any]](), sum(part.instances for part in parts) > 1
    if task.with_scenes and is_assembly:
        from ..viewer.assembly import assembly_scene

        begin("drawing the assembly", task.limits.time)
        yield _drawn(partial(assembly_scene, document), "the assembly", warnings)
    for number, (part, name) in enumerate(zip(document.parts, distinct_stems(part.name for part in parts))):
        begin(f"working on {part.name}", task.limits.time + task.budget)
        try:
            result = task.job(part, Naming(task.stem, name if several else ""))
        except Exception as error:
            yield {"errors": [f"{part.name}: " * several + cause_of(error)]}
            continue
        yield {"parts": [result.entry], "files": result.files}
        parts[number], entries[number] = result.part or part, result.entry
        if task.with_scenes and result.scene:
            begin(f"drawing {part.name}", task.limits.time + task.budget)
            yield _drawn(result.scene, part.name, warnings, number)
    if task.rewrite and parts != list(document.parts):
        begin("writing the file", task.limits.time)
        try:
            yield {"files": [str(task.rewrite(parts, task.stem))]}
        except Exception as error:
            yield {"errors": [cause_of(error)]}
    if task.assemble and is_assembly:
        begin("writing the assembly", task.limits.time)
        try:
            result = task.assemble(parts, [entries.get(number) for number in range(len(parts))], task.stem)
            yield {"assembly": [result.entry], "files": result.files}
        except Exception as error:
            yield {"errors": [cause_of(error)]}


def _enter(task: Task) -> None:
    try:
        os.chdir(task.folder)
    except OSError:
        raise OccbridgeError(f"the worker does not see the current folder, {task.folder}") from None
    if os.path.isdir(task.file):  # noqa: PTH112 (Path.is_dir raises for an impossible name)
        if not os.access(task.file, os.R_OK | os.X_OK):
            raise OccbridgeError("the folder cannot be opened")
        raise OccbridgeError("the folder holds no STEP, IGES or BREP file")


def _drawn(scene: Callable[[], Scene], name: str, warnings: Sequence[str], part: int | None = None) -> Update:
    from ..viewer.page import sheet_of

    try:
        own = scene()
        return {"sheets": [sheet_of(replace(own, warnings=[*warnings, *own.warnings]))._replace(part=part)]}
    except Exception as error:
        return {"errors": [f"{name} cannot be drawn: {cause_of(error)}"]}
