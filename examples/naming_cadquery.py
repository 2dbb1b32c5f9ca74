"""A fillet in CadQuery that survives the edit which breaks `edges(">Z")`."""

import cadquery as cq

import naming

STANDING = (True, True, False)


def blank(rib_height: float) -> naming.Body:
    plate = naming.track(cq.Workplane().box(80, 40, 6, centered=STANDING), "plate")
    boss = naming.track(cq.Workplane().center(15, 0).circle(8).extrude(20), "boss")
    rib = naming.track(cq.Workplane().center(-15, 0).box(6, 30, rib_height, centered=STANDING), "rib")
    hole = naming.track(cq.Workplane().cylinder(30, 2), "hole")
    return plate + boss + rib - naming.pattern(hole, [cq.Location((x, 0, 0)) for x in (-35, 35)])


# The highest edge is the rim of the boss. Select it once, and keep its name.
first = blank(rib_height=12)
rim = str(first.reference(first.native.edges(">Z")))

# Now the rib outgrows the boss, and the same selector picks its edges.
second = blank(rib_height=30)
print(f"the selector picks a {second.native.edges('>Z').Edges()[0].geomType().lower()}")

(edge,) = second.resolve(rim).native
print(f"the reference gives the {edge.geomType().lower()} at z = {edge.Center().z:g}")

result = cq.Workplane(naming.fillet(second, [rim], 2).native)
print(f"{result.faces().size()} faces")
