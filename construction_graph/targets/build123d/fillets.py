"""A swept fillet, in build123d."""

from __future__ import annotations

from ... import model
from ...model.expressions import literal
from ..layout import Brackets, Code, call
from .places import numbers_code

HELPERS = {
    "fillet_sections": '''
def fillet_sections(stations, depth, margin, radius, largest_radius=0):
    """Between a ball and the two faces that it rolls on, and `depth` radii into those.

    The margin makes the ball cross the faces, since booleans fail on faces that only touch.
    A station is a point, the faces' normals, a point behind their edge, and how far the radius has grown.
    """
    for n, (point, normals, root, *growth) in enumerate(stations):
        r = radius + sum(growth) * (largest_radius - radius)
        a, b, *third = (Vector(normal).normalized() for normal in normals)
        mitre, along = (a + b) / (1 + a.dot(b)), a.cross(b)
        centre = Vector(point) + r * (mitre + along * sum((1 - mitre.dot(c)) / along.dot(c) for c in third))
        arc = [centre - (r + margin) * way for way in (a, mitre.normalized(), b)]
        if n in (0, len(stations) - 1):  # an end has to be flat
            root = Vector(root).project_to_plane(Plane(centre, z_dir=along))
        back = [centre - (1 + depth) * r * b, root, centre - (1 + depth) * r * a]
        yield Wire([Edge.make_three_point_arc(*arc), *map(Edge.make_line, [arc[2], *back], [*back, arc[0]])])
''',
    "fillet_corner": '''
def fillet_corner(point, normals, depth, margin, radius):
    """Between a ball and the three faces of a corner, and `depth` radii into those."""
    a, b, c = (Vector(normal).normalized() for normal in normals)
    mitre = (a.cross(b) + b.cross(c) + c.cross(a)) / a.dot(b.cross(c))
    centre, width = Vector(point) + radius * mitre, 2 * (2 + depth) * radius * mitre.length
    block = Pos(centre) * Box(width, width, width)
    for a, b, c in (a, b, c), (b, c, a), (c, a, b):
        block = split(block, Plane(centre - (1 + depth) * radius * a, z_dir=a))
        block = split(block, Plane(centre, z_dir=-b.cross(c) * b.cross(c).dot(a)))
    return block - Pos(centre) * Sphere(radius + margin)
''',
}


def stations_code(fillet: model.SweptFillet, run: model.Run) -> Code:
    varies = fillet.largest_radius is not None
    rows = ([*_place(own), numbers_code(own.root), *[literal(own.growth)] * varies] for own in run.stations)
    return Brackets("[", tuple(f"({', '.join(row)})" for row in rows), "]")


def sizes_code(fillet: model.SweptFillet) -> list[str]:
    radii = (str(own) for own in (fillet.radius, fillet.largest_radius) if own is not None)
    return [literal(fillet.depth), literal(fillet.margin), *radii]


def run_code(fillet: model.SweptFillet, run: model.Run, stations: str) -> Code:
    code = Brackets("Solid.make_loft([", (call("*fillet_sections", stations, *sizes_code(fillet)),), "])")
    for stop in run.stops:
        code = call("split", code, f"Plane({numbers_code(stop.point)}, z_dir={numbers_code(stop.normal)})")
    return code


def corner_code(fillet: model.SweptFillet, station: model.Station) -> Code:
    radius = fillet.radius + ((fillet.largest_radius or fillet.radius) - fillet.radius) * station.growth
    return call("fillet_corner", *_place(station), literal(fillet.depth), literal(fillet.margin), str(radius))


def _place(station: model.Station) -> list[str]:
    return [numbers_code(station.point), f"[{', '.join(map(numbers_code, station.normals))}]"]
