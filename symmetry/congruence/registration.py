"""The motion that carries one part onto another, verified on their faces."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import tee

import numpy as np

from occbridge.boundary.maximal import maximal_boundary
from occbridge.boundary.part import Part
from occbridge.kernel.motions import inverse

from ..group.candidates import candidates, fitted
from ..group.inertia import frame_about
from ..group.matching import Matcher
from ..group.point_group import Group, continuous_group
from ..group.verification import counterexample, refutes

_HALF_TURN = np.diag([1.0, -1.0, -1.0])


class Registration:
    """A part, with all that is worth keeping while it is compared with others."""

    def __init__(self, part: Part, tolerance: float | None) -> None:
        self._matcher = Matcher(maximal_boundary(part, tolerance))

    def onto(self, other: Registration) -> np.ndarray | None:
        """The smallest turn, with a shift, that makes this part the other; else a mirroring; else None."""
        source, target = self._matcher, other._matcher
        for handedness, sets in zip((1, -1), tee(self._candidates(other))):
            for motions in sets:
                motions = motions[handedness * np.linalg.det(motions[..., :3]) > 0]
                motions = motions[np.argsort(-np.einsum("kii->k", motions[..., :3]).round(6), kind="stable")]
                while len(motions):
                    motion, motions = motions[0], motions[1:]
                    if found := counterexample(source, target, motion):
                        motions = motions[~refutes(found, source, target, motions)]
                    elif found := counterexample(target, source, inverse(motion)):
                        motions = motions[~refutes(found, target, source, inverse(motions))]
                    else:
                        return motion
        return None

    @cached_property
    def _round(self) -> Group | None:
        return continuous_group(self._matcher)

    def _candidates(self, other: Registration) -> Iterator[np.ndarray]:
        if self._round and other._round:  # any turn about the axis will do
            start, end = (
                frame_about(np.array(group.axes[0].direction)) if group.axes else np.eye(3)
                for group in (self._round, other._round)
            )
            return fitted(self._matcher, other._matcher, end.T @ np.array([np.eye(3), _HALF_TURN]) @ start)
        return candidates(self._matcher, other._matcher)
