"""The functions that a script may need, for what CadQuery has no call of its own."""

HELPERS = {
    "nearest": '''
def nearest(shapes, *points):
    """Of the shapes on a workplane's stack, the one that is nearest to each point."""
    return [min(shapes.vals(), key=cq.Vertex.makeVertex(*point).distance) for point in points]
''',
    "near": '''
def near(first, *more):
    """Selects the corner at each point."""
    return sum(map(cq.NearestToPointSelector, more), cq.NearestToPointSelector(first))
''',
    "creases": '''
def creases(part, x=None, y=None, z=None, radius=None, along=None, concave=None, length=None):
    """The sharp edges that meet every condition."""
    solid = part.findSolid()
    for edge in solid.Edges():
        points, kind = edge.positions([0, 0.25, 0.5, 0.75, 1]), edge.geomType()
        gaps = [b - a for point in points for a, b in zip((x, y, z), point) if a is not None]
        if radius is not None:
            gaps.append(edge.radius() - radius if kind == "CIRCLE" else 1)
        if length is not None:
            gaps.append(edge.Length() - length)
        if along:
            run = (points[-1] - points[0]).toTuple()
            gaps += [b for a, b in zip("XYZ", run) if a != along] if kind == "LINE" else [1]
        if all(abs(gap) < 1e-4 for gap in gaps):
            normals = [face.normalAt(points[2]) for face in edge.ancestors(solid, "Face")]
            if normals[0].cross(normals[-1]).Length > 0.02:
                beside = points[2] + (normals[0] - normals[-1]).normalized() * 1e-3
                if concave is None or solid.isInside(beside) == concave:
                    yield edge
''',
    "tapered": '''
def tapered(prism, angle):
    """Lean the walls of an extrusion inward, with sharp corners, where `extrude` would round some."""
    solid, plane = prism.solids().val(), prism.plane
    walls = [face for face in solid.Faces() if abs(face.normalAt().dot(plane.zDir)) < 0.5]
    ends = [face for face in solid.Faces() if face not in walls]
    base = min(ends, key=lambda face: abs((face.Center() - plane.origin).dot(plane.zDir)))
    return prism.newObject([cq.occ_impl.shapes.draft(solid, base, cq.Compound.makeCompound(walls), -angle)])
''',
    "bent": '''
def bent(points, radii):
    """Straight runs from point to point, with each corner bent to its radius."""
    here, *corners = map(cq.Vector, points)
    edges = []
    for corner, after, radius in zip(corners, corners[1:], radii):
        a, b = (corner - here).normalized(), (after - corner).normalized()
        setback = radius * (b - a).Length / (b + a).Length
        start, end = corner - a * setback, corner + b * setback
        edges += [cq.Edge.makeLine(here, start)] if (start - here).Length > 1e-7 else []
        edges.append(cq.Edge.makeTangentArc(start, a, end))
        here = end
    edges += [cq.Edge.makeLine(here, after)] if (after - here).Length > 1e-7 else []
    return cq.Wire.assembleEdges(edges)
''',
    "fillet_run": '''
def fillet_run(stations, depth, margin, radius, largest_radius=0):
    """Between a ball and the two faces that it rolls on, and `depth` radii into those.

    A station is a point, the faces' normals, a point behind their edge, and how far the radius has grown.
    """
    sections = []
    for n, (point, normals, root, *growth) in enumerate(stations):
        r, root = radius + sum(growth) * (largest_radius - radius), cq.Vector(root)
        a, b, *third = (cq.Vector(normal).normalized() for normal in normals)
        mitre, along = (a + b) / (1 + a.dot(b)), a.cross(b).normalized()
        slide = sum((1 - mitre.dot(c)) / along.dot(c) for c in third)
        centre = cq.Vector(point) + (mitre + along * slide) * r
        arc = [centre - way * (r + margin) for way in (a, mitre.normalized(), b)]
        if n in (0, len(stations) - 1):  # an end has to be flat
            root += along * along.dot(centre - root)
        back = [centre - b * (1 + depth) * r, root, centre - a * (1 + depth) * r]
        sides = map(cq.Edge.makeLine, [arc[2], *back], [*back, arc[0]])
        sections.append(cq.Wire.assembleEdges([cq.Edge.makeThreePointArc(*arc), *sides]))
    return cq.Solid.makeLoft(sections)
''',
    "stopped": '''
def stopped(solid, point, normal):
    """What is on that side of a plane to which its normal points."""
    reach = 2 * solid.BoundingBox().DiagonalLength
    return solid.intersect(cq.Solid.makeCylinder(reach, reach, point, normal))
''',
    "helix": '''
def helix(pitch, height, radius, lefthand=False):
    """In pieces of under a turn, which the kernel sweeps and joins reliably."""
    count = int(height / pitch) + 1
    rise, turn = height / count, (-360 if lefthand else 360) * height / count / pitch
    piece = cq.Wire.makeHelix(pitch, rise, radius, lefthand=lefthand).Edges()[0]
    return cq.Wire.assembleEdges([piece.moved(z=i * rise, rz=i * turn) for i in range(count)])
''',
    "arc_helix": '''
def arc_helix(pitch, height, radius, arc, lefthand=False):
    """A helix as the part's modeller wrote it: in flat arcs of up to `arc` degrees."""
    from math import ceil, hypot, radians, sin

    count, hand = ceil(360 * height / pitch / arc - 0.01), -1 if lefthand else 1
    rise, half = height / count, 180 * height / count / pitch
    climb = rise / 2 / sin(radians(half))
    plane = (0, 0, rise / 2), (0, -climb, hand * radius), (1, 0, 0)
    piece = cq.Edge.makeEllipse(radius, hypot(radius, climb), *plane, -half, half)
    pieces = [piece.moved(z=i * rise, rz=(2 * i + 1) * half * hand) for i in range(count)]
    return cq.Wire.assembleEdges(pieces)
''',
    "bspline": '''
def bspline(degree, poles, knots, weights=None):
    """An edge from its control points."""
    from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge
    from OCP.Geom import Geom_BSplineCurve
    from OCP.TColgp import TColgp_Array1OfPnt
    from OCP.TColStd import TColStd_Array1OfInteger, TColStd_Array1OfReal

    def array(kind, items):
        filled = kind(1, len(items))
        for index, item in enumerate(items, 1):
            filled.SetValue(index, item)
        return filled

    breaks = sorted(set(knots))
    curve = Geom_BSplineCurve(
        array(TColgp_Array1OfPnt, [cq.Vector(pole).toPnt() for pole in poles]),
        array(TColStd_Array1OfReal, weights or [1] * len(poles)),
        array(TColStd_Array1OfReal, breaks),
        array(TColStd_Array1OfInteger, [knots.count(knot) for knot in breaks]),
        degree,
    )
    return cq.Edge(BRepBuilderAPI_MakeEdge(curve).Edge())
''',
}
