"""What a file is, by its content: unpacked, decoded and checked to be whole. No kernel is needed."""

from __future__ import annotations

import gzip
import io
import re
import stat
import zipfile
import zlib
from contextlib import suppress
from enum import Enum
from pathlib import Path
from typing import IO

from ..errors import LimitError, ReadError
from .encodings import narrowed
from .limits import Limits


class Format(Enum):
    STEP = "STEP"
    IGES = "IGES"
    BREP = "BREP"
    BINARY_BREP = "binary BREP"


_HEAD = 1 << 16  # bytes that tell a format
_CHUNK = 1 << 24
_MOST_WRAPPERS = 3
_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
# Creo numbers its versions after the extension.
_EXTENSION = re.compile(r"\.(step|stp|stpz|p21|iges|igs|brep|brp)(\.\d+)?(\.gz|\.zip)?$", re.IGNORECASE)
_STEP_START = re.compile(rb"(?:^|\*/)[ \t]*(ISO-10303-21)\s*;", re.MULTILINE)
_STARTS = {
    Format.IGES: re.compile(rb"[^\r\n]{72}S[ 0]{6}1"),
    Format.BREP: re.compile(rb"\s*(DBRep_DrawableShape\s+)?CASCADE Topology V\d"),
    Format.BINARY_BREP: re.compile(rb"\s*Open CASCADE Topology V\d"),
}
_ENDS = {
    Format.IGES: re.compile(rb"S[ \d]{7}G[ \d]{7}D[ \d]{7}P[ \d]{7}.{40}T"),
    Format.BREP: re.compile(rb"\*\s+[-+ie]1 \d+\s*(\d\s*)?$"),
}
_EXPORT = "export it as STEP from the program that made it"
_MESH = "a mesh, which holds only a tessellation and no exact geometry"
_FOREIGN = {
    rb"version https://git-lfs": "a Git LFS pointer, not the file itself; fetch that with `git lfs pull`",
    rb"(?is)\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body)": "a web page; download the raw file",
    rb"(?is)\s*<.{0,400}(iso_10303|:uos)": "STEP-XML; export it as plain STEP (Part 21)",
    rb"\s*<": "XML or a web page, not a STEP, IGES or BREP file",
    rb"(?s).{0,8000}?FILE_SCHEMA\s*\(\s*\(\s*'IFC": "an IFC building model, not a STEP part",
    rb"%PDF": "a PDF document, not a STEP, IGES or BREP file",
    rb"(?s)\s*solid\b.{0,400}facet|ply\s|glTF|C?OFF\s": _MESH,
    rb"(?s)\*\*ABCDEFGHIJ.{0,200}PARASOLID": f"a Parasolid file; {_EXPORT}",
    rb"ACIS BinaryFile|\d+ \d+ \d+ \d+\s+.*ACIS": f"an ACIS file; {_EXPORT}",
    rb"\xd0\xcf\x11\xe0|V5_CFV2|#UGC:|3D Geometry File|AC10\d\d": f"a program's own format; {_EXPORT}",
    rb"(?s)Rar!|7z\xbc\xaf|\xfd7zXZ|BZh\d1AY|\x28\xb5\x2f\xfd|.{257}ustar": "an archive; unpack it first",
}


def load(path: Path, limits: Limits) -> tuple[Format, bytes]:
    """A file's format and its plain content, or a `ReadError` that says why it has none."""
    data = bytes_of(path, limits)
    for _ in range(_MOST_WRAPPERS):
        if data.startswith((_GZIP, _ZIP)):
            data = _unpacked(data, limits)
    data = narrowed(data)
    found = _format_of(data[:_HEAD])
    if found is None:
        raise ReadError(_what_else(data))
    if found is Format.STEP:
        return found, _exchange_structure(data)
    if found in _ENDS and not _ENDS[found].search(data[-_HEAD:]):
        raise ReadError("the file is cut off before its end")
    return found, data


def has_cad_extension(name: str) -> bool:
    return bool(_EXTENSION.search(name))


def is_part_file(path: Path) -> bool:
    """Whether a search of a folder takes this file: by its extension, or else by how it starts."""
    if has_cad_extension(path.name):
        return True
    with suppress(OSError, EOFError, zlib.error):
        if path.is_file():
            with path.open("rb") as file:
                is_packed = file.peek(2).startswith(_GZIP)
                head = (gzip.GzipFile(fileobj=file) if is_packed else file).read(4096)
            return _format_of(narrowed(head), at_once=True) is not None
    return False


