"""Shapes in 3D on one page that works offline. The viewer draws the layers that it is handed.

holes = Item("6 holes", [Mark(Colour.ORANGE, faces=[3, 4, 5, 6, 7, 8])])
write_page("flange.html", [Scene("flange", [Shape(solid)], [Layer("Features", [holes])])])
"""

from .page import notebook_html, write_page
from .scene import PALETTE, Arc, Colour, Guide, Item, Layer, Mark, Scene, Shape, Variant

__all__ = [
    "PALETTE",
    "Arc",
    "Colour",
    "Guide",
    "Item",
    "Layer",
    "Mark",
    "Scene",
    "Shape",
    "Variant",
    "notebook_html",
    "write_page",
]
