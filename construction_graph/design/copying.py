"""The pitches and counts of copies, and marks for the last of them, so that other things can follow it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

import numpy as np

from occbridge.kernel.arrays import norm, unit
from occbridge.kernel.motions import translation, turn

from .. import model
from ..model.expressions import ZERO, Expression
from ..primitives.steps import Lattice, Reflection, Repeat, Ring, Scatter, Step
from .dimensions import Dimensions
from .solving.marks import Mark, Row, Scale, span_of
from .solving.offers import SURE, Offer

_SPACING = -0.3  # a cost, as in offers.py
_MOST_NAMED_PLACES = 24
_PARALLEL, _WHOLE = 1 - 1e-6, 1e-3  # a cosine; how near two pitches come to a whole ratio


class Copier:
    """Repeats whatever is drawn from its making on."""

    def __init__(self, dimensions: Dimensions, name: str) -> None:
        self._dimensions, self._name = dimensions, name
        self._first_offer = len(dimensions.offers)
        self._starts = {scale: len(scale.marks) for scale in dimensions.scales}

    def marks_on(self, scale: Scale) -> list[Mark]:
        return scale.marks[self._starts.get(scale, 0) :]

    def copies(self, repeat: Repeat) -> model.Copies:
        """A repeat in the part's own frame."""
        dimensions, name = self._dimensions, self._name

        def point(at: np.ndarray, across: np.ndarray) -> model.Point3:
            ends = np.array([dimensions.original.low.min(0), dimensions.original.high.max(0)])
            x, y, z = (
                dimensions.along(axis).mark(value, "middle", ends)
                if abs(value) > dimensions.tolerance and share
                else ZERO
                for axis, value, share in zip(np.eye(3), at.tolist(), across)
            )
            return x, y, z

        match repeat:
            case Reflection(origin, normal):
                if not origin.any():
                    self._mirror(normal)
                return model.Mirror(point(origin, normal != 0), dimensions.direction(normal))
            case Ring(origin, direction, count, pitch, skipped):
                angle = None if pitch is None else dimensions.angle(pitch, f"{name}_pitch_angle")
                number = dimensions.count(f"{name}_count", count, np.append(origin, direction))
                hub = point(origin, np.abs(direction) < 1)
                return model.Around(hub, dimensions.direction(direction), number, angle, skipped)
            case Scatter(offsets):
                return model.Offsets(tuple((x, y, z) for x, y, z in self.offsets(offsets, np.eye(3))))
            case Lattice(steps, counts, skipped):
                rows, numbers = [], []
                for step, count in zip(steps, counts):
                    if count == 2 and np.abs(unit(step)).max() < 1:  # the second is placed along each axis
                        number, (x, y, z) = (
                            Expression(2.0),
                            (
                                self._spacing(part * axis, 2, f"_{letter}") * np.sign(part) if part else ZERO
                                for part, axis, letter in zip(
                                    step * (np.abs(step) > dimensions.tolerance), np.eye(3), "xyz"
                                )
                            ),
                        )
                    else:
                        length, number = self.row(
                            step, count, "xyz"[np.abs(step).argmax()] * (len(steps) > 1), False
                        )
                        x, y, z = (length * share for share in dimensions.direction(unit(step)))
                    rows.append((x, y, z))
                    numbers.append(number)
                gaps = np.transpose(np.unravel_index(np.array(skipped, int), counts))
                return model.Rows(tuple(rows), tuple(numbers), tuple(map(tuple, gaps.tolist())))

    def row(self, step: np.ndarray, count: int, letter: str, is_even: bool) -> tuple[Expression, Expression]:
        """A pitch and a count. A pair has a spacing, but no count that anyone would change."""
        dimensions, length, suffix = self._dimensions, float(norm(step)), f"_{letter}" * bool(letter)
        scale = (ordinate := dimensions.along(unit(step), is_measured=False)).scale
        marks = sorted(self.marks_on(scale), key=lambda mark: mark.value)
        first = (marks[0].value + marks[-1].value) / 2 if marks else math.inf
        last = first + ordinate.sign * length * (count - 1)
        # A pair between the members of a longer row grows with that.
        is_within = any(
            abs(first + last - own.first - own.last) <= dimensions.tolerance for own in scale.rows
        )
        if not (
            self.is_counted(step, count) or (count == 2 and is_within and dimensions.known_count(2, step))
        ):
            return self._spacing(step, count, suffix * (not is_even)), Expression(float(count))
        pitch, number = self.pitch_and_count(step, count, letter, is_even)
        scale.is_measured = True
        # What is repeated has its own sizes before its row has margins.
        along = {name for mark in marks for name in mark.expression.names}
        if marks:
            low, high = marks[0], marks[-1]
            if abs(high.value - low.value - length) <= dimensions.tolerance:  # cells that touch
                dimensions.regularities.append(high.expression - low.expression - pitch)
            is_round = all(mark.role != "face" for mark in marks)
            scale.rows += (Row(min(first, last), max(first, last), count, is_round, number, pitch),)
        for place, offer in list(enumerate(dimensions.offers))[self._first_offer :]:
            if along.intersection(offer.expression.names):
                dimensions.offers[place] = offer._replace(cost=offer.cost + SURE)
        self._shift(step * (count - 1), span_of(number, pitch), pitch)
        return pitch, number

    def _spacing(self, step: np.ndarray, count: int, suffix: str) -> Expression:
        spacing = self._dimensions.solver.unknown(float(norm(step)))
        self._dimensions.offers.append(
            Offer(spacing, f"{self._name}_spacing{suffix}", _SPACING, (self._name, "spacing"))
        )
        self._shift(step * (count - 1), spacing * (count - 1), None)
        return spacing

    def is_counted(self, step: np.ndarray, count: int) -> bool:
        """Three that only span a finer row, as the feet of a connector do, stay three."""
        if count != 3:
            return count > 3
        original, length = self._dimensions.original, float(norm(step))
        ratios = (
            length / pitch
            for own in original.repetitions
            if own.kind != "circular"
            for direction, pitch, number in zip(own.directions, own.pitch or (), own.count)
            if 2 < number < 1 + 2 * length / pitch
            and abs(turn(original.into_frame, np.array(direction)) @ step) > _PARALLEL * length
        )
        return not any(own > 1 and abs(own - round(own)) > _WHOLE for own in ratios)

    def pitch_and_count(
        self, step: np.ndarray, count: int, letter: str, is_even: bool
    ) -> tuple[Expression, Expression]:
        """Pins on alternate sides are rows of twice the pitch, and the cells between them follow those."""
        dimensions, suffix = self._dimensions, f"_{letter}" * bool(letter)
        name, length = f"{self._name}_pitch{suffix * (not is_even)}", float(norm(step))
        if dimensions.known_count(count, step) is None and (
            half := dimensions.known_count(count // 2, 2 * step)
        ):
            return dimensions.size(name, 2 * length, "pitch") / 2, half * 2 + count % 2
        return dimensions.size(name, length, "pitch"), dimensions.count(
            f"{self._name}_count{suffix}", count, step
        )

    def offsets(self, offsets: np.ndarray, axes: np.ndarray) -> Iterator[list[Expression]]:
        """Places that follow no rule. Each is measured to a copy's centre, or else to one of its faces."""
        dimensions, firsts = self._dimensions, []
        for axis in axes.T:
            ordinate = dimensions.along(axis)
            marks = self.marks_on(ordinate.scale)
            firsts.append(
                (ordinate, min(marks, key=lambda mark: mark.role not in ("centre", "middle"), default=None))
            )
        for offset in offsets:
            place = []
            for (ordinate, first), value in zip(firsts, (offset @ axes).tolist()):
                if first is None or len(offsets) > _MOST_NAMED_PLACES or not offset.any():
                    place.append(dimensions.constant(value))
                    continue
                place.append(dimensions.solver.unknown(value))
                own = value * ordinate.sign
                moved = first._replace(
                    value=first.value + own, expression=first.expression + place[-1] * ordinate.sign
                )
                role = "centre" if first.role == "middle" else first.role
                moved = moved._replace(role=role, box=first.box + offset @ ordinate.scale.frame)
                ordinate.scale.marks.append(moved)
                if len(offsets) == 2 and role == "centre":  # a pair may lie astride something
                    ordinate.scale.marks.append(_between(first, moved, [first, moved]))
            yield place

    def _shift(self, vector: np.ndarray, length: Expression, pitch: Expression | None) -> None:
        for scale in (scale for scale in self._dimensions.scales if not scale.is_radial):
            marks, step = self.marks_on(scale), vector @ scale.frame
            if not marks:
                continue
            del scale.marks[-len(marks) :]
            if norm(step[1:]) > 1e-9 * norm(step):
                for mark in marks:
                    breadth = min(mark.breadth, *(mark.box[1] - mark.box[0])[1:].tolist())
                    scale.marks.append(
                        mark._replace(box=mark.box + np.sort([0 * step, step], axis=0), breadth=breadth)
                    )
                continue
            sign = int(np.sign(step[0]))
            scale.marks += [mark._replace(pitch=pitch and pitch * -sign) for mark in marks]
            for mark in marks:
                last = mark._replace(value=mark.value + step[0], expression=mark.expression + length * sign)
                scale.marks.append(last._replace(box=mark.box + step, pitch=pitch and pitch * sign))
            low, high = (pick(marks, key=lambda mark: mark.value) for pick in (min, max))
            last = high._replace(value=high.value + step[0], expression=high.expression + length * sign)
            scale.marks.append(_between(low, last, marks))

    def _mirror(self, normal: np.ndarray) -> None:
        for scale in (own for own in self._dimensions.scales if own.letter and not own.origin.any()):
            marks, signs = self.marks_on(scale), 1 - 2 * np.abs(normal @ scale.frame).round()
            if not marks or np.abs(normal).max() < 1:
                continue
            for mark in marks:
                image = mark._replace(box=np.sort(mark.box * signs, axis=0))
                if signs[0] < 0:
                    image = image._replace(
                        value=-mark.value, expression=-mark.expression, facing=-mark.facing
                    )
                    image = image._replace(pitch=mark.pitch and -mark.pitch)
                scale.marks.append(image)


def _between(one: Mark, other: Mark, among: list[Mark]) -> Mark:
    box = np.array([np.min([own.box[0] for own in among], 0), np.max([own.box[1] for own in among], 0)])
    return Mark(
        (one.value + other.value) / 2, (one.expression + other.expression) / 2, "middle", one.owner, box
    )


def from_first_occurrence(step: Step) -> Step:
    """A grid from another corner, if its own is left out: what is drawn there has no faces to measure."""
    match step.repeats:
        case [Lattice(steps, counts, skipped), *others] if 0 in skipped:
            for axis in range(len(counts)):
                order = np.flip(np.arange(math.prod(counts)).reshape(counts), axis).ravel()
                if order[0] not in skipped:
                    motion = translation(steps[axis] * (counts[axis] - 1))
                    back = np.where(np.arange(len(counts))[:, None] == axis, -steps, steps)
                    lattice = Lattice(back, counts, tuple(sorted(order[list(skipped)].tolist())))
                    return Step(
                        step.adds, tuple(own.moved(motion) for own in step.primitives), (lattice, *others)
                    )
    return step


def name_rows(dimensions: Dimensions, steps: Iterable[tuple[str, Step]]) -> None:
    """Name each count and pitch after what a user would count: the pins, and not the cells or the gaps."""
    rows = [
        (name, step.adds, lattice, *row)
        for name, step in steps
        for lattice in step.repeats
        if isinstance(lattice, Lattice)
        for row in zip(lattice.steps, lattice.counts)
    ]
    doubled = {round(2 * float(norm(row[3])), 3) for row in rows if row[4] > 2}

    def rank(row: tuple[str, bool, Lattice, np.ndarray, int]) -> tuple[bool, int, bool, bool]:
        name, adds, _, vector, count = row
        is_alternate = adds and count > 2 and round(float(norm(vector)), 3) in doubled
        return not is_alternate, -count, not adds, name == "base"

    for name, _, lattice, vector, count in sorted(rows, key=rank):
        if (copier := Copier(dimensions, name)).is_counted(vector, count):
            is_even = np.ptp(norm(lattice.steps)) <= dimensions.tolerance
            letter = "xyz"[np.abs(vector).argmax()] * (sum(own > 2 for own in lattice.counts) > 1)
            copier.pitch_and_count(vector, count, letter, is_even)
