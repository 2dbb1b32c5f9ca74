"""A small parametric application on plain OCP that saves references to disk and reopens them.

    python examples/naming_plain_ocp.py new bracket.json
    python examples/naming_plain_ocp.py edit bracket.json length=90 slot_at=50 holes=3

The document holds dimensions and references, and no geometry. One reference drives a fillet; the others
carry notes for the workshop.
"""

import json
import sys
from pathlib import Path
from typing import Any

from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut
from OCP.BRepGProp import BRepGProp
from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox, BRepPrimAPI_MakeCylinder
from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt
from OCP.GProp import GProp_GProps

import naming

DIMENSIONS = {"length": 60, "slot_at": 30, "holes": 2, "radius": 2}


def blank(size: dict[str, float]) -> naming.Body:
    plate = naming.track(BRepPrimAPI_MakeBox(size["length"], 30, 10).Shape(), "plate")
    drill = BRepPrimAPI_MakeCylinder(gp_Ax2(gp_Pnt(8, 15, -1), gp_Dir(0, 0, 1)), 2, 12).Shape()
    row = naming.linear_pattern(naming.track(drill, "hole"), (7, 0, 0), int(size["holes"]), id="row")
    drilled = naming.cut(plate, row, id="drilling")

    # An application that runs the kernel itself hands the builder over.
    slot = naming.track(BRepPrimAPI_MakeBox(gp_Pnt(size["slot_at"], -1, 6), 6, 32, 5).Shape(), "slot")
    return naming.adopt(BRepAlgoAPI_Cut(drilled.shape, slot.shape), drilled, slot, id="milling")


def build(document: dict[str, Any]) -> naming.Body:
    size = document["dimensions"]
    return naming.fillet(blank(size), [document["rounded edge"]], size["radius"], id="round")


def centre(cell: Any) -> gp_Pnt:
    properties = GProp_GProps()
    BRepGProp.LinearProperties_s(cell, properties)
    return properties.CentreOfMass()


def click(body: naming.Body, dimension: int, *place: float) -> str:
    """Stands for the user's pick in a viewer."""
    cell = min(body.cells(dimension), key=lambda cell: centre(cell).Distance(gp_Pnt(*place)))
    return str(body.reference(cell))


def new() -> dict[str, Any]:
    document: dict[str, Any] = {
        "dimensions": DIMENSIONS,
        "rounded edge": click(blank(DIMENSIONS), 1, 60, 15, 10),
    }
    body = build(document)
    document["notes"] = {
        "grind this land": click(body, 2, 48, 15, 10),
        "deburr this rim": click(body, 1, 15, 15, 10),
        "polish this blend": click(body, 2, 59, 15, 9),
    }
    return document


def main(command: str, file: str, *edits: str) -> None:
    document = new() if command == "new" else json.loads(Path(file).read_text())
    document["dimensions"] |= {name: float(value) for name, value in (edit.split("=") for edit in edits)}
    body = build(document)
    for note, text in document["notes"].items():
        answer = body.resolve(naming.Reference.parse(text))
        places = ["({:.0f}, {:.0f}, {:.0f})".format(*centre(cell).Coord()) for cell in answer.cells]
        print(f"{note}: {answer.status}", *places or [f"({answer.reason})"])
    Path(file).write_text(json.dumps(document, indent=2))


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) > 2 else sys.exit(__doc__)
