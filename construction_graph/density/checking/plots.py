"""The picture of a check."""

from __future__ import annotations

import io
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from occbridge.kernel.arrays import norm, unit

from ..wording import figure
from .loadcase import LoadCase

_SHOWN_BEND = 0.04  # the largest displacement, as drawn, in shares of the part's size
_SHOWN_AREA = 0.995  # stress peaks at point loads and sharp corners would leave the rest in one colour
_ARROW = {"arrowstyle": "-|>", "color": "black"}
_MARKS = {(0,): ">", (1,): "^", (0, 1): "s"}


def plot(
    nodes: np.ndarray, triangles: np.ndarray, displacements: np.ndarray, stress: np.ndarray, case: LoadCase
) -> bytes:
    """Displacement on the deformed part and von Mises stress on the unloaded one, as PNG."""
    width, height = np.ptp(nodes, axis=0)
    wide = width > 1.2 * height
    inches = (9, 2 * (7.3 * height / width + 0.95)) if wide else (2 * (4.5 * width / height + 1.9), 5.4)
    canvas, comma = Figure(inches, layout="compressed"), ", " if wide else ",\n"
    bent, stressed = canvas.subplots(*(2, 1) if wide else (1, 2), sharex=True, sharey=True)
    size, moved = max(width, height), norm(displacements)
    scale = float(f"{_SHOWN_BEND * size / moved.max():.1g}")

    bent.tripcolor(*nodes.T, triangles, np.zeros(len(nodes)), cmap="Greys", vmin=-1, vmax=6)
    deformed = *(nodes + scale * displacements).T, triangles
    canvas.colorbar(bent.tripcolor(*deformed, moved, shading="gouraud", cmap="viridis", vmin=0), label="mm")
    extent = f"up to {figure(moved.max())} mm (drawn × {figure(scale)})"
    bent.set_title(f"Displacement{comma}{extent}", fontsize=11)

    top = _most_of(nodes, triangles, stress)
    unloaded = *nodes.T, triangles
    colours = stressed.tripcolor(*unloaded, stress, shading="gouraud", cmap="turbo", vmin=0, vmax=top)
    canvas.colorbar(colours, label="MPa", extend="max" if top < stress.max() else "neither")
    stressed.set_title(f"Von Mises stress{comma}up to {figure(stress.max())} MPa", fontsize=11)
    _mark(stressed, case, size, nodes)
    for axes in (bent, stressed):
        axes.set_aspect("equal")
        axes.spines[["top", "right"]].set_visible(False)
    picture = io.BytesIO()
    canvas.savefig(picture, format="png", dpi=110, bbox_inches="tight")
    return picture.getvalue()


def _most_of(nodes: np.ndarray, triangles: np.ndarray, values: np.ndarray) -> float:
    """The value that nearly all of the area stays under."""
    sides = (nodes[triangles[:, 1:]] - nodes[triangles[:, :1]]) @ [1, 1j]
    highest = values[triangles].max(1)
    order = highest.argsort()
    areas = np.abs((sides[:, 0].conj() * sides[:, 1]).imag)[order].cumsum()
    return float(highest[order[np.searchsorted(areas, _SHOWN_AREA * areas[-1])]])


def _mark(axes: Any, case: LoadCase, size: float, nodes: np.ndarray) -> None:
    def along(low: np.ndarray, high: np.ndarray) -> np.ndarray:
        points = np.linspace(low, high, 1 + int(min(40 * norm(high - low) / size, 20)))
        distances = norm(nodes - points[:, None])
        return nodes[distances.argmin(1)[distances.min(1) <= distances.min() + size / 100]]

    for (_, low, high), fixed in case.supports:
        axes.plot(*along(low, high).T, _MARKS[fixed], color="white", markeredgecolor="black", clip_on=False)
    for (_, low, high), force in case.loads:
        for tip in along(low, high):
            tail = tip - 0.06 * size * unit(force)
            axes.annotate("", tip, tail, arrowprops=_ARROW, annotation_clip=False)
            axes.update_datalim([tail])
    axes.autoscale_view()
