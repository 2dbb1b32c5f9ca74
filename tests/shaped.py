"""Shaped parts with known answers."""

import math
from itertools import pairwise

import numpy as np
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_MakeEdge,
    BRepBuilderAPI_MakeFace,
    BRepBuilderAPI_MakePolygon,
    BRepBuilderAPI_MakeWire,
)
from OCP.BRepLib import BRepLib
from OCP.GC import GC_MakeArcOfCircle
from OCP.Geom import Geom_CylindricalSurface
from OCP.Geom2d import Geom2d_Line
from OCP.gp import gp_Ax2, gp_Ax3, gp_Circ, gp_Dir, gp_Dir2d, gp_Elips, gp_Pnt, gp_Pnt2d
from parts import box, cut, fuse, moved, rod

import naming
from construction_graph.targets.faces import spline_edge
from occbridge import Part
from occbridge.kernel.motions import rotation, translation
from occbridge.kernel.shapes import cells


def wire(*edges):
    builder = BRepBuilderAPI_MakeWire()
    for edge in edges:
        builder.Add(edge)
    return builder.Wire()


def run(*points):
    """A line through two points, or an arc through three."""
    points = [gp_Pnt(*point) for point in points]
    return BRepBuilderAPI_MakeEdge(
        *[GC_MakeArcOfCircle(*points).Value()] if len(points) == 3 else points
    ).Edge()


def disc(centre, normal, radius):
    circle = gp_Circ(gp_Ax2(gp_Pnt(*centre), gp_Dir(*normal)), radius)
    return BRepBuilderAPI_MakeFace(wire(BRepBuilderAPI_MakeEdge(circle).Edge())).Face()


def polygon(corners):
    outline = BRepBuilderAPI_MakePolygon()
    for corner in corners:
        outline.Add(gp_Pnt(*corner))
    outline.Close()
    return BRepBuilderAPI_MakeFace(outline.Wire()).Face()


def helix(radius, pitch, turns, hand=1):
    line, cylinder = (
        Geom2d_Line(gp_Pnt2d(), gp_Dir2d(hand * math.tau, pitch)),
        Geom_CylindricalSurface(gp_Ax3(), radius),
    )
    places = np.linspace(0, turns * math.hypot(math.tau, pitch), math.ceil(turns) + 1).tolist()
    edges = [BRepBuilderAPI_MakeEdge(line, cylinder, *own).Edge() for own in pairwise(places)]
    for edge in edges:
        BRepLib.BuildCurves3d_s(edge, 1e-8, MaxSegment=200)
    return wire(*edges)


def solid(body):
    return cells(body.shape, 3)[0]


def swept(face, path, frenet=False):
    return solid(naming.sweep(naming.track(face, "face"), naming.track(path, "path"), frenet=frenet))


def bent_path(bend=10.0):
    """Up by 40, along x by 50 and along y by 30, from corner to corner."""
    sag = bend * (1 - 0.5**0.5)
    return wire(
        run((0, 0, 0), (0, 0, 40 - bend)),
        run((0, 0, 40 - bend), (sag, 0, 40 - sag), (bend, 0, 40)),
        run((bend, 0, 40), (50 - bend, 0, 40)),
        run((50 - bend, 0, 40), (50 - sag, sag, 40), (50, bend, 40)),
        run((50, bend, 40), (50, 30, 40)),
    )


def bent_pipe(outer=4.0, inner=3.0, bend=10.0):
    return cut(*(swept(disc((0, 0, 0), (0, 0, 1), radius), bent_path(bend)) for radius in (outer, inner)))


def rectangle(x, y):
    return polygon([(-x / 2, -y / 2, 0), (x / 2, -y / 2, 0), (x / 2, y / 2, 0), (-x / 2, y / 2, 0)])


def duct(width=12.0, wall=1.0, bend=10.0):
    return cut(*(swept(rectangle(width - 2 * own, 8 - 2 * own), bent_path(bend)) for own in (0, wall)))


