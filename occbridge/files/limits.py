"""Limits that turn a runaway input into one error. This module must not load the kernel or numpy."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, fields

from ..errors import LimitError

_UNITS = {"kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12, "s": 1, "min": 60, "h": 3600}
_BYTES = ("size", "unpacked", "memory")
_OF_PYTHON = ("events", "operations", "trees")  # no command reads these
_MOST_SHOWN = 1e30


@dataclass(frozen=True)
class Limits:
    """The most that one input may take. `memory` and `time` bind only the commands' workers."""

    size: float = 2e9  # bytes on disk
    unpacked: float = 2e9  # bytes, after gzip or zip
    nesting: float = 100  # levels of assemblies
    instances: float = 1e6  # of all components together
    memory: float = 16e9  # bytes, for each worker
    time: float = 900  # seconds, to read a file and again for each of its parts
    cells: float = 2e7  # of a density field or a mesh, and pixels of an image
    loads: float = 1000  # supports and loads of a load case
    elements: float = 5e5  # of the mesh that a load case asks for
    events: float = 1e6  # of a stored board
    operations: float = 1e5  # of a stored graph, with each copy in a pattern
    trees: float = 1e5  # that a graph lists
    times: float = 1000  # that a rule is applied in one call

    def __post_init__(self) -> None:
        for field in fields(self):
            if not getattr(self, field.name) > 0:
                raise ValueError(f"the limit on {field.name} must be positive")

    @classmethod
    def parse(cls, settings: Iterable[str]) -> Limits:
        """From settings such as `size=8GB`, `time=1h` or `memory=none`."""
        values, names = {}, [field.name for field in fields(cls)]
        for setting in settings:
            name, _, amount = setting.lower().replace(" ", "").partition("=")
            if name not in names:
                raise ValueError(f"{setting!r} must be NAME=VALUE, with one of {', '.join(names)}")
            values[name] = _amount(name, amount)
        return cls(**values)

    def check(self, name: str, count: float, claim: str) -> None:
        """Refuse a count that is past a limit. `claim` is the start of a sentence, with {} for the count."""
        if count > getattr(self, name):
            amount = f"{count:,.0f}" if count < _MOST_SHOWN else "countless"
            raise LimitError(f"{claim.format(amount)}, more than {self.passed(name)}")

    def passed(self, name: str) -> str:
        """The end of a sentence about something that went past a limit."""
        value = getattr(self, name)
        if name in _BYTES:
            unit = next((unit for unit in ("GB", "MB") if value >= _UNITS[unit.lower()]), "kB")
            amount = f"{value / _UNITS[unit.lower()]:g} {unit}"
        else:
            amount = f"{value:g} s" if name == "time" else f"{value:,.0f}"
        way = f"limits=occbridge.Limits({name}=VALUE)" if name in _OF_PYTHON else f"--limit {name}=VALUE"
        return f"the limit of {amount}; raise it with {way}"


def _amount(name: str, text: str) -> float:
    if text == "none":
        return math.inf
    units = ("kb", "mb", "gb", "tb") if name in _BYTES else ("s", "min", "h", "") if name == "time" else ("",)
    found = re.fullmatch(r"(\d+\.?\d*(?:e\d+)?)([a-z]*)", text)
    if not found or found[2] not in units:
        example = "8GB" if name in _BYTES else "90s, 20min or 2h" if name == "time" else "500"
        raise ValueError(f"{name} takes a value such as {example}, or none; not {text!r}")
    return float(found[1]) * _UNITS.get(found[2], 1)
