"""Small graphs that between them use every kind of operation, place and shape."""

import numpy as np
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps

from construction_graph import ConstructionGraph
from construction_graph import model as m
from construction_graph.model.construction import Numbers
from construction_graph.model.expressions import ZERO, Expression, apply
from construction_graph.model.graph import Node
from construction_graph.targets.faces import moved
from occbridge.boundary.part import Part
from occbridge.kernel.motions import IDENTITY, rotation
from occbridge.kernel.shapes import cells

NUMBERS = {
    **{"length": 60.0, "width": 40.0, "h": 8.0, "bore": 5.0, "radius": 3.0, "bevel": 1.0},
    **{"pitch": 9.0, "count": 4, "slope": 20.0, "wall": 1.5},
}
EDITS = {"length": 64.0, "width": 42.0, "h": 8.5, "bore": 5.2, "pitch": 9.3, "count": 5, "slope": 17.0}
length, width, h, bore, radius, bevel, pitch, count, slope, wall = map(Expression.of, NUMBERS)
FORMULAS = {"reach": apply("sqrt", width * width - pitch * pitch) / 4, "step": Expression(180) / count}
reach, step = map(Expression.of, FORMULAS)
TURNED = rotation(np.array([3.0, 4, 5]), np.array([1.0, 2, 2]), 0.7)


def at(*coordinates):
    return tuple(ZERO + own for own in coordinates)


def prism(shape, amount=h, *more):
    return m.Extrusion((m.Figure(shape), *more), ZERO + amount)


def graph_of(*operations, placement=IDENTITY, name="sample"):
    numbers = Numbers(NUMBERS, FORMULAS, {"bore": "M6 tap drill"}, ("width",)).used_by(operations)
    nodes = (Node(operations, 0, 1),)
    return ConstructionGraph(name, numbers.parameters, nodes, placement, _numbers=numbers)


def measures_of(graph):
    """The volume, the area and the centre of its solid."""
    solid, volume, surface = moved(graph.history()[-1].shape, graph.placement), GProp_GProps(), GProp_GProps()
    BRepGProp.VolumeProperties_s(solid, volume)
    BRepGProp.SurfaceProperties_s(solid, surface)
    return [volume.Mass(), surface.Mass(), *volume.CentreOfMass().Coord()]


def on_top(*places):
    return m.Workplane("XY", h), *places


PLATE = m.Boolean("base", "add", prism(m.Rectangle((length, width))))
ROD = prism(m.Circle(bore), -h)
_LOBE = m.Outline(
    (
        m.LineTo(at(length / 2, 0)),
        m.RadiusArcTo(at(length / 2 - 4, width / 2), -width),
        m.LineTo(at(12, width)),
        m.ArcTo(at(0, width - 5), at(5, width + 1)),
        m.LineTo(at(0, 0)),
    ),
    (radius, radius, ZERO, ZERO, ZERO),
    (ZERO, ZERO, ZERO, ZERO, bevel),
)
_WAVE = m.SplineTo(at(-8, 0), (at(6, reach), at(-6, 12)), (0, 0, 0, 0, 1, 1, 1, 1), 3)
_FIXED_WAVE = m.SplineTo(at(-8, 0), (at(0, 9),), (0, 0, 0, 1, 1, 1), 2, (1, 0.8, 1))
_TOOTH = m.Polygon((at(-1, -1.5), at(2, -0.5), at(2, 0.5), at(-1, 1.5)))
_SECTION = m.Polygon(
    (at(bore, 0), at(width / 2, 0), at(width / 2, h), at(bore, h * 2)), (ZERO, ZERO, radius, ZERO)
)
_RING = (m.Figure(m.Circle(bore)), m.Figure(m.Circle(bore - wall), subtract=True))
_BENT = m.Polyline(
    (at(0, 0, 0), at(length, 0, 0), at(length, width, 0), at(length, width, width)), (h, pitch)
)
_BOX_SECTION = m.Figure(m.Rectangle((h, bore))), m.Figure(m.Rectangle((h - wall, bore - wall)), subtract=True)
_RIDGE = m.Polygon((at(bore - 0.5, -0.8), at(bore + bevel, 0), at(bore - 0.5, 0.8)))
_ELL = at(0, 0), at(length, 0), at(length, pitch), at(pitch, pitch), at(pitch, width), at(0, width)
WINDING = m.Spline((at(0, 0, 0), at(30, 0, 0), at(30, 30, 0), at(30, 30, 30)), (0, 0, 0, 0, 1, 1, 1, 1), 3)
_SHAFT = m.Polygon((at(0, 0), at(h, 0), at(h, length), at(0, length)))
_COLLARS = m.Shift(at(h, bore)), m.Grid((ZERO, pitch), at(1, count), False)
_LEVELS = [(m.Circle(width), ZERO), (m.Circle(width / 2), h), (m.Circle(width - h), h * 3)]

