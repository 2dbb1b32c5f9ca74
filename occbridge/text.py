"""Words and numbers for people to read. This module must not load the kernel or numpy."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

INCH = 25.4  # millimetres

_LABEL_WIDTH = 13


def number(value: float, decimals: int = 3) -> str:
    """So many decimals at most, without trailing zeros."""
    return f"{round(value, decimals) + 0.0:.{decimals}f}".rstrip("0").rstrip(".")


def triple(values: Iterable[float]) -> str:
    return f"({', '.join(map(number, values))})"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Sequence[object], most: int = 6) -> str:
    shown = ", ".join(map(str, items[:most]))
    return shown if len(items) <= most else f"{shown} and {len(items) - most} more"


def labelled(label: str, lines: Iterable[str]) -> Iterator[str]:
    """Lines in a column, with the label beside the first."""
    for line in lines:
        yield f"  {label:<{_LABEL_WIDTH}}{line}"
        label = ""


def printable(text: object) -> str:
    """A user's text with its control characters escaped, so that it cannot steer a terminal."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in str(text))
