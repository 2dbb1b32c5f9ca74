"""A plug-in command whose job goes wrong as the name of its file says, and notes each start in a file."""

import ctypes
import os
import time
from pathlib import Path

import typer

from occbridge import batch
from occbridge.kernel.serving import begin

FOLDER = str(Path(__file__).parent)
MAIN = f"import sys; sys.path.insert(0, {FOLDER!r}); import mishaps; mishaps.main()"


def job(part, naming):
    name = naming.part or naming.file
    with Path("started").open("a") as started:
        print(name, os.getpid(), os.getppid(), file=started)
    if name == "crash":
        if os.fork() == 0:  # a child keeps the worker's pipe open
            time.sleep(100)
        ctypes.string_at(0)
    if name == "hang":
        ctypes.PyDLL(None).sleep(100)  # holds the interpreter's lock, as the kernel does
    if name == "greedy":
        _kept = b"x" * 1_200_000_000 if os.fork() == 0 else None  # a child's memory counts too
        time.sleep(100)
    if name == "bug":
        raise KeyError("oops")
    if name == "noisy":
        os.write(1, b"*** the kernel's own message\n")
    if name.startswith("slow"):
        time.sleep(1)
    while name == "held" and not Path("release").exists():
        time.sleep(0.05)
    return batch.Result({"name": name})


@batch.command
def command(inputs: batch.Batch, budget: float = 0) -> None:
    inputs.run(job, lambda entry: [entry["name"]], budget=budget)


def main():
    typer.run(command)


def starts(folder):
    """Each start of the job so far: the name, the worker's process and that one's parent."""
    lines = (folder / "started").read_text().splitlines() if (folder / "started").exists() else []
    return [(name, int(worker), int(parent)) for name, worker, parent in map(str.split, lines)]


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def count_then_sleep():
    yield from (1, 2)
    time.sleep(100)


def spin(seconds):
    """Work in a step that may take half a second of processor time."""
    begin(("spinning", seconds), 0.5, processor_time=True)
    end = time.process_time() + seconds
    while time.process_time() < end:
        pass


def check_with_a_crash_in_one_blend(original, design, refused, *options):
    from construction_graph.checking import check
    from construction_graph.checking.building import builder as building

    def applied(operation, *rest):
        is_full_size = operation.kind == "fillet" and not operation.size.constant
        return ctypes.string_at(0) if is_full_size else real(operation, *rest)

    real, building.applied = building.applied, applied
    try:
        return check.check(original, design, refused, *options)
    finally:
        building.applied = real
