"""A candidate with its design and its verdict."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from occbridge.text import counted, listed

from ..checking.check import Verdict
from ..design.design import Design
from ..search.candidates import Candidate


class Trial(NamedTuple):
    """One pass through the stages."""

    candidate: Candidate
    design: Design
    verdict: Verdict

    def shortfall(self) -> tuple[bool, bool, bool, float, float, int, int]:
        """Less is better. Of two complete ones, that with fewer slivers of faces, and then decimals."""
        verdict, decimals = self.verdict, self.design.dimensions.decimals
        return (
            not verdict.tree,
            bool(verdict.fault),
            not verdict.is_of_script,
            max(verdict.misfit, 1),
            verdict.shortfall,
            verdict.slivers,
            decimals,
        )

    def reason(self) -> tuple[str, tuple[int, ...]]:
        """Why it is not complete, in the terms of its first cause; and the faces that it does not make."""
        candidate, design, verdict = self
        unfit = tuple(candidate.tree.original.boundary.pieces_of(np.flatnonzero(candidate.unexplained)))
        if not verdict.tree:
            return f"the operations are not verified, since {verdict.fault}", unfit
        if verdict.is_cut_short:
            return f"the time ran out after {counted(len(verdict.tree), 'operation')}", verdict.missed
        if failed := [boolean.id for boolean in design.booleans if boolean not in verdict.tree]:
            return f"the kernel could not apply {listed(failed)}", verdict.missed
        if lacking := set(unfit) & set(verdict.missed):
            return f"no operation was found for {counted(len(lacking), 'face')}", verdict.missed
        if verdict.unmade:
            return (
                f"the kernel could not make {counted(len(verdict.unmade), 'run')} of fillets or chamfers",
                verdict.missed,
            )
        return str(verdict.fault), verdict.missed
