"""Write files whole or not at all, under names that are safe on every system, and not over a user's edits."""

from __future__ import annotations

import hashlib
import os
import re
import secrets
import shutil
import sys
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import OccbridgeError

_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)$", re.IGNORECASE)  # on Windows
# A script named socket.py would be imported in that module's place by every script beside it.
_MODULES = {name.lower() for name in sys.stdlib_module_names} | {"build123d", "numpy", "ocp", "scipy"}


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


def record_unedited(path: Path) -> None:
    """Note a file's content, so that `check_unedited` can tell later whether someone has changed it."""
    write_text(_record_of(path), _digest(path))


def check_unedited(path: Path, remedy: str = "--force overwrites it") -> None:
    """Refuse a file that holds anything but what was last recorded for it."""
    record = _record_of(path)
    if not path.is_file():
        return
    if not record.is_file():
        raise OccbridgeError(f"{path} was not written by this command, and is kept; {remedy}")
    if record.read_text("ascii", "replace") != _digest(path):
        raise OccbridgeError(f"{path} has been edited, and is kept; {remedy}")


def _record_of(path: Path) -> Path:
    return path.parent / ".occbridge" / f"{path.name}.sha256"


def _digest(path: Path) -> str:
    try:
        return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()
    except OSError as error:
        raise OccbridgeError(f"cannot read {path}: {error.strerror}") from error
