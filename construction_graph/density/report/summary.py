"""An interpretation in a few lines. This module must not load the kernel or numpy."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from occbridge.text import counted

from ..wording import figure, place


def facts(report: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """Labelled lines, for the terminal and for the page."""
    yield "level", figure(report["level"])
    yield "part", ", ".join(counted(report[f"{noun}s"], noun) for noun in ("region", "hole", "face"))
    excess = round(report["volume"] / report["field_volume"] - 1, 4) + 0.0
    shares = f"{report['volume_fraction']:.1%} of the domain, {excess:+.2%} on the field's"
    yield "volume", f"{figure(report['volume'])} mm³, {shares}"
    curves = f"{counted(report['lines'], 'line')} and {counted(report['splines'], 'spline')}"
    closeness = f"within {report['deviation']:.2g} mm of the contour"
    yield "outline", f"{curves} with {report['control_points']} control points, {closeness}"
    if check := report["check"]:
        own, of_field = figure(check["compliance"]), figure(check["field_compliance"])
        yield "compliance", f"{own} N·mm; the field's is {of_field}"
        yield "displacement", f"up to {figure(check['max_displacement'])} mm"
        stress, where = figure(check["max_von_mises"]), place(check["max_von_mises_at"])
        yield "von Mises", f"up to {stress} MPa, at {where}"


def warnings_of(report: dict[str, Any]) -> list[str]:
    return report["warnings"] + (report["check"]["warnings"] if report["check"] else [])
