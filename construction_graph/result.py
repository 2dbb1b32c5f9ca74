"""What a recovery found."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import symmetry
from occbridge.errors import OccbridgeError
from occbridge.files.step import write_step
from occbridge.files.writing import write_text
from occbridge.text import printable

from .checking.deviation import Deviation
from .checking.origins import Origin, replayed
from .graph import ConstructionGraph
from .targets.build123d.operations import remainder_file
from .targets.words import describe, kind_and_type


@dataclass(frozen=True, eq=False)
class Recovery:
    """What `recover` found. `complete` means that the graph was replayed and matched the part."""

    analysis: symmetry.Analysis
    graph: ConstructionGraph | None = field(repr=False)  # None where no operation was found
    complete: bool
    reason: str | None  # why it is not complete
    unexplained: tuple[int, ...]  # indices into `part.faces`
    timed_out: bool = False  # the clock stopped some of the work, so another run may give more
    _interfaces: tuple[dict[str, Any], ...] | None = field(default=None, repr=False)
    _deviation: Deviation | None = field(default=None, repr=False)

    @classmethod
    def failed(cls, analysis: symmetry.Analysis, reason: str, timed_out: bool = False) -> Recovery:
        return cls(analysis, None, False, reason, tuple(range(len(analysis.part.faces))), timed_out)

    @property
    def explained(self) -> float:
        """The share of the faces that the operations make."""
        return 1 - len(self.unexplained) / len(self.analysis.part.faces)

    @property
    def deviation(self) -> float | None:
        """How far, at most, what the operations make lies from the part. None where that is not known."""
        return 0.0 if self.complete else self._deviation and round(self._deviation.distance, 6)

    @property
    def deviation_at(self) -> tuple[float, ...] | None:
        """Where an incomplete part has its deviation, in the file's frame."""
        return self._deviation and tuple(round(value, 6) + 0.0 for value in self._deviation.point)

    @property
    def script(self) -> str | None:
        """The first tree, in build123d."""
        return self._script(self.graph, "part") if self.graph else None

    def _script(self, graph: ConstructionGraph, stem: str) -> str:
        if self.complete or graph.remainders:
            return graph.script(stem=stem)
        return f"{graph.script(stem=stem)}\n# Incomplete: {printable(str(self.reason))}\nmodelled = result\n"

    @cached_property
    def origins(self) -> tuple[Origin | None, ...]:
        """For each face, the operation of the first tree that makes it. The first use costs a replay."""
        part = self.analysis.part
        if self.graph is None:
            return (None,) * len(part.faces)
        found = replayed(self.graph, self.graph.trees()[0], part, self.analysis.tolerance).origins
        unexplained = set(self.unexplained)
        return tuple(None if face in unexplained else own for face, own in enumerate(found))

    def save(self, script: str | os.PathLike[str]) -> dict[str, Any]:
        """Write the script, and beside it the graph and any remainder. Returns their paths."""
        if self.graph is None:
            raise OccbridgeError(f"there is nothing to save: {self.reason}")
        script = Path(script)
        graph, *remainders = files_beside(script, self.graph)
        for path, shape in zip(remainders, self.graph.remainders.values()):
            write_step(shape, path)
        self.graph.save(graph)
        write_text(script, self._script(self.graph, script.stem))
        return {"script": str(script), "graph": str(graph), "remainders": list(map(str, remainders))}

    def _repr_html_(self) -> str:
        from .report.layers import notebook_html

        return notebook_html(self)

    def to_dict(self) -> dict[str, Any]:
        """One entry of "parts" in the JSON of `occbridge recover`, without the paths of files."""
        entry = self._without_origins()
        entry["construction"]["origins"] = [own and own._asdict() for own in self.origins]
        return entry

    def _without_origins(self) -> dict[str, Any]:
        trees = self.graph.trees() if self.graph else [()]
        operations = [
            {"id": operation.id, "description": describe(operation, self.graph.numbers.values)}
            | kind_and_type(operation)
            for operation in trees[0]
            if self.graph
        ]
        return self.analysis.to_dict() | {
            "construction": {
                "complete": self.complete,
                "explained": round(self.explained, 6),
                "deviation": self.deviation,
                "deviation_at": self.deviation_at and list(self.deviation_at),
                "reason": self.reason,
                "timed_out": self.timed_out,
                "unexplained": list(self.unexplained),
                "operations": operations,
                "trees": len(trees) if self.graph else 0,
                "script": None,
                "graph": None,
                "remainders": [],
                "interfaces": None if self._interfaces is None else list(self._interfaces),
            }
        }


def files_beside(script: Path, graph: ConstructionGraph | None = None) -> list[Path]:
    """Where a script's graph goes, and then each of its remainders."""
    remainders = [remainder_file(script.stem, id) for id in graph.remainders] if graph else []
    return [script.with_name(name) for name in (f"{script.stem}.graph.json", *remainders)]
