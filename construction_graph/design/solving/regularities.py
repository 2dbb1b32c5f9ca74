"""The equalities between marks that a designer meant: flush, tangent, in line, and symmetric."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...model.expressions import Expression
from .marks import Scale, Table

_MOST_TIES = 3  # of one mark to earlier ones, which are mostly tied among themselves
_MIRRORED = 0.02  # of the part's size: how far a box may be from the image of another


def ties(table: Table, tolerance: float) -> np.ndarray:
    """Which pairs of marks move together. Others at one level, far apart or of other kinds, are chance."""
    faces, centres = table.having("face"), table.having("centre")
    hubs = table.having("centre", "middle")
    touch, same = table.overlaps >= -tolerance, table.owners[:, None] == table.owners
    meant = (
        np.outer(faces, faces) & (np.outer(table.facings, table.facings) >= 0)
        | np.outer(centres, centres)
        | (np.outer(hubs, hubs) & touch)
    )
    solid = ~table.having("middle", "end")
    meant |= np.outer(solid, solid) & (touch | same)
    return meant & (np.abs(table.values[:, None] - table.values) <= tolerance)


def regularities(scale: Scale, table: Table, tolerance: float, size: float) -> Iterator[Expression]:
    """Expressions that are zero in the part, and are to stay so."""
    marks, tied = scale.marks, ties(table, tolerance)
    for one, other in np.argwhere(np.triu(tied, 1) & (np.cumsum(tied, axis=0) <= _MOST_TIES)).tolist():
        yield marks[one].expression - marks[other].expression
    hubs = table.having("centre", "middle")
    is_centred = bool((hubs & (np.abs(table.values) <= tolerance)).any())
    for mark in marks:
        if abs(mark.value) <= tolerance and (
            scale.is_radial or mark.role not in ("corner", "joint", "tangent", "end")
        ):
            yield mark.expression
    if is_centred and not scale.is_radial:
        for one, other in np.argwhere(np.triu(_mirrored(table, tolerance, size))).tolist():
            yield marks[one].expression + marks[other].expression


def _mirrored(table: Table, tolerance: float, size: float) -> np.ndarray:
    opposite = np.abs(table.values[:, None] + table.values) <= tolerance
    opposite &= table.roles[:, None] == table.roles
    one, other = np.nonzero(opposite)
    gaps = np.abs(table.boxes[one, :, 1:] - table.boxes[other, :, 1:]).max((1, 2), initial=0)
    # Faces, and whatever one sketch has, need not be alike: a plate is centred whatever stands on it.
    is_like = (gaps < _MIRRORED * size) | (
        table.having("face")[one] & (table.owners[one] == table.owners[other])
    )
    opposite[one, other] = is_like
    return opposite
