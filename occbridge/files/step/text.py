"""The text of a STEP file (ISO 10303-21), made plain enough for the kernel's parser and for searches.

That parser ends a string at any apostrophe before a comma or a bracket, and knows neither a line break within
a word nor a named section. So it gets a text without these and without comments, in which every string that
has punctuation is a number in a table. Names are decoded here, and never pass through the kernel.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cached_property

from ..encodings import decodes, guess_code_page

_STRING_OR_COMMENT = re.compile(
    rb"""( [^'/]*+ (?: (?: '[\w .{}+-]*+'(?=[,)]) | /(?!\*) ) [^'/]*+ )*+ )  # what can stay, in one stride
    ( '[^';]* (?: (?: '\n*' | ;(?!\s*\#\d+\s*=) ) [^';]* )* ' (?=\s*[,)/])  # as the standard has it
    | '.*? (?: '(?=\s*[,)]) | \Z )  # with a lone apostrophe in it, as some programs write
    | /\*.*? (?: \*/ | \Z )
    | \Z )""",
    re.VERBOSE | re.DOTALL,
)
_PLAIN_STRING = re.compile(rb"'[\w .{}+-]*'")
_BROKEN_WORD = re.compile(rb"\n(?:(?<=[\w.#+-]\n)(?=[\w.+-])|(?= *=))")
_SECTION = re.compile(
    rb"ENDSEC\s*;(?:\s*(?:ANCHOR|REFERENCE)\s*;.*?ENDSEC\s*;)*\s*DATA\s*(?:\([^;]*)?;", re.S
)
_PRODUCT = re.compile(rb"(=\s*(?:PRODUCT|PRDCT)\s*\()(\s*(?:'[^']*'|\$)\s*,\s*(?:'[^']*'|\$))", re.IGNORECASE)
_LABEL = re.compile(rb"\s*#(\d+)\s*=")
_ENTITY = re.compile(rb"#(\d+)\s*(=[^;]*)")
_ESCAPE = re.compile(
    r"\\\\|\\X2\\((?:[0-9A-Fa-f]{4})*)\\X0\\|\\X4\\((?:[0-9A-Fa-f]{8})*)\\X0\\"
    r"|\\X\\([0-9A-Fa-f]{2})|\\S\\([ -~])|\\P([A-I])\\"
)
# What translators write where a product has no name: a label of the kernel's, a type of shape, a placeholder.
_NO_NAME = re.compile(
    r"=>\s*\[?[\d:]+\]?|Open CASCADE STEP.*|ASSEMBLY|COMPOUND|COMPSOLID|SOLID|SHELL|NONE|UNSPECIFIED"
)


class StepText:
    """`data` is for the kernel. In it, the product with the entity number 7 is called `@7`."""

    def __init__(self, data: bytes, encoding: str | None = None) -> None:
        self._table: list[bytes] = []
        self._names: dict[int, list[bytes]] = {}
        self._added: dict[int, bytes] = {}
        self._encoding = encoding
        self.is_guessed = False  # whether a name has been decoded in a guessed code page
        data = _STRING_OR_COMMENT.sub(self._plain, data.replace(b"\r\n", b"\n").replace(b"\r", b"\n"))
        self.data = _PRODUCT.sub(self._numbered, _in_one_section(_BROKEN_WORD.sub(b"", data)))
        self._capitals = self.data.upper()

    def __contains__(self, word: bytes) -> bool:
        return word in self._capitals

    def places(self, *types: bytes) -> list[tuple[int, int]]:
        """For each entity of some types, where it starts and its number, in the file's order."""
        found = {}
        for name in types:  # a pattern that starts with a word is searched ten times as quickly
            for word in re.finditer(rb"%s(?<!\w%s)\s*\(" % (name, name), self._capitals):
                if label := _LABEL.match(self.data, self.data.rfind(b";", 0, word.start()) + 1):
                    found[label.start()] = int(label[1])
        return sorted(found.items())

    def entities(self, *types: bytes) -> dict[int, bytes]:
        """The text of each entity of some types, by its number."""
        return {
            number: self.data[self.data.index(b"=", start) : self.data.index(b";", start)]
            for start, number in self.places(*types)
        }

    def entity(self, number: int) -> bytes:
        return self._entities.get(number, b"")

    def add(self, entity: bytes) -> int:
        """The number of a further entity. It enters `data` with the next `redirect`."""
        number = (next(reversed(self._added), 0) or max(self._entities)) + 1
        self._added[number] = entity
        return number

    def redirect(self, changes: Mapping[int, tuple[int, int]]) -> None:
        """Make some entities refer to another in place of one. Lines and ranks stay as they are."""

        def changed(entity: re.Match[bytes]) -> bytes:
            if int(entity[1]) not in changes:
                return entity[0]
            old, new = changes[int(entity[1])]
            return re.sub(rb"#0*%d\b" % old, b"#%d" % new, entity[0])

        if changes:
            start, end, rest = _ENTITY.sub(changed, self.data).rpartition(b"ENDSEC")
            self.data = b"".join([start, *(b"#%d=%s;" % own for own in self._added.items()), end, rest])
            self._capitals = self.data.upper()

    def strings(self, entity: bytes) -> list[str]:
        """An entity's strings, decoded. One that is left out is empty."""
        return [self._decoded(string) for string in self._raw_strings(entity)]

    def product_name(self, number: int) -> str:
        """Empty where the product has none of its own."""
        id, name = self._names.get(number, (b"", b""))
        return own_name(self._decoded(name) or self._decoded(id))

    @cached_property
    def code_page(self) -> str:
        """Of the strings that are not in UTF-8, against the standard."""
        names = [name for pair in self._names.values() for name in pair if not decodes(name, "utf-8")]
        return guess_code_page(names or [own for own in self._table if not decodes(own, "utf-8")])

    @cached_property
    def _entities(self) -> dict[int, bytes]:
        return {int(number): text for number, text in _ENTITY.findall(self.data)}

    def _plain(self, token: re.Match[bytes]) -> bytes:
        before, text = token.groups()
        if _PLAIN_STRING.fullmatch(text) or token.end() == token.endpos:
            return token[0]
        lines = b"\n" * text.count(b"\n")  # so that a fault is still reported on its own line
        if text.startswith(b"/"):
            return before + lines + b" "
        string = text.replace(b"\n", b"")
        if not _PLAIN_STRING.fullmatch(string):
            self._table.append(string[1:-1])
            string = b"'~%d'" % (len(self._table) - 1)
        return before + string + lines

    def _numbered(self, product: re.Match[bytes]) -> bytes:
        if not (label := _LABEL.match(product.string, product.string.rfind(b";", 0, product.start()) + 1)):
            return product[0]
        self._names[int(label[1])] = self._raw_strings(product[2])
        return b"%s'@%s','@%s'" % (product[1], label[1], label[1]) + b"\n" * product[2].count(b"\n")

    def _raw_strings(self, entity: bytes) -> list[bytes]:
        strings = re.findall(rb"'([^']*)'|\$", entity)
        return [self._table[int(own[1:])] if re.fullmatch(rb"~\d+", own) else own for own in strings]

    def _decoded(self, string: bytes) -> str:
        is_foreign = not self._encoding and not decodes(string, "utf-8")
        self.is_guessed |= is_foreign
        encoding = self.code_page if is_foreign else self._encoding or "utf-8"
        return _unescaped(string.decode(encoding, "replace").replace("''", "'")).strip()


def own_name(text: str) -> str:
    """Empty for a placeholder."""
    return "" if _NO_NAME.fullmatch(text) else text


def references(entity: bytes) -> list[int]:
    """The numbers of the entities that one refers to, in order."""
    return [int(number) for number in re.findall(rb"#(\d+)", entity)]


def _in_one_section(data: bytes) -> bytes:
    starts = iter([b"ENDSEC;DATA;"])
    return _SECTION.sub(lambda found: next(starts, b"") + b"\n" * found[0].count(b"\n"), data)


def _unescaped(text: str) -> str:
    part = 1  # of ISO 8859, for the escape \S\

    def letters(escape: re.Match[str]) -> str:
        nonlocal part
        wide, widest, byte, shifted, alphabet = escape.groups()
        if alphabet:
            part = ord(alphabet) - ord("A") + 1
            return ""
        if shifted:
            return bytes([ord(shifted) | 0x80]).decode(f"iso8859-{part}", "replace")
        for digits, encoding in ((wide, "utf-16-be"), (widest, "utf-32-be"), (byte, "latin-1")):
            if digits is not None:
                return bytes.fromhex(digits).decode(encoding, "replace")
        return "\\"

    return _ESCAPE.sub(letters, text)
