"""The whole script: its imports, its numbers, its statements and the final placement."""

from __future__ import annotations

import ast
import builtins
import math

import numpy as np

from occbridge.text import printable

from ... import model
from ...model.construction import Construction
from ..layout import WIDTH, Brackets, Code, call, lines, times
from ..levels import with_levels
from ..names import as_read
from .operations import Setting, statement
from .places import numbers_code

_EDGES_NEAR = '''
def edges_near(part, *points):
    """The edge that is nearest to each point."""
    edges = part.edges()
    return [edges.sort_by_distance(point)[0] for point in points]


'''


def script(construction: Construction, stem: str = "part") -> str:
    """Named dimensions, one statement for each operation, and the final placement.

    A remainder is read from beside the script, where its file's name starts with `stem`.
    """
    construction = with_levels(construction)
    name, operations, remedies = construction.name, construction.operations, construction.remedies
    values, levels, placement = (
        construction.numbers.parameters,
        construction.numbers.formulas,
        construction.placement,
    )
    blocks = [list(statement(own, Setting(n == 0, stem, remedies))) for n, own in enumerate(operations)]
    _skip_merging(blocks, [operation.id in remedies.unmerged for operation in operations])
    if rest := [block for block, own in zip(blocks, operations) if isinstance(own, model.Remainder)]:
        rest[0][:0] = [
            *lines(times(*_placement(placement), "part"), "modelled = ") * (rest[0] is not blocks[0]),
            "# Incomplete: what the operations above do not make comes from STEP files.",
        ]
    blocks.append(lines(times(*_placement(placement), "part"), "result = "))
    body = "".join(
        "\n" * (len(block) > 1 or len(previous) > 1 or block is blocks[-1]) + "\n".join(block) + "\n"
        for previous, block in zip([[], *blocks], blocks)
    )
    sums = [f"{level} = {expression}" for level, expression in levels.items()]
    helpers = _EDGES_NEAR * ("edges_near(" in body)
    nodes = list(ast.walk(ast.parse("\n".join([*sums, helpers, body]))))
    words, imported = {node.id for node in nodes if isinstance(node, ast.Name)}, _imported(nodes)
    functions = [own for own in imported if own in vars(math)]
    imported = tuple(own for own in imported if own not in functions)
    plain = f"from build123d import {', '.join(imported)}"
    header = [
        f"# {printable(name).replace('coding', 'coding_')}: recovered by occbridge. Millimetres and degrees.",
        *[f"from math import {', '.join(functions)}"] * bool(functions),
        *(
            [plain]
            if len(plain) <= WIDTH
            else lines(Brackets("from build123d import (", imported, ")", fill=True))
        ),
        "",
        *(f"{key} = {value!r}" for key, value in values.items() if as_read(key) in words),
        *(["", *sums] if sums else []),
    ]
    if rest:
        header[1:1] = ["from pathlib import Path", ""]
    return "\n".join(header) + "\n\n" + helpers + body.lstrip("\n")


def _imported(nodes: list[ast.AST]) -> tuple[str, ...]:
    """What the statements call or take a member of, and do not define: that is build123d's."""
    used = [node.func for node in nodes if isinstance(node, ast.Call)]
    used += [node.value for node in nodes if isinstance(node, ast.Attribute)]
    own = {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    names = {node.id for node in used if isinstance(node, ast.Name)}
    return tuple(sorted(names - own - {"Path", "edges_near", *vars(builtins)}))


def _skip_merging(blocks: list[list[str]], skipped: list[bool]) -> None:
    for block, skips, skipped_before in zip(blocks, skipped, [False, *skipped]):
        if skips:
            opening = ["with SkipClean():  # merging faces would spoil the solid"] * (not skipped_before)
            block[:] = [*opening, *(f"    {line}" for line in block)]


def _placement(motion: np.ndarray) -> list[Code]:
    origin, x_direction, z_direction = (numbers_code(motion[:, column]) for column in (3, 0, 2))
    if np.allclose(motion[:, :3], np.eye(3), rtol=0, atol=1e-12):
        return [f"Pos{origin}"] if origin != "(0, 0, 0)" else []
    return [call("Plane", f"origin={origin}", f"x_dir={x_direction}", f"z_dir={z_direction}")]
