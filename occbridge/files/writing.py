"""Write files whole or not at all, under names that are safe on every system, and not over a user's edits."""

from __future__ import annotations

import hashlib
import os
import re
import secrets
import shutil
import sys
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import OccbridgeError

_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)$", re.IGNORECASE)  # on Windows
# A script named socket.py would be imported in that module's place by every script beside it.
# These are what build123d and CadQuery load, or try to.
_LIBRARIES = """
anytree argcomplete backports bd_materials brotli brotlicffi build123d cadquery casadi certifi chardet
charset_normalizer cython dataclasses_json ezdxf fastcache fonttools idna ipython lib3mf marshmallow
matplotlib multimethod mypy_extensions nlopt numba numpy ocp ocp_gordon ocpsvg openexr org packaging pil
platformdirs pygltflib pygments pyparsing requests runtype scikits scipy simplejson sklearn sksparse socks
svgelements svgpathtools svgwrite sympy threejs_materials traitlets trianglesolver typing_extensions
typing_inspect typish uarray uharfbuzz urllib3 vtk vtkmodules webcolors
"""
_MODULES = {*map(str.lower, sys.stdlib_module_names), *_LIBRARIES.split()}
_ONE_RUN = 60  # seconds within which the files of one part are written, or copied


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch file that takes the place of `path` once the block has ended well."""
    try:
        if path.exists():
            _check_replaceable(path)
        target = Path(os.path.realpath(path))  # a link stays a link
        scratch = target.with_name(f".occbridge-{secrets.token_hex(6)}.tmp")
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            with suppress(OSError):  # the file is new, or its file system has no permissions
                shutil.copymode(target, scratch)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise OccbridgeError(f"cannot write {path}: {error.strerror or error}") from error


def _check_replaceable(path: Path) -> None:
    if not path.is_file():
        raise OccbridgeError(f"cannot write {path}: it is a {'folder' if path.is_dir() else 'device'}")
    if not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK)):  # a rename would not ask
        raise OccbridgeError(f"cannot write {path}: it is write-protected")


def write_bytes(path: Path, content: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def safe_stem(name: str) -> str:
    """A name from a user's file, made fit to be part of a file name."""
    words = re.sub(r"[^\w\-]+", "_", unicodedata.normalize("NFC", name))
    stem = words.strip("_-").encode()[:100].decode(errors="ignore")
    return f"{stem}_" if _DEVICE.match(stem) or stem.lower() in _MODULES else stem or "part"


def distinct_stems(names: Iterable[str]) -> Iterator[str]:
    """Safe stems, numbered where they would clash, also on a file system that ignores case."""
    uses: dict[str, int] = {}
    for stem in map(safe_stem, names):
        candidate, key = stem, stem.casefold()
        while candidate.casefold() in uses:
            uses[key] += 1
            candidate = f"{stem}-{uses[key]}"
        uses[candidate.casefold()] = 1
        yield candidate


def record_unedited(*paths: Path) -> None:
    """Note the files' content, so that `check_unedited` can tell later whether someone has changed it."""
    for path in paths:
        write_text(_record_of(path), _digest(path))


def check_unedited(path: Path, remedy: str = "--force overwrites it", *, beside: Sequence[Path] = ()) -> None:
    """Refuse a file, or one of those written `beside` it, that holds anything but what was last recorded."""
    # Release 0.1 recorded only the script. The time of that record speaks for the files beside it.
    is_old = _record_of(path).is_file() and not any(_record_of(own).is_file() for own in beside)
    for own in filter(Path.is_file, [path, *beside]):
        if (record := _record_of(own)).is_file():
            is_edited = record.read_text("ascii", "replace") != _digest(own)
        elif is_old:
            is_edited = own.stat().st_mtime > _record_of(path).stat().st_mtime + _ONE_RUN
        else:
            raise OccbridgeError(f"{own} was not written by this command, and is kept; {remedy}")
        if is_edited:
            raise OccbridgeError(f"{own} has been edited, and is kept; {remedy}")


def _record_of(path: Path) -> Path:
    return path.parent / ".occbridge" / f"{path.name}.sha256"


def _digest(path: Path) -> str:
    try:
        return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()
    except OSError as error:
        raise OccbridgeError(f"cannot read {path}: {error.strerror}") from error
