"""A network of fillets as a solid to add or cut, drawn from the part's own faces. It needs no sharp edge."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from occbridge.boundary.part import Part
from occbridge.boundary.proximity import Proximity
from occbridge.boundary.surfaces import Kind, Surfaces
from occbridge.kernel.arrays import cross, dot, norm, unit
from occbridge.kernel.motions import move
from occbridge.kernel.shapes import compound

from ... import model
from ...design.design import Design
from ...features.blend_faces import Blend
from ...features.blends import Network
from ...features.original import Original
from ...features.outlines import SMOOTH, Outlines
from ...features.rolling import Balls, Groove, Track
from ...model.expressions import ZERO, Expression
from ...primitives.rounding import roundest
from ...targets.fillets import fillet_solids, section_points
from ..comparison import REACH

_MARGIN = 2, 2.6  # tolerances: clear of the loft's error on one side, and of what is complete on the other
_ACROSS = np.array([[0.97, 0.03], [0.5, 0.5], [0.03, 0.97]])  # where an arc is tested
_STATIONS = 2, 5, 7, 9, 13, 17, 25  # of a run: the fewest that hold its face
_OVERRUNS = 0.05, 0.15, 0.4, 1.0  # of the radius: the least that takes the whole section past an end
_FINE = 100  # points by which the length of a sharp edge is measured
_ROOT_DEPTH = 0.4  # of the radius, behind the sharp edge: in a thin wedge that is only just inside
_DEPTHS = 0.15, 0.4, 0.8, 1.5  # of the radius, behind the supports
_PROBES = 13  # points along a run and across it, at which a depth is tried
_KEPT = 32  # operations: one design is built in several orders
_JOINED = 30  # tolerances between the balls at the ends of two runs that meet
_DIRECTION_DECIMALS, _STOP_DECIMALS = 6, 8


class _End(NamedTuple):
    overrun: float = 0.0  # how far a run goes on past its face
    stops: tuple[model.Stop, ...] = ()
    beyond: tuple[model.Stop, ...] = ()  # those of a piece past them


def can_be_swept(network: Network, original: Original) -> bool:
    """Each face has to be a ball's between two analytic faces, or in a corner."""
    surfaces = original.surfaces
    return network.kind == "fillet" and all(
        len(_supports(original, blend)) == 2 and surfaces.analytic[list(blend.supports)].all()
        if blend.supports
        else surfaces.kind[blend.face] == Kind.SPHERE
        for blend in network.blends
    )


def with_swept_fillets(
    design: Design, missed: Sequence[int], strays: np.ndarray, unmade: Sequence[int]
) -> Design | None:
    """With the fillets swept that the kernel refused or made otherwise; None unless nothing else is wrong."""
    original = design.dimensions.original
    faces = {*unmade, *original.boundary.face_of[list(missed)].tolist()}
    wrong = [own for own in design.blends if faces.intersection(own.faces)]
    if not (set(wrong) - set(design.swept) and all(can_be_swept(own, original) for own in wrong)):
        return None
    points, near = move(original.into_frame, strays)[:, None], np.zeros(len(strays), bool)
    for blend in (blend for network in wrong for blend in network.blends):
        room = blend.size + 2 * blend.depth
        near |= (
            (points > original.low[blend.face] - room) & (points < original.high[blend.face] + room)
        ).all((1, 2))
    return replace(design, swept=tuple(dict.fromkeys([*design.swept, *wrong]))) if near.all() else None


@lru_cache(_KEPT)
def swept(network: Network, design: Design) -> model.Boolean | None:
    """The operation, without an id; None where the fillet is no rolling ball's."""
    if not can_be_swept(network, design.dimensions.original):
        return None
    try:
        return _Sweeper(network, design).boolean()
    except (ValueError, IndexError, np.linalg.LinAlgError):  # a ball that does not settle, or leaves no track
        return None


def _supports(original: Original, blend: Blend) -> list[int]:
    return list({original.boundary.super_face[support]: support for support in blend.supports}.values())


