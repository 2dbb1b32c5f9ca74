"""One offline page with the field, its contour and the fitted curves overlaid."""

from __future__ import annotations

import base64
import html
import struct
import zlib
from collections.abc import Iterable
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from occbridge.kernel.arrays import groups
from occbridge.text import printable

from ..fitting.regions import Region
from ..reading.field import Field
from ..splines.curves import Curve, Profile, curves_of, pairs
from .summary import facts, warnings_of

_SIDE = 1000  # of the drawing, whatever the part's size and place: browsers draw in single precision
_GREYS = 32


def page(
    name: str,
    report: dict[str, Any],
    field: Field,
    contour: list[Region],
    profile: Profile,
    plot: bytes | None,
) -> str:
    drawing = _Drawing(field)
    curves = curves_of(profile)
    joints = np.array([curve.poles[0] for curve in curves if curve.poles[0] != curve.poles[-1]], complex)
    splines = [pairs(curve.poles) for curve in curves if curve.knots is not None]
    return Template(files(__package__).joinpath("page.html").read_text("utf-8")).substitute(
        name=_text(name),
        view=f"-15 -15 {drawing.width + 30:.2f} {drawing.height + 30:.2f}",
        field=drawing.field(field),
        contour=drawing.lines(loop.points for region in contour for loop in region),
        fit="".join(map(drawing.curve, curves)),
        joints=drawing.dots(pairs(joints)),
        polygons=drawing.lines(splines),
        poles="".join(map(drawing.dots, splines)),
        facts="".join(f"<tr><th>{label}<td>{_text(text)}" for label, text in facts(report)),
        warnings="".join(f"<li>{_text(warning)}" for warning in warnings_of(report)),
        plot=f'<img alt="Displacement and von Mises stress" src="{_embedded(plot)}">' if plot else "",
    )


class _Drawing:
    def __init__(self, field: Field) -> None:
        low, high = field.nodes.min(0), field.nodes.max(0)
        self._origin, self._scale = np.array([low[0], high[1]]), _SIDE / (high - low).max()
        self.width, self.height = (high - low) * self._scale

    def field(self, field: Field) -> str:
        if field.shape:
            picture = _embedded(_png(np.rint(255 * (1 - field.densities)).reshape(field.shape)))
            size = f'width="{self.width:.2f}" height="{self.height:.2f}"'
            return f'<image {size} preserveAspectRatio="none" href="{picture}"/>'
        shades = np.rint((1 - field.densities) * _GREYS).astype(int)
        return "".join(
            f'<path fill="hsl(0 0% {100 * shades[own[0]] / _GREYS:.0f}%)"'
            f' d="{self.lines(field.nodes[field.cells[own]])}"/>'
            for own in groups(shades)
        )

    def lines(self, runs: Iterable[np.ndarray]) -> str:
        return "".join(f"M{' '.join(self._points(run))}" for run in runs)

    def dots(self, points: np.ndarray) -> str:
        return "".join(f"M{point}h0" for point in self._points(points))

    def curve(self, curve: Curve) -> str:
        """Each span is one Bézier curve, so the page shows the spline itself at any zoom."""
        points = curve.at(curve.breaks)
        tangents = curve.at(curve.breaks, 1)
        thirds = np.diff(curve.breaks) / 3
        handles = [points[:-1] + thirds * tangents[:-1], points[1:] - thirds * tangents[1:], points[1:]]
        start, *rest = self._points(pairs(np.append(points[0], np.column_stack(handles))))
        return f"M{start}C{' '.join(rest)}"

    def _points(self, points: np.ndarray) -> list[str]:
        drawn = (points - self._origin) * [self._scale, -self._scale]
        return [f"{x:.2f},{y:.2f}" for x, y in drawn.tolist()]


def _text(text: str) -> str:
    return html.escape(printable(text))


def _embedded(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"


def _png(greys: np.ndarray) -> bytes:
    """Written here because the page must not need an extra."""
    rows = np.pad(greys.astype(np.uint8), ((0, 0), (1, 0)))  # each row starts with its filter: none
    header = b"IHDR" + struct.pack(">IIBxxxx", *greys.shape[::-1], 8)
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in (header, b"IDAT" + zlib.compress(rows.tobytes()), b"IEND")
    )
