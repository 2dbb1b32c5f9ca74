"""Time and memory of `occbridge interpret`, from the field's file to the STEP file, as the field grows.

python benchmarks/density.py
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy import ndimage

SIDES = (500, 1000, 2000)
BEAM = Path(__file__).parents[1] / "examples" / "mbb" / "density.csv"


def beam(side: int) -> np.ndarray:
    """One design on ever finer cells."""
    table = np.loadtxt(BEAM, delimiter=",")
    return ndimage.zoom(table, side / np.array(table.shape), order=1)


def sponge(side: int) -> np.ndarray:
    """Features of one size in cells, so that the holes multiply with the cells."""
    noise = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(side, side)), 10)
    return 1 / (1 + np.exp(-8 * (noise / noise.std() + 0.5)))


def measure(table: np.ndarray, folder: Path) -> tuple[float, float, dict]:
    """Processor seconds, peak megabytes and the report of one command."""
    np.save(folder / "field.npy", table)
    call = [
        sys.executable,
        "-c",
        "from occbridge.cli import main; main()",
        "interpret",
        "field.npy",
        "--json",
    ]
    call += ["--size", "100", "100", "--thickness", "5", "--out", "part.step"]
    with subprocess.Popen(call, cwd=folder, stdout=subprocess.PIPE) as process:
        report = json.load(process.stdout)
        usage = os.wait4(process.pid, 0)[2]
    return (
        usage.ru_utime + usage.ru_stime,
        usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3),
        report,
    )


def series(field: Callable[[int], np.ndarray], folder: Path, start_up: float) -> None:
    for side in SIDES:
        table = field(side)
        seconds, megabytes, report = min((measure(table, folder) for _ in range(3)), key=lambda run: run[0])
        print(
            f"| {field.__name__} | {side} × {side} | {report['holes']} | {report['faces']}"
            f" | {seconds / start_up:.1f} | {megabytes:.0f} |"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        start_up = min(measure(np.ones((2, 2)), Path(scratch))[0] for _ in range(3))
        print(f"Start-up takes {start_up:.1f} s. Each time is a multiple of that.\n")
        print("| Field | Cells | Holes | Faces | Time | MB |\n|---|---|---|---|---|---|")
        for field in (beam, sponge):
            series(field, Path(scratch), start_up)
