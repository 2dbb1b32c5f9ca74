"""Keep a parameter's name from standing for something else in its script."""

from __future__ import annotations

import ast
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence

from ..model import operations as model
from ..model.expressions import Expression, Values
from .levels import mapped

Writer = Callable[[Sequence[model.Operation], Values], str]


def without_clashes(write: Writer, operations: Sequence[model.Operation], values: Values) -> str:
    """A Python script, in which a parameter such as `part` or `Axis` has become `part_` or `Axis_`."""
    text = write(operations, values)
    nodes = list(ast.walk(ast.parse(text)))
    meanings = Counter(
        node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
    )
    meanings.update(node.name for node in nodes if isinstance(node, ast.alias | ast.FunctionDef))
    meanings.update(
        {node.func.id for node in nodes if isinstance(node, ast.Call) and isinstance(node.func, ast.Name)}
    )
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
        return Expression(own.constant, tuple((names.get(name, name), factor) for name, factor in own.terms))

    return write(
        mapped(tuple(operations), renamed), {names.get(name, name): own for name, own in values.items()}
    )


def as_read(name: str) -> str:
    """Python takes letters that differ only in their form for the same."""
    return unicodedata.normalize("NFKC", name)
