"""Models written in the ways of build123d and CadQuery."""

import pickle

import pytest

import naming

from .kit import block


def test_a_body_of_the_kernels_shapes_stays_in_them():
    assert block().native.ShapeType().name == "TopAbs_SOLID" and len(block().faces()) == 6


def test_build123d():
    bd = pytest.importorskip("build123d")
    with bd.BuildPart() as builder:
        bd.Box(60, 40, 10)
    with bd.BuildSketch() as sketch:
        bd.Rectangle(8, 6)
    pin = bd.Cylinder(1, 30)
    pin.label = "pin"
    holes = bd.GridLocations(40, 20, 2, 2) * naming.track(bd.Cylinder(2, 30), "hole")
    boss = naming.extrude(bd.Plane.XY.offset(5) * naming.track(sketch, "boss"), bd.Vector(0, 0, 4))
    body = naming.track(builder, "plate") - holes + bd.Pos(10, 0) * boss - [pin]
    body = naming.fillet(body, body.native.edges().filter_by(bd.Axis.Z).group_by(bd.Axis.X)[0], 2)
    body = pickle.loads(pickle.dumps(naming.mirror(body, bd.Plane.YZ)))
    assert isinstance(body.native, bd.Part) and isinstance(body.native - bd.Box(1, 1, 1), bd.Shape)
    assert len(body.faces(made_by="hole")) == 4 and len(body.faces(made_by="pin")) == 1
    top = body.faces().sort_by(bd.Axis.Z)[-1]
    assert top.center() == bd.Vector(-10, 0, 9) and body.resolve(body.reference(top)).native == [top]
    ring = naming.revolve(naming.track(bd.Plane.XZ * bd.Pos(5, 0) * bd.Circle(1)), bd.Axis.Z)
    assert isinstance(ring.history[0].native, bd.Sketch) and ring.native.volume == pytest.approx(
        98.696, abs=0.01
    )


def test_cadquery():
    cq = pytest.importorskip("cadquery")
    plate = cq.Workplane().box(60, 40, 10)
    body = naming.track(plate, "plate", {"top": plate.faces(">Z")})
    drill = naming.track(cq.Workplane().cylinder(30, 2), "drill")
    body -= naming.pattern(drill, [cq.Location((x, 0, 0)) for x in (-20, 20)])
    body += naming.extrude(
        cq.Plane((0, 0, 5)) * naming.track(cq.Sketch().rect(8, 6), "boss"), cq.Vector(0, 0, 4)
    )
    body = naming.fillet(body, cq.Workplane(body.native).edges("|Z").edges("<X"), 2)
    body = naming.mirror(body, cq.Plane.named("YZ"))
    body = naming.chamfer(body, body.native.faces(">Z").edges(), 1)
    assert isinstance(body.native, cq.Shape) and len(body.faces(role="blend")) == 6
    (top,) = body.resolve(body.reference(cq.Workplane(body.native).faces(">Z"))).native
    assert isinstance(top, cq.Face) and top.Center().z == pytest.approx(9)
    assert [face.Center().z for face in body.faces(label="top")] == [pytest.approx(5)]
