"""Operations with options: each is judged by its volume, and has a complete board and lasting names."""

import math

import numpy as np
import pytest
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeWire
from OCP.BRepGProp import BRepGProp
from OCP.BRepLib import BRepLib
from OCP.Geom import Geom_CylindricalSurface
from OCP.Geom2d import Geom2d_Line
from OCP.gp import gp_Ax2, gp_Ax3, gp_Dir, gp_Dir2d, gp_Elips, gp_Pnt, gp_Pnt2d
from OCP.GProp import GProp_GProps
from parts import rod
from shapely import Polygon

import naming
from naming.boards.measures import measure

from ..kit import (
    RECTANGLE,
    Z_AXIS,
    assert_complete,
    assert_names_hold,
    block,
    centre,
    circle,
    follows,
    near,
    polyline,
    same,
    sheet,
)

UP = (0, 0, 10)
TAN = math.tan(math.radians(5))
OVAL_AREA, OVAL_LENGTH = 96 * math.pi, 63.46176  # of an ellipse with radii 12 and 8


def volume(body):
    properties = GProp_GProps()
    BRepGProp.VolumeProperties_s(body.shape, properties, 1e-7)
    return properties.Mass()


def plate(*holes):
    return naming.track(sheet(RECTANGLE, *holes), "sketch")


def ellipse(x=0, y=0):
    curve = gp_Elips(gp_Ax2(gp_Pnt(x, y, 0), gp_Dir(0, 0, 1)), 12, 8)
    return BRepBuilderAPI_MakeWire(BRepBuilderAPI_MakeEdge(curve).Edge()).Wire()


def oval():
    return naming.track(sheet(ellipse()), "sketch")


def half_oval():
    builder = BRepBuilderAPI_MakeWire(BRepBuilderAPI_MakeEdge(gp_Elips(gp_Ax2(), 12, 8), 0, math.pi).Edge())
    builder.Add(polyline([(-12, 0), (12, 0)], closed=False))
    return naming.track(sheet(builder.Wire()), "sketch")


def helix(turns=2.0, pitch=6):
    line = Geom2d_Line(gp_Pnt2d(), gp_Dir2d(2 * math.pi, pitch))
    edge = BRepBuilderAPI_MakeEdge(
        line, Geom_CylindricalSurface(gp_Ax3(), 10), 0, turns * math.hypot(2 * math.pi, pitch)
    ).Edge()
    BRepLib.BuildCurves3d_s(edge)
    return naming.track(edge, "helix")


def square(half):
    return polyline(
        [(10 - half, 0, -half), (10 + half, 0, -half), (10 + half, 0, half), (10 - half, 0, half)]
    )


def leaning(area, length, corners, height=10):
    """The volume of a convex outline that narrows by five degrees."""
    return area * height - length * TAN * height**2 / 2 + corners * TAN**2 * height**3 / 3


def narrowing_half_oval():
    half = Polygon([(12 * math.cos(t), 8 * math.sin(t)) for t in np.linspace(0, math.pi, 500)])
    return sum(half.buffer(-TAN * (z + 0.5)).area for z in range(10))


def drafted(profile):
    pad = naming.extrude(profile, UP)
    return naming.draft(pad, pad.cells(role="side"), 5, Z_AXIS)


def drafted_pocket():
    body = block(corner=(-30, -20, -5), size=(60, 40, 15)) - naming.extrude(oval(), (0, 0, 20))
    return naming.draft(body, body.cells(made_by="sketch.extrude", role="side"), 5, Z_AXIS)


def bevelled():
    body = block()
    return naming.chamfer(body, [near(body, 1, 30, 0, 10)], 4, 1, on=near(body, 2, 30, 20, 10))


def rounded(radii, x=0):
    body = block()
    return naming.fillet(body, [near(body, 1, 30, 0, 10)], radii, start=near(body, 0, x, 0, 10))


MODELS = {
    "mirror": (lambda: naming.mirror(block(), ((0, 0, 0), (1, 1, 0))), 24000),
    "both": (lambda: naming.extrude(plate(), UP, both=True), 16000),
    "taper": (lambda: naming.extrude(plate(), UP, taper=5), leaning(800, 120, 4)),
    "flare": (lambda: naming.extrude(plate(), UP, taper=-5), leaning(800, -120, 4)),
    "taper both": (lambda: naming.extrude(plate(), UP, taper=5, both=True), 2 * leaning(800, 120, 4)),
    "taper an ellipse": (
        lambda: naming.extrude(oval(), UP, taper=5),
        leaning(OVAL_AREA, OVAL_LENGTH, math.pi),
    ),
    "taper with corners": (lambda: naming.extrude(half_oval(), UP, taper=5), narrowing_half_oval()),
    "taper a hole": (
        lambda: naming.extrude(naming.track(sheet(circle((0, 0), 20), ellipse()), "sketch"), UP, taper=5),
        leaning(400 * math.pi, 40 * math.pi, math.pi) - leaning(OVAL_AREA, -OVAL_LENGTH, math.pi),
    ),
    "draft an ellipse": (lambda: drafted(oval()), leaning(OVAL_AREA, OVAL_LENGTH, math.pi)),
    "draft a pocket": (drafted_pocket, 36000 - leaning(OVAL_AREA, -OVAL_LENGTH, math.pi)),
    "twist": (lambda: naming.extrude(plate(circle((9, 9), 3)), UP, twist=30), 8000 - 90 * math.pi),
    "until a plane": (lambda: naming.extrude(plate(), (0, 0, 1), until=((20, 10, 30), (1, 0, 2))), 24000),
    "until a face": (
        lambda: naming.extrude(
            plate(), UP, until=naming.track(sheet([(0, 0, 7), (1, 0, 7), (0, 1, 7)]), "stop")
        ),
        5600,
    ),
    "until a body": (lambda: naming.extrude(plate(), UP, until=block(corner=(-5, -5, 25))), 20000),
    "offset": (
        lambda: naming.extrude(naming.offset_2d(plate(circle((9, 9), 3)), 1), UP),
        9240 - 40 * math.pi,
    ),
    "rounded offset": (
        lambda: naming.extrude(naming.offset_2d(plate(), 1, rounded=True), UP),
        9200 + 10 * math.pi,
    ),
    "inset": (lambda: naming.extrude(naming.offset_2d(plate(), -2), UP), 5760),
    "thread": (
        lambda: naming.sweep(naming.track(sheet(square(1)), "wire"), helix(), up=(0, 0, 1)),
        160 * math.pi,
    ),
    "coiled tube": (
        lambda: naming.sweep(naming.track(sheet(square(1), square(0.5)), "wire"), helix(0.5), frenet=True),
        30 * math.pi,
    ),
    "two distances": (bevelled, 24000 - 120),
    "varying radius": (lambda: rounded([1, 4]), 24000 - 60 * 7 * (1 - math.pi / 4)),
}


