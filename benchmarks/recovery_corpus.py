"""Recover some parts one after another: how many are complete, what stops the rest, the time and the memory.

python benchmarks/recovery_corpus.py PATH...
"""

from __future__ import annotations

import re
import resource
import statistics
import sys
import time
from collections import Counter
from pathlib import Path

import occbridge
from construction_graph import recover
from occbridge.batch.search import find_files


def main(paths: list[Path]) -> None:
    causes, seconds, ratios = Counter[str](), [], []
    for file in find_files(paths):
        start = time.perf_counter()
        part = max(occbridge.read(file).parts, key=lambda part: part.volume or 0)
        read = time.perf_counter()
        recovery = recover(part)
        seconds.append(time.perf_counter() - read)
        ratios.append(seconds[-1] / (read - start))
        causes[re.sub(r"\d+|'\w+'", "N", recovery.reason or "complete")] += 1
        print(
            f"{file.name}: {len(part.faces)} faces, {seconds[-1]:.1f} s, {recovery.reason or 'complete'}",
            flush=True,
        )
    for cause, count in causes.most_common():
        print(f"{count:4} {cause}")
    peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    print(f"median {statistics.median(seconds):.1f} s, {statistics.median(ratios):.0f} times the reading")
    print(f"largest process {peak / 2**20:.1f} GB")


if __name__ == "__main__":
    main([Path(argument) for argument in sys.argv[1:]])
