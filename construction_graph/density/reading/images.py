"""A grey picture as densities: black is material."""

from __future__ import annotations

import io

import numpy as np
from PIL import Image, ImageOps, ImageSequence

from occbridge.errors import ReadError

from .field import as_densities

_TINT = 40  # of 255: channels that differ by more come from a colour map, not from compression
_FEWEST_BLOCKS = 8
_BLACK = 0.98


def read_image(data: bytes) -> tuple[np.ndarray, list[str]]:
    """The densities, with a third axis where there are several pages, and notes on them."""
    try:
        with Image.open(io.BytesIO(data)) as image:
            pages = [_brightness(ImageOps.exif_transpose(page)) for page in ImageSequence.Iterator(image)]
    except Image.UnidentifiedImageError as error:
        raise ReadError("the file is not an image") from error
    table = 1 - np.stack(pages, axis=2)
    if _BLACK < table.min() < table.max():
        raise ReadError("the picture is all but black; scale its values so that void is white")
    block = _block(table)
    notes = [f"each block of {block} × {block} equal pixels was read as one cell"] * (block > 1)
    return table[::block, ::block], notes


def _brightness(image: Image.Image) -> np.ndarray:
    if image.mode == "F" or image.mode.startswith("I"):
        return as_densities(
            np.asarray(image) / (1 if image.mode == "F" else 65535), lambda at: f"pixel ({at[1]}, {at[0]})"
        )
    paper = Image.new("RGBA", image.size, "white")
    colours = np.asarray(Image.alpha_composite(paper, image.convert("RGBA")))[..., :3]
    tinted = np.argwhere(np.ptp(colours, axis=2) > _TINT)
    if len(tinted):
        row, column = tinted[0]
        raise ReadError(f"pixel ({column}, {row}) is coloured; save the field in shades of grey")
    return colours.mean(2) / 255


def _block(table: np.ndarray) -> int:
    """The factor by which a grey field was enlarged. Left so, the outline would follow every step."""
    if len(np.unique(table)) <= 2:  # black and white blocks may well be the design
        return 1
    rows, columns = (np.flatnonzero(np.diff(table, axis=axis).any((1 - axis, 2))) + 1 for axis in (0, 1))
    if min(len(rows), len(columns)) < _FEWEST_BLOCKS:
        return 1
    return int(np.gcd.reduce([*rows, *columns, *table.shape[:2]]))
