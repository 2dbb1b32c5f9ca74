"""Weights: a number, arithmetic on the valence `n`, or a table of valences. Text is parsed, never run."""

from __future__ import annotations

import ast
import math
import operator
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

from ..errors import RuleError

Weight = float | str | Mapping[int, float | str]

_LONGEST = 200  # characters, which also bounds the depth
_FUNCTIONS = {"cos": math.cos, "sin": math.sin, "sqrt": math.sqrt}
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
}


def weight_at(weight: Weight, valence: int) -> float:
    """The weight at a vertex of this valence; not a number where it has none."""
    if isinstance(weight, Mapping):
        return weight_at(weight[valence], valence) if valence in weight else math.nan
    try:
        value = _compiled(weight)(valence) if isinstance(weight, str) else float(weight)
    except (ArithmeticError, ValueError):
        return math.nan
    return value if math.isfinite(value) else math.nan


def is_constant(weight: Weight) -> bool:
    if not isinstance(weight, str):
        return not isinstance(weight, Mapping)
    return not any(isinstance(node, ast.Name) and node.id == "n" for node in ast.walk(_parsed(weight)))


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def check_weight(weight: Any, nested: bool = False) -> None:
    if isinstance(weight, Mapping) and weight and not nested and all(type(n) is int for n in weight):
        for entry in weight.values():
            check_weight(entry, nested=True)
    elif isinstance(weight, str):
        _compiled(weight)
    elif not is_number(weight):
        raise RuleError(f"a weight is a number, a formula or a table of valences, not {weight!r:.40}")


def weight_text(weight: Weight) -> str:
    if isinstance(weight, Mapping):
        return f"{{{', '.join(f'n={n}: {weight_text(entry)}' for n, entry in weight.items())}}}"
    if not isinstance(weight, str):
        return f"{weight:.6g}"
    text = ast.unparse(_parsed(weight)).replace(" / ", "/")
    return f"({text})" if " " in text else text


def _parsed(text: str) -> ast.expr:
    try:
        if len(text) <= _LONGEST:
            return ast.parse(text.strip(), mode="eval").body
    except (SyntaxError, ValueError, MemoryError):
        pass
    raise _refusal(text)


@lru_cache(maxsize=1024)
def _compiled(text: str) -> Callable[[int], float]:
    def build(node: ast.expr) -> Callable[[int], float]:
        match node:
            case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
                return lambda _: float(value)
            case ast.Name(id="n"):
                return float
            case ast.Name(id="pi"):
                return lambda _: math.pi
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                return call(_OPERATORS[type(op)], operand)
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return call(_OPERATORS[type(op)], left, right)
            case ast.Call(ast.Name(id=name), [argument], []) if name in _FUNCTIONS:
                return call(_FUNCTIONS[name], argument)
        raise _refusal(text)

    def call(function: Callable[..., float], *nodes: ast.expr) -> Callable[[int], float]:
        arguments = [build(node) for node in nodes]
        return lambda n: function(*(argument(n) for argument in arguments))

    return build(_parsed(text))


def _refusal(text: str) -> RuleError:
    return RuleError(
        f"the weight {text[:40]!r} is no arithmetic: it may hold numbers, n, pi, + - * / **, "
        f"{', '.join(_FUNCTIONS)}, in up to {_LONGEST} characters"
    )
