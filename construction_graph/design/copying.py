"""The pitches and counts of copies, and marks for the last of them, so that other things can follow it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from occbridge.kernel.arrays import norm, unit

from .. import model
from ..model.expressions import ZERO, Expression
from ..primitives.steps import Lattice, Reflection, Repeat, Ring, Scatter, Step
from .dimensions import Dimensions
from .solving.marks import Mark, Scale
from .solving.offers import SURE, Offer

_SPACING = -0.3  # a cost, as in offers.py
_MOST_NAMED_PLACES = 24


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
        if count == 2:
            spacing = dimensions.solver.unknown(length)
            name = f"{self._name}_spacing{suffix * (not is_even)}"
            dimensions.offers.append(Offer(spacing, name, _SPACING, (self._name, "spacing")))
            self._shift(step, spacing, None)
            return spacing, Expression(2.0)
        pitch, number = self.pitch_and_count(step, count, letter, is_even)
        # What is repeated has its own sizes before its row has margins.
        marks = sorted(self.marks_on(dimensions.along(unit(step)).scale), key=lambda mark: mark.value)
        along = {name for mark in marks for name in mark.expression.names}
        if (
            marks and abs(marks[-1].value - marks[0].value - length) <= dimensions.tolerance
        ):  # cells that touch
            dimensions.regularities.append(marks[-1].expression - marks[0].expression - pitch)
        for place, offer in list(enumerate(dimensions.offers))[self._first_offer :]:
            if along.intersection(offer.expression.names):
                dimensions.offers[place] = offer._replace(cost=offer.cost + SURE)
        # Multiplied out, so that rows of n and of n - 1 have a term in common.
        span = (number - number.constant) * pitch + pitch * (number.constant - 1)
        self._shift(step * (count - 1), span, pitch)
        return pitch, number

    def pitch_and_count(
        self, step: np.ndarray, count: int, letter: str, is_even: bool
    ) -> tuple[Expression, Expression]:
        suffix = f"_{letter}" * bool(letter)
        pitch = self._dimensions.size(
            f"{self._name}_pitch{suffix * (not is_even)}", float(norm(step)), "pitch"
        )
        return pitch, self._dimensions.count(f"{self._name}_count{suffix}", count, step)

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
                    ordinate.scale.marks.append(_between(first, moved))
            yield place

    def _shift(self, vector: np.ndarray, length: Expression, pitch: Expression | None) -> None:
        for scale in (scale for scale in self._dimensions.scales if not scale.is_radial):
            marks, step = self.marks_on(scale), vector @ scale.frame
            if not marks:
                continue
            del scale.marks[-len(marks) :]
            if norm(step[1:]) > 1e-9 * norm(step):
                scale.marks += [
                    mark._replace(box=mark.box + np.sort([0 * step, step], axis=0)) for mark in marks
                ]
                continue
            sign = int(np.sign(step[0]))
            scale.marks += [mark._replace(pitch=pitch and pitch * -sign) for mark in marks]
            for mark in marks:
                last = mark._replace(value=mark.value + step[0], expression=mark.expression + length * sign)
                scale.marks.append(last._replace(box=mark.box + step, pitch=pitch and pitch * sign))
            low, high = (pick(marks, key=lambda mark: mark.value) for pick in (min, max))
            middle = (low.expression + high.expression + length * sign) / 2
            box = _box_of(marks)
            scale.marks.append(Mark((low.value + high.value + step[0]) / 2, middle, "middle", low.owner, box))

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


def _box_of(marks: list[Mark]) -> np.ndarray:
    return np.array([np.min([own.box[0] for own in marks], 0), np.max([own.box[1] for own in marks], 0)])


def _between(one: Mark, other: Mark) -> Mark:
    middle = (one.expression + other.expression) / 2
    return Mark((one.value + other.value) / 2, middle, "middle", one.owner, _box_of([one, other]))


def name_rows(dimensions: Dimensions, steps: Iterable[tuple[str, Step]]) -> None:
    """Name each count and pitch after what a user would count: the pins, and not the cells or the gaps."""
    rows = [
        (name, step.adds, lattice, *row)
        for name, step in steps
        for lattice in step.repeats
        if isinstance(lattice, Lattice) and name != "base"
        for row in zip(lattice.steps, lattice.counts)
    ]
    for name, _, lattice, vector, count in sorted(rows, key=lambda row: (-row[4], not row[1])):
        if count > 2:
            letter = "xyz"[np.abs(vector).argmax()] * (len(lattice.steps) > 1)
            is_even = np.ptp(norm(lattice.steps)) <= dimensions.tolerance
            Copier(dimensions, name).pitch_and_count(vector, count, letter, is_even)
