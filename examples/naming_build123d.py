"""A fillet in build123d that survives the edit which breaks `sort_by(...)[-1]`."""

from build123d import Align, Axis, Box, Cylinder, GridLocations, Pos

import naming

STANDING = Align.CENTER, Align.CENTER, Align.MIN


def blank(rib_height: float) -> naming.Body:
    plate = naming.track(Box(80, 40, 6, align=STANDING), "plate")
    boss = naming.track(Cylinder(8, 20, align=STANDING), "boss")
    rib = naming.track(Box(6, 30, rib_height, align=STANDING), "rib")
    hole = naming.track(Cylinder(2, 30), "hole")
    return plate + Pos(15, 0) * boss + Pos(-15, 0) * rib - GridLocations(70, 30, 2, 2) * hole


# The highest edge is the rim of the boss. Select it once, and keep its name.
first = blank(rib_height=12)
rim = str(first.reference(first.edges().sort_by(Axis.Z)[-1]))

# Now the rib outgrows the boss, and the same selector picks one of its edges.
second = blank(rib_height=30)
print(f"sort_by picks a {second.edges().sort_by(Axis.Z)[-1].geom_type.name.lower()}")

(edge,) = second.resolve(rim).native
print(f"the reference gives the {edge.geom_type.name.lower()} at z = {edge.center().Z:g}")

result = naming.fillet(second, [rim], 2).native  # a build123d Part
print(f"{type(result).__name__} of {result.volume:.0f} cubic millimetres")
