"""Shapes and checks that the tests of boards and of names share."""

import io
from collections import Counter

import numpy as np
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_MakeEdge,
    BRepBuilderAPI_MakeFace,
    BRepBuilderAPI_MakePolygon,
    BRepBuilderAPI_MakeWire,
)
from OCP.BRepTools import BRepTools
from OCP.GC import GC_MakeArcOfCircle
from OCP.gp import gp_Ax1, gp_Ax2, gp_Circ, gp_Dir, gp_Pnt, gp_Trsf, gp_Vec
from parts import box, rod

import naming
from naming.boards.cells import DIMENSION_OF
from naming.boards.measures import measure
from occbridge.kernel.shapes import as_wire, cells

Z_AXIS = ((0, 0, 0), (0, 0, 1))
RECTANGLE = [(0, 0), (40, 0), (40, 20), (0, 20)]
_KINDS = {
    (0, 1): {"created"},
    (1, 0): {"deleted"},
    (1, 1): {"unchanged", "modified"},
    (1, 2): {"split"},
    (2, 1): {"merged"},
    (2, 2): {"regrouped"},
}


def block(id="block", corner=(0, 0, 0), size=(60, 40, 10)):
    return naming.track(box(corner, size), id)


def drill(body, id, x, y, radius=3):
    return naming.cut(body, naming.track(rod((x, y, -5), radius, 50), f"{id}_tool"), id=id)


def slotted(body, id, x, width=4, floor=5):
    return naming.cut(body, block(f"{id}_tool", (x, -5, floor), (width, 60, 30)), id=id)


def point(corner):
    return gp_Pnt(*corner, *[0] * (3 - len(corner)))


def polyline(corners, closed=True):
    builder = BRepBuilderAPI_MakePolygon()
    for corner in corners:
        builder.Add(point(corner))
    if closed:
        builder.Close()
    return builder.Wire()


def chain(*runs):
    """A wire of lines, each two points, and of arcs, each three."""
    builder = BRepBuilderAPI_MakeWire()
    for run in runs:
        points = [point(corner) for corner in run]
        ends = points if len(run) == 2 else [GC_MakeArcOfCircle(*points).Value()]
        builder.Add(BRepBuilderAPI_MakeEdge(*ends).Edge())
    return builder.Wire()


def circle(centre, radius):
    curve = gp_Circ(gp_Ax2(point(centre), gp_Dir(0, 0, 1)), radius)
    return BRepBuilderAPI_MakeWire(BRepBuilderAPI_MakeEdge(curve).Edge()).Wire()


def sheet(outline, *holes):
    builder = BRepBuilderAPI_MakeFace(polyline(outline) if isinstance(outline, list) else outline, True)
    for hole in holes:
        builder.Add(as_wire(hole.Reversed()))
    return builder.Face()


def shift(*vector):
    trsf = gp_Trsf()
    trsf.SetTranslation(gp_Vec(*vector))
    return trsf


def turn(degrees, centre=(0, 0, 0)):
    trsf = gp_Trsf()
    trsf.SetRotation(gp_Ax1(gp_Pnt(*centre), gp_Dir(0, 0, 1)), np.radians(degrees))
    return trsf


def mirror(normal, through=(0, 0, 0)):
    trsf = gp_Trsf()
    trsf.SetMirror(gp_Ax2(gp_Pnt(*through), gp_Dir(*normal)))
    return trsf


def centre(cell):
    return np.array(measure(cell, DIMENSION_OF[cell.ShapeType()])[:3])


def near(body, dimension, *place):
    """The cell whose centroid is nearest."""
    return min(cells(body.shape, dimension), key=lambda cell: np.linalg.norm(centre(cell) - place))


def same(some, others):
    return Counter(map(hash, some)) == Counter(map(hash, others))


def carried(old, cell, new):
    """What a cell's reference comes to, through its text."""
    return new.resolve(naming.Reference.parse(str(old.reference(cell))))


def follows(old, new, dimension, start, *ends, status="found"):
    """Assert that the cell centred near `start` comes to those centred near `ends`."""
    answer = carried(old, near(old, dimension, *start), new)
    assert answer.status == status, answer
    assert same(answer.cells, [near(new, dimension, *end) for end in ends])


def dump(shape):
    stream = io.BytesIO()
    BRepTools.Write_s(shape, stream)
    return stream.getvalue()


def assert_complete(board, inputs, result):
    events = list(board)
    for dimension in range(4):
        own = [event for event in events if event.dimension == dimension]
        before = {hash(cell): cell for body in inputs for cell in cells(body.shape, dimension)}
        assert same([cell for event in own for cell in event.before], before.values())
        assert same([cell for event in own for cell in event.after], cells(result.shape, dimension))
    known = {hash(cell) for event in events for cell in event.before}
    for event in events:
        assert event.kind in _KINDS[min(len(event.before), 2), min(len(event.after), 2)]
        assert bool(event.generators) == (event.kind == "created" and bool(inputs))
        assert known.issuperset(map(hash, event.generators))


def assert_names_hold(body, twin):
    """Every cell's reference finds it, and its like in a second build."""
    for dimension in range(4):
        for cell, other in zip(cells(body.shape, dimension), cells(twin.shape, dimension), strict=True):
            for answer, wanted in ((carried(body, cell, body), cell), (carried(body, cell, twin), other)):
                assert answer.status == "found", (body.reference(cell), answer)
                assert np.allclose(centre(answer.cells[0]), centre(cell), atol=1e-6), body.reference(wanted)


def tally(board, dimension):
    return Counter(event.kind for event in board if event.dimension == dimension)
