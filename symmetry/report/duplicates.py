"""`occbridge duplicates`."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from occbridge import batch
from occbridge.files.limits import Limits
from occbridge.text import counted, printable

if TYPE_CHECKING:
    from occbridge.boundary.part import Part
    from occbridge.kernel.worker import Pool

    from ..congruence.grouping import Duplicate, Entry, Match
    from ..congruence.records import Record

_MOST_GROUPS, _MOST_SHAPES = 50, 3  # on the page


@batch.command
def duplicates(inputs: batch.Batch, tolerance: batch.Tolerance = None) -> None:
    """Find the parts that are the same, or mirror images, within and across files."""
    from occbridge.kernel.worker import Pool

    with closing(Pool()) as pool:  # the workers that read also compare, since each takes seconds to start
        outcomes = inputs._gather(partial(_record, tolerance=tolerance), pool)

        from ..congruence.grouping import Entry, grouped
        from ..congruence.records import Record

        entries = [  # a lost part shifts the others' numbers
            Entry(outcome.file, None if outcome.errors else index, Record(**part))
            for outcome in outcomes
            for index, part in enumerate(outcome.parts)
        ]
        found, failures = _compared(entries, inputs, tolerance, pool)
    groups = grouped(entries, found)
    errors = [(own.file, error) for own in outcomes for error in own.errors] + failures
    if inputs.json:
        report = {
            "schema": batch.SCHEMA,
            "parts": len(entries),
            "groups": [[member.to_dict() for member in group] for group in groups],
            "errors": [{"file": file, "error": error} for file, error in errors],
            "warnings": [{"file": own.file, "warning": text} for own in outcomes for text in own.warnings],
        }
        print(json.dumps(report))
    else:
        for file, error in failures:
            print(printable(f"{file}: {error}"), file=sys.stderr)
        print("\n".join(map(printable, _summary(groups, len(entries), len(outcomes)))))
    if inputs.html and groups:
        _write_page(inputs.html, entries, found)
    if errors:
        raise typer.Exit(1)


def _record(part: Part, naming: batch.Naming, tolerance: float | None) -> batch.Result:
    from ..congruence.records import Record

    return batch.Result(Record.of(part, tolerance)._asdict())


def _compared(
    entries: list[Entry], inputs: batch.Batch, tolerance: float | None, pool: Pool
) -> tuple[list[Match], list[tuple[str, str]]]:
    """Each set of suspects goes to a worker. A part that it fails on is left out, with the cause."""
    from occbridge.kernel.worker import Aborted

    from ..congruence.records import suspects

    limits, failures = Limits.parse(inputs.limit or ()), list[tuple[str, str]]()

    def compare(rows: list[int]) -> list[Match]:
        found: list[Match] = []
        while True:
            firsts, rest = [row for row, first, _ in found if row == first], rows[len(found) :]
            records = {row: entries[row].record for row in firsts + rest}
            work = partial(_watched, records, tolerance, limits.time)
            try:
                with pool.worker() as worker:
                    matches = worker.stream(work, memory=limits.memory)
                    found.extend(own for own in matches if own[0] not in firsts)
                return found
            except Aborted as error:
                lost = entries[rows.pop(len(found))]
                failures.append((str(lost.file), f"{lost.record.name} could not be compared: {error}"))
                if len(rows) == len(found):
                    return found

    with ThreadPoolExecutor(inputs._cores) as threads, closing(pool):  # first, so that Ctrl-C need not wait
        sets = threads.map(compare, suspects([entry.record for entry in entries]))
        return [match for found in sets for match in found], sorted(failures)


def _watched(records: dict[int, Record], tolerance: float | None, seconds: float) -> Iterator[Match]:
    from occbridge.kernel.serving import begin

    from ..congruence.grouping import matches

    begin("comparing it", seconds)
    for match in matches(records, tolerance):
        yield match
        begin("comparing it", seconds)


def _summary(groups: list[list[Duplicate]], parts: int, files: int) -> Iterator[str]:
    for group in groups:
        hands = sum(member.mirrored for member in group)
        yield f"{len(group)} like parts" + f", {hands} of them mirrored" * bool(hands)
        yield from (f"  {own.file}: {own.part}" + " (mirrored)" * own.mirrored for own in group)
        yield ""
    distinct = parts - sum(len(group) - 1 for group in groups)
    yield f"{counted(parts, 'part')} in {counted(files, 'file')}: {counted(distinct, 'distinct shape')}"


def _write_page(path: Path, entries: list[Entry], found: list[Match]) -> None:
    """Each group's first parts side by side."""
    import numpy as np

    from occbridge.viewer import Scene, Shape, write_page

    shapes: dict[int, list[tuple[Entry, bool]]] = {}
    for row, first, motion in sorted(found, key=lambda match: match[:2][::-1]):
        shapes.setdefault(first, []).append((entries[row], np.linalg.det(motion[:, :3]) < 0))
    scenes = []
    for group in [group for group in shapes.values() if len(group) > 1][:_MOST_GROUPS]:
        shown = [
            Shape(own.record.part(), f"{own.file}" + " (mirrored)" * bool(other))
            for own, other in group[:_MOST_SHAPES]
        ]
        scenes.append(Scene(group[0][0].record.name, shown, facts=[f"{len(group)} like parts"]))
    write_page(path, scenes)
