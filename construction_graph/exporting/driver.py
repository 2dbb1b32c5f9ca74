"""Runs in another program's Python, where this package is absent: build a model, and leave its solid.

The variables OCCBRIDGE_TARGET and OCCBRIDGE_MODEL say what to do. The results go to the current folder.
"""

import importlib
import os
import runpy
import traceback
import zipfile
from pathlib import Path
from typing import Any

SOLID, DOCUMENT, FAULT, REFUSAL = "solid.brep", "model.FCStd", "fault.txt", "refusal.txt"

_VIEW = """<?xml version='1.0' encoding='utf-8'?>
<Document SchemaVersion="1"><ViewProviderData Count="{count}">{objects}</ViewProviderData>
<Camera settings="OrthographicCamera {{ position {x} {y} {z} orientation 0.743 0.308 0.594 1.217
 focalDistance {distance} height {height} }}"/></Document>
"""
_OBJECT = """
<ViewProvider name="{name}" expanded="0"><Properties Count="1"><Property name="Visibility"
 type="App::PropertyBool"><Bool value="{shown}"/></Property></Properties></ViewProvider>"""


def save_document(body: Any) -> None:
    """Without its window FreeCAD saves no view, and would open the document with everything hidden."""
    document, box = body.Document, body.Shape.BoundBox
    document.saveAs(str(Path(DOCUMENT).absolute()))
    objects = [_OBJECT.format(name=own.Name, shown=str(own.Visibility).lower()) for own in document.Objects]
    size = box.DiagonalLength
    eye = {"x": box.Center.x + size, "y": box.Center.y - size, "z": box.Center.z + size}  # isometric
    view = _VIEW.format(
        count=len(objects), objects="".join(objects), distance=3**0.5 * size, height=size, **eye
    )
    with zipfile.ZipFile(DOCUMENT, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("GuiDocument.xml", view)


def build(target: str, program: Any) -> None:
    names = runpy.run_path(os.environ["OCCBRIDGE_MODEL"])
    if target == "cadquery":
        names.get("modelled", names["result"]).val().exportBrep(SOLID)
    elif target == "build123d":
        program.export_brep(names.get("modelled", names["result"]), SOLID)
    elif names["fault"]:
        raise RuntimeError(names["fault"])
    else:
        save_document(names["body"])
        names["body"].Shape.exportBrep(SOLID)


def main(target: str) -> None:
    report = REFUSAL
    try:
        program = importlib.import_module("FreeCAD" if target == "freecad" else target)
        if target == "freecad" and tuple(map(int, program.Version()[:2])) < (1, 1):
            raise ImportError("it is older than 1.1")
        report = FAULT
        build(target, program)
    except Exception as error:
        Path(report).write_text(described(error), "utf-8")


def described(error: Exception) -> str:
    """With the line of the model that raised it, which tells the operation."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [own.line for own in frames if own.filename == os.environ["OCCBRIDGE_MODEL"]]
    return "".join(f"`{line}` fails: " for line in lines[:1]) + (str(error) or type(error).__name__)


if not __package__:  # FreeCAD imports a file, where Python runs it
    main(os.environ["OCCBRIDGE_TARGET"])
