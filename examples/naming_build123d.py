"""Keep a reference to a face of a build123d model while its sketch is redrawn."""

from build123d import Axis, Circle, Face, Pos, Rectangle, Sketch

import naming


def build(sketch: Sketch) -> naming.Body:
    grip = sketch.edges().sort_by(Axis.X)[-1]
    return naming.extrude(naming.track(sketch, "outline", labels={"grip": grip}), (0, 0, 8), id="pad")


first = build(Rectangle(40, 20))
(side,) = first.cells(label="grip")
text = str(first.reference(side))
print(text)

second = build(Rectangle(70, 30) - Pos(10, 0) * Circle(5))
answer = second.resolve(text)
print(answer.status, f"at x = {Face(answer.cells[0]).center().X:g}")
