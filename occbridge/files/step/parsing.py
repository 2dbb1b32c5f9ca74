"""A STEP file's bytes into the kernel's reader, without the steps that are quadratic in a face's size."""

from __future__ import annotations

import io
import re
from pathlib import Path
from typing import Any

from OCP.DE import DE_ShapeFixParameters
from OCP.Interface import Interface_CheckIterator
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.TCollection import TCollection_AsciiString

from ...errors import ReadError
from ...kernel.shapes import StringMap, silence

# These two repairs are quadratic in the size of a face, so they are off in a file where a list of edges
# or of loops runs to hundreds. In other files they stay on, since some are invalid without them.
_QUADRATIC_REPAIRS = ("FixSelfIntersectionMode", "FixIntersectingWiresMode")
# Each pattern starts with a word, which makes the search of a whole file ten times as quick.
_HUGE_LISTS = [
    re.compile(entity + rb"\s*\(\s*'[^']*'\s*,\s*\((?:\s*#\d+\s*,){200}")
    for entity in (b"EDGE_LOOP", b"ADVANCED_FACE")
]
_UNREAD = ("Layer", "Props", "GDT", "Mat", "View", "SHUO")
# The kernel seeks external files beside this one, and must find none: they go through our own reader.
_NOWHERE = str(Path(__file__, "part.step")).encode(errors="replace").decode()
_NEW_TRANSFER = 4  # the mode of `InitTransferReader` that follows a reading


def parsed(data: bytes, colours: bool = False) -> STEPCAFControl_Reader:
    silence()
    reader = STEPCAFControl_Reader()
    reader.SetColorMode(colours)
    for mode in _UNREAD:
        getattr(reader, f"Set{mode}Mode")(False)
    if not _loaded(reader.ChangeReader().WS(), data):  # a transfer would now crash
        raise ReadError("the file breaks the syntax of STEP")
    if any(pattern.search(data) for pattern in _HUGE_LISTS):
        reader.SetShapeFixParameters(DE_ShapeFixParameters())  # or the two would replace all the defaults
        settings = StringMap()
        settings.Assign(reader.GetShapeFixParameters())
        for repair in _QUADRATIC_REPAIRS:
            settings.Bind(TCollection_AsciiString(f"FixShape.{repair}"), TCollection_AsciiString("0"))
        reader.SetShapeFixParameters(settings)
    return reader


def _loaded(session: Any, data: bytes) -> bool:
    """What the reader's own `ReadStream` does, less a check whose findings no transfer uses.

    That check lists a whole edge loop for each of its edges, unless the model says that it has been made.
    """
    model = session.NewModel()
    try:
        if session.WorkLibrary().ReadStream(_NOWHERE, io.BytesIO(data), model, session.Protocol()) != 0:
            return False
    except Exception:  # OCP's exceptions share no base class of their own
        return False
    model.FillSemanticChecks(Interface_CheckIterator(), True)
    session.SetModel(model)
    session.SetLoadedFile(_NOWHERE)
    session.InitTransferReader(_NEW_TRANSFER)
    return True