_BEND_END = m.Datum(
    "flange", (m.Shift(at(0, radius + wall)), m.Turn(slope * 4), m.Shift(at(0, -radius - wall)))
)


def _blade(size):
    return (m.Figure(m.Rectangle((size, h)), (m.Shift(at(0, width)),)),)


DESIGNS = {
    "shapes": graph_of(
        m.Boolean("base", "add", prism(m.Rectangle((length, width), radius))),
        m.Boolean(
            "slot", "cut", prism(m.Slot(pitch * 2, bore), -h / 2), on_top(m.Shift(at(-15, 5)), m.Turn(slope))
        ),
        m.Boolean("nut", "add", prism(m.RegularPolygon(pitch, 6, bevel)), on_top(m.Shift(at(reach + 8, 8)))),
        m.Boolean("oval", "cut", prism(m.Ellipse((radius, bore)), -h), on_top(m.Shift(at(0, -10)))),
        m.Boolean(
            "pad",
            "add",
            prism(m.Rectangle((h, bore), ZERO, bevel), h),
            (m.Workplane("YZ", length / 2), m.Shift(at(0, 4))),
        ),
        placement=TURNED,
    ),
    "outlines": graph_of(
        m.Boolean("base", "add", prism(_LOBE, h, m.Figure(m.Circle(bore), (m.Shift(at(12, 25)),), True))),
        m.Boolean(
            "wave", "add", prism(m.Outline((m.LineTo(at(8, 0)), _WAVE)), wall), on_top(m.Shift(at(14, 3)))
        ),
        m.Boolean(
            "dent", "cut", prism(m.Outline((m.LineTo(at(8, 0)), _FIXED_WAVE)), wall), (m.Shift(at(14, 3)),)
        ),
    ),
    "patterns": graph_of(
        PLATE,
        m.Boolean("hole", "cut", ROD, on_top(m.Grid((pitch, pitch), at(count, 2), True, ((1, 0),)))),
        m.Boolean(
            "pin",
            "add",
            prism(m.Circle(wall), radius),
            on_top(m.Polar(Expression(19), count, slope * 2, step)),
        ),
        m.Boolean(
            "seat", "cut", m.Hole(radius, h, bore, wall), (m.Points((at(25, 15), at(-25, 10))), m.Flip())
        ),
        m.Boolean(
            "sink",
            "cut",
            m.Hole(radius, h, bore, angle=Expression(90)),
            on_top(m.Shift(at(25, -15))),
            (m.Mirror(at(0, 0, 0), (1.0, 0.0, 0.0)), m.Rows((at(0, pitch, 0),), at(2))),
        ),
    ),
    "tilted": graph_of(
        m.Boolean("base", "add", prism(m.Circle(width)), (m.Tilt("Y", slope),)),
        m.Boolean("pin", "add", ROD, (m.Tilt("Y", slope), m.Polar(reach, count))),
        m.Boolean(
            "key",
            "add",
            m.Twist((m.Figure(m.Rectangle((bore, radius))),), h * 2, slope),
            (m.Tilt("Y", slope), m.Workplane("XY", wall)),
        ),
    ),
    "gear": graph_of(
        m.Boolean("base", "add", m.Revolution((m.Figure(_SECTION),))),
        m.Boolean(
            "teeth",
            "add",
            prism(m.Circle(width + 6), -h, m.Figure(_TOOTH, (m.Polar(width / 2 + 2, count),), True)),
        ),
        m.Boolean(
            "notch",
            "cut",
            m.Revolution((m.Figure(m.Circle(bore), (m.Shift(at(width / 2, radius)),)),), slope),
            copies=(m.Around(at(0, 0, 0), (0.0, 0.0, -1.0), count, None, (1,)),),
        ),
    ),
    "blends": graph_of(
        PLATE,
        m.Blend("corners", "chamfer", radius, (), rules=(m.EdgeRule(along="Z"),)),
        m.Boolean("boss", "add", prism(m.Circle(bore)), on_top(m.Grid((pitch, ZERO), at(count, 1), True))),
        m.Blend("round", "fillet", bevel, (), rules=(m.EdgeRule(z=h), m.EdgeRule(z=h * 2, concave=False))),
    ),
    "taper": graph_of(
        m.Boolean(
            "base",
            "add",
            m.Extrusion(
                (m.Figure(m.Rectangle((length, width), h)), m.Figure(m.Circle(pitch), subtract=True)),
                h,
                slope,
            ),
        ),
        m.Boolean(
            "foot",
            "add",
            m.Extrusion((m.Figure(m.Rectangle((pitch, h))),), -radius, slope),
            (m.Shift(at(18, 0)),),
        ),
    ),
    "draft": graph_of(
        m.Boolean("base", "add", m.Extrusion((m.Figure(m.Polygon(_ELL)),), -h, slope / 4)),
        m.Boolean("top", "add", m.Extrusion((m.Figure(m.Polygon(_ELL)),), radius, -slope / 4)),
    ),
    "handle": graph_of(m.Boolean("rod", "add", m.Sweep(_RING[:1], (WINDING,)), on_top(m.Turn(slope)))),
    "collars": graph_of(
        m.Boolean("base", "add", m.Revolution((m.Figure(_SHAFT), m.Figure(m.Circle(radius), _COLLARS, True))))
    ),
    "twist": graph_of(
        m.Boolean(
            "base",
            "add",
            m.Twist((m.Figure(m.Rectangle((pitch, bore)), (m.Shift(at(h, 0)),)),), width, slope * -2),
        )
    ),
    "pipe": graph_of(m.Boolean("pipe", "add", m.Sweep(_RING, (_BENT,)), (m.Workplane("YZ", h),))),
    "duct": graph_of(
        m.Boolean("duct", "add", m.Sweep(_BOX_SECTION, (_BENT,), (0, 0.6, 0.8)), (m.Workplane("YZ", h),))
    ),
    "edges_by_length": graph_of(
        PLATE, m.Blend("round", "fillet", bevel, (), rules=(m.EdgeRule(length=width),))
    ),
    "spring": graph_of(
        m.Boolean("coil", "add", m.Sweep(_RING[:1], (m.Helix(width / 4, pitch, h * 2, True),)))
    ),
    "thread": graph_of(
        m.Boolean("rod", "add", prism(m.Circle(bore * 2), pitch)),
        m.Boolean(
            "ridge",
            "add",
            m.Thread((m.Figure(_RIDGE),), m.Helix(bore, radius, bore)),
            (m.Workplane("XY", wall),),
        ),
    ),
    "loft": graph_of(
        m.Boolean(
            "base", "add", m.Loft(tuple(m.Section((m.Figure(shape),), z) for shape, z in _LEVELS), False)
        )
    ),
    "flange": graph_of(m.Boolean("flange", "add", m.Flange(wall, radius, slope * 4, pitch, width))),
    "datum": graph_of(
        m.Boolean("flange", "add", m.Flange(wall, radius, slope * 4, ZERO, width)),
        m.Boolean("tab", "add", prism(m.Polygon(_ELL), -wall), (_BEND_END, m.Workplane("XZ"))),
    ),
    "fan": graph_of(
        m.Boolean(
            "base",
            "add",
            m.Loft(tuple(m.Section(_blade(bore + n), ZERO, slope * (2 * n)) for n in range(3)), False),
        )
    ),
}


def shelled():
    """An opening is named in the body that it belongs to."""
    body = graph_of(PLATE).history()[-1]
    top = max(cells(body.shape, 2), key=lambda face: Part(face)._middle[2])
    return graph_of(PLATE, m.Shell("shell", wall, (m.Opening(at(0, 0, h), str(body.reference(top))),)))


DESIGNS["shell"] = shelled()

# Not among the designs, since FreeCAD has no such feature. The ball rolls inside the plate's edge at x = 0.
_STATIONS = tuple(m.Station((0, y, 8), ((1, 0, 0), (0, 0, -1)), (-0.5, y, 8.5), y / 20) for y in (0, 10, 20))
SWEPT_FILLET = graph_of(
    m.Boolean("base", "add", prism(m.Rectangle(at(30, 18)), 8), (m.Shift(at(15, 10)),)),
    m.Boolean("round", "cut", m.SweptFillet(radius, bore, 0.002, 0.1, (m.Run(_STATIONS),))),
)