def stem_of(path: Path) -> str:
    """A file's name without its extensions: `screw` for `screw.step.gz`."""
    return (_EXTENSION.sub("", path.name) if _EXTENSION.search(path.name) else path.stem) or path.name


def bytes_of(path: Path, limits: Limits) -> bytes:
    check_readable(path, limits)
    return path.read_bytes()


def check_readable(path: Path, limits: Limits) -> None:
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise ReadError("this is a folder, not a file")
        if not stat.S_ISREG(status.st_mode):
            raise ReadError("this is a pipe or a device; save its content to a file first")
        if status.st_size > limits.size:
            raise LimitError(f"the file is larger than {limits.passed('size')}")
        path.open("rb").close()
    except FileNotFoundError:
        raise ReadError("there is no such file") from None
    except OSError as error:
        raise ReadError(f"the file cannot be opened: {error.strerror}") from None


def _unpacked(data: bytes, limits: Limits) -> bytes:
    try:
        if data.startswith(_GZIP):
            return _at_most(gzip.GzipFile(fileobj=io.BytesIO(data)), limits)
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            member = _part_in(archive)
            if member.flag_bits & 1:
                raise ReadError("the zip archive needs a password; unpack it first")
            if member.file_size > limits.unpacked:
                raise LimitError(f"unpacked, the file is larger than {limits.passed('unpacked')}")
            return _at_most(archive.open(member), limits)
    except NotImplementedError:
        raise ReadError("the zip archive uses a rare compression; unpack it first") from None
    except (ReadError, MemoryError):
        raise
    except Exception:  # each compression has errors of its own
        raise ReadError("the compressed file is cut off or damaged") from None


def _at_most(stream: IO[bytes] | gzip.GzipFile, limits: Limits) -> bytes:
    """An archive can lie about its size, so the limit is kept while unpacking."""
    content = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        content.write(chunk)
        if content.tell() > limits.unpacked:
            raise LimitError(f"unpacked, the file is larger than {limits.passed('unpacked')}")
    return content.getvalue()


def _part_in(archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    files = (member for member in archive.infolist() if not member.is_dir())
    members = [own for own in files if not Path(own.filename).name.startswith(".")]  # macOS adds ._ twins
    named = [member for member in members if _EXTENSION.search(member.filename)]
    if len(named) > 1:
        raise ReadError(f"the zip archive holds {len(named)} CAD files; unpack it and pass the folder")
    if not named and len(members) != 1:
        raise ReadError("the zip archive holds no STEP, IGES or BREP file")
    return (named or members)[0]


def _format_of(head: bytes, *, at_once: bool = False) -> Format | None:
    """A mail's header or a comment may stand before STEP's first line, unless it must start `at_once`."""
    for candidate, start in _STARTS.items():
        if start.match(head):
            return candidate
    if not (_STEP_START.match(head.lstrip()) if at_once else _STEP_START.search(head)):
        return None
    return None if _foreign(head) else Format.STEP


def _foreign(head: bytes) -> str | None:
    return next((what for start, what in _FOREIGN.items() if re.match(start, head)), None)


def _what_else(data: bytes) -> str:
    if not data.strip():
        return "the file is empty"
    if not data.strip(b"\0"):
        return "the file holds only zero bytes, as after a failed copy"
    if b"ISO-10303-21;".startswith(data.strip()):
        return "the file is cut off before its end"
    is_binary_stl = len(data) == 84 + 50 * int.from_bytes(data[80:84], "little")
    is_obj = re.search(rb"(?m)^v +-?[\d.]", data[:_HEAD])
    what = _foreign(data[:_HEAD]) or (_MESH if is_binary_stl or is_obj else "not a STEP, IGES or BREP file")
    return f"this is {what}"


def _exchange_structure(data: bytes) -> bytes:
    """From STEP's first line to its last, without what stands around them."""
    first, end = _STEP_START.search(data), data.rfind(b"END-ISO-10303-21")
    if first is None or end < first.end():
        raise ReadError("the file is cut off before its end")
    if _STEP_START.search(data, data.find(b"END-ISO-10303-21")):
        raise ReadError("this holds several STEP files, one after the other; split it")
    return data[first.start(1) : end] + b"END-ISO-10303-21;\n"
