"""Rules as versioned JSON, and the built-in ones. A file is data: nothing in it is ever run."""

from __future__ import annotations

import json
from collections.abc import Collection, Mapping
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

from occbridge.files.encodings import narrowed
from occbridge.files.writing import write_text

from ..errors import RuleError
from .placement import Placement, Term
from .rule import Rule
from .scheme import Scheme

FORMAT, VERSION = "occbridge rule", 1
RuleLike = Rule | str | PathLike[str]

_BUILT_IN = Path(__file__).with_name("builtin")
_KINDS = {dict: "an object", list: "a list", str: "text", bool: "true or false", int: "a whole number"}
_LINE_WIDTH = 96


def builtin_names() -> list[str]:
    return sorted(file.stem for file in _BUILT_IN.glob("*.json"))


def load(source: str | PathLike[str]) -> Rule:
    """A built-in rule by its name, or the rule in a file."""
    if isinstance(source, str) and (rule := _builtin(source)):
        return rule
    try:
        text = narrowed(Path(source).read_bytes()).decode().rstrip("\x1a\0")
        return _parse(json.loads(text, object_pairs_hook=_without_repeats))
    except FileNotFoundError:
        raise RuleError(f"{source} is no file, nor a built-in rule: {', '.join(builtin_names())}") from None
    except OSError as error:
        raise RuleError(f"cannot read {source}: {error.strerror or error}") from error
    except UnicodeError:
        raise RuleError(f"{source} is not in Unicode: save it as UTF-8") from None
    except (ValueError, RecursionError) as error:
        raise RuleError(f"{source} is not JSON: {error}") from None
    except RuleError as error:
        raise RuleError(f"{source}: {error}", error.node) from None


def save(rule: Rule, path: str | PathLike[str]) -> None:
    write_text(Path(path), _layout(to_dict(rule)) + "\n")


def as_rule(rule: RuleLike) -> Rule:
    return rule if isinstance(rule, Rule) else load(rule)


def to_dict(rule: Rule) -> dict[str, Any]:
    def terms(own: tuple[Term, ...]) -> list[dict[str, Any]]:
        return [{"weight": dict(w) if isinstance(w, Mapping) else w, "path": path} for w, path in own]

    def placement(own: Placement) -> dict[str, Any]:
        border = {} if own.border is None else {"border": terms(own.border)}
        return {"terms": terms(own.terms)} | border | ({"lift": own.lift} if own.lift else {})

    return {
        "format": FORMAT,
        "version": VERSION,
        "name": rule.name,
        "dimension": rule.dimension,
        "hooks": rule.hooks,
        **{trait: True for trait in ("closed", "flips") if getattr(rule, trait)},
        "left": {"nodes": dict(rule.left.nodes), "links": rule.left.links},
        "right": {"nodes": dict(rule.right.nodes), "links": rule.right.links},
        "positions": {node: placement(own) for node, own in rule.positions.items()},
    }


@cache
def _builtin(name: str) -> Rule | None:
    return load(_BUILT_IN / f"{name}.json") if name in builtin_names() else None


def _layout(data: Any, indent: str = "") -> str:
    """JSON in which whatever fits a line stands on one."""
    text, inner = json.dumps(data, ensure_ascii=False, allow_nan=False), indent + " "
    if (len(inner + text) <= _LINE_WIDTH and indent) or not isinstance(data, dict | list | tuple):
        return text.encode(errors="backslashreplace").decode()  # a file's name may hold lone surrogates
    if isinstance(data, dict):
        rows, brackets = [f"{_layout(str(key))}: {_layout(item, inner)}" for key, item in data.items()], "{}"
    else:
        rows, brackets = [_layout(item, inner) for item in data], "[]"
    return f"{brackets[0]}\n{inner}" + f",\n{inner}".join(rows) + f"\n{indent}{brackets[1]}"


def _parse(data: Any) -> Rule:
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise RuleError(f'it is no rule: it lacks "format": "{FORMAT}"')
    if type(version := data.get("version")) is not int or version != VERSION:
        raise RuleError(f"its format has version {version!r:.20}, and this release reads {VERSION}")
    required, optional = ("dimension", "hooks", "left", "right"), ("name", "positions", "closed", "flips")
    _fields(data, "the rule", ("format", "version", *required), optional)
    positions = _typed(data.get("positions", {}), dict, '"positions"')
    return Rule(
        data["dimension"],
        _scheme(data["left"], '"left"'),
        _scheme(data["right"], '"right"'),
        tuple(_typed(hook, str, "a hook") for hook in _typed(data["hooks"], list, '"hooks"')),
        {node: _placement(own, f"the position of {node}") for node, own in positions.items()},
        _typed(data.get("name", "rule"), str, '"name"'),
        _typed(data.get("closed", False), bool, '"closed"'),
        _typed(data.get("flips", False), bool, '"flips"'),
    )


def _scheme(data: Any, what: str) -> Scheme:
    _fields(data, what, ("nodes",), ("links",))
    for node, label in _typed(data["nodes"], dict, f"the nodes of {what}").items():
        if not isinstance(label, list) or any(i is not None and type(i) is not int for i in label):
            raise RuleError(f"the label of node {node} must be a list of dimensions and nulls", node)
    for link in _typed(data.get("links", []), list, f"the links of {what}"):
        if not isinstance(link, list) or [type(item) for item in link] != [str, int, str]:
            raise RuleError(f"a link is [node, dimension, node], not {json.dumps(link):.40}")
    return Scheme(data["nodes"], data.get("links", []))


def _placement(data: Any, what: str) -> Placement:
    _fields(data, what, ("terms",), ("border", "lift"))
    border = _terms(data["border"], what) if "border" in data else None
    return Placement(_terms(data["terms"], what), border, data.get("lift", 0.0))


def _terms(data: Any, what: str) -> tuple[Term, ...]:
    terms = []
    for term in _typed(data, list, f"the terms of {what}"):
        _fields(term, f"a term of {what}", ("weight", "path"), ())
        weight, path = term["weight"], _typed(term["path"], list, f"a path of {what}")
        if isinstance(weight, dict):
            weight = {int(n) if n.isdecimal() else n: entry for n, entry in weight.items()}
        terms.append(Term(weight, path))
    return tuple(terms)


def _fields(data: Any, what: str, required: Collection[str], optional: Collection[str]) -> None:
    for key in _typed(data, dict, what):
        if key not in required and key not in optional:
            raise RuleError(f'{what} has an unknown field "{key:.40}"')
    for key in required:
        if key not in data:
            raise RuleError(f'{what} lacks "{key}"')


def _typed(value: Any, kind: type, what: str) -> Any:
    if type(value) is not kind:
        raise RuleError(f"{what} must be {_KINDS[kind]}")
    return value


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data: dict[str, Any] = {}
    for key, value in pairs:
        if key in data:
            raise RuleError(f'"{key:.40}" is given twice')
        data[key] = value
    return data
