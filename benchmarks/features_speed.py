"""Processor time from file to features, over the time that the kernel takes only to read the same file.

python benchmarks/features_speed.py FOLDER [EVERY]      every EVERY-th file; by default all

Where quiddity is installed, it is timed on the same files.
"""

from __future__ import annotations

import json
import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from symmetry_speed import read_only, seconds

import occbridge
from construction_graph import find_features
from occbridge.batch.search import find_files
from occbridge.kernel.shapes import silence


def with_occbridge(file: Path) -> None:
    json.dumps(find_features(file).to_dict())


def with_quiddity(file: Path) -> None:
    from quiddity import import_step_geometry
    from quiddity.document import build_recognition_document

    json.dumps(build_recognition_document(import_step_geometry(str(file))))


def main(folder: Path, every: int) -> None:
    rivals = {"quiddity": with_quiddity} if find_spec("quiddity") else {}
    ratios: dict[str, list[float]] = {name: [] for name in ("occbridge", *rivals)}
    files = [file for file in find_files([folder]) if file.suffix.lower() in (".step", ".stp")]
    for work in (with_occbridge, *rivals.values()):  # the first call pays for the imports
        work(Path(__file__).parent.parent / "examples" / "flange.step")
    for file in files[::every]:
        with suppress(occbridge.OccbridgeError):  # several parts, or none
            own, reading = seconds(with_occbridge, file), seconds(read_only, file)
            ratios["occbridge"].append(own / reading)
            for name, work in rivals.items():
                with suppress(Exception):  # it refuses some parts
                    ratios[name].append(seconds(work, file) / reading)
    for name, own in ratios.items():
        median, slow = np.percentile(own, [50, 95])
        print(f"{name}, {len(own)} parts: median {median:.1f} times the reading, 95th percentile {slow:.1f}")


if __name__ == "__main__":
    silence()
    main(Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 1)
