"""What is wrong with a part as it was read."""

from __future__ import annotations

import math

import numpy as np
from OCP.BRepCheck import BRepCheck_Analyzer

from ..boundary.part import Part
from ..text import counted

_WIDEST_GAP = 1e-2  # of the size; the kernel's repairs call any gap valid by widening its tolerance
_MOST_EDGES = 1000  # of one face; the kernel's check is quadratic in them


def is_inside_out(part: Part) -> bool:
    """Whether the faces of a closed part point into it."""
    try:
        return not _unpaired_edges(part) and float(part._measures.volume.sum()) < 0
    except Exception:  # a part that cannot be measured fails on use, and must not cost the file's others
        return False


def flaw_of(part: Part, thorough: bool = True) -> str | None:
    """The rest of a sentence about a part that is not valid. `thorough` adds the kernel's slow check."""
    try:
        volume, is_measurable = part.volume, math.isfinite(part.size)
    except Exception:
        is_measurable = False
    if not is_measurable:
        return "is too damaged to be measured"
    if volume is not None and (unpaired := _unpaired_edges(part)):
        where = f"along {counted(unpaired, 'edge')}, its faces do not meet or face opposite ways"
        return f"is not a valid solid: {where}; its volume is unreliable, and other results may be off"
    if (gap := part._edges.slack.max()) > _WIDEST_GAP * part.size:
        return f"has edges that miss their faces or their ends by {gap:.3g} mm, so results may be off"
    is_huge = np.bincount(part._edges.use_face, minlength=1).max() > _MOST_EDGES
    if thorough and not is_huge and not BRepCheck_Analyzer(part.shape).IsValid():
        return "fails the kernel's check of validity; it is taken as it is, and results may be off"
    return None


def _unpaired_edges(part: Part) -> int:
    """In a closed, oriented shell, the outlines run along each edge as often one way as the other."""
    return int(np.count_nonzero(np.bincount(part._edges.use_edge, part._edges.use_sign)))
