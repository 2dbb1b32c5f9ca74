"""An interpretation in a few lines. This module must not load the kernel or numpy."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from occbridge.text import counted

from ..wording import figure, place


def facts(report: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """Labelled lines, for the terminal and for the page."""
    excess = round(report["volume"] / report["field_volume"] - 1, 4) + 0.0
    yield "level", figure(report["level"])
    yield "part", ", ".join(counted(report[f"{noun}s"], noun) for noun in ("region", "hole", "face"))
    yield (
        "volume",
        f"{figure(report['volume'])} mm³, {report['volume_fraction']:.1%} of the domain,"
        f" {excess:+.2%} on the field's",
    )
    yield (
        "outline",
        f"{counted(report['lines'], 'line')} and {counted(report['splines'], 'spline')} with"
        f" {report['control_points']} control points, within {report['deviation']:.2g} mm of the contour",
    )
    if check := report["check"]:
        yield (
            "compliance",
            f"{figure(check['compliance'])} N·mm; the field's is {figure(check['field_compliance'])}",
        )
        yield "displacement", f"up to {figure(check['max_displacement'])} mm"
        yield (
            "von Mises",
            f"up to {figure(check['max_von_mises'])} MPa, at {place(check['max_von_mises_at'])}",
        )


def warnings_of(report: dict[str, Any]) -> list[str]:
    return report["warnings"] + (report["check"]["warnings"] if report["check"] else [])
