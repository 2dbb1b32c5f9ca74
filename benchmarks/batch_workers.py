"""Time `occbridge analyse` over a folder on one worker and on more, beside a plain loop in one process.

python benchmarks/batch_workers.py FOLDER [WORKERS...]
"""

from __future__ import annotations

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from occbridge.batch.search import find_files

_COMMAND = "from occbridge.cli import main; main()"
_LOOP = """
import contextlib, json, sys, occbridge, symmetry
for file in sys.argv[1:]:
    with contextlib.suppress(occbridge.ReadError):
        document = occbridge.read(file)
        print(json.dumps([document.warnings, [symmetry.analyse(part).to_dict() for part in document.parts]]))
"""


def timed(*arguments: object) -> tuple[float, float]:
    """Seconds on the clock, and on the processors."""
    start, before = time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run([sys.executable, "-c", *map(str, arguments)], stdout=subprocess.DEVNULL)
    return time.perf_counter() - start, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def main(folder: Path, counts: list[int]) -> None:
    files, analyse = find_files([folder]), (_COMMAND, "analyse", "--json", folder)
    print(f"{len(files)} files, {os.cpu_count()} cores, load {os.getloadavg()[0]:.1f} before the start")
    runs = {
        "a plain loop": (_LOOP, *files),
        **{f"--workers {count}": (*analyse, "--workers", count) for count in counts},
        "--resume": (*analyse, "--resume"),
    }
    with tempfile.TemporaryDirectory() as cache:
        os.environ |= {"OCCBRIDGE_CACHE": cache, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        loop = 0.0
        for name, arguments in runs.items():
            clock, work = timed(*arguments)
            loop = loop or clock
            print(
                f"{name:<14}{clock:6.1f} s, {work:6.1f} s of work, {loop / clock:5.2f} times the loop's speed"
            )


if __name__ == "__main__":
    main(Path(sys.argv[1]), list(map(int, sys.argv[2:])) or [1, 2])
