"""Products' names that a STEP file holds as raw bytes of some code page, against the standard."""

from __future__ import annotations

import codecs
import re

_STRING = rb"'(?:[^']|'')*'"
_PRODUCT = re.compile(rb"PRODUCT\s*\(\s*" + _STRING + rb"\s*,\s*" + _STRING)
_WORD = re.compile(rb"[\w ]{0,12}[\x80-\xff][^'\r\n]*")
# What Windows saves text in, by the system's language.
_CODE_PAGES = ("cp1252", "gb18030", "cp932", "cp1251", "cp949", "big5hkscs", "cp1250", "cp1253", "cp1254")
# A few names are little evidence, and in CAD files the western code page is by far the most common.
_WESTERN, _WESTERN_PRIOR, _NO_EVIDENCE = "cp1252", 4, 1e-4


def names_in_utf8(data: bytes, encoding: str | None) -> tuple[bytes, list[str]]:
    """The file with its products' names in UTF-8, and a warning if their encoding had to be guessed."""
    if data.isascii():
        return data, []
    foreign = [product for product in _PRODUCT.findall(data) if not _decodes(product, "utf-8")]
    if not foreign and not encoding:
        return data, []
    chosen = encoding or _guess(foreign)

    def recoded(product: re.Match[bytes]) -> bytes:
        is_foreign = encoding or not _decodes(product[0], "utf-8")
        return product[0].decode(chosen, "replace").encode() if is_foreign else product[0]

    warning = f"names are in no stated encoding and were read as {chosen}; --encoding sets another"
    return _PRODUCT.sub(recoded, data), [] if encoding else [warning]


def _decodes(text: bytes, encoding: str) -> bool:
    try:
        text.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _guess(products: list[bytes]) -> str:
    import chardet  # slow to load, and seldom needed

    names = b" ".join(dict.fromkeys(word for product in products for word in _WORD.findall(product)))
    possible = [page for page in _CODE_PAGES if _decodes(names, page)]
    guesses = chardet.detect_all(names, ignore_threshold=True, include_encodings=possible) if possible else []
    odds = {
        codecs.lookup(guess["encoding"]).name: guess["confidence"] for guess in guesses if guess["encoding"]
    }
    if _WESTERN in possible:
        odds[_WESTERN] = _WESTERN_PRIOR * max(odds.get(_WESTERN, 0), _NO_EVIDENCE)
    return max(odds, key=odds.__getitem__, default="latin-1")
