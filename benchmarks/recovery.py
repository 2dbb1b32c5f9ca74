"""Recover some parts one after another: how many are complete, the time of each stage, and the memory.

    python benchmarks/recovery.py PATH...

A part's floor is to read its file with the stock reader and to run its script once. Times are on the
clock, as multiples of the floor, so the machine should be quiet.
"""

from __future__ import annotations

import re
import statistics
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import build123d
import psutil
from OCP.STEPControl import STEPControl_Reader

import symmetry
from construction_graph import recovery
from construction_graph.checking.checker import Checker
from occbridge.batch.search import find_files

spent, sizes = Counter[str](), [0]


def memory() -> int:
    """Resident bytes of the larger of this process and its worker."""
    own = psutil.Process()
    return max(process.memory_info().rss for process in [own, *own.children()] if process.is_running())


def timed(stage: str, function: Callable[..., Any]) -> Callable[..., Any]:
    """The function, with its time added to a stage; but for that of the timed functions which it calls."""

    def call(*arguments: Any, **options: Any) -> Any:
        start, inner = time.perf_counter(), spent.total()
        try:
            return function(*arguments, **options)
        finally:
            spent[stage] += time.perf_counter() - start - (spent.total() - inner)
            sizes.append(memory())

    return call


def main(files: list[Path]) -> None:
    recovery.recover(build123d.Box(1, 2, 3))  # the worker starts
    for stage, owner, name in (
        ("read", recovery, "as_part"),
        ("analyse", symmetry, "analyse"),
        ("recognise", recovery, "recognise"),
        ("dimension", recovery, "dimension"),
        ("check", Checker, "check"),
        ("write", recovery, "write"),
    ):
        setattr(owner, name, timed(stage, getattr(owner, name)))
    causes, rows = Counter[str](), []
    for file in files:
        spent.clear()
        found = timed("search", recovery.recover)(file)
        causes[re.sub(r"\d+|'\w+'", "N", found.reason or "complete")] += 1
        result = found.reason
        if found.complete:
            with tempfile.TemporaryDirectory() as folder:
                timed("write", found.save)(Path(folder, "part.py"))
            script, start = found.script, time.perf_counter()
            reader = STEPControl_Reader()
            reader.ReadFile(str(file))
            reader.TransferRoots()
            exec(script, {})
            floor = time.perf_counter() - start
            rows.append(
                {stage: seconds / floor for stage, seconds in {**spent, "all": spent.total()}.items()}
            )
            result = f"{rows[-1]['all']:.1f} times the floor"
        print(
            f"{file.name}: {len(found.analysis.part.faces)} faces, {spent.total():.1f} s, {result}",
            flush=True,
        )
    for cause, count in causes.most_common():
        print(f"{count:4} {cause}")
    for stage in rows[0] if len(rows) > 1 else ():
        ratios = [row[stage] for row in rows]
        median, worst = statistics.median(ratios), statistics.quantiles(ratios, n=10)[-1]
        print(f"{stage:10} median {median:.2f}, worst tenth {worst:.1f}")
    print(f"largest process {max(sizes) / 1e9:.2f} GB")


if __name__ == "__main__":
    main(find_files(map(Path, sys.argv[1:])))