def angle_bar(height=6.0):
    corners = [(0, 0), (8, 0), (8, 2), (2, 2), (2, height), (0, height)]
    return swept(polygon([(x, y, 0) for x, y in corners]), bent_path(12.0))


def arch(section):
    """Along a flat spline."""
    poles = [gp_Pnt(*own) for own in ((0, 0, 0), (0, 0, 30), (30, 0, 50), (70, 0, 30))]
    return swept(section, wire(spline_edge(poles, (0, 0, 0, 0, 1, 1, 1, 1), 3)))


def oval(x=5.0, y=3.0):
    ellipse = gp_Elips(gp_Ax2(), x, y)
    return BRepBuilderAPI_MakeFace(wire(BRepBuilderAPI_MakeEdge(ellipse).Edge())).Face()


def oval_arch(width=10.0):
    return arch(oval(width / 2))


def spring(wire_radius=0.8, radius=6.0, pitch=4.0, turns=2.5, hand=1):
    section = disc((radius, 0, 0), (0, hand * math.tau * radius, pitch), wire_radius)
    return swept(section, helix(radius, pitch, turns, hand), frenet=True)


def flat_spring(pitch=5.0, is_upright=True):
    """Of 3 × 1.5 wire, whose section stands in a plane through the axis or else square to the helix."""
    up = np.array([0, 0, 1]) if is_upright else np.array([0, -pitch, math.tau * 10])
    up = 0.75 * up / np.linalg.norm(up)
    section = polygon(
        [np.array([x, 0, 0]) + way * up for x, way in ((8.5, -1), (11.5, -1), (11.5, 1), (8.5, 1))]
    )
    return swept(section, helix(10, pitch, 1.5), frenet=True)


def threaded(is_inner, hand=1):
    """M6 × 1 through a length of 2.3: a piece of rod, or a square nut."""
    foot, tip = (2.4, 3.0) if is_inner else (3.06, 2.45)
    section = polygon([(foot, 0, -0.42), (tip, 0, -0.08), (tip, 0, 0.08), (foot, 0, 0.42)])
    groove = moved(swept(section, helix(3, 1, 4.3, hand), frenet=True), translation(np.array([0, 0, -1.05])))
    blank = (
        cut(box((-5, -5, 0), (10, 10, 2.3)), rod((0, 0, -1), 2.46, 5)) if is_inner else rod((0, 0, 0), 3, 2.3)
    )
    return cut(blank, moved(groove, rotation(np.zeros(3), np.array([0, 0, 1]), 0.6)))


def bottle_cap():
    """With a round bead of one and a half turns."""
    bead = swept(
        disc((14.3, 0, 4), (0, 1, 0), 1), moved(helix(14, 3, 1.5), translation(np.array([0, 0, 4]))), True
    )
    return fuse(cut(rod((0, 0, 0), 16, 12), rod((0, 0, 2), 14, 12)), bead)


def lofted_through(*faces, ruled):
    return solid(naming.loft([naming.track(face, f"face{n}") for n, face in enumerate(faces)], ruled=ruled))


def hollowed(shape, wall):
    """Open at its top."""
    body = naming.track(shape)
    top = max(cells(body.shape, 2), key=lambda face: Part(face)._measures.centroid[0, 2])
    return solid(naming.shell(body, [top], -wall))


def bent_sheet(thickness=1.5, radius=2.0):
    """A base of 60 × 40, with a flange 25 high on one side and one 15 high on the next."""

    def flange(start, width, height):
        outer = radius + thickness
        ring = cut(*(rod((0, start, outer), own, width, (0, 1, 0)) for own in (outer, radius)))
        bend = cut(ring, box((-9, -99, -1), (9, 198, 20)), box((-9, -99, outer), (20, 198, 20)))
        return fuse(bend, box((radius, start, outer), (thickness, width, height - outer)))

    side = moved(flange(-55, 50, 15), rotation(np.zeros(3), np.array([0, 0, 1]), -math.pi / 2))
    return fuse(box((-60, 0, 0), (60, 40, thickness)), flange(4, 32, 25), side)