@pytest.mark.parametrize("name", MODELS)
def test_the_volume_the_board_and_the_names(name):
    build, wanted = MODELS[name]
    body = build()
    assert volume(body) == pytest.approx(wanted, rel=1e-3)
    assert_complete(body.board, [naming.Body(step) for step in body._step.inputs], body)
    assert_names_hold(body, build())


@pytest.mark.parametrize(
    "options", [{"taper": 5}, {"twist": 10}, {"both": True}, {"until": ((0, 0, 12), UP)}]
)
def test_an_option_changes_no_name(options):
    old, new = naming.extrude(plate(), UP), naming.extrude(plate(), UP, **options)
    for face in old.cells():
        follows(
            old, new, 2, centre(face), centre(face) * (1, 1, 2) - UP if "both" in options else centre(face)
        )
    assert [len(new.cells(role=role)) for role in ("start", "end", "side")] == [1, 1, 4]


def test_an_offset_edge_keeps_its_name():
    old, new = (
        naming.extrude(profile, UP, id="pad")
        for profile in (plate(), naming.offset_2d(plate(), 3, rounded=True))
    )
    follows(old, new, 2, (40, 10, 5), (43, 10, 5))


def test_a_twist_turns_by_the_right_hand_about_its_point():
    (end,) = naming.extrude(plate(), (0, 0, 50), twist=90, about=(0, 0, 7)).cells(role="end")
    assert np.allclose(centre(end), (-10, 20, 50), atol=1e-3)


def test_a_round_body_stops_an_extrusion():
    body = naming.extrude(
        naming.track(sheet([(-1, -9, 0), (1, -9, 0), (1, -9, 2), (-1, -9, 2)]), "s"),
        (0, 1, 0),
        until=naming.track(rod((0, 0, -5), 4, 20), "rod"),
    )
    assert centre(*body.cells(role="end"))[1] == pytest.approx(-3.96, abs=0.01)


def test_the_first_distance_and_the_first_radius_are_where_they_were_put():
    assert np.allclose(centre(*bevelled().cells(role="blend")), (30, 2, 9.5))
    assert centre(*rounded([1, 4]).cells(role="blend"))[0] > 35
    assert centre(*rounded([1, 4], x=60).cells(role="blend"))[0] < 25
    assert measure(*rounded([1, 4, 1]).cells(role="blend"), 2)[3] ** 2 > 2.4 * 30 * math.pi


def test_a_drafted_wall_descends_from_the_upright_one():
    body = drafted(half_oval())
    assert {event.kind for event in body.board} == {"modified"}
    assert same(body.cells(role="side"), body.cells(made_by="sketch.extrude", role="side"))


FAILURES = {
    "crosses itself": lambda: naming.extrude(naming.track(sheet([(0, 0), (9, 5), (9, 0), (0, 7)])), UP),
    "not closed": lambda: naming.extrude(naming.track(sheet(polyline(RECTANGLE, closed=False))), UP),
    "a hole may": lambda: naming.revolve(plate(circle((60, 9), 3)), ((0, -1, 0), (1, 0, 0))),
    "must be a face": lambda: naming.extrude(naming.track(polyline(RECTANGLE)), UP, taper=3),
    "square to its profile": lambda: naming.extrude(plate(), (1, 0, 1), taper=3),
    "too large": lambda: naming.extrude(plate(), UP, taper=60),
    "vanish or fold": lambda: naming.extrude(oval(), UP, taper=35),
    "behind the profile": lambda: naming.extrude(plate(), UP, until=((0, 0, -1), UP)),
    "whole profile": lambda: naming.extrude(plate(), UP, until=block(corner=(9, 9, 20))),
    "offset by -11": lambda: naming.offset_2d(plate(), -11),
    "`on` must hold": lambda: naming.chamfer(body := block(), body.cells(1)[:1], 1, 2),
    "`start`": lambda: naming.fillet(body := block(), body.cells(1)[:1], [1, 2]),
}


@pytest.mark.parametrize("cause", FAILURES)
def test_a_bad_call_says_why(cause):
    with pytest.raises(naming.OperationError, match=cause):
        FAILURES[cause]()
