"""The add-on, installed in a real FreeCAD with its window on a virtual display.

With PICTURE set to the full path of docs/images/freecad.png, this also takes that picture.
"""

import os
import shutil
import sysconfig
from pathlib import Path

import pytest
from calls import call
from designs import DESIGNS
from parts import EXAMPLES, ROOT
from programs import FOUND, answer_of, needs


def used_in_window(part, folder, **variables):
    shutil.copytree(ROOT / "freecad-addon", folder / "Mod" / "occbridge")
    shutil.copy(part, folder / "part.step")
    scripts, code = sysconfig.get_path("scripts"), Path(__file__).with_name("in_window.py").read_text("utf-8")
    command = [
        shutil.which("xvfb-run"),
        "-a",
        "-s",
        "-screen 0 1280x800x24",
        Path(FOUND.freecad).with_name("freecad"),
    ]
    variables |= {"PROGRAM": shutil.which("occbridge", path=scripts), "PATH": os.defpath}
    return answer_of(command, code, folder, **variables)


@needs("FreeCAD")
@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="xvfb-run is not installed")
def test_a_selected_solid_becomes_a_body_in_its_document(tmp_path):
    DESIGNS["flange"].save(tmp_path / "saved.graph.json")
    assert call("export", tmp_path / "saved.graph.json", "--to", "freecad").returncode == 0
    answer = used_in_window(EXAMPLES / "bracket.step", tmp_path, LABEL="Bracket")
    assert "error" not in answer, answer["error"]
    (message,) = answer["messages"]
    assert "pipx install" in message
    assert any(text.startswith("Searching") for text in answer["progress"])
    assert answer["label"] == "Bracket recovered"
    assert answer["left_over"] < 1e-6
    assert answer["shown"][0] == "PartDesign::Body" and len(answer["shown"]) == 2  # with its last feature
    assert answer["after_undo"] == ["Solid"]
    assert answer["saved"] == ["PartDesign::Body", "PartDesign::Pad"]  # of a document that the command saved
