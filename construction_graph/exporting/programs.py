"""FreeCAD, CadQuery and build123d as outside programs: each needs a kernel of its own, and may crash.

This module must not load the kernel or numpy.
"""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from occbridge.errors import OccbridgeError

from . import driver
from .driver import FAULT, REFUSAL, SOLID

LONGEST_RUN = 300  # seconds

_FREECAD = ("freecadcmd", "FreeCADCmd", "freecad.cmd")
_PYTHON = ("python", "python3")
_BELOW = ("", "bin", "Scripts", "Library/bin", "Contents/Resources/bin")  # a prefix, or a bundle of macOS


class NotRun(OccbridgeError):
    """The program says nothing about the model."""


class Programs(NamedTuple):
    """For each target, the program that runs it, if there is one."""

    freecad: str | None = None
    cadquery: str | None = None
    build123d: str | None = None
    is_wanted: bool = True  # else none was looked for

    @classmethod
    def find(cls, freecad: Path | None = None, cadquery: Path | None = None) -> Programs:
        """Those that are named, as a program or as its folder, and else those that are installed."""
        own = {name: sys.executable if find_spec(name) else None for name in ("cadquery", "build123d")}
        return cls(
            _named(freecad, _FREECAD) if freecad else _installed_freecad(),
            _named(cadquery, _PYTHON) if cadquery else own["cadquery"],
            own["build123d"],
        )


def run(target: str, program: str, model: Path, folder: Path) -> str | None:
    """Run a script or a macro in a folder, which then holds `SOLID`. Returns why it fails, if it does."""
    script = shutil.copyfile(driver.__file__, folder / "occbridge_driver.py")  # away from these modules
    foreign = () if program == sys.executable else ("PYTHONPATH", "PYTHONHOME")
    environment = {name: value for name, value in os.environ.items() if name not in foreign}
    try:
        done = subprocess.run(
            [program, script],
            cwd=folder,
            env=environment | {"OCCBRIDGE_TARGET": target, "OCCBRIDGE_MODEL": str(model)},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=LONGEST_RUN,
        )
    except subprocess.TimeoutExpired:
        raise NotRun(f"it took over {LONGEST_RUN} s") from None
    except OSError as error:
        raise NotRun(f"{program} does not start: {error.strerror}") from None
    if (folder / REFUSAL).exists():
        raise NotRun(f"{program} cannot run it: {(folder / REFUSAL).read_text('utf-8')}")
    if (folder / FAULT).exists():
        return (folder / FAULT).read_text("utf-8")
    if not (folder / SOLID).exists():
        raise NotRun(f"{program} ended without a result, with status {done.returncode}")
    return None


def _named(path: Path, names: tuple[str, ...]) -> str:
    """FreeCAD's own program would open a window, so that stands for the one beside it."""
    if names is _FREECAD and path.stem.lower() == "freecad" and path.name not in names and path.is_file():
        path = path.parent
    found = _within(path, names) if path.is_dir() else shutil.which(path)
    if found is None:
        raise OccbridgeError(f"{path} is no program, and no folder with {names[0]}")
    return str(Path(found).absolute())


def _within(folder: Path, names: tuple[str, ...]) -> str | None:
    found = (shutil.which(name, path=folder / own) for own in _BELOW for name in names)
    return next(filter(None, found), None)


def _installed_freecad() -> str | None:
    folders = [Path("/Applications/FreeCAD.app")]
    if windows := os.environ.get("PROGRAMFILES"):
        folders += sorted(Path(windows).glob("FreeCAD*"), reverse=True)
    found = [*map(shutil.which, _FREECAD), *(_within(own, _FREECAD) for own in folders)]
    return next(filter(None, found), None)
