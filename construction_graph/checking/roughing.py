"""Rough a part out, where no tree leaves a solid that is near it. The kernel has a say in each step."""

from __future__ import annotations

import logging
import math
import pickle
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice

import numpy as np

from occbridge.boundary.mesh import Mesh, tessellate
from occbridge.boundary.part import Part
from occbridge.kernel.shapes import cells, volume_of
from occbridge.kernel.worker import Aborted

from .. import model
from ..design.design import Design, dimension
from ..design.style import Style
from ..features.original import Original
from ..model.expressions import Values
from ..search.candidates import Candidate
from ..search.roughing.roughing import Stock, slack_of
from ..search.samples import Samples
from ..search.trees.tree import StepTree
from ..targets.faces import moved
from .check import Verdict, loaded
from .checker import Checker
from .comparison import NEAR

log = logging.getLogger(__name__)

_MOST_STEPS = 40
_MESH_ANGLE = 0.55  # radians
_LEAST_VOLUME = 0.97  # of the part's; no cut takes from the part, so with less the kernel has gone wrong
_DECIMALS = 6  # of a part of size 1


def roughed(checker: Checker) -> tuple[Candidate, Design, Verdict] | None:
    """A blank, and cuts until it is near the part or the time is up."""
    stages = list[tuple[Candidate, Design]]()
    try:
        stages.extend(islice(_stages(checker.allow_overtime(), checker), _MOST_STEPS))
    except Exception:  # whatever stops the work, the cuts so far are kept
        log.info("roughing stopped", exc_info=True)
    checker.use_reserve()
    with suppress(Aborted):
        return (*stages[-1], checker.check(stages[-1][1], is_careful=True)) if stages else None
    return None


def _stages(sent: tuple[int, bytes], checker: Checker) -> Iterator[tuple[Candidate, Design]]:
    """The model after each step that the kernel makes."""
    original: Original = pickle.loads(sent[1])
    style = Style(max(_DECIMALS - int(math.log10(original.size)), 1), None, True)
    stock, earlier = Stock(original, checker.run(partial(_mesh_of, original.part))), None
    points = stock.points[: len(stock.points) // 2 * 2]  # samples come in pairs
    tree = StepTree(original, Samples(points, np.zeros(len(points), bool), np.full(len(points), -1)), ())
    unexplained = np.ones(len(original), bool)  # only a comparison can show that a face is made
    for ways in stock.choices():
        for step in ways:
            candidate = Candidate(tree.with_steps([*tree.steps, step]), (), unexplained)
            misfit = _tried(sent, design := dimension(candidate, style, earlier), checker)
            log.debug("rough step %d: misfit %.2f", len(design.booleans), misfit)
            if misfit < math.inf:
                yield candidate, design
                if misfit < 1:
                    return
                stock.apply(step)
                tree, earlier = candidate.tree, design
                break
        if earlier is None:
            return


def _mesh_of(part: Part) -> Mesh:
    return tessellate(part.shape, slack_of(part), _MESH_ANGLE)


def _tried(original: tuple[int, bytes], design: Design, checker: Checker) -> float:
    checker.keep_time()
    work = partial(_misfit, original, design.booleans, design.dimensions.values, design.placement)
    with suppress(Aborted):
        return checker.run(work)
    return math.inf


def _misfit(
    original: tuple[int, bytes], booleans: tuple[model.Boolean, ...], values: Values, placement: np.ndarray
) -> float:
    """In the worker, which still has the body before the last one. Infinite where that one fails."""
    builder, comparer = loaded(*original)
    builder.is_careful, builder.is_late, body = True, bool, None
    for boolean in booleans:
        if (body := builder.applied(body, boolean, values)) is None or not cells(body.shape, 3):
            return math.inf
    assert body
    solid = max(cells(body.shape, 3), key=volume_of)
    excess = volume_of(solid) / (builder.original.part.volume or 1) - 1
    if excess < _LEAST_VOLUME - 1:
        return math.inf
    return excess / NEAR[0] if excess > NEAR[0] else comparer.misfit(Part(moved(solid, placement)))
