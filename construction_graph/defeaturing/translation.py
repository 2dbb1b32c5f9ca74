"""A solid as it comes back from STEP, whose translator orders the cells anew and mends the seams."""

from __future__ import annotations

import numpy as np
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.TopoDS import TopoDS_Shape
from scipy.spatial import cKDTree

from naming.boards.cells import EDGE, FACE, SOLID, ShapeCells
from occbridge.boundary.part import Part
from occbridge.boundary.proximity import Proximity
from occbridge.files.limits import Limits
from occbridge.files.step import read_step
from occbridge.files.step.export import step_of
from occbridge.kernel.arrays import norm, sum_by
from occbridge.kernel.shapes import cells, compound

from .descent import Descent
from .edits import Edit, Refused

_SAME_PLACE = 1e-4  # of the part's size


def translated(shape: TopoDS_Shape) -> Edit:
    before = Part(shape)
    products = read_step(step_of([before], before.name), Limits(), None).products
    solids = cells(compound(own.shape for own in products), SOLID)
    if len(solids) != 1 or not BRepCheck_Analyzer(solids[0]).IsValid():
        raise Refused("the simplified solid is valid, but would not be so once it is read from STEP")
    after = Part(solids[0])
    same = [_twins(*keys, _SAME_PLACE * before.size) for keys in zip(_keys(before), _keys(after))]
    same.append(np.zeros((1, 2), int))
    links = list(same)
    links[FACE] = np.vstack([same[FACE], _pieces(before, after, same[FACE])])
    return Edit(after.shape, Descent.of_pairs(ShapeCells(shape), ShapeCells(after.shape), links, same))


def _keys(part: Part) -> list[np.ndarray]:
    """For the vertices, the edges and the faces, rows of lengths that tell each from all the others."""
    edges, (area, centroid, _), index = part._edges, part._measures, ShapeCells(part.shape)
    owner, node = edges.nodes_of(np.arange(len(edges.shapes)))
    weights = norm(edges.steps[node])
    lengths = np.bincount(owner, weights)
    middles = sum_by(owner, weights[:, None] * edges.nodes[node], len(lengths)) / lengths[:, None]
    of_edges = np.full((index.count(EDGE), 4), np.nan)  # for those without a length
    of_edges[[index.number(EDGE, edge) for edge in edges.shapes]] = np.column_stack([middles, lengths])
    return [edges.vertices, of_edges, np.column_stack([centroid, np.sqrt(np.abs(area))])]


def _twins(old: np.ndarray, new: np.ndarray, reach: float) -> np.ndarray:
    """The pairs of rows that are each other's nearest."""
    olds, news = (np.flatnonzero(np.isfinite(own).all(1)) for own in (old, new))
    gaps, nearest = cKDTree(new[news]).query(old[olds])
    is_mutual = cKDTree(old[olds]).query(new[news])[1][nearest] == np.arange(len(olds))
    return np.column_stack([olds, news[nearest]])[is_mutual & (gaps < reach)]


def _pieces(before: Part, after: Part, twins: np.ndarray) -> np.ndarray:
    """The faces that the translator has split or altered, each with the one that it lies on."""
    olds = np.setdiff1d(np.arange(len(before.faces)), twins[:, 0]).tolist()
    news = np.setdiff1d(np.arange(len(after.faces)), twins[:, 1]).tolist()
    proximities, inside, pairs = [Proximity(Part(before.faces[old])) for old in olds], Proximity(after), []
    for new in news:
        if olds and len(point := inside.points_inside(new, 1)):
            pairs.append((olds[int(np.argmin([next(own.distances(point)) for own in proximities]))], new))
    return np.array(pairs, int).reshape(-1, 2)
