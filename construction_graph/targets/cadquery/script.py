"""The whole script: its imports, its numbers, its statements and the final placement."""

from __future__ import annotations

import ast
import math

from occbridge.text import INCH

from ... import model
from ...model.construction import Construction
from ...model.poses import Pose
from ..build123d.script import formula_lines, parameter_lines
from ..layout import Brackets
from ..levels import with_levels
from ..support import each_written, heading, modelled
from .chains import Links, Statements, point_code
from .helpers import HELPERS
from .operations import Setting, write
from .places import plane

_VARIABLES = {"part", "result", "modelled", "solid", "IN"}
_OWN_NAMES = {*_VARIABLES, "cq", "range", "str", "Path", *HELPERS, *vars(math)}


def script(construction: Construction, stem: str = "part") -> str:
    """A remainder is read from beside the script, where its file's name starts with `stem`."""
    construction = with_levels(construction)
    operations, numbers = construction.operations, construction.numbers
    unmerged = construction.remedies.unmerged

    def block(operation: model.Operation) -> list[str]:
        statements = Statements(operation.id + "_" * (operation.id in _OWN_NAMES))
        earlier = operations[: operations.index(operation)]
        merges, has_split_faces = operation.id not in unmerged, any(own.id in unmerged for own in earlier[1:])
        write(operation, statements, Setting(not earlier, merges, has_split_faces, stem, numbers.values))
        return statements.lines

    blocks, made = each_written(block, operations, "CadQuery"), len(modelled(operations))
    if made < len(operations):
        blocks[made].insert(0, "# Incomplete: what the operations above do not make comes from STEP files.")
        blocks[made:made] = [_placed("modelled", construction)] * bool(made)
    blocks.append(_placed("result", construction))
    formulas = formula_lines(numbers.formulas)
    body = "\n\n".join("\n".join(own) for own in blocks)
    nodes = ast.walk(ast.parse("\n".join([*formulas, body])))
    callees = (node.func for node in nodes if isinstance(node, ast.Call))
    called = {callee.id for callee in callees if isinstance(callee, ast.Name)}
    functions = sorted(called & set(vars(math)))
    standard = [f"from math import {', '.join(functions)}"] * bool(functions)
    standard += ["from pathlib import Path"] * (made < len(operations))
    top = [[heading(construction.name), *standard, *[""] * bool(standard), "import cadquery as cq"]]
    top += [[f"IN = {INCH}"] * bool(numbers.inches), list(parameter_lines(construction))[1:], formulas]
    helpers = "".join(f"{text}\n" for name, text in HELPERS.items() if name in called)
    head = "".join("\n".join(own) + "\n\n" for own in top if own)
    return head + helpers + "\n" * bool(helpers) + body + "\n"


def _placed(name: str, construction: Construction) -> list[str]:
    pose, statements = Pose.of_motion(construction.placement), Statements(name)
    links: Links = ["part", *[f".translate({point_code(pose.origin)})"] * any(pose.origin)]
    if pose.axes != Pose().axes:
        links = [Brackets("cq.Workplane(obj=part.val().moved(cq.Location(", (plane(pose),), ")))")]
    statements.state(name, links)
    return statements.lines
