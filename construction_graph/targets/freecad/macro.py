"""The whole macro: its numbers and features, and then the functions that hand them to FreeCAD."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from importlib.resources import files

import numpy as np

from occbridge.text import INCH, printable

from ... import model
from ...model.construction import Construction
from ...model.expressions import literal
from ...model.poses import Pose
from ..layout import call, lines, quoted
from ..levels import with_levels
from ..support import Inexpressible, each_written, heading, modelled
from .blends import repeated_blends
from .operations import Setting, label_of, statements
from .sketches import placement_code
from .units import ANGLE, LENGTH, Units


def macro(construction: Construction, volume: float, original: str | None = None) -> str:
    """It checks its body against a volume. For an incomplete part it shows the STEP file `original`."""
    operations = modelled(construction.operations)
    if not operations:
        raise Inexpressible("no operation of the part was found")
    numbers = construction.numbers.used_by(operations)
    construction = with_levels(replace(construction, operations=operations, numbers=numbers))
    operations, units = construction.operations, Units(construction)
    repeated = list(repeated_blends(operations, units.values))

    def block(operation: model.Operation) -> list[str]:
        return list(statements(operation, Setting(operation is operations[0], units, repeated)))

    blocks = [list(_numbers(construction, units)), *each_written(block, operations, "FreeCAD")]
    blocks.append(_placement(construction.placement, units))
    build = "\n\n".join("\n".join(f"    {line}" for line in block) for block in blocks if block)
    source = files(__package__).joinpath("runtime.py").read_text("utf-8")
    _, imports, helpers = re.split(r'(?<=""")\n\n|\n\n(?=#)', source, maxsplit=2)
    name, beside = quoted(printable(construction.name)), quoted(original) if original else "None"
    run = call("run", "build", name, f"{volume:.9g}", beside, "globals()")
    head = [
        heading(construction.name),
        "# Run it in FreeCAD 1.1 with Macro > Macros, then edit the VarSet Dimensions.",
    ]
    end = "\n".join(lines(run, "body, fault = "))
    return "\n".join([*head, imports, "\n\ndef build(dimensions, body):", build, "\n", helpers, "", end, ""])


def _numbers(construction: Construction, units: Units) -> Iterator[str]:
    numbers = construction.numbers
    for id, group in construction.groups().items():
        for name in group:
            value, unit = numbers.parameters[name], units.units[name]
            kind = {LENGTH: "Length" if value > 0 else "Distance", ANGLE: "Angle"}.get(unit, "Integer")
            is_in_inches = name in numbers.inches and unit == LENGTH
            text = f'"{literal(value / INCH)} in"' if is_in_inches else str(value)
            more = [label_of(id), *([printable(numbers.notes[name])] if name in numbers.notes else [])]
            add = call("dimensions.add", quoted(kind), quoted(units.names[name]), text, *map(quoted, more))
            yield from lines(add)
    for name, formula in numbers.formulas.items():
        kind = {LENGTH: "Distance", ANGLE: "Angle"}.get(unit := units.units[name], "Float")
        code = units.code(formula, unit)
        yield from lines(call("dimensions.derive", f'"{kind}"', f'"{units.names[name]}"', code))


def _placement(motion: np.ndarray, units: Units) -> list[str]:
    place = placement_code(Pose.of_motion(motion), units)
    return lines(call("body.place", "body.item", '"Placement"', *place)) if place else []
