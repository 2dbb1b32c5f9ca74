"""FreeCAD and CadQuery for the tests: where they are installed, or where their variables name them."""

import json
import os
import subprocess
from pathlib import Path

import pytest

from construction_graph.exporting.programs import Programs

_named = (os.environ.get(f"OCCBRIDGE_{name}") for name in ("FREECAD", "CADQUERY"))
FOUND = Programs.find(*(Path(own) if own else None for own in _named))


def needs(name):
    reason = f"{name} is not installed; OCCBRIDGE_{name.upper()} can name its folder"
    skip = pytest.mark.skipif(getattr(FOUND, name.lower()) is None, reason=reason)
    return lambda test: pytest.mark.programs(skip(test))


def answer_of(command, code, folder, **variables):
    """Run some code in a program, with a home of its own. It leaves its answer in `answer.json`."""
    (script := folder / "question.py").write_text(code, "utf-8")
    homes = dict.fromkeys(("HOME", "FREECAD_USER_HOME"), str(folder))
    done = subprocess.run(
        [*command, script],
        cwd=folder,
        env=os.environ | homes | variables,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        timeout=300,
    )
    assert (folder / "answer.json").exists(), (done.stdout + done.stderr).decode(errors="replace")[-3000:]
    return json.loads((folder / "answer.json").read_text())
