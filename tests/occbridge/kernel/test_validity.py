import pytest
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakePolygon
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism
from OCP.gp import gp_Pnt, gp_Vec

from occbridge.kernel import validity
from occbridge.kernel.shapes import as_wire, cells, shell_of, solid_of


def square(x, y, side):
    corners = (x, y), (x + side, y), (x + side, y + side), (x, y + side)
    return BRepBuilderAPI_MakePolygon(*(gp_Pnt(*own, 0) for own in corners), True).Wire()


def hole(*numbers):
    return as_wire(square(*numbers).Reversed())


def grille(*further):
    face = BRepBuilderAPI_MakeFace(square(0, 0, 60))
    for wire in [*(hole(5 + 10 * (n % 3), 5 + 10 * (n // 3), 6) for n in range(9)), *further]:
        face.Add(wire)
    return BRepPrimAPI_MakePrism(face.Face(), gp_Vec(0, 0, 2)).Shape()


def with_faces(change):
    return solid_of([shell_of(change(cells(grille(), 2)))])


SHAPES = {
    "sound": grille,
    "crossing holes": lambda: grille(hole(8, 8, 5)),
    "a hole in a hole": lambda: grille(hole(6, 6, 2)),
    "a hole across the rim": lambda: grille(hole(57, 20, 6)),
    "a hole outside": lambda: grille(hole(70, 20, 6)),
    "a hole that runs the wrong way": lambda: grille(square(45, 45, 6)),
    "a missing wall": lambda: with_faces(lambda faces: faces[1:]),
    "a flipped wall": lambda: with_faces(lambda faces: [faces[0].Reversed(), *faces[1:]]),
}


@pytest.mark.parametrize("name", SHAPES)
def test_a_solid_that_is_judged_in_parts_gets_the_kernels_verdict(name, monkeypatch):
    for constant in ("_MANY_EDGES", "_MANY_HOLES", "_HOLES_AT_ONCE"):
        monkeypatch.setattr(validity, constant, 4)
    shape = SHAPES[name]()
    assert validity.is_valid(shape) == BRepCheck_Analyzer(shape).IsValid() == (name == "sound")
