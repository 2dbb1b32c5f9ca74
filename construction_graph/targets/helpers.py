"""What a script needs beyond build123d: its own small functions, and ways round the kernel."""

from __future__ import annotations

from ..model.storage import stored_as

_EDGES_NEAR = '''
def edges_near(part, *points):
    """The edge that is nearest to each point."""
    edges = part.edges()
    return [edges.sort_by_distance(point)[0] for point in points]
'''
_DIVIDED = '''
def divided(sketch):
    """With its free curves in pieces: the kernel gets the volume under a long one wrong."""

    def pieces(edge):
        curve, kind, stops = edge.geom_adaptor(), edge.geom_type.name, []
        if kind == "BSPLINE":
            knots = [curve.BSpline().Knot(i) for i in range(3, curve.NbKnots(), 2)]
            knots = [knot for knot in knots if curve.FirstParameter() < knot < curve.LastParameter()]
            stops = [edge.param_at_point(curve.Value(knot).Coord()) for knot in knots]
        if kind == "ELLIPSE" or curve.IsRational():
            stops += [i / 12 for i in range(12)]
        stops = sorted({0, 1, *(round(stop, 3) for stop in stops)})
        return [edge.trim(start, end) for start, end in zip(stops, stops[1:])]

    def loop(wire):
        return Wire([piece for edge in wire.edges() for piece in pieces(edge)])

    faces = [Face(loop(face.outer_wire()), map(loop, face.inner_wires())) for face in sketch.faces()]
    return Sketch([face if face.normal_at().Z > 0 else -face for face in faces])
'''


@stored_as("Remedies")
class Remedies:
    """The ways in which a script works round the kernel, each used only where a trial needed it."""

    plain_fuse: bool = False  # build123d's `+` has a fuzzy value, which spoils some tangent joins
    short_curves: bool = False  # the kernel measures an extruded spline or ellipse well only in pieces
    unmerged: tuple[str, ...] = ()  # the operations after which merging faces would spoil the solid


def helpers_for(body: str) -> str:
    """The functions that a script's statements call."""
    used = [text for name, text in (("edges_near", _EDGES_NEAR), ("divided", _DIVIDED)) if f"{name}(" in body]
    return "\n".join(used) + "\n\n" * bool(used)