class _Sweeper:
    def __init__(self, network: Network, design: Design) -> None:
        self._network, self._dimensions = network, design.dimensions
        self._original, self._values = design.dimensions.original, design.dimensions.values
        self._outlines, self._tolerance = Outlines(self._original.boundary), self._original.tolerance
        self._is_convex = network.blends[0].is_convex
        margin = roundest(*(own * self._tolerance for own in _MARGIN))
        largest, smallest = design.blends[network], design.smallest_radii.get(network)
        self._bare = model.SweptFillet(smallest or largest, smallest and largest, margin, _DEPTHS[0], ())
        self._tracks = {blend: self._track(blend) for blend in network.blends if blend.supports}
        self._grooves = {blend: self._deepest(blend) for blend in self._tracks}
        self._bare = replace(self._bare, depth=max(map(self._depth, self._tracks)))
        self._corners = [self._corner(blend) for blend in network.blends if not blend.supports]

    def boolean(self) -> model.Boolean:
        runs = [run for blend in self._tracks for run in self._runs(blend)]
        corners = tuple(self._stations(own, own.centres)[0] for own in self._corners)
        fillet = replace(self._bare, runs=tuple(runs), corners=corners)
        (x, y, z), origin = zip(*map(self._anchor, range(3)))
        shift = [model.Shift((x, y))] * bool(x or y)
        places: tuple[model.Place, ...] = model.Workplane("XY", z), *shift
        return model.Boolean("", "cut" if self._is_convex else "add", _from(origin, fillet), places)

    def _rim(self, face: int) -> np.ndarray:
        return move(self._original.into_frame, self._outlines.points([face]))

    def _track(self, blend: Blend) -> Track:
        original = self._original
        groove = Groove(original.surfaces[_supports(original, blend)], self._is_convex)
        rim = self._rim(blend.face)
        if blend.other_size:
            beyond = self._outlines.beyond[self._outlines.samples.use[self._outlines.around(blend.face)]]
            sides = (
                groove.touching(rim[beyond == own], n, blend.size) for n, own in enumerate(blend.supports)
            )
            known = Balls(*map(np.concatenate, zip(*sides)))
        else:
            points = np.vstack([rim, original.points[blend.face]])
            known = groove.through(points, np.full(len(points), self._radius(blend)))
        return Track(groove, known.rows(groove.fit(known, self._tolerance)), original.triangles(blend.face))

    def _radius(self, blend: Blend) -> float:
        return blend.size if self._bare.largest_radius else self._bare.radius(self._values)

    def _corner(self, blend: Blend) -> Balls:
        """Its supports are those of the runs that end in it."""
        original, beside = self._original, self._outlines.neighbours[blend.face]
        faces = tuple(face for own in self._tracks if own.face in beside for face in own.supports)
        if len(supports := _supports(original, replace(blend, supports=faces))) != 3:
            raise ValueError("a corner has three supports")
        groove = Groove(original.surfaces[supports], self._is_convex)
        return groove.settled(original.surfaces.origin[[blend.face]], np.array([self._radius(blend)]))

    def _stations(self, balls: Balls, roots: np.ndarray) -> list[model.Station]:
        smallest, largest = self._bare.radius(self._values), self._bare.largest_radius
        growths = (balls.radii - smallest) / (largest(self._values) - smallest if largest else np.inf)
        points = balls.centres - balls.radii[:, None] * np.linalg.pinv(balls.normals).sum(2)
        return [
            model.Station(self._point(point), tuple(map(_direction, normals)), self._point(root), growth)
            for point, normals, root, growth in zip(
                points, balls.normals, roots, (growths.round(_DIRECTION_DECIMALS) + 0.0).tolist()
            )
        ]

    def _point(self, point: np.ndarray) -> model.Direction:
        x, y, z = (point.round(math.ceil(-math.log10(self._tolerance)) + 1) + 0.0).tolist()
        return x, y, z

    def _deepest(self, blend: Blend) -> Groove:
        """Of its own supports and those of the next runs, the pair that meets farthest from the ball.

        The ball may roll on a flat, and still cover the round where that flat ends.
        """
        track, beside = self._tracks[blend], self._outlines.neighbours[blend.face]
        balls = track.at(np.linspace(0, track.length, 5))
        best, farthest = track.groove, norm(track.groove.edge_behind(balls).centres - balls.centres).mean()
        for groove in (own.groove for other, own in self._tracks.items() if other.face in beside):
            edge = groove.edge_behind(balls)
            reach = norm(edge.centres - balls.centres)
            is_behind = dot(balls.middles - edge.centres, balls.normals.sum(1)) > 0
            if (groove.fit(edge, self._tolerance) & is_behind).all() and 1 < reach.mean() / farthest < 2:
                best, farthest = groove, reach.mean()
        return best

    def _roots(self, blend: Blend, places: np.ndarray) -> np.ndarray:
        track, shares = self._tracks[blend], (places - places[0]) / (places[-1] - places[0])
        edge = self._grooves[blend].edge_along(track.at(np.linspace(places[0], places[-1], _FINE)), shares)
        balls = track.at(places)
        along, depths = balls.headings[:, None], _ROOT_DEPTH * balls.radii[:, None]
        back = unit(edge.normals.sum(1))
        # The end sections have to be flat.
        flat = unit(unit(edge.normals - along * dot(edge.normals, along)[..., None]).sum(1))
        first, last = (flat - back)[[0, -1]]
        return np.asarray(edge.centres - depths * (back + first + shares[:, None] * (last - first)))

    def _depth(self, blend: Blend) -> float:
        """The least at which the back of its sections stays behind the supports, which may be curved."""
        track = self._tracks[blend]
        balls, roots = track.at(places := _spread(0, track.length, _PROBES)), self._roots(blend, places)
        for depth in _DEPTHS:
            starts = balls.centres[:, None] - balls.normals * (1 + depth) * balls.radii[:, None, None]
            points = np.linspace(starts, roots[:, None], _PROBES).reshape(-1, 3)
            if track.groove.heights(points).min(1).max() < -self._bare.margin:
                return depth
        return _DEPTHS[0]

    @cached_property
    def _ends(self) -> list[tuple[Balls, np.ndarray]]:
        """The ball at each end of each run, with its root."""
        both = ((blend, np.array([0, track.length])) for blend, track in self._tracks.items())
        return [
            (self._tracks[blend].at(places[[end]]), self._roots(blend, places)[[end]])
            for blend, places in both
            for end in range(2)
        ]

    def _joint(self, ball: Balls) -> model.Station | None:
        """Runs that meet must share a section to the last digit, or leave a crack. A corner has the say."""

        def is_there(other: Balls) -> bool:
            is_near = norm(other.centres - ball.centres)[0] < _JOINED * self._tolerance
            return is_near and norm(ball.normals[0, :, None] - other.normals[0]).min(1).max() < SMOOTH

        ends = [(other, root) for other, root in self._ends if is_there(other)]
        first, *others = [*filter(is_there, self._corners), *(other for other, _ in ends)]
        nearest = norm(ball.normals[0, :, None] - first.normals[0]).argmin(1).tolist()
        order = list(dict.fromkeys([*nearest, *range(first.normals.shape[1])]))
        (station,) = self._stations(first, ends[0][1])
        return replace(station, normals=tuple(station.normals[own] for own in order)) if others else None

    def _runs(self, blend: Blend) -> Iterator[model.Run]:
        """A face that goes all the way round is made in halves."""
        track = self._tracks[blend]
        joints = [self._joint(track.at(np.array([end]))) for end in (0, track.length)]
        ends = [_End() if joint else self._end(blend, way) for joint, way in zip(joints, (-1, 1))]
        pieces = [ends[0].stops + ends[1].stops, *(end.beyond for end in ends if end.beyond)]
        marks = np.linspace(-ends[0].overrun, track.length + ends[1].overrun, 3 if track.is_closed else 2)
        for number, (start, end) in enumerate(pairwise(marks.tolist())):
            for count in _STATIONS:
                places = _spread(start, end, count)
                stations = self._stations(track.at(places), self._roots(blend, places))
                stations[0] = (number == 0 and joints[0]) or stations[0]
                stations[-1] = (number == len(marks) - 2 and joints[1]) or stations[-1]
                if self._holds(model.Run(tuple(stations)), track.at(_spread(start, end, 2 * count)[1:-1])):
                    yield from (model.Run(tuple(stations), stops) for stops in pieces)
                    break
            else:
                raise ValueError("no loft follows the ball")

    def _holds(self, run: model.Run, balls: Balls) -> bool:
        """Whether a loft keeps to the arcs of some balls, near their ends and at their middles."""
        fillet, tolerance = replace(self._bare, runs=(run,)), self._tolerance
        ways = unit(_ACROSS @ balls.normals) * (balls.radii + fillet.margin)[:, None, None]
        try:
            loft = Proximity(Part(compound(fillet_solids(fillet, self._values))))
        except Exception:  # OCP's exceptions share no base class of their own
            return False
        arcs = (balls.centres[:, None] - ways).reshape(-1, 3)
        return all(gap < tolerance for gap in loft.distances(arcs, 2 * tolerance, tolerance))

    def _end(self, blend: Blend, way: int) -> _End:
        """At the start of a run or, with a positive `way`, at its finish."""
        original, outlines, track = self._original, self._outlines, self._tracks[blend]
        both = track.at(np.array([0, track.length])[::way])
        uses = outlines.uses_of([blend.face])
        uses = uses[~np.isin(outlines.beyond[uses], blend.supports) & (np.abs(outlines.turn[uses]) > SMOOTH)]
        middles = move(original.into_frame, original.boundary.edge_middles[0][outlines.edge[uses]])
        uses = uses[norm(middles[:, None] - both.middles).argmin(1) == 1]
        last, runs = both.rows(np.array([1])), {own.face: own for own in self._tracks}
        overrun, stops, mitres = 0.0, list[model.Stop](), list[tuple[model.Stop, model.Stop]]()
        for face, turn in dict(zip(outlines.beyond[uses].tolist(), outlines.turn[uses].tolist())).items():
            surface, side = original.surfaces[face], 1 if turn > 0 else -1  # its side that is past the run
            is_wall = surface.analytic and face not in runs
            overrun = max(overrun, self._overrun(track, way, surface, side) if is_wall else _OVERRUNS[1])
            if (turn > 0) == self._is_convex:  # it runs out into the air, or into a wall
                continue
            if face in runs:
                mitres.append(self._mitre(last, way, self._tracks[runs[face]]))
            elif surface.kind == Kind.PLANE:
                stops.append(self._stop(surface.project(last.middles)[0], -side * surface.axis))
            else:
                raise ValueError("only a plane can stop a run")
        overrun *= last.radii[0]
        if stops and mitres:  # it is higher than the other run, and only what is below that goes on
            back = (replace(own, normal=self._dimensions.direction(-np.array(own.normal))) for own in stops)
            return _End(overrun, tuple(stops), (*back, *mitres[0]))
        return _End(overrun, (*stops, *(mitre for mitre, _ in mitres)))

    def _overrun(self, track: Track, way: int, surface: Surfaces, side: int) -> float:
        for overrun in _OVERRUNS:
            place = track.length * (way > 0) + way * overrun * track.radii[-(way > 0)]
            ball = track.at(np.array([place]))
            (station,) = self._stations(ball, track.groove.edge_behind(ball).centres)
            points = section_points(self._bare, station, self._values)
            if (side * surface.distance(points) > REACH * self._tolerance).all():
                break
        return overrun

    def _mitre(self, last: Balls, way: int, other: Track) -> tuple[model.Stop, model.Stop]:
        """The plane that halves the turn between two runs; and the one along the top of the other run."""
        ends = other.at(np.array([0, other.length]))
        end = int(norm(ends.centres - last.centres).argmin())
        inward, onward = -way * last.headings[0], ends.headings[end] * (1 - 2 * end)
        if norm(ends.centres[end] - last.centres[0]) > _JOINED * self._tolerance:
            raise ValueError("the balls of a mitre must meet")
        centre = (ends.centres[end] + last.centres[0]) / 2
        own = ends.normals[end, (ends.normals[end] @ last.normals[0].T).max(1).argmin()]
        down = unit(cross(own, onward))
        down *= -np.sign(down @ ends.normals[end].sum(0))
        return self._stop(centre, unit(inward - onward)), self._stop(centre, down)

    def _stop(self, point: np.ndarray, normal: np.ndarray) -> model.Stop:
        """As exact as the face that it has to be flush with."""
        direction = self._dimensions.direction(normal)
        x, y, z = (
            round(own, _STOP_DECIMALS if along else 1) + 0.0 for own, along in zip(point.tolist(), direction)
        )
        return model.Stop((x, y, z), direction)

    def _anchor(self, axis: int) -> tuple[Expression, float]:
        """The level of a flat support, with which the fillet moves when a dimension changes."""
        surfaces = self._original.surfaces
        for face in (face for blend in self._tracks for face in blend.supports):
            is_square = surfaces.kind[face] == Kind.PLANE and abs(surfaces.axis[face, axis]) == 1
            if is_square and (level := self._dimensions.at(axis, float(surfaces.origin[face, axis]))):
                return level, level(self._values)
        return ZERO, 0.0


def _spread(start: float, end: float, count: int) -> np.ndarray:
    """Closer toward the ends, where a loft strays most."""
    return start + (end - start) * (1 - np.cos(np.linspace(0, np.pi, count))) / 2


def _direction(vector: np.ndarray) -> model.Direction:
    x, y, z = (np.round(vector, _DIRECTION_DECIMALS) + 0.0).tolist()
    return x, y, z


def _from(origin: tuple[float, ...], fillet: model.SweptFillet) -> model.SweptFillet:
    """With its points measured from another origin."""

    def moved(point: model.Direction) -> model.Direction:
        x, y, z = (round(own - start, _STOP_DECIMALS) + 0.0 for own, start in zip(point, origin))
        return x, y, z

    def stations(some: tuple[model.Station, ...]) -> tuple[model.Station, ...]:
        return tuple(replace(own, point=moved(own.point), root=moved(own.root)) for own in some)

    runs = (
        model.Run(stations(run.stations), tuple(replace(own, point=moved(own.point)) for own in run.stops))
        for run in fillet.runs
    )
    return replace(fillet, runs=tuple(runs), corners=stations(fillet.corners))
