"""Keep a parameter's name from standing for something else in its script."""

from __future__ import annotations

import ast
import unicodedata
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from ..model.construction import Construction, Numbers
from ..model.expressions import Expression, mapped


def without_clashes(write: Callable[[Construction], str], construction: Construction) -> str:
    """A Python script, in which a parameter such as `part` or `Axis` has become `part_` or `Axis_`."""
    text, numbers = write(construction), construction.numbers
    values = [*numbers.parameters, *numbers.formulas]
    nodes = list(ast.walk(ast.parse(text)))
    meanings = Counter(
        node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
    )
    defined = (node for node in nodes if isinstance(node, ast.alias | ast.FunctionDef))
    meanings.update(getattr(node, "asname", None) or node.name for node in defined)
    meanings.update(
        {node.func.id for node in nodes if isinstance(node, ast.Call) and isinstance(node.func, ast.Name)}
    )
    # What is taken a member of, and an inch, may come from an import of everything.
    owners = {
        node.value.id
        for node in nodes
        if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name)
    }
    meanings.update({*owners, "IN"})
    names, taken = {}, {*meanings, *map(as_read, values)}
    for name in values:
        if meanings[new := as_read(name)] > 1 or new.startswith("__"):
            while new in taken:
                new += "_"
            taken.add(new)
            names[name] = new
    if not names:
        return text

    def renamed(own: Expression) -> Expression:
        return own.substituted(lambda name: Expression.of(names.get(name, name)))

    numbers = Numbers(
        {names.get(name, name): value for name, value in numbers.parameters.items()},
        {names.get(name, name): renamed(formula) for name, formula in numbers.formulas.items()},
        {names.get(name, name): note for name, note in numbers.notes.items()},
        tuple(names.get(name, name) for name in numbers.inches),
    )
    return write(replace(construction, operations=mapped(construction.operations, renamed), numbers=numbers))


def as_read(name: str) -> str:
    """Python takes letters that differ only in their form for the same."""
    return unicodedata.normalize("NFKC", name)
