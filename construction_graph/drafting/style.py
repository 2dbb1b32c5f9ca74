"""The ways in which one construction can be written down."""

from __future__ import annotations

from typing import Literal, NamedTuple


class Style(NamedTuple):
    """The plain style is the surest to rebuild a part. Each other choice reads better, if it still does."""

    decimals: int = 8
    teeth: Literal["add", "cut"] | None = None  # how a curve that repeats in an outline is drawn
    named_holes: bool = False  # counterbores and countersinks by name, which clear the space above them
