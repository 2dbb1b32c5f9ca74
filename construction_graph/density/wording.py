"""Places in the plane and figures of any size, for people to read."""

from __future__ import annotations

from collections.abc import Iterable

from occbridge.text import listed


def figure(value: float) -> str:
    """Four significant digits, or all of those before the point."""
    return f"{value:.0f}" if abs(value) >= 1000 else f"{value + 0.0:.4g}"


def place(point: Iterable[float]) -> str:
    return f"({', '.join(map(figure, point))})"


def places(points: Iterable[Iterable[float]]) -> str:
    return listed([place(point) for point in points], 4)
