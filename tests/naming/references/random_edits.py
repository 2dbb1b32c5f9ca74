"""Edit random models, and judge what becomes of every reference by geometry alone.

    PYTHONPATH=tests python -m tests.naming.references.random_edits FIRST_SEED MODELS

Each face of a model lies on a face of one feature's own solid, and each edge or vertex between such faces.
A feature's faces are followed through an edit in small steps, or by what they overlap. Where that leaves
several pieces, the right one is the one in the same place, or else clearly the nearest.
"""

import random
import sys
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import pairwise, product

import numpy as np
from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.gp import gp_Pnt, gp_Pnt2d, gp_Trsf
from OCP.IntTools import IntTools_FClass2d
from OCP.ShapeAnalysis import ShapeAnalysis_Surface
from OCP.TopAbs import TopAbs_IN
from scipy.optimize import linear_sum_assignment

import naming
from naming.boards.cells import ShapeCells
from naming.boards.measures import measure
from occbridge.kernel.shapes import cells

from ..kit import centre, turn
from .random_models import EDITS, build, edited, moved, occurrences, placement, random_model, solid

VERDICTS = ("right", "refused", "undecided", "wrong")
ON = 1e-4
CLEARLY = 0.25  # of the distance to the next piece


class Face:
    def __init__(self, shape):
        self.shape, self.box = shape, Bnd_Box()
        BRepBndLib.Add_s(shape, self.box)
        self.box.Enlarge(ON)
        self.surface, self.outline = (
            ShapeAnalysis_Surface(BRep_Tool.Surface_s(shape)),
            IntTools_FClass2d(shape, 1e-7),
        )

    def points(self):
        own = BRepAdaptor_Surface(self.shape)
        for count in (4, 25, 120):
            us, vs = (
                low + (high - low) * (np.arange(count) + 0.43) / count
                for low, high in (
                    (own.FirstUParameter(), own.LastUParameter()),
                    (own.FirstVParameter(), own.LastVParameter()),
                )
            )
            if inside := [uv for uv in product(us, vs) if self.outline.Perform(gp_Pnt2d(*uv)) == TopAbs_IN]:
                return [own.Value(*uv) for uv in inside[:16]]
        return []

    def holds(self, points):
        return sum(
            not self.box.IsOut(point)
            and (uv := self.surface.ValueOfUV(point, 1e-7)) is not None
            and self.surface.Gap() < ON
            and self.outline.Perform(uv) == TopAbs_IN
            for point in points
        )


def alone(feature):
    return cells(solid(feature, gp_Trsf()).shape, 2)


def followed(old, new, own_faces):
    """For each face of a feature, those that it becomes. None where geometry does not say."""
    before, after = own_faces[old], own_faces[new]
    if old.extra != new.extra:
        before, after = ([(face, face.points()) for face in map(Face, faces)] for faces in (before, after))
        overlaps = np.array([[b.holds(own) + a.holds(other) for b, other in after] for a, own in before])
        if old.kind == "sweep":  # a mitre gives a corner of a side to the next leg
            overlaps *= (overlaps == overlaps.max(1, keepdims=True)) & (overlaps == overlaps.max(0))
        if old.finish == "shell":  # every rim is a piece of the one face that was opened
            olds, news = (
                [abs(centre(f.shape)[2] - old.size[2]) < ON for f, _ in own] for own in (before, after)
            )
            overlaps[np.ix_(olds, news)] = 1
        return [set(np.flatnonzero(row).tolist()) or None for row in overlaps]
    shares = () if old.size == new.size else (0.25, 0.5, 0.75)
    way = [
        alone(replace(old, size=tuple(np.add(old.size, t * np.subtract(new.size, old.size))))) for t in shares
    ]
    places = [np.array([measure(face, 2) for face in faces]) for faces in (before, *way, after)]
    order = np.arange(len(before))
    for one, other in pairwise(places):
        if len(one) != len(other):
            return [None] * len(before)
        order = linear_sum_assignment(((one[:, None] - other) ** 2).sum(2))[1][order]
    return [{k} for k in order.tolist()]


class Build:
    """A model's body, with the feature, occurrence and face that each of its faces lies on."""

    def __init__(self, model, own_faces):
        self.body = build(model)
        self.cells = ShapeCells(self.body.shape)
        carriers = {
            (feature.key, occurrence, k): Face(cells(moved(face, trsf * placement(feature, model)), 2)[0])
            for feature in model.features
            for occurrence, trsf in enumerate(occurrences(feature, model))
            for k, face in enumerate(own_faces[feature])
        }
        faces = [(face, face.points()) for face in map(Face, self.body.cells())]
        self.origins = [
            {key for key, other in carriers.items() if other.holds(points)} for _, points in faces
        ]
        for key, carrier in carriers.items() if any(feature.simplify for feature in model.features) else ():
            points = carrier.points()  # a merged face may owe only a small part to it
            for origins, (face, _) in zip(self.origins, faces):
                origins.update([key] * (face.holds(points) > 0))
        self.places = [np.array([measure(cell, d) for cell in self.body.cells(d)]) for d in range(3)]
        self.sides = [[self._sides(d, n) for n in range(self.cells.count(d))] for d in range(3)]

    def _sides(self, dimension, number):
        faces = self.cells.above(dimension, number, 2) if dimension < 2 else [number]
        return list({frozenset(self.origins[face]) for face in faces})

    def between(self, dimension, sides):
        def fits(own):
            enough = min(len(own), 3) == min(len(sides), 3)
            return (
                enough
                and all(any(side & other for other in own) for side in sides)
                and all(
                    any(side & other for side in sides)
                    for other in own[: len(own) * (len(own) <= len(sides))]
                )
            )

        return {number for number, own in enumerate(self.sides[dimension]) if fits(own)}


