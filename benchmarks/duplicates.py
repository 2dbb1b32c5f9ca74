"""`occbridge duplicates` on many files, beside the time that the kernel takes only to read them.

python benchmarks/duplicates.py FOLDER      each part with a moved, a mirrored and a 0.1% larger copy
python benchmarks/duplicates.py COUNT       so many small made parts, of which one in twenty is a copy
"""

from __future__ import annotations

import json
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
from OCP.BRepBuilderAPI import BRepBuilderAPI_Transform
from OCP.TopoDS import TopoDS_Shape
from scipy.spatial.transform import Rotation
from symmetry_speed import SQUARE, plate, read_only, seconds

import occbridge
from occbridge.batch.search import find_files
from occbridge.files.step import write_step
from occbridge.kernel.shapes import trsf_of

RANDOM = np.random.default_rng(0)
COPIES = 20
TIMED = 1000  # files, or up to twice as many, on which the two readers are timed


def copy_of(shape: TopoDS_Shape, scale: float) -> TopoDS_Shape:
    """Somewhere else. A negative scale mirrors it."""
    motion = np.column_stack(
        [scale * Rotation.random(random_state=RANDOM).as_matrix(), RANDOM.normal(0, 50, 3)]
    )
    return BRepBuilderAPI_Transform(shape, trsf_of(motion), True).Shape()


def real_parts(folder: Path) -> Iterator[list[TopoDS_Shape]]:
    """Sets of like parts."""
    for file in find_files([folder]):
        with suppress(occbridge.OccbridgeError):
            for part in occbridge.read(file).parts:
                yield [part.shape, copy_of(part.shape, 1), copy_of(part.shape, -1)]
                yield [copy_of(part.shape, 1.001)]


def made_parts(count: int) -> Iterator[list[TopoDS_Shape]]:
    for number in range(count - count // COPIES):
        shape = plate(SQUARE[::-1] * RANDOM.uniform(20, 80) + RANDOM.uniform(0, 8, (4, 2)) @ [1, 1j])
        yield [shape, copy_of(shape, 1)] if number < count // COPIES else [shape]


def own_read(file: Path) -> None:
    with suppress(occbridge.OccbridgeError):
        occbridge.read(file)


def main(sets: Iterator[list[TopoDS_Shape]]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        wanted = []
        for number, shapes in enumerate(sets):
            wanted.append({str(Path(folder, f"{number}-{place}.step")) for place in range(len(shapes))})
            for shape, file in zip(shapes, sorted(wanted[-1])):
                write_step(shape, Path(file))
        files = sorted(Path(folder).iterdir())
        timed = files[:: max(len(files) // TIMED, 1)]
        stock, reading = (
            len(files) * np.mean([seconds(read, file) for file in timed]) for read in (read_only, own_read)
        )
        command = ["occbridge", "duplicates", folder, "--json", "--workers", "1"]
        report = json.loads(subprocess.run(command, capture_output=True).stdout)
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    spent = usage.ru_utime + usage.ru_stime
    print(f"{report['parts']} parts: {spent / stock:.1f} times the stock reader's {stock:.0f} s", end=", ")
    print(f"and {spent / reading:.1f} times the {reading:.0f} s of occbridge.read")
    found = [{own["file"] for own in group} for group in report["groups"]]
    wanted = [files for files in wanted if len(files) > 1]
    exact = sum(files in found for files in wanted)
    print(f"{exact} of {len(wanted)} groups exact, and {len(found) - exact} others")


if __name__ == "__main__":
    main(made_parts(int(sys.argv[1])) if sys.argv[1].isdigit() else real_parts(Path(sys.argv[1])))
