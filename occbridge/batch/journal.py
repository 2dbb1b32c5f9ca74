"""The outcomes of recent runs, kept in the user's cache for --resume."""

from __future__ import annotations

import hashlib
import json
import os
import pickle
import sqlite3
import time
import zlib
from collections.abc import Callable
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

import platformdirs

from ..files.limits import Limits
from .task import Outcome, Task

_KEPT = 30 * 24 * 3600  # seconds
_TABLE = """
    PRAGMA synchronous = OFF;
    PRAGMA journal_mode = PERSIST;  -- or each outcome would make a file and delete it
    CREATE TABLE IF NOT EXISTS done (key BLOB PRIMARY KEY, time REAL, outcome BLOB);
    CREATE INDEX IF NOT EXISTS by_time ON done (time);
"""


class Journal:
    """Where it cannot be kept, `warn` is told once, and the work goes on without it."""

    def __init__(self, warn: Callable[[str], None]) -> None:
        self._warn, self._version = warn, version("occbridge")
        folder = os.environ.get("OCCBRIDGE_CACHE") or platformdirs.user_cache_dir("occbridge")
        self._path = Path(folder, "done.db")
        self._database: sqlite3.Connection | None = None
        try:
            self._path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._database = sqlite3.connect(self._path, timeout=30, isolation_level=None)
            self._database.executescript(_TABLE)
        except (OSError, sqlite3.Error) as error:
            self._give_up(error)
        self._execute("DELETE FROM done WHERE time < ?", time.time() - _KEPT)

    def key(self, task: Task) -> bytes:
        """Changes with the file, the job and its options. Taken before the work, as the file is then."""
        work = replace(task, limits=Limits())  # raising a limit changes no result that there is
        return hashlib.sha256(pickle.dumps((self._version, work, _stamp(task.file)))).digest()

    def find(self, key: bytes) -> Outcome | None:
        for (packed,) in self._execute("SELECT outcome FROM done WHERE key = ?", key):
            fields, stamps = json.loads(zlib.decompress(packed))
            if stamps == _stamps(fields["files"]):
                return Outcome(**fields)
        return None

    def keep(self, key: bytes, outcome: Outcome) -> None:
        """A file that failed is not done, and is tried again."""
        if not outcome.errors:
            packed = zlib.compress(json.dumps([vars(outcome), _stamps(outcome.files)]).encode(), 1)
            self._execute("REPLACE INTO done VALUES (?, ?, ?)", key, time.time(), packed)

    def close(self) -> None:
        if self._database:
            self._database.close()
        self._database = None

    def _execute(self, statement: str, *values: Any) -> list[Any]:
        try:
            return self._database.execute(statement, values).fetchall() if self._database else []
        except sqlite3.Error as error:
            self._give_up(error)
            return []

    def _give_up(self, error: Exception) -> None:
        self.close()
        self._warn(f"--resume will not know of this run, since {self._path} cannot be kept: {error}")


def _stamp(path: Path) -> list[int] | None:
    try:
        status = path.stat()
    except (OSError, ValueError):  # an external reference can name anything
        return None
    return [status.st_size, status.st_mtime_ns]


def _stamps(files: list[str]) -> list[Any]:
    """A script is there to be edited, so it need only exist."""
    return [bool(_stamp(path)) if path.suffix == ".py" else _stamp(path) for path in map(Path, files)]