def verdict(old, new, dimension, number, becomes, motion, answer):
    if answer.status == "ambiguous":
        return "refused"
    given = {new.cells.number(dimension, cell) for cell in answer.cells}
    sides = old.sides[dimension][number]
    images = [[becomes(origin) for origin in side] for side in sides]
    known = all(sides) and not any(None in side for side in images)
    possible = new.between(dimension, [set().union(*side) for side in images]) if known else set()
    pieces = old.between(dimension, sides)
    *centre, size = old.places[dimension][number]
    place = [*gp_Pnt(*centre).Transformed(motion).Coord(), size]
    gaps = np.linalg.norm(new.places[dimension] - place, axis=1)
    if len(given) == 1 and gaps[min(given)] < ON and (not possible or given <= possible):
        return "right"
    if dimension == 2 and answer.status == "merged" and not possible:  # a thin strip of a merged face
        points = Face(old.cells.cell(2, number)).points()
        if points and Face(*answer.cells).holds(points) == len(points):
            return "right"
    if not known or not all(side for cell in given for side in new.sides[dimension][cell]):
        return "undecided"
    if given == possible and (len(pieces) == 1 or not possible):
        return "right"
    nearest = sorted(possible, key=gaps.__getitem__)
    if nearest and gaps[nearest[0]] < ON:
        return "right" if nearest[0] in given and len(pieces) == 1 else "wrong"
    around = [*sides, *(side for cell in given | possible for side in new.sides[dimension][cell])]
    if any(len(side) > 1 for side in around):  # a few points do not show all that a merged face lies on
        return "undecided"
    if len(pieces) == 1 or given - possible:
        return "wrong"
    rivals = old.places[dimension][sorted(pieces - {number})][:, None] - new.places[dimension][nearest]
    if nearest and 0 in np.linalg.norm(rivals, axis=2).argmin(1):  # they have moved by about their pitch
        return "undecided"
    if len(possible) == len(pieces) and gaps[nearest[0]] < CLEARLY * min(gaps[nearest[1]], size or np.inf):
        return "right" if given == {nearest[0]} else "wrong"
    return "undecided"


def judged(seed):
    """The edit, and for each cell its verdict, its reference and the answer. Nothing if the kernel fails."""
    dice = random.Random(seed)
    how = EDITS[seed % len(EDITS)]
    before, after, key = edited(dice, random_model(dice), how)
    try:
        own_faces = {feature: alone(feature) for feature in dict.fromkeys(before.features + after.features)}
        old, new = Build(before, own_faces), Build(after, own_faces)
        changed = [feature for model in (before, after) for feature in model.features if feature.key == key]
        images = followed(*changed, own_faces) if len(set(changed)) == 2 else None
    except naming.OperationError:
        return how, []
    if not all(one.cells.count(3) and BRepCheck_Analyzer(one.body.shape).IsValid() for one in (old, new)):
        return how, []

    def becomes(origin):
        if origin[0] != key or images is None:
            return {origin}
        return images[origin[2]] and {(*origin[:2], k) for k in images[origin[2]]}

    results = []
    for dimension in range(3):
        for number, cell in enumerate(old.body.cells(dimension)):
            reference = old.body.reference(cell)
            answer = new.body.resolve(str(reference))
            said = verdict(old, new, dimension, number, becomes, turn(after.angle), answer)
            results.append((said, reference, answer))
    return how, results


def main(first, count):
    tallies, models = defaultdict(Counter), 0
    for seed in range(first, first + count):
        how, results = judged(seed)
        models += bool(results)
        for row in (how, "all"):
            tallies[row].update(said for said, *_ in results)
        if wrong := [result for result in results if result[0] == "wrong"]:
            _, reference, answer = wrong[-1]
            print(
                f"seed {seed}, {how}: {len(wrong)} wrong, as {reference!r}: {answer.reason}",
                flush=True,
            )
    print(f"{models} of {count} models built")
    print(" " * 20 + "".join(f"{said:>10}" for said in VERDICTS))
    for how in (*EDITS, "all"):
        print(f"{how:<20}" + "".join(f"{tallies[how][said]:>10}" for said in VERDICTS))
    return int(tallies["all"]["wrong"] > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
