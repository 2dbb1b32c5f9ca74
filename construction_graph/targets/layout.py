"""Lay Python source out within a line length, as a formatter would."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

WIDTH = 120
_INDENT = "    "


@dataclass(frozen=True)
class Brackets:
    """Items between an opening text and a closing one."""

    opening: str
    items: tuple[Code, ...]
    closing: str
    fill: bool = False  # several items a line, as for points


@dataclass(frozen=True)
class Chain:
    """Operands, each after its operator; the first has none."""

    links: tuple[tuple[str, Code], ...]


Code = str | Brackets | Chain


def call(name: str, *arguments: Code, fill: bool = False) -> Brackets:
    return Brackets(f"{name}(", arguments, ")", fill)


def list_of(items: Iterable[Code], fill: bool = False) -> Brackets:
    return Brackets("[", tuple(items), "]", fill)


def named(name: str, value: Code) -> Code:
    """A keyword argument."""
    if isinstance(value, Brackets):
        return replace(value, opening=f"{name}={value.opening}")
    return f"{name}={flat(value)}"


def quoted(text: str) -> str:
    """Any text as a literal, in double quotes where that takes no escapes."""
    return repr(text) if {'"', "'"} & set(text) else f'"{repr(text)[1:-1]}"'


def times(*factors: Code) -> Code:
    return (
        factors[0]
        if len(factors) == 1
        else Chain(tuple(("*" if index else "", factor) for index, factor in enumerate(factors)))
    )


def flat(code: Code) -> str:
    if isinstance(code, Brackets):
        return code.opening + ", ".join(map(flat, code.items)) + code.closing
    if isinstance(code, Chain):
        return " ".join(f"{operator} {flat(operand)}".lstrip() for operator, operand in code.links)
    return code


def lines(
    code: Code, before: str = "", after: str = "", indent: str = "", enclosed: bool = False
) -> list[str]:
    """The code between two texts, broken at its outermost brackets where it is too long."""
    whole = indent + before + flat(code) + after
    if len(whole) <= WIDTH or isinstance(code, str):
        return [whole]
    inner = indent + _INDENT
    if isinstance(code, Brackets):
        only = code.items[0] if len(code.items) == 1 else None
        if isinstance(only, Brackets) and len(inner + flat(only)) > WIDTH:  # two brackets share their lines
            return lines(only, before + code.opening, code.closing + after, indent, True)
        return [indent + before + code.opening, *_items(code, inner), indent + code.closing + after]
    # In a product, brackets that need lines of their own open on the first and close on the last.
    for place, (operator, operand) in enumerate(code.links):
        start = f"{before}{flat(Chain(code.links[:place]))} {operator} " if place else before
        end = f" {flat(Chain(code.links[place + 1 :]))}".rstrip() + after
        is_long = isinstance(operand, Brackets) and len(inner + flat(operand)) + 2 > WIDTH
        is_product = all(own == "*" for own, _ in code.links[1:])
        if (
            is_product
            and is_long
            and max(len(start + getattr(operand, "opening", "")), len(end) + 2) + len(indent) <= WIDTH
        ):
            return lines(operand, start, end, indent)
    if not enclosed:
        return [f"{indent}{before}(", *lines(code, "", "", inner, True), f"{indent}){after}"]
    rows, is_open = list[str](), False
    for index, (operator, operand) in enumerate(code.links):
        own = lines(operand, f"{operator} ".lstrip() if index else before, "", indent, True)
        # Factors share a line; a term of a sum or a clause has its own.
        if is_open and operator == "*" and len(rows[-1] + own[0] + after) - len(indent) < WIDTH:
            own[0] = f"{rows.pop()} {own[0].lstrip()}"
        rows, is_open = rows + own, len(own) == 1
    return [*rows[:-1], rows[-1] + after]


def _items(code: Brackets, indent: str) -> list[str]:
    comma = "," if len(code.items) > 1 else ""
    rows, is_open, is_plain = list[str](), False, code.closing[0] == ")"
    for item in code.items:
        own = lines(item, "", comma, indent, True)
        if (
            (code.fill or is_plain)
            and is_open
            and len(own) == 1
            and len(rows[-1]) + len(own[0]) - len(indent) < WIDTH
        ):
            rows[-1] += " " + own[0].lstrip()
        else:
            rows += own
        is_open = len(own) == 1
    return rows


def fits(code: Code, before: str = "") -> bool:
    return len(before + flat(code)) <= WIDTH


def summed(name: str, links: Sequence[tuple[str, Code]]) -> list[str]:
    """A sum that is too long for a line, as a statement for each term."""
    return [line for operator, code in links for line in lines(code, f"{name} {operator}= ")]
