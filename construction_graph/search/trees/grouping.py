"""Make one step of each pattern, mirrored pair and set of like holes, and put the steps in order."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, compress
from typing import TYPE_CHECKING

import numpy as np
import shapely

from occbridge.kernel.arrays import cluster, groups, norm, unit, upright
from occbridge.kernel.motions import foot, inverse, move, turn
from symmetry import Repetition
from symmetry.repetitions.lattices import pair, straight_layouts

from ...features.original import Original
from ...primitives.curves import TURN, Circle, Line, Segment, polygon_of, reversed_loop
from ...primitives.primitive import Primitive, Recognised
from ...primitives.rounding import snap
from ...primitives.steps import Lattice, Reflection, Repeat, Ring, Scatter, Step
from ...primitives.sweep import Sweep
from ..grids.grid import Block
from .rows import with_hidden_rows
from .tree import StepTree, cost

if TYPE_CHECKING:
    from ..space import SearchSpace

_MOST_FIGURES = 8
_LONGEST_SHARED_SECTION = 5  # curves; a longer half section reads better alone


def grouped(space: SearchSpace, blocks: Sequence[Block | Recognised], plainly: bool = False) -> StepTree:
    """The steps that a designer would list; `plainly`, in the order found and with one figure a sketch."""
    primitives = [_unturned(block.primitive, space.original) for block in blocks]
    steps = StepTree(
        space.original,
        space.samples,
        (Step(block.adds, (p,)) for block, p in zip(blocks, primitives) if p.polygon.area > 0),
    )
    if not plainly:
        _round_out(steps)
    for faces, repeats, back in patterns(space.original):
        _repeat(
            steps,
            faces,
            repeats,
            back,
            space.apart.copies[faces[-1]].all() and space.apart.firsts[faces[0]].all(),
        )
    if plainly:
        _gather_translates(steps)
        return steps
    options = [steps, steps.with_steps(_without_like_loops(steps.steps))]
    options = (
        options if len(options[1].steps) > len(steps.steps) and steps.holds(options[1].steps) else [steps]
    )
    for option in options:
        _gather_translates(option)
        for normal in np.eye(3):
            _mirror(option, Reflection(np.zeros(3), normal))
        _share_sketches(option)
    steps = min(options, key=lambda option: cost(option.steps))
    with_hidden_rows(steps)
    _order(steps)
    return steps


def _unturned(primitive: Primitive, original: Original) -> Primitive:
    """A rod or a tube as extruded circles, where it was found as a revolved rectangle."""
    outline, *holes = primitive.loops if type(primitive) is Primitive else [()]
    if holes or len(outline) != 4 or not primitive.is_whole_turn:
        return primitive
    if not all(isinstance(own.curve, Line) and np.abs(own.curve.direction).max() == 1 for own in outline):
        return primitive
    (inner, low), (outer, high) = np.sort([own.first for own in outline], axis=0)[[0, -1]].tolist()
    frame = original.sketch_frame(upright(primitive.sweep.frame[:, 2]), np.zeros(3), align=True)
    ends = move(inverse(frame), move(primitive.sweep.frame, np.array([[0, 0, low], [0, 0, high]])))
    circles = [Circle(ends[0, :2], radius) for radius in (outer, inner) if radius > original.tolerance]
    rim, *bores = ((Segment(own, 0, TURN, *own.at(np.zeros(2))),) for own in circles)
    shell, *rings = (polygon_of(loop, original.tolerance / 2).exterior for loop in (rim, *bores))
    loops = rim, *map(reversed_loop, bores)
    return Primitive(Sweep(frame, False), loops, shapely.Polygon(shell, rings), *sorted(ends[:, 2].tolist()))


def _round_out(steps: StepTree) -> None:
    """A flute or a notch in a rim is cut by a whole circle, of which the grid held only a piece."""
    for step in [own for own in steps.steps if not own.adds]:
        piece = step.primitives[0]
        outline, *holes = piece.loops
        if type(piece) is not Primitive or piece.sweep.turns or holes or len(outline) != 2:
            continue
        arcs = [own.curve for own in outline if isinstance(own.curve, Circle) and own.end > own.start]
        if circle := min(arcs, key=lambda own: own.radius, default=None):
            loop = (Segment(circle, 0, TURN, *circle.at(np.zeros(2))),)
            disc = replace(piece, loops=(loop,), polygon=polygon_of(loop, steps.original.tolerance / 2))
            if steps.holds(trial := [Step(False, (disc,)) if own is step else own for own in steps.steps]):
                steps.steps = trial


def _without_like_loops(steps: Sequence[Step]) -> Iterator[Step]:
    """The steps with the congruent holes of each added profile as cuts, which can become one pattern."""
    for step in steps:
        whole = step.primitives[0]
        rings = list(whole.polygon.interiors)
        if not step.adds or step.repeats or not 1 < len(rings) == len(whole.loops) - 1:
            yield step
            continue
        label = cluster(shapely.length(rings), 1e-4 * whole.polygon.length)
        alike = (np.bincount(label)[label] > 1).tolist()
        kept = [index for index in range(len(rings)) if not alike[index]]
        loops = (whole.loops[0], *(whole.loops[index + 1] for index in kept))
        polygon = shapely.Polygon(whole.polygon.exterior, [rings[index] for index in kept])
        yield Step(True, (replace(whole, loops=loops, polygon=polygon),))
        for loop, ring in compress(zip(whole.loops[1:], rings), alike):
            yield Step(False, (replace(whole, loops=(reversed_loop(loop),), polygon=shapely.Polygon(ring)),))


def patterns(original: Original) -> Iterator[tuple[list[np.ndarray], tuple[Repeat, ...], np.ndarray]]:
    """For each repetition: the faces of its occurrences, its repeats, and the motion back to place 0."""
    repetitions, face_of = original.repetitions, original.boundary.face_of
    for repetition in sorted(repetitions, key=lambda found: found.parent is None):
        chain = [repetition] + ([] if repetition.parent is None else [repetitions[repetition.parent]])
        is_even = all(found.pitch and found.rise is None for found in chain)
        if is_even and not (len(chain) > 1 and 0 in chain[1].skipped):
            repeats = tuple(_repeat_of(original, found) for found in chain)
            occurrences = [
                repetition.occurrences[0],
                *(faces for found in chain for faces in found.occurrences),
            ]
            yield [face_of[list(faces)] for faces in occurrences], repeats, inverse(repeats[0].motions[0])


def _repeat_of(original: Original, repetition: Repetition) -> Repeat:
    directions = turn(original.into_frame, np.array(repetition.directions))
    directions = unit(np.where(np.abs(directions) < 1e-6, 0.0, directions))
    pitch = [snap(value, original.precision / max(repetition.count)) for value in repetition.pitch or ()]
    if repetition.kind != "circular":
        return Lattice(directions * np.array(pitch)[:, None], repetition.count, repetition.skipped)
    point = foot(np.zeros(3), move(original.into_frame, np.array(repetition.point)), directions[0])
    point = np.array(
        [0.0 if abs(value) < original.noise else snap(value, original.precision) for value in point]
    )
    return Ring(
        point,
        directions[0],
        repetition.count[0],
        None if repetition._closed else pitch[0],
        repetition.skipped,
    )


def _repeat(
    steps: StepTree, faces: list[np.ndarray], repeats: tuple[Repeat, ...], back: np.ndarray, is_alone: bool
) -> None:
    """Repeat the steps that make the first occurrence: all at once, or else one by one.

    If that is the only one that the search has seen, they are repeated whatever that costs; and where
    they cannot be, no steps are left.
    """
    first, every = faces[0], np.concatenate(faces)
    made = {step: own for step, own in zip(steps.steps, steps.faces_made()) if not step.repeats}
    others = np.setdiff1d(every, first)
    seeds = [step for step, own in made.items() if np.isin(own, first).sum() > np.isin(own, others).sum() / 2]
    repeated = {step: Step(step.adds, (step.primitives[0].moved(back),), repeats) for step in seeds}
    needless = [
        step
        for step, own in made.items()
        if step not in repeated and len(own) and np.isin(own, others).mean() > 0.5
    ]
    trial = [repeated.get(step, step) for step in steps.steps if step not in needless]
    if is_alone:
        steps.steps = trial if repeated and steps.holds(trial) else []
    elif repeated and not steps.adopt(trial, list(repeated.values())):
        for old, new in repeated.items():
            if old in steps.steps:
                steps.adopt([new if step is old else step for step in steps.steps], [new])


def _gather_translates(steps: StepTree) -> None:
    """One step for the primitives that differ only in where they stand."""
    original, alike = steps.original, defaultdict(list)
    has_chain = any(step.primitives[0].is_chained for step in steps.steps)  # its ends move apart
    for step in steps.steps:
        primitive = step.primitives[0]
        if not (step.repeats or (primitive.is_chained and step.adds)):
            alike[step.adds, type(primitive), primitive.sweep.turns, tuple(map(len, primitive.loops))].append(
                step
            )
    for rivals in (rivals for rivals in alike.values() if len(rivals) > 1):
        anchors, forms = map(
            np.array, zip(*(anchor_and_form(step.primitives[0], original.size) for step in rivals))
        )
        for rows in groups(cluster(forms, 2 * original.noise), least=2 + has_chain):
            if _face_each_other([rivals[row] for row in rows], original):
                continue
            for members, repeat in arrangements(anchors[rows], original.noise):
                same = [rivals[row] for row in rows[members]]
                step = Step(same[0].adds, same[0].primitives, (repeat,))
                if all(one in steps.steps for one in same):
                    steps.merge(sorted(same, key=steps.steps.index), step)


def _face_each_other(pair: Sequence[Step], original: Original) -> bool:
    """Whether two extrusions lie on one line, either side of a plane of the frame: a job for a mirror."""
    first, last = pair[0].primitives[0], pair[-1].primitives[0]
    axis = first.sweep.frame[:, 2]
    if len(pair) != 2 or first.sweep.turns or np.abs(axis).max() < 1:
        return False
    return bool(norm(np.sort(first.box * (1 - 2 * np.abs(axis)), axis=0) - last.box).max() < original.noise)


def anchor_and_form(primitive: Primitive, size: float) -> tuple[np.ndarray, np.ndarray]:
    """A point that moves with a primitive, and numbers that do not."""
    segments, frame = [segment for loop in primitive.loops for segment in loop], primitive.sweep.frame
    points = np.array(
        [
            corner
            for segment in segments
            for corner in (
                segment.curve.at(np.arange(3) * 2 * np.pi / 3)
                if segment.is_circle
                else (segment.first, segment.middle, segment.last)
            )
        ]
    )
    middle = points.mean(0) * ([0, 1] if primitive.sweep.turns else 1)
    shadows = [np.sort((points - middle) @ direction) for direction in ([1, 0.37], [-0.59, 1])]
    if primitive.sweep.turns:
        anchor, extent = (
            move(frame, np.array([0, 0, middle[1]])),
            [size * primitive.start, size * primitive.end],
        )
    else:
        anchor, extent = (
            move(frame, np.array([*middle, primitive.start])),
            [*(size * number for number in primitive.further_numbers), primitive.end - primitive.start],
        )
    return anchor, np.concatenate([size * frame[:, :3].ravel(), extent, *shadows])


def arrangements(anchors: np.ndarray, tolerance: float) -> Iterator[tuple[np.ndarray, Repeat]]:
    """All the points as one row or grid along the axes, if they are one; else as they lie."""
    layouts = [pair(anchors)] if len(anchors) == 2 else straight_layouts(anchors, tolerance)
    for layout in layouts:
        square = (np.abs(layout.directions).max(1) > 1 - 1e-12).all()
        if (
            layout.pitch
            and len(layout.members) == len(anchors)
            and layout.fill == 1
            and (square or len(anchors) > 2)
        ):
            yield layout.members, Lattice(layout.directions * np.array(layout.pitch)[:, None], layout.count)
    yield np.arange(len(anchors)), Scatter(anchors - anchors[0])


def _mirror(steps: StepTree, mirror: Reflection) -> None:
    """Mirror each step on the positive side whose image does the work of other steps."""
    boxes = {step: np.array([step.boxes[:, 0].min(0), step.boxes[:, 1].max(0)]) for step in steps.steps}
    for step, own in boxes.items():
        image = np.sort(move(mirror.motions[1], own), axis=0)
        twins = [
            other
            for other, theirs in boxes.items()
            if other is not step
            and other.adds == step.adds
            and other in steps.steps
            and norm(theirs - image).max() < 0.5 * norm(own[1] - own[0])
        ]
        if step in steps.steps and twins and own.mean(0) @ mirror.normal > steps.original.tolerance:
            both = replace(step, repeats=(*step.repeats, mirror))
            if not steps.adopt([both if other is step else other for other in steps.steps], [both]):
                steps.merge(sorted([step, twins[0]], key=steps.steps.index), both)


def _share_sketches(steps: StepTree) -> None:
    """One sketch for the single primitives between the same two levels."""
    alike = defaultdict(list)
    for step in steps.steps:
        first = step.primitives[0]
        is_long = first.sweep.turns and first.segment_count > _LONGEST_SHARED_SECTION
        if not (step.repeats or is_long or first.is_chained):
            key = (
                np.round([*first.sweep.frame.ravel(), first.start, first.end, *first.further_numbers], 7)
                + 0.0
            )
            alike[step.adds, type(first), first.loops[0][0].is_circle, *key.tolist()].append(step)
    for same in alike.values():
        for start in range(0, len(same), _MOST_FIGURES):
            some = [step for step in same[start : start + _MOST_FIGURES] if step in steps.steps]
            primitives = tuple(step.primitives[0] for step in some)
            if len(some) > 1 and not _run_into_each_other(primitives):
                steps.merge(some, Step(some[0].adds, primitives))


def _run_into_each_other(primitives: Sequence[Primitive]) -> bool:
    """Outlines that touch become one, which only a plain extrusion or revolution treats as it did the two."""
    pairs = combinations(primitives, 2) if primitives[0].further_numbers else ()
    return any(a.polygon.intersects(b.polygon) for a, b in pairs)


def _order(steps: StepTree) -> None:
    """As far as they commute: the largest body first, then what touches it, and the cuts last."""
    left, ordered = list(steps.steps), list[Step]()
    bulk = {step: step.primitives[0].volume for step in left}
    earlier = {
        step: {other for other in left[:index] if not _may_swap(steps, other, step)}
        for index, step in enumerate(left)
    }
    while left:
        ready = [step for step in left if earlier[step] <= set(ordered)]
        best = max(
            ready,
            key=lambda step: (
                step.adds,
                step.primitives[0].precedence,
                any(_near(step, other) for other in ordered if other.adds),
                bulk[step],
            ),
        )
        ordered.append(best)
        left.remove(best)
    if steps.holds(ordered):
        steps.steps = ordered


def _may_swap(steps: StepTree, a: Step, b: Step) -> bool:
    return a.adds == b.adds or not _near(a, b) or steps.commute(a, b)


def _near(a: Step, b: Step) -> bool:
    return bool(
        ((a.boxes[:, None, 0] <= b.boxes[:, 1] + 1e-6) & (a.boxes[:, None, 1] >= b.boxes[:, 0] - 1e-6))
        .all(2)
        .any()
    )
