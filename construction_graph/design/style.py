"""The ways in which one construction can be written down."""

from __future__ import annotations

from typing import Literal, NamedTuple


class Style(NamedTuple):
    """The plain style is the surest to rebuild a part. Each other choice reads better, if it still does."""

    rounded: bool = False  # numbers may move by the original's noise, to be round or to share a name
    decimals: int = 12  # a tangent that misses its circle by 1e-8 crosses it 1e-3 from where it should touch
    teeth: Literal["add", "cut"] | None = None  # how a curve that repeats in an outline is drawn
    named_holes: bool = False  # counterbores and countersinks by name, which clear the space above them
