"""References, and their text.

    ref2 edge(block:+z#0%1 & hole:bore#2%3) [[...], ...] 5e21c7-90af31d2

The head names a cell after where its faces come from, and never after the operations in between. The JSON
holds the evidence that it cites: `#` a signature, `%` anchors, `^` a copy, `*` counts, `/` a piece and `~`
its frames. `!` marks a cap or a solid that was the only one of its step. The last word is a digest of where
the cell was, and a checksum of the whole text. Version 1 had no `%`, `~`, `!` or last word.
"""

from __future__ import annotations

import base64
import json
import math
import re
import zlib
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple, TypeVar, get_args, get_origin, get_type_hints

from ..boards.step import Copy
from ..errors import FormatError

REFERENCE_VERSION = 2
DIMENSION_OF_KIND = {"vertex": 0, "pole": 0, "edge": 1, "seam": 1, "face": 2, "solid": 3}
ANCHOR_BYTES = 9
DEEPEST = 3  # names within names

_BARE = re.compile(r"[\w.+-]+")
_TOKEN = re.compile(rf'\s*({_BARE.pattern}|"(?:[^"\\]|\\.)*"|\S)')

Triple = tuple[float, float, float]
Rank = tuple[int, int, int]
Neighbour = tuple[str, str]  # a source, and a word for one of its cells
T = TypeVar("T")


class Signature(NamedTuple):
    """How to recognise an unlabelled cell of a shape that came without history."""

    kind: str
    direction: Triple
    centre: Triple
    size: float
    number: int
    among: int
    parallel: int  # the cells of its kind and direction, itself included
    collinear: int  # the parallel ones on its own line, plane or axis
    rank: Rank  # among the parallel ones
    digests: str  # of the whole shape: see `CellMatcher`


class Anchors(NamedTuple):
    """A few cells of the shape that a signature is in: see `alignment`."""

    middle: Triple
    radius: float
    table: str  # nine bytes for each cell, in base 64


class CopyEvidence(NamedTuple):
    """What else tells one copy of a source from the others, beside the transforms that made it a copy."""

    first: str = ""  # the first transform that every copy went through
    length: int = 0
    others: tuple[str, ...] = ()  # some transforms that only other copies went through
    digest: str = ""  # of its transforms, where there are too many to list


class Counts(NamedTuple):
    """For a merged cell, of whose origins only the first few are listed."""

    origins: int
    extent: int  # of the history; for a solid, the number of solids


class Piece(NamedTuple):
    """How one cell differs from the others that answer to the same name."""

    among: int
    neighbours: tuple[Neighbour, ...]  # neighbours that it has
    shared: int  # the most of those that any other piece has
    foreign: tuple[Neighbour, ...]  # neighbours that only other pieces have
    digest: str  # of all its neighbours, unless another piece has the same
    rank: Rank
    box: tuple[Triple, Triple]


class Position(NamedTuple):
    """Of a piece, in the frame of one side of its name."""

    side: int
    rank: Rank
    box: tuple[Triple, Triple]


class Frames(NamedTuple):
    """What shows whether a piece's position and the words for its neighbours still mean what they did."""

    poses: str  # a digest for each source of its neighbours, and of its sides
    positions: tuple[Position, ...]  # where a side has another frame than the first


class Origin(NamedTuple):
    """The step at which a cell first appeared, and which of that step's cells it was."""

    id: str
    word: str
    parents: tuple[Name, ...] = ()
    signature: Signature | None = None
    anchors: Anchors | None = None
    sole: bool = False
    forks: tuple[Copy, ...] = ()
    copy_evidence: CopyEvidence = CopyEvidence()


class Side(NamedTuple):
    """One cell by its origins; it has several after a merge."""

    origins: tuple[Origin, ...]
    counts: Counts | None = None


class Name(NamedTuple):
    """A cell by its own origins, or an edge or a vertex by those of the faces that meet in it."""

    kind: str
    sides: tuple[Side, ...]
    piece: Piece | None = None
    frames: Frames | None = None

    @property
    def dimension(self) -> int:
        return DIMENSION_OF_KIND[self.kind]

    @property
    def by_faces(self) -> bool:
        return len(self.sides) > 1 or self.kind in ("seam", "pole")


