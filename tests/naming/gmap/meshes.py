"""Meshes as plain lists, and textbook refinements of them that share no code with the product."""

import math
from collections import defaultdict
from itertools import product

import numpy as np
from scipy.spatial import ConvexHull, Delaunay, cKDTree

from naming import gmap

BOX = np.array(
    [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)], float
)
CUBE = BOX, [[0, 3, 2, 1], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]]
TETRAHEDRON = (
    np.array([(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)], float),
    [[0, 1, 2], [0, 3, 1], [0, 2, 3], [1, 3, 2]],
)
PYRAMID = np.array([*BOX[:4], (0.5, 0.5, 1)]), [[0, 3, 2, 1], [0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]]


def polygon(sides):
    angles = np.arange(sides) * math.tau / sides
    return np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]), [list(range(sides))]


def blob(count, seed):
    """Triangles of every shape on a bumpy sphere."""
    dice = np.random.default_rng(seed)
    points = dice.normal(size=(count, 3))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    faces = [
        f if np.linalg.det(points[f] - points.mean(0)) > 0 else f[::-1]
        for f in ConvexHull(points).simplices.tolist()
    ]
    return points * dice.uniform(0.9, 1.1, (count, 1)), faces


def terrain(count, seed):
    """Triangles with a border."""
    points = np.random.default_rng(seed).random((count, 3)) * (1, 1, 0.2)
    return points, Delaunay(points[:, :2]).simplices.tolist()


def torus(around, across, seed=0, triangles=1.0, noise=0.08):
    """Genus one, with this share of its quadrilaterals cut along a random diagonal."""
    dice = np.random.default_rng(seed)
    u, v = (np.array(list(product(range(around), range(across)))) * math.tau / (around, across)).T
    points = np.column_stack([(3 + np.cos(v)) * np.cos(u), (3 + np.cos(v)) * np.sin(u), np.sin(v)])
    faces = []
    for i, j in product(range(around), range(across)):
        quad = [(i + a) % around * across + (j + b) % across for a, b in ((0, 0), (1, 0), (1, 1), (0, 1))]
        a, b, c, d = np.roll(quad, dice.integers(2)).tolist()
        faces += [[a, b, c], [a, c, d]] if dice.random() < triangles else [quad]
    return points + dice.normal(0, noise, points.shape), faces


def grid(columns, rows):
    points = np.array([(x, y, 0) for y in range(rows + 1) for x in range(columns + 1)], float)
    starts = [y * (columns + 1) + x for y in range(rows) for x in range(columns)]
    return points, [[k, k + 1, k + columns + 2, k + columns + 1] for k in starts]


def polycube(cubes):
    points, cells = np.unique((np.array(cubes)[:, None] + BOX).reshape(-1, 3), axis=0, return_inverse=True)
    return gmap.from_volumes(points, [("hexahedron", cells.reshape(-1, 8))])


def together(first, second, shift):
    faces = first[1] + [[v + len(first[0]) for v in face] for face in second[1]]
    return np.vstack([first[0], second[0] + shift]), faces


def shuffled(mesh, seed):
    """The same mesh as another program would number it."""
    dice, (points, faces) = np.random.default_rng(seed), mesh
    order = dice.permutation(len(points))
    numbers = np.argsort(order)
    return points[order], [
        np.roll(numbers[faces[k]], dice.integers(9)).tolist() for k in dice.permutation(len(faces))
    ]


def dart_on(surface, start, end):
    darts = surface.darts
    here, there = surface.positions[darts], surface.positions[surface.alpha[0][darts]]
    return int(darts[np.isclose(here, start).all(1) & np.isclose(there, end).all(1)][0])


def assert_same(surface, mesh, tolerance=1e-9):
    """The same points and the same faces, wound the same way, in any order."""
    surface.check()
    own = gmap.to_polygons(surface)
    distances, numbers = cKDTree(mesh[0]).query(own.points)
    assert len(own.points) == len(mesh[0]) and distances.max() < tolerance

    def canonical(faces):
        return sorted(tuple(np.roll(face, -np.argmin(face)).tolist()) for face in faces)

    assert canonical(numbers[face] for face in own.faces) == canonical(mesh[1])


def sides(face):
    return list(zip(face, [*face[1:], face[0]]))


