"""The edges of a blend, in build123d."""

from __future__ import annotations

from collections.abc import Sequence

from ... import model
from ...model.expressions import Expression
from ..layout import Chain, Code, call
from .places import point_code

# Each stands in the scripts that call it.
HELPERS = {
    "near": """
# Of some edges or vertices, the nearest to each point.
def near(cells, *points):
    return [cells.sort_by_distance(point)[0] for point in points]
""",
    "at": """
# For the edges that keep one coordinate all along.
def at(axis, level):
    return lambda edge: all(abs(getattr(edge @ (n / 3), axis) - level) < 1e-5 for n in range(4))
""",
    "of_radius": """
# For the circles and arcs of one radius.
def of_radius(radius):
    return lambda edge: edge.geom_type == GeomType.CIRCLE and abs(edge.radius - radius) < 1e-5
""",
    "of_length": """
def of_length(length):
    return lambda edge: abs(edge.length - length) < 1e-5
""",
}
_SELECTORS = {
    "all": "part.edges()",
    "along": "part.edges().filter_by(Axis.{})",
    "lowest": "part.edges().group_by(Axis.{})[0]",
    "highest": "part.edges().group_by(Axis.{})[-1]",
}


def edges_code(blend: model.Blend) -> Code:
    if blend.selector:
        return _SELECTORS[blend.selector.rule].format(blend.selector.axis)
    if blend.rules:
        links = tuple(("+" * bool(index), _picked(rule)) for index, rule in enumerate(blend.rules))
        return Chain(links) if len(links) > 1 else links[0][1]
    return nearest("part.edges()", [edge.point for edge in blend.edges])


def nearest(cells: str, points: Sequence[Sequence[Expression]]) -> Code:
    if len(points) == 1:
        return f"{cells}.sort_by_distance({point_code(points[0])})[0]"
    return call("near", cells, *map(point_code, points), fill=True)


def _picked(rule: model.EdgeRule) -> str:
    levels = zip("XYZ", (rule.x, rule.y, rule.z))
    filters = [f"Axis.{rule.along}"] * bool(rule.along) + [f"of_radius({rule.radius})"] * bool(rule.radius)
    filters += [f'at("{axis}", {level})' for axis, level in levels if level is not None]
    filters += [f"of_length({rule.length})"] * bool(rule.length)
    filters += [f"lambda edge: {'not ' * (not rule.concave)}edge.is_interior"] * (rule.concave is not None)
    return "part.edges()" + "".join(f".filter_by({own})" for own in filters)
