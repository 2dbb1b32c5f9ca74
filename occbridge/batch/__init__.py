"""Run one job over every part of many files, each file in a worker process.

Only the workers load the kernel. A command is a function under `@command`; see docs/plugins.md.
"""

from .options import Html, Json, Tolerance, positive
from .running import Batch, command
from .task import SCHEMA, Naming, Result

__all__ = ["SCHEMA", "Batch", "Html", "Json", "Naming", "Result", "Tolerance", "command", "positive"]
