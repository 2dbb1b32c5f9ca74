"""Places in the plane and figures of any size, for people to read."""

from __future__ import annotations

from collections.abc import Iterable

from occbridge.text import listed


def figure(value: float) -> str:
    """Four significant digits."""
    return f"{float(f'{value:.4g}') + 0.0:.10g}"


def place(point: Iterable[float]) -> str:
    return f"({', '.join(map(figure, point))})"


def places(points: Iterable[Iterable[float]]) -> str:
    return listed([place(point) for point in points], 4)