@dataclass(frozen=True, repr=False)
class Reference:
    """A cell's persistent name. `str` gives the text to store, and `parse` reads it back."""

    _name: Name
    _place: str = field(default="", compare=False)
    _version: int = REFERENCE_VERSION

    def __post_init__(self) -> None:
        if not isinstance(self._name, Name):
            raise TypeError("a reference comes from body.reference(cell) or from Reference.parse(text)")

    @property
    def dimension(self) -> int:
        return self._name.dimension

    def __str__(self) -> str:
        evidence: dict[Any, int] = {}
        head = _write(self._name, evidence)
        text = f"ref{self._version} {head}" + (f" {_json(list(evidence))}" if evidence else "")
        return text if self._version == 1 else _sealed(f"{text} {self._place}")

    def __repr__(self) -> str:
        return f"<Reference to {_write(self._name, None)}>"

    @classmethod
    def parse(cls, text: str) -> Reference:
        """Raises `FormatError` for a text that is damaged, or newer than this release."""
        if not isinstance(text, str):
            raise TypeError(f"a reference is read from a string, not from {type(text).__name__}")
        start = re.match(r"\s*ref([1-9][0-9]{0,8}) ", text)
        if not start:
            hint = "those start with 'ref' and a format version"
            raise FormatError(f"{text[:30]!r} is not a reference: {hint}")
        if int(start[1]) > REFERENCE_VERSION:
            raise FormatError(f"the reference has format {start[1]}, and needs a newer occbridge")
        rest, place = text[start.end() :], ""
        if int(start[1]) > 1:
            body = text.strip().rpartition("-")[0]
            if _sealed(body) != text.strip():
                raise FormatError("the reference is damaged or cut off: it does not match its checksum")
            rest, _, place = body.partition(" ")[2].rpartition(" ")
        try:
            return cls(_Parser(rest).whole(), place, int(start[1]))
        except (ValueError, OverflowError, RecursionError) as error:
            raise FormatError(f"the reference is malformed: {error}") from None


def sole_source(reference: Reference) -> str:
    """The id of the tracked shape that a reference stands on, if it needs no labels and no operations."""
    origins = [origin for side in reference._name.sides for origin in side.origins]
    id = origins[0].id
    plain = all(o.id == id and o.signature and not o.forks and not any(o.copy_evidence) for o in origins)
    return id if plain else ""


def describe(origin: Origin) -> str:
    """An origin without its evidence, for a message."""
    return _write_origin(origin, None)


def write_copy(copy: Copy) -> str:
    return f"@{_word(copy.id)}" + ("" if copy.occurrence is None else f"[{copy.occurrence}]")


def _sealed(text: str) -> str:
    return f"{text}-{zlib.crc32(text.encode(errors='replace')):08x}"


def _write(name: Name, evidence: dict[Any, int] | None) -> str:
    sides = [
        "=".join(_write_origin(origin, evidence) for origin in side.origins)
        + _cite("*", side.counts, evidence)
        for side in name.sides
    ]
    cited = _cite("/", name.piece, evidence) + _cite("~", name.frames, evidence)
    return f"{name.kind}({' & '.join(sides)}){cited}"


def _write_origin(origin: Origin, evidence: dict[Any, int] | None) -> str:
    parents = f"({', '.join(_write(name, evidence) for name in origin.parents)})" if origin.parents else ""
    if origin.sole and evidence is None:  # its parents are mere evidence
        return f"{_word(origin.id)}:{_word(origin.word)}" + "".join(map(write_copy, origin.forks))
    return (
        f"{_word(origin.id)}:{_word(origin.word)}{'!' * origin.sole}{parents}"
        + _cite("#", origin.signature, evidence)
        + _cite("%", origin.anchors, evidence)
        + "".join(map(write_copy, origin.forks))
        + _cite("^", origin.copy_evidence if any(origin.copy_evidence) else None, evidence)
    )


def _cite(sign: str, item: Any, evidence: dict[Any, int] | None) -> str:
    return "" if item is None or evidence is None else f"{sign}{evidence.setdefault(item, len(evidence))}"


def _word(text: str) -> str:
    return text if _BARE.fullmatch(text) else _json(text)


def _json(value: Any) -> str:
    """One printable line, in which letters of any script stay as they are."""
    text = json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    return text if text.isprintable() else json.dumps(value, separators=(",", ":"))


