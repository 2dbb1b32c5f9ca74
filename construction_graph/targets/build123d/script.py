"""The whole script: its imports, its numbers, its statements and the final placement."""

from __future__ import annotations

import ast
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

import numpy as np

from occbridge.text import INCH, printable

from ... import model
from ...model.construction import Construction
from ...model.expressions import Expression, literal
from ..layout import Code, call, fits, lines, times
from ..levels import with_levels
from .operations import HELPERS, Setting, statement
from .places import numbers_code

_FINEST_FRACTION = 64


def script(construction: Construction, stem: str = "part") -> str:
    """Named dimensions, one statement for each operation, and the final placement.

    A remainder is read from beside the script, where its file's name starts with `stem`.
    """
    # A blend that has a rule is written without its points, which must not count for the named levels.
    printed = tuple(
        replace(own, edges=()) if isinstance(own, model.Blend) and (own.selector or own.rules) else own
        for own in construction.operations
    )
    construction = with_levels(
        replace(construction, operations=printed, numbers=construction.numbers.used_by(printed))
    )
    name, operations, remedies = construction.name, construction.operations, construction.remedies
    numbers, placement = construction.numbers, construction.placement
    datums: dict[str, model.Datum] = {}
    blocks = [
        list(statement(own, Setting(n == 0, stem, remedies, datums, numbers.values)))
        for n, own in enumerate(operations)
    ]
    _skip_merging(blocks, [operation.id in remedies.unmerged for operation in operations])
    if rest := [block for block, own in zip(blocks, operations) if isinstance(own, model.Remainder)]:
        solid = "max(part.solids(), key=lambda solid: solid.volume)" if remedies.has_crumbs else "part"
        rest[0][:0] = [
            *lines(times(*_placement(placement), solid), "modelled = ") * (rest[0] is not blocks[0]),
            "# Incomplete: what the operations above do not make comes from STEP files.",
        ]
    blocks.append(lines(times(*_placement(placement), "part"), "result = "))
    body = "".join(
        "\n" * (len(block) > 1 or len(previous) > 1 or block is blocks[-1]) + "\n".join(block) + "\n"
        for previous, block in zip([[], *blocks], blocks)
    )
    sums = formula_lines(numbers.formulas)
    helpers = "".join(f"{text}\n" for own, text in HELPERS.items() if re.search(rf"\b{own}\(", body))
    helpers += "\n" * bool(helpers)
    nodes = ast.walk(ast.parse("\n".join([*sums, helpers, body])))
    called = {
        node.func.id for node in nodes if isinstance(node, ast.Call) and isinstance(node.func, ast.Name)
    }
    functions = sorted(called & vars(math).keys())
    header = [
        f"# {printable(name).replace('coding', 'coding_')}: recovered by occbridge. Millimetres and degrees.",
        *[f"from math import {', '.join(functions)}"] * bool(functions),
        *["from pathlib import Path"] * bool(rest),
        *[""] * bool(functions or rest),
        "from build123d import *",
        *["from build123d import SkipClean"] * ("SkipClean" in called),
        *parameter_lines(construction),
        *(["", *sums] if sums else []),
    ]
    return "\n".join(header) + "\n\n" + helpers + body.lstrip("\n")


def parameter_lines(construction: Construction) -> Iterator[str]:
    numbers = construction.numbers
    for place, group in enumerate(construction.groups().values()):
        yield from [""] * (len(group) > 1 or place == 0)
        for name in group:
            value = numbers.parameters[name]
            note = f"  # {printable(numbers.notes[name])}" if name in numbers.notes else ""
            yield f"{name} = {_in_inches(value) if name in numbers.inches else repr(value)}{note}"


def formula_lines(formulas: Mapping[str, Expression]) -> list[str]:
    """The two coordinates of a point share a line, where they fit."""
    rows, before = list[str](), ""
    for name, formula in formulas.items():
        is_pair = "_x" in before and name.startswith(before.rpartition("_x")[0] + "_y")
        both = f"{before}, {name} = {formulas.get(before)}, {formula}"
        if is_pair and before not in formula.names and fits(both):
            rows[-1], before = both, ""
        else:
            rows.append(f"{name} = {formula}")
            before = name
    return rows


def _in_inches(millimetres: float) -> str:
    """As a fraction where a decimal would be longer; in millimetres after an edit to some other size."""
    inches = round(millimetres / INCH, 9)
    fraction = Fraction(inches).limit_denominator(_FINEST_FRACTION)
    if fraction == inches and fraction.denominator in (16, 32, 64):
        return f"{fraction.numerator} / {fraction.denominator} * IN"
    return f"{literal(inches)} * IN" if inches == round(inches, 5) else repr(millimetres)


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
