"""Infer the rules that are too large to write by hand, each from one example: `paper_rules.py FOLDER`.

The built-in rules of the same names were made by this script.
"""

import sys
from itertools import product
from pathlib import Path

import numpy as np
from scipy.spatial import ConvexHull

from naming import gmap, rules

CORNERS = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]


def sponge(holes: int) -> gmap.GMap:
    """The unit cube as a polycube, with `holes` by `holes` square holes through it along each axis."""
    size = 2 * holes + 1
    kept = np.array([cube for cube in product(range(size), repeat=3) if sum(k % 2 for k in cube) < 2])
    points, cells = np.unique((kept[:, None] + CORNERS).reshape(-1, 3), axis=0, return_inverse=True)
    return gmap.from_volumes(points / size, [("hexahedron", cells.reshape(-1, 8))])


def irregular_surface() -> gmap.GMap:
    """Faces of many sizes and vertices of many valences, so that only one set of weights fits."""
    random = np.random.default_rng(1)
    points = random.normal(size=(40, 3))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    surface = gmap.from_polygons(points, ConvexHull(points).simplices)
    for dart in random.permutation(surface.cells(1))[:45]:
        ends = (dart, surface.alpha[0][dart])
        if all(len(surface.orbit(end, 0)) > 6 for end in ends):
            rules.apply("delete-edge", surface, dart)
    return surface


def large_rules() -> list[rules.Rule]:
    surface = irregular_surface()
    examples = {
        "menger": (sponge(0), sponge(1)),
        "menger-222": (sponge(0), sponge(2)),
        "doo-sabin-2": (surface, rules.refine("doo-sabin", surface, 2)),
        "doo-sabin-3": (surface, rules.refine("doo-sabin", surface, 3)),
    }
    return [rules.infer(before, after, name=name).rule for name, (before, after) in examples.items()]


if __name__ == "__main__":
    for rule in large_rules():
        rules.save(rule, Path(sys.argv[1]) / f"{rule.name}.json")
        print(f"{rule.name}: {len(rule.right.nodes)} nodes")