class _Parser:
    def __init__(self, text: str) -> None:
        self._tokens: list[str] = []
        self._evidence: Any = []
        depth = 0
        for token in _TOKEN.finditer(text):
            if depth == 0 and token[1] == "[":
                self._evidence = json.loads(text[token.start(1) :])
                break
            depth += (token[1] == "(") - (token[1] == ")")
            self._tokens.append(token[1])
        self._tokens.reverse()

    def whole(self) -> Name:
        name = self._name(0)
        if self._tokens:
            raise ValueError(f"{self._tokens[-1][:20]!r} follows its end")
        return name

    def _name(self, depth: int) -> Name:
        kind = self._word()
        if kind not in DIMENSION_OF_KIND:
            raise ValueError(f"{kind[:20]!r} is no kind of cell")
        if depth > DEEPEST:
            raise ValueError("it is nested too deeply")
        self._expect("(")
        sides = self._several(self._side, "&", depth)
        self._expect(")")
        if len(sides) > 1 and kind not in ("edge", "vertex"):
            raise ValueError(f"a {kind} is not named after several faces")
        return Name(kind, sides, self._cited("/", Piece), self._cited("~", Frames))

    def _side(self, depth: int) -> Side:
        return Side(self._several(self._origin, "=", depth), self._cited("*", Counts))

    def _origin(self, depth: int) -> Origin:
        id, _, word = self._word(), self._expect(":"), self._word()
        parents, forks, sole = (), [], self._accept("!")
        if self._accept("("):
            parents = self._several(self._name, ",", depth + 1)
            self._expect(")")
        signature, anchors = self._cited("#", Signature), self._cited("%", Anchors)
        if anchors and not (anchors.table and len(base64.b64decode(anchors.table)) % ANCHOR_BYTES == 0):
            raise ValueError("its evidence is damaged")
        while self._accept("@"):
            forks.append(Copy(self._word()))
            if self._accept("["):
                forks[-1] = Copy(forks[-1].id, self._number())
                self._expect("]")
        evidence = self._cited("^", CopyEvidence) or CopyEvidence()
        return Origin(id, word, parents, signature, anchors, sole, tuple(forks), evidence)

    def _several(self, read: Any, separator: str, depth: int) -> tuple[Any, ...]:
        items = [read(depth)]
        while self._accept(separator):
            items.append(read(depth))
        return tuple(items)

    def _cited(self, sign: str, kind: type[T]) -> T | None:
        if not self._accept(sign):
            return None
        number = self._number()
        if number >= len(self._evidence):
            raise ValueError("its evidence is missing")
        return _typed(kind, self._evidence[number])

    def _accept(self, sign: str) -> bool:
        return bool(self._tokens and self._tokens[-1] == sign and self._tokens.pop())

    def _expect(self, sign: str) -> bool:
        if not self._accept(sign):
            raise ValueError(f"{sign!r} is missing")
        return True

    def _word(self) -> str:
        token = self._tokens.pop() if self._tokens else ""
        if not (_BARE.fullmatch(token) or (len(token) > 1 and token[0] == '"')):
            raise ValueError(f"a word is missing before {token!r}" if token else "it is cut off")
        return json.loads(token) if token[0] == '"' else token

    def _number(self) -> int:
        word = self._word()
        if not word.isdecimal():
            raise ValueError(f"{word[:20]!r} is no number")
        return int(word)


def _typed(kind: Any, value: Any) -> Any:
    """JSON data as the given type, which it must fit exactly."""
    if kind is float and type(value) in (int, float) and math.isfinite(value):
        return value
    if kind is type(value) and (kind is str or (kind is int and -1 <= value < 2**31)):
        return value
    fields = _fields(kind)
    if fields and isinstance(value, list):
        kinds = [fields[0]] * len(value) if fields[-1] is ... else fields
        if len(kinds) == len(value):
            items = map(_typed, kinds, value)
            return tuple(items) if get_origin(kind) else kind(*items)
    raise ValueError("its evidence is damaged")


@cache
def _fields(kind: Any) -> tuple[Any, ...]:
    return tuple(get_type_hints(kind).values()) if hasattr(kind, "_fields") else get_args(kind)
