"""Where a rule puts its vertices: affine combinations of orbit barycentres."""

from __future__ import annotations

import math
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..errors import RuleError
from .scheme import label_text
from .syntax import is_whole
from .weights import Weight, check_weight, is_constant, is_number, weight_at, weight_text

Path = tuple[int | tuple[int, ...], ...]
_LONGEST_PATH = 64
_USUAL_VALENCES = range(3, 13)  # at which a formula's weights must add up to 1


class Term(NamedTuple):
    """A weight, and a path from the hook's dart: a number follows that link, a tuple spreads over that orbit.

    The term's point is the mean position of the darts where the path ends. So `()` is the dart's vertex,
    `((0, 1),)` its face's barycentre, and `((1, 2), 0)` the mean of the neighbouring vertices.
    """

    weight: Weight
    path: Path = ()


@dataclass(frozen=True)
class Placement:
    """A vertex's position: the sum of the terms, averaged over the matched darts that give the vertex.

    `border` replaces `terms` for a vertex on the border, and counts only the darts that are on it.
    `lift` moves the vertex by that distance along the normal of the hook's face.
    """

    terms: tuple[Term, ...] = (Term(1),)
    border: tuple[Term, ...] | None = None
    lift: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "terms", _as_tuples(self.terms))
        object.__setattr__(self, "border", None if self.border is None else _as_tuples(self.border))

    def __str__(self) -> str:
        text = _sum_text(self.terms)
        if self.lift:
            text += f" + {self.lift:g} normal"
        return text if self.border is None else f"{text}; on the border {_sum_text(self.border)}"

    def _check(self, node: str, dimension: int) -> None:
        if not is_number(self.lift) or not abs(self.lift) <= sys.float_info.max:
            raise RuleError(f"the lift of node {node} is not a finite number", node)
        for terms in (self.terms, self.border) if self.border is not None else (self.terms,):
            for weight, path in terms:
                check_weight(weight)
                links = [i for step in path for i in (step if isinstance(step, tuple) else (step,))]
                if len(path) > _LONGEST_PATH or not all(is_whole(i, dimension) for i in links):
                    allowed = f"up to {_LONGEST_PATH} links from 0 to {dimension}"
                    raise RuleError(f"a path of node {node} is not {allowed}", node)
            shown = {n for weight, _ in terms if isinstance(weight, Mapping) for n in weight}
            valences = (3,) if all(is_constant(weight) for weight, _ in terms) else shown or _USUAL_VALENCES
            for valence in valences:
                total = sum(weight_at(weight, valence) for weight, _ in terms)
                if not math.isclose(total, 1, abs_tol=1e-9):
                    raise RuleError(f"the weights of node {node} add up to {total:.10g}, not to 1", node)


def _as_tuples(terms: Sequence[Term]) -> tuple[Term, ...]:
    try:
        return tuple(
            Term(weight, tuple(tuple(step) if isinstance(step, list) else step for step in path))
            for weight, path in terms
        )
    except (TypeError, ValueError):
        raise RuleError("a placement takes a list of terms, each a weight and a tuple as its path") from None


def _sum_text(terms: Sequence[Term]) -> str:
    def text(weight: Weight, path: Path) -> str:
        steps = "".join(label_text(step) if isinstance(step, tuple) else f"@{step}" for step in path)
        return f"{weight_text(weight)} p{steps}" if weight != 1 else f"p{steps}"

    return " + ".join(text(*term) for term in terms).replace("+ -", "- ")
