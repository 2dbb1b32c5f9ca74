"""The edges of a blend, in build123d."""

from __future__ import annotations

from ... import model
from ..layout import Code, call
from .places import point_code

_SELECTORS = {
    "all": "part.edges()",
    "along": "part.edges().filter_by(Axis.{})",
    "lowest": "part.edges().group_by(Axis.{})[0]",
    "highest": "part.edges().group_by(Axis.{})[-1]",
}


def edges_code(blend: model.Blend) -> Code:
    if blend.selector:
        return _SELECTORS[blend.selector.rule].format(blend.selector.axis)
    return call("edges_near", "part", *(point_code(edge.point) for edge in blend.edges), fill=True)
