"""Recover the construction of one part."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import symmetry
from occbridge.errors import OccbridgeError
from occbridge.files.document import PartLike
from occbridge.files.step import write_step
from occbridge.files.writing import write_text

from .checking.remainder import with_remainder
from .checking.scripts import can_run_scripts
from .clock import Clock
from .course import outcomes
from .graph import ConstructionGraph
from .isolation import Aborted, isolated, streamed
from .search.candidates import STRATEGIES
from .targets.build123d import remainder_file
from .targets.words import describe


@dataclass(frozen=True, eq=False)
class Recovery:
    """What `recover` found. `complete` means that the graph was replayed and matched the part."""

    analysis: symmetry.Analysis
    graph: ConstructionGraph | None = field(repr=False)  # None where no operation was found
    complete: bool
    reason: str | None  # why it is not complete
    unexplained: tuple[int, ...]  # indices into `part.faces`
    _interfaces: tuple[dict[str, Any], ...] | None = field(default=None, repr=False)

    @property
    def explained(self) -> float:
        """The share of the faces that the operations make."""
        return 1 - len(self.unexplained) / len(self.analysis.part.faces)

    @property
    def script(self) -> str | None:
        """The first tree, in build123d."""
        return self.graph.script() if self.graph else None

    def save(self, script: str | os.PathLike[str]) -> dict[str, Any]:
        """Write the script, and beside it the graph and any remainder. Returns their paths."""
        if self.graph is None:
            raise OccbridgeError(f"there is nothing to save: {self.reason}")
        script = Path(script)
        graph = script.with_name(f"{script.stem}.graph.json")
        remainders = {
            script.with_name(remainder_file(script.stem, id)): shape
            for id, shape in self.graph.remainders.items()
        }
        for path, shape in remainders.items():
            write_step(shape, path)
        self.graph.save(graph)
        write_text(script, self.graph.script(stem=script.stem))
        return {"script": str(script), "graph": str(graph), "remainders": list(map(str, remainders))}

    def _repr_html_(self) -> str:
        from .report.layers import notebook_html

        return notebook_html(self)

    def to_dict(self) -> dict[str, Any]:
        """One entry of "parts" in the JSON of `occbridge recover`, without the paths of files."""
        trees = self.graph.trees() if self.graph else [()]
        operations = [
            {"id": operation.id, "description": describe(operation, self.graph.parameters)}
            for operation in trees[0]
            if self.graph
        ]
        return self.analysis.to_dict() | {
            "construction": {
                "complete": self.complete,
                "explained": round(self.explained, 6),
                "reason": self.reason,
                "unexplained": list(self.unexplained),
                "operations": operations,
                "trees": len(trees) if self.graph else 0,
                "script": None,
                "graph": None,
                "remainders": [],
                "interfaces": None if self._interfaces is None else list(self._interfaces),
            }
        }


def recover(
    source: PartLike,
    *,
    budget: float = 60.0,
    prefer: Literal["designer", "additive"] = "designer",
    tolerance: float | None = None,
) -> Recovery:
    """Find the operations that build one part: a path, a shape or a `Part`.

    After `budget` seconds the best result so far is returned. `prefer="additive"` asks for a union of
    extrusions, with cuts only where nothing else serves.
    """
    if not (math.isfinite(budget) and budget > 0):
        raise ValueError(f"the budget must be a positive number of seconds, not {budget}")
    if prefer not in STRATEGIES:
        raise ValueError(f"prefer must be one of {', '.join(STRATEGIES)}, not {prefer!r}")
    can_run_scripts()
    clock, analysis = Clock(budget), symmetry.analyse(source, tolerance)
    every_face = tuple(range(len(analysis.part.faces)))
    if analysis.part.volume is None:
        return Recovery(analysis, None, False, "an open shell is no solid to rebuild", every_face)
    best, reason = None, "no operation was found"
    try:
        for outcome in streamed(lambda: outcomes(analysis, prefer, clock.share(0.86)), 0.88 * clock.left):
            best = outcome
    except Aborted as error:
        reason = f"the search stopped: {error}"
    if best is None:
        return Recovery(analysis, None, False, reason, every_face)
    if best.fault is None:
        return Recovery(
            analysis,
            best.graph,
            True,
            None,
            (),
            _interfaces(best.graph, clock) if prefer == "additive" else None,
        )
    if best.trial.verdict.is_of_script:  # the graph lacks nothing, and no remainder would mend the script
        return Recovery(analysis, best.graph, False, best.fault, ())
    graph, is_local = with_remainder(best, analysis, clock.share(0.95))
    reason = best.fault + "; the remainder is the whole part" * (not is_local)
    return Recovery(analysis, graph, False, reason, best.unexplained)


def _interfaces(graph: ConstructionGraph, clock: Clock) -> tuple[dict[str, Any], ...] | None:
    try:
        return isolated(lambda: tuple(interface.to_dict() for interface in graph.interfaces()), clock.left)
    except Aborted:
        return None
