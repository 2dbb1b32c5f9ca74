"""A grey picture as densities: black is material."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from PIL import Image, ImageOps, ImageSequence, TiffImagePlugin

from occbridge.errors import ReadError
from occbridge.files.limits import Limits

from .field import as_densities

_TINT = 40  # of 255: channels that differ by more come from a colour map, not from compression
_FEWEST_BLOCKS = 8
_BLACK = 0.98
_WHITE_IS_ZERO = 0

# Pillow opens such a TIFF of 16 bits in the other order of bytes only.
TiffImagePlugin.OPEN_INFO.setdefault((b"MM", _WHITE_IS_ZERO, (1,), 1, (16,), ()), ("I;16B", "I;16B"))


def read_image(data: bytes, limits: Limits) -> tuple[np.ndarray, list[str]]:
    """The densities, with a third axis where there are several pages, and notes on them."""
    pages, pixels = [], 0
    try:
        with _any_size(), Image.open(io.BytesIO(data)) as image:
            for page in ImageSequence.Iterator(image):
                limits.check("cells", pixels := pixels + page.width * page.height, "the image has {} pixels")
                pages.append(_brightness(page))
    except Image.UnidentifiedImageError as error:
        raise ReadError("the file is not an image") from error
    table = 1 - np.stack(pages, axis=2)
    if _BLACK < table.min() < table.max():
        raise ReadError("the picture is all but black; scale its values so that void is white")
    block = _block(table)
    notes = [f"each block of {block} × {block} equal pixels was read as one cell"] * (block > 1)
    return table[::block, ::block], notes


@contextmanager
def _any_size() -> Iterator[None]:
    """Pillow has a limit of its own, which a user could not raise."""
    most, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None
    try:
        yield
    finally:
        Image.MAX_IMAGE_PIXELS = most


def _brightness(image: Image.Image) -> np.ndarray:
    tags = getattr(image, "tag_v2", {})  # of a TIFF, which Pillow heeds only up to 8 bits
    image = ImageOps.exif_transpose(image)
    if image.mode == "F" or image.mode.startswith("I"):
        white = 1 if image.mode == "F" else 2 ** min(*tags.get(TiffImagePlugin.BITSPERSAMPLE, [16]), 16) - 1
        values = as_densities(np.asarray(image) / white, lambda at: f"pixel ({at[1]}, {at[0]})")
        is_negative = tags.get(TiffImagePlugin.PHOTOMETRIC_INTERPRETATION) == _WHITE_IS_ZERO
        return 1 - values if is_negative else values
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
