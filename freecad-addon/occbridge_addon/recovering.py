"""From a solid of the open document to a body beside it. Nothing here needs FreeCAD's window."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import FreeCAD as App
import Part

SETTINGS = App.ParamGet("User parameter:BaseApp/Preferences/Mod/occbridge")
HOW_TO_INSTALL = """occbridge was not found. It runs beside FreeCAD, with a Python of its own (3.11 or later).

In a clone of its repository, install it with:

    pipx install ".[scripts]"

If it is installed already, choose its program, which is called occbridge."""

_TICK = 0.1  # seconds between two reports of progress
# FreeCAD's packages set these for their own Python and kernel.
_FOREIGN = ("PYTHONHOME", "PYTHONPATH", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH")


class Failure(Exception):
    """Its message is for the user."""


class Missing(Failure):
    pass


class Outcome(NamedTuple):
    body: Any
    caveat: str | None  # how the body differs from the solid


def program() -> str:
    """A window that was started from the desktop may lack the folder of pipx in its PATH."""
    places = (SETTINGS.GetString("Program"), "occbridge", str(Path.home() / ".local" / "bin" / "occbridge"))
    if found := next(filter(None, map(shutil.which, filter(None, places))), None):
        return found
    raise Missing(HOW_TO_INSTALL)


def recover(item: Any, progress: Callable[[str], None]) -> Outcome:
    """`progress` is told often what goes on, and may raise to stop the work. One Undo takes it all back."""
    solids = Part.getShape(item).Solids
    if len(solids) != 1:
        raise Failure(f"{item.Label} has {len(solids)} solids. Select an object that has one.")
    if outer := item.getParentGeoFeatureGroup():
        solids[0].Placement = outer.getGlobalPlacement() * solids[0].Placement
    with tempfile.TemporaryDirectory() as folder:
        solids[0].exportBrep(str(Path(folder, "solid.brep")))
        found = _construction(Path(folder), progress)
        if not found["exports"]["freecad"]:
            raise Failure(f"No body was made: {found['export_details']['freecad']['note']}.")
        macro = Path(folder, found["exports"]["freecad"]).read_text("utf-8")
    document = item.Document
    names = {"document": document, "progress": lambda label: progress(f"Building {label}")}
    document.openTransaction("Recover features")
    try:
        exec(compile(macro, "recovered.FCMacro", "exec"), names)
    except BaseException:
        document.abortTransaction()
        raise
    body, caveat = names["body"], names["fault"] or (None if found["complete"] else found["reason"])
    body.Label = f"{item.Label} recovered"
    item.Visibility = caveat is not None  # so that what is missing can be seen
    document.commitTransaction()
    return Outcome(body, caveat)


def _construction(folder: Path, progress: Callable[[str], None]) -> dict[str, Any]:
    budget, start = SETTINGS.GetInt("Budget", 60), time.monotonic()
    options = ["--to", "freecad", "--no-run", "--json", "--variants", "0", "--budget", str(budget)]
    environment = {name: value for name, value in os.environ.items() if name not in _FOREIGN}
    report, errors = folder / "report.json", folder / "errors.txt"
    with report.open("wb") as output, errors.open("wb") as error_output:
        try:
            process = subprocess.Popen(
                [program(), "recover", "solid.brep", *options],
                cwd=folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=error_output,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise Missing(f"{program()} does not start: {error.strerror}.\n\n{HOW_TO_INSTALL}") from error
    try:
        while process.poll() is None:
            progress(
                f"Searching for the features: {time.monotonic() - start:.0f} s of about {budget} at most"
            )
            with suppress(subprocess.TimeoutExpired):
                process.wait(_TICK)
    finally:
        process.terminate()
        process.wait()
    try:
        line = json.loads(report.read_text("utf-8"))
    except ValueError:
        raise Failure(f"occbridge failed:\n{errors.read_text('utf-8', 'replace')[-1000:]}") from None
    if line["error"]:
        raise Failure(f"occbridge failed: {line['error']}.")
    return line["parts"][0]["construction"]
