"""One tree of a graph as the files of a target. What a program builds differently is not written."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

from OCP.TopoDS import TopoDS_Shape

from occbridge.boundary.part import RELATIVE_TOLERANCE, Part
from occbridge.errors import OccbridgeError
from occbridge.files.step.export import step_of
from occbridge.files.writing import write_bytes
from occbridge.kernel.shapes import cells, from_text
from occbridge.kernel.validity import is_valid
from occbridge.kernel.worker import Aborted, isolated

from .. import model
from ..checking.comparison import compare
from ..graph import ConstructionGraph
from ..model.graph import Tree
from ..targets.build123d.operations import remainder_file
from ..targets.cadquery.script import script as cadquery_script
from ..targets.faces import moved
from ..targets.freecad.macro import macro
from ..targets.names import without_clashes
from ..targets.support import modelled, with_plain_holes, with_present_edges
from .driver import DOCUMENT, SOLID
from .files import LONGEST_EXPORT, TITLES, companions, original_beside
from .programs import NotRun, Programs, run

# Beyond so many operations, CadQuery's merging failed or hung on several real parts that it builds without.
_MOST_MERGED = 25

Contents = dict[Path, bytes]


class Export(NamedTuple):
    """What came of one target. The main file is the first."""

    files: Contents
    compared: bool = False  # it was run in its own program, and gave the solid of the operations
    note: str | None = None  # why there is no file, why it was not compared, or how it departs from the model

    def write(self) -> None:
        for path, content in reversed(self.files.items()):
            write_bytes(path, content)

    def to_dict(self) -> dict[str, Any]:
        return {"files": list(map(str, self.files)), "compared": self.compared, "note": self.note}


def exports(
    graph: ConstructionGraph, tree: Tree | None, paths: dict[str, Path], programs: Programs
) -> dict[str, Export]:
    """For each target its files, which are not written yet. The work is done in a worker."""
    try:
        return isolated(partial(_exports, graph, tree, paths, programs), LONGEST_EXPORT * len(paths))
    except Aborted as error:
        return dict.fromkeys(paths, Export({}, note=str(error)))


def _exports(
    graph: ConstructionGraph, tree: Tree | None, paths: dict[str, Path], programs: Programs
) -> dict[str, Export]:
    exporter, done = _Exporter(graph, tree), {}
    for target, path in paths.items():
        try:
            if target == "freecad" and (true := _on_true_helices(graph._or_first(tree))):
                export = _Exporter(graph, true).export(target, path, programs)
                note = export.note or "each chain of arcs has become a true helix"
                done[target] = export._replace(note=note)
            else:
                done[target] = exporter.export(target, path, programs)
        except OccbridgeError as error:
            done[target] = Export({}, note=str(error))
    return done


def _on_true_helices(tree: Tree) -> Tree | None:
    """FreeCAD has no other helix. None where that changes nothing."""
    true = tuple(
        replace(own, solid=replace(own.solid, arc=0.0))
        if isinstance(own, model.Boolean) and isinstance(own.solid, model.Thread)
        else own
        for own in tree
    )
    return None if true == tree else true


class _Exporter:
    def __init__(self, graph: ConstructionGraph, tree: Tree | None) -> None:
        self._graph, self._construction = graph, graph._construction(tree)
        self._bodies = graph.history(self._construction.operations)
        self._count = len(modelled(self._construction.operations))
        self._is_complete = self._count == len(self._bodies)
        self._whole = self._placed(self._bodies[-1].shape)
        self._modelled = self._placed(self._bodies[self._count - 1].shape)
        if self._is_complete and not self._is_sound:
            raise OccbridgeError("with these dimensions, the operations do not leave one valid solid")

    def _placed(self, shape: TopoDS_Shape) -> Part:
        return Part(moved(shape, self._graph.placement), self._graph.name)

    @cached_property
    def _is_sound(self) -> bool:
        shape = self._modelled.shape
        return len(cells(shape, 3)) == 1 and is_valid(shape)

    def export(self, target: str, path: Path, programs: Programs) -> Export:
        if target == "step":
            return Export({path: step_of([self._whole], self._graph.name)})
        ways: Callable[[Path], Iterator[Contents]] = getattr(self, f"_{target}")
        faults = []
        for files in ways(path):
            try:
                if (program := getattr(programs, target)) is None:
                    raise NotRun(f"{TITLES[target]} was not found" if programs.is_wanted else "as asked")
                if not self._is_sound:
                    raise NotRun("the operations alone leave no valid solid to compare it with")
                fault, document = self._tried(target, program, files)
            except NotRun as error:
                return Export(files, note=str(error))
            if fault is None:
                return Export(files | ({companions(target, path)[0]: document} if document else {}), True)
            faults.append(fault)
        raise OccbridgeError(f"in {TITLES[target]}, {faults[0]}")

    def _build123d(self, path: Path) -> Iterator[Contents]:
        yield self._with_remainders(path, self._graph.script(self._construction.operations, stem=path.stem))

    def _cadquery(self, path: Path) -> Iterator[Contents]:
        """CadQuery's kernel is older, and its merging of faces fails more often."""
        construction = with_plain_holes(self._construction, self._bodies)
        every = replace(construction.remedies, unmerged=tuple(own.id for own in construction.operations))
        ways = [construction, replace(construction, remedies=every)]
        for own in reversed(ways) if len(construction.operations) > _MOST_MERGED else ways:
            yield self._with_remainders(path, without_clashes(partial(cadquery_script, stem=path.stem), own))

    def _freecad(self, path: Path) -> Iterator[Contents]:
        construction = with_present_edges(with_plain_holes(self._construction, self._bodies), self._bodies)
        original = None if self._is_complete else original_beside(path)
        text = macro(construction, self._modelled.volume or 0, original.name if original else None)
        beside = {original: step_of([self._whole], self._graph.name)} if original else {}
        yield {path: text.encode()} | beside

    def _with_remainders(self, path: Path, text: str) -> Contents:
        files = {path: text.encode()}
        for id in (own.id for own in self._construction.operations if own.id in self._graph.remainders):
            remainder = Part(self._graph.remainders[id], id)
            files[path.with_name(remainder_file(path.stem, id))] = step_of([remainder], id)
        return files

    def _tried(self, target: str, program: str, files: Contents) -> tuple[str | None, bytes | None]:
        """What is wrong with the files, and the document that FreeCAD has saved."""
        with tempfile.TemporaryDirectory() as scratch:
            (folder := Path(scratch, "model")).mkdir()
            for path, content in files.items():
                (folder / path.name).write_bytes(content)
            fault = run(target, program, folder / next(iter(files)).name, folder.parent)
            if fault is None:
                shape = from_text((folder.parent / SOLID).read_text())
                fault = compare(self._modelled, shape, RELATIVE_TOLERANCE * self._modelled.size).fault
            document = folder.parent / DOCUMENT
            return fault, document.read_bytes() if document.exists() else None
