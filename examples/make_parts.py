"""Write the example parts beside this script. Needs build123d: pip install "occbridge[scripts]"."""

from pathlib import Path

from build123d import (
    Circle,
    GridLocations,
    Part,
    Plane,
    PolarLocations,
    Polygon,
    Pos,
    RectangleRounded,
    SlotOverall,
    export_step,
    extrude,
)


def flange() -> Part:
    part = extrude(Circle(50), 8) + extrude(Circle(22), 25) - extrude(Circle(12), 25)
    return part - PolarLocations(40, 6) * extrude(Circle(3), 8)


def bracket(slot_pitch: float = 54, drained: bool = False) -> Part:
    foot = extrude(RectangleRounded(80, 50, 6), 6)
    wall = Plane.XZ.offset(-25) * extrude(Polygon((-30, 0), (30, 0), (18, 45), (-18, 45), align=None), 6)
    gusset = Plane.YZ * extrude(Polygon((-10, 6), (19, 6), (19, 24), align=None), 2.5, both=True)
    slots = Pos(0, -5) * GridLocations(slot_pitch, 0, 2, 1) * extrude(SlotOverall(20, 7, rotation=90), 6)
    if drained:
        foot -= extrude(Pos(0, -18) * Circle(2), 6)
    return foot + wall + gusset - slots - Plane.XZ.offset(-25) * extrude(Pos(0, 34) * Circle(6), 6)


def heat_sink() -> Part:
    plate = extrude(RectangleRounded(60, 44, 3), 4)
    pins = Pos(Z=4) * GridLocations(7, 7, 6, 5) * extrude(Circle(2), 14)
    return plate + pins - GridLocations(52, 36, 2, 2) * extrude(Circle(1.6), 4)


if __name__ == "__main__":
    for make in (flange, bracket, heat_sink):
        solid = make().solid()
        solid.label = make.__name__
        export_step(solid, Path(__file__).with_name(f"{make.__name__}.step"))
    revised = bracket(slot_pitch=44, drained=True).solid()
    revised.label = "bracket"
    (folder := Path(__file__).with_name("revised")).mkdir(exist_ok=True)
    export_step(revised, folder / "bracket.step")
