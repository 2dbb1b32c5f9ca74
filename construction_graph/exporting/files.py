"""The targets, and the names of their files. This module must not load the kernel or numpy."""

from __future__ import annotations

from pathlib import Path

from .programs import LONGEST_RUN

TITLES = {"build123d": "build123d", "cadquery": "CadQuery", "freecad": "FreeCAD", "step": "STEP"}
ENDINGS = {"build123d": ".py", "cadquery": "_cq.py", "freecad": ".FCMacro", "step": ".step"}
LONGEST_EXPORT = 3 * LONGEST_RUN  # seconds: the replay, and two runs


def file_for(target: str, folder: Path, stem: str) -> Path:
    return folder / f"{stem}{ENDINGS[target]}"


def original_beside(path: Path) -> Path:
    return path.with_name(f"{path.stem}.original.step")


def companions(target: str, path: Path) -> list[Path]:
    """What may be written beside a macro: FreeCAD's document, and the original of an incomplete part."""
    return [path.with_suffix(".FCStd"), original_beside(path)] if target == "freecad" else []
