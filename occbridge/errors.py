"""The errors that a user can act on."""

import traceback
from pathlib import Path


class OccbridgeError(Exception):
    """The base of this project's errors. Its message is one sentence that names the cause."""


class ReadError(OccbridgeError):
    """An input is missing, damaged, or holds no exact geometry."""


class LimitError(ReadError):
    """An input is larger than a limit allows, or endless."""


def cause_of(error: BaseException) -> str:
    """One sentence. For a fault of the program's own, it says where, for the bug report."""
    if isinstance(error, OccbridgeError):
        return str(error)
    if isinstance(error, MemoryError):
        return "the machine ran out of memory"
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    frames = traceback.extract_tb(error.__traceback__)
    place = f" at {Path(frames[-1].filename).name}:{frames[-1].lineno}" if frames else ""
    return f"internal error{place}: {type(error).__name__}: {error}"
