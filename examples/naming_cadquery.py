"""Keep a reference to the rim of a hole in a CadQuery model while another hole is drilled before it."""

import cadquery as cq

import naming


def build(holes: dict[str, float]) -> naming.Body:
    body = naming.track(cq.Workplane().box(80, 30, 10).val(), "plate")
    for name, x in holes.items():
        drill = naming.track(cq.Workplane().center(x, 0).cylinder(20, 3).val(), name)
        body = naming.cut(body, drill, id=f"drill_{name}")
    return body


first = build({"dowel": 10})
rim = cq.Workplane(cq.Shape.cast(first.shape)).edges("%CIRCLE").edges(">Z").val()
text = str(first.reference(rim))

second = build({"screw": 10, "dowel": 25})
answer = second.resolve(text)
print(answer.status, f"at x = {cq.Edge(answer.cells[0]).Center().x:g}")

finished = naming.chamfer(second, [text], 1, id="countersink")
print(len(finished.cells(made_by="countersink")), "face made by the countersink")
