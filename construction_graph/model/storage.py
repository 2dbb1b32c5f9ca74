"""Operations as JSON values and back. Reading builds only this project's own classes, and runs nothing."""

from __future__ import annotations

import dataclasses
import keyword
import math
import types
import typing
from collections.abc import Callable
from functools import cache
from typing import Any, Literal, TypeVar, dataclass_transform

from .expressions import Call, Expression, Function, arity

T = TypeVar("T")

_TYPE_NAMES: dict[type, str] = {}


@dataclass_transform(frozen_default=True)
def stored_as(name: str) -> Callable[[type[T]], type[T]]:
    """Make a frozen dataclass, and enter it in the format's table. The name outlasts any renaming."""

    def enter(kind: type[T]) -> type[T]:
        _TYPE_NAMES[kind] = name
        return dataclasses.dataclass(frozen=True)(kind)

    return enter


def encode(value: Any) -> Any:
    if isinstance(value, Expression):
        return _encoded(value) if value.terms else value.constant
    if dataclasses.is_dataclass(value):
        return {"type": _TYPE_NAMES[type(value)]} | {
            f.name: encode(getattr(value, f.name)) for f in dataclasses.fields(value)
        }
    return [encode(item) for item in value] if isinstance(value, tuple) else value


def decode(kind: Any, value: Any) -> Any:
    """A JSON value as the given type; `ValueError` where it is not one."""
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin in (typing.Union, types.UnionType):
        if value is None and type(None) in arguments:
            return None
        options = [option for option in arguments if option is not type(None)]
        named = [
            option
            for option in options
            if isinstance(value, dict) and _TYPE_NAMES.get(option) == value.get("type")
        ]
        return decode((named or options)[0], value)
    if origin is tuple and isinstance(value, list):
        kinds = arguments[:1] * len(value) if arguments[-1] is Ellipsis else arguments
        return tuple(decode(own, item) for own, item in zip(kinds, value, strict=True))
    if kind is Expression and isinstance(value, dict):
        terms = [(identifier(name), decode(float, factor)) for name, factor in value["terms"].items()]
        calls = [(_call(own), decode(float, own["factor"])) for own in value.get("calls", ())]
        return Expression(decode(float, value["constant"]), (*terms, *calls))
    if kind is Expression:
        return Expression(decode(float, value))
    if kind in _TYPE_NAMES and isinstance(value, dict) and value.get("type") == _TYPE_NAMES[kind]:
        return kind(
            **{name: decode(own, value[name]) for name, own in _fields(kind).items() if name in value}
        )
    if kind is float and type(value) in (int, float) and math.isfinite(value):
        return float(value)
    if type(value) is kind or (origin is Literal and value in arguments):
        return value
    raise ValueError(f"{str(value)[:60]!r} is not a valid {getattr(kind, '__name__', kind)}")


def _encoded(expression: Expression) -> dict[str, Any]:
    terms = {term: factor for term, factor in expression.terms if isinstance(term, str)}
    calls = [
        {"function": term.function, "arguments": encode(term.arguments), "factor": factor}
        for term, factor in expression.terms
        if isinstance(term, Call)
    ]
    return {"constant": expression.constant, "terms": terms} | ({"calls": calls} if calls else {})


def _call(value: Any) -> Call:
    call = Call(decode(Function, value["function"]), decode(tuple[Expression, ...], value["arguments"]))
    if len(call.arguments) != arity(call.function):
        raise ValueError(f"{call.function} cannot take {len(call.arguments)} arguments")
    return call


def identifier(name: Any) -> str:
    """A name that is safe to write into a script."""
    if not isinstance(name, str) or not name.isidentifier() or keyword.iskeyword(name):
        raise ValueError(f"{name!r} is not a valid name")
    return name


@cache
def _fields(kind: type) -> dict[str, Any]:
    return typing.get_type_hints(kind)
