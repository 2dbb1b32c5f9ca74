"""Bytes as text: in the form of Unicode that they show, or in a code page that has to be guessed."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable

_WORD = re.compile(rb"[\w ]{0,12}[\x80-\xff].*")
# What Windows saves text in, by the system's language.
_CODE_PAGES = ("cp1252", "gb18030", "cp932", "cp1251", "cp949", "big5hkscs", "cp1250", "cp1253", "cp1254")
# A few names are little evidence, and in CAD files the western code page is by far the most common.
_WESTERN, _WESTERN_PRIOR, _NO_EVIDENCE = "cp1252", 4, 1e-4


def narrowed(data: bytes) -> bytes:
    """UTF-16 and UTF-32, marked or not, as UTF-8; and no byte-order mark. Other bytes stay as they are."""
    marked = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE))
    if marked or b"\0" in data[:4]:
        for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
            start = data[:16].decode(encoding, "replace")
            if start and (start[0] == "\ufeff" if marked else start[0].isascii() and "\0" not in start):
                data = data.decode(encoding, "replace").encode()
                break
    return data.removeprefix(codecs.BOM_UTF8)


def decoded(data: bytes) -> str:
    """For a file of numbers, in which a code page can only spoil titles, names and comments."""
    data = narrowed(data)
    return data.decode("utf-8" if decodes(data, "utf-8") else _WESTERN, "replace")


def decodes(text: bytes, encoding: str) -> bool:
    try:
        text.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def guess_code_page(strings: Iterable[bytes]) -> str:
    import chardet  # slow to load, and seldom needed

    names = b" ".join(dict.fromkeys(word for string in strings for word in _WORD.findall(string)))
    possible = [page for page in _CODE_PAGES if decodes(names, page)]
    guesses = chardet.detect_all(names, ignore_threshold=True, include_encodings=possible) if possible else []
    odds = {codecs.lookup(own["encoding"]).name: own["confidence"] for own in guesses if own["encoding"]}
    if _WESTERN in possible:
        odds[_WESTERN] = _WESTERN_PRIOR * max(odds.get(_WESTERN, 0), _NO_EVIDENCE)
    return max(odds, key=odds.__getitem__, default="latin-1")