class _Refinement:
    """Who neighbours whom, and new points by a key."""

    def __init__(self, mesh):
        self.points, self.faces = mesh
        self.left = {side: k for k, face in enumerate(self.faces) for side in sides(face)}
        self.ring, self.rim = defaultdict(set), defaultdict(list)
        for a, b in self.left:
            for v, w in ((a, b), (b, a)):
                self.ring[v].add(w)
                self.rim[v] += [w] * ((b, a) not in self.left)
        self.centres = [self.points[face].mean(0) for face in self.faces]

    def apex(self, a, b):
        return next(v for v in self.faces[self.left[a, b]] if v not in (a, b))

    def mean(self, vertices):
        return self.points[list(vertices)].mean(0)

    def build(self, faces, vertex=None, edge=None):
        """A key is a vertex number, a set of two for an edge, or a tuple of one for a face."""

        def point(key):
            if isinstance(key, tuple):
                return self.centres[key[0]]
            if isinstance(key, frozenset):
                return edge(*key) if edge else self.mean(key)
            return vertex(key) if vertex else self.points[key]

        numbers = {}
        faces = [[numbers.setdefault(key, len(numbers)) for key in face] for face in faces]
        return np.array([point(key) for key in numbers]), faces

    def smoothed(self, faces, vertex, edge):
        """With the border as a cubic B-spline."""
        return self.build(
            faces,
            lambda v: 0.75 * self.points[v] + 0.25 * self.mean(self.rim[v]) if self.rim[v] else vertex(v),
            lambda a, b: self.mean((a, b)) if b in self.rim[a] else edge(a, b),
        )

    def corners(self):
        for k, face in enumerate(self.faces):
            for place, v in enumerate(face):
                yield k, frozenset((face[place - 1], v)), v, frozenset((v, face[(place + 1) % len(face)]))

    def four_way(self):
        middles = [[frozenset(side) for side in sides(face)] for face in self.faces]
        return [[back, v, ahead] for _, back, v, ahead in self.corners()] + middles

    def quads(self):
        return [[back, v, ahead, (k,)] for k, back, v, ahead in self.corners()]


def midpoint(mesh):
    return (m := _Refinement(mesh)).build(m.four_way())


def centroid(mesh):
    return (m := _Refinement(mesh)).build([[a, b, (k,)] for (a, b), k in m.left.items()])


def quad(mesh):
    return (m := _Refinement(mesh)).build(m.quads())


def powell_sabin(mesh):
    m = _Refinement(mesh)
    return m.build(
        [face for k, back, v, ahead in m.corners() for face in ([back, v, (k,)], [v, ahead, (k,)])]
    )


def loop(mesh):
    m = _Refinement(mesh)

    def vertex(v):
        pull = 5 / 8 - (3 / 8 + math.cos(math.tau / len(m.ring[v])) / 4) ** 2
        return (1 - pull) * m.points[v] + pull * m.mean(m.ring[v])

    return m.smoothed(
        m.four_way(), vertex, lambda a, b: 0.75 * m.mean((a, b)) + 0.25 * m.mean((m.apex(a, b), m.apex(b, a)))
    )


def butterfly(mesh):
    m = _Refinement(mesh)

    def edge(a, b):
        c, d = m.apex(a, b), m.apex(b, a)
        wings = m.apex(c, b), m.apex(a, c), m.apex(d, a), m.apex(b, d)
        return m.mean((a, b)) + m.mean((c, d)) / 4 - m.mean(wings) / 4

    return m.build(m.four_way(), edge=edge)


def catmull_clark(mesh):
    m = _Refinement(mesh)

    def vertex(v):
        faces, n = np.mean([m.centres[m.left[v, w]] for w in m.ring[v]], axis=0), len(m.ring[v])
        return (faces + m.points[v] + m.mean(m.ring[v]) + (n - 3) * m.points[v]) / n

    def edge(a, b):
        return (m.points[a] + m.points[b] + m.centres[m.left[a, b]] + m.centres[m.left[b, a]]) / 4

    return m.smoothed(m.quads(), vertex, edge)


def sqrt3(mesh):
    m = _Refinement(mesh)

    def vertex(v):
        pull = (4 - 2 * math.cos(math.tau / len(m.ring[v]))) / 9
        return (1 - pull) * m.points[v] + pull * m.mean(m.ring[v])

    return m.build([[a, (m.left[b, a],), (k,)] for (a, b), k in m.left.items()], vertex)


def doo_sabin(mesh):
    m = _Refinement(mesh)
    corners = {(k, v): (back, ahead) for k, back, v, ahead in m.corners()}
    number = {corner: place for place, corner in enumerate(corners)}
    points = [(m.points[v] + m.mean(a) + m.mean(b) + m.centres[k]) / 4 for (k, v), (a, b) in corners.items()]
    faces = [[(k, v) for v in face] for k, face in enumerate(m.faces)]
    faces += [[(k, b), (k, a), (m.left[b, a], a), (m.left[b, a], b)] for (a, b), k in m.left.items() if a < b]
    for v, ring in m.ring.items():
        faces.append([(m.left[v, min(ring)], v)])
        while len(faces[-1]) < len(ring):
            (w,) = corners[faces[-1][-1]][0] - {v}
            faces[-1].append((m.left[v, w], v))
    return np.array(points), [[number[corner] for corner in face] for face in faces]


def obj_text(mesh, digits=17):
    lines = [f"v {x:.{digits}f} {y:.{digits}f} {z:.{digits}f}" for x, y, z in mesh[0]]
    return "\n".join(lines + ["f " + " ".join(str(v + 1) for v in face) for face in mesh[1]]) + "\n"
