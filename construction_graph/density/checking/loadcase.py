"""Supports, loads and a material, from a small TOML file."""

from __future__ import annotations

import math
import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from occbridge.errors import ReadError
from occbridge.files.formats import bytes_of
from occbridge.files.limits import Limits

from ..reading.tables import decode

VERSION = 1
_LARGEST = 1e100  # products of larger numbers overflow
_AXES = {"x": (0,), "y": (1,), "xy": (0, 1)}


class Place(NamedTuple):
    """A point, or the part's edge within a box, as its lowest and highest corner."""

    name: str
    low: np.ndarray
    high: np.ndarray

    @property
    def is_point(self) -> bool:
        return bool((self.low == self.high).all())


class Support(NamedTuple):
    place: Place
    axes: tuple[int, ...]


class Load(NamedTuple):
    place: Place
    force: np.ndarray  # in all


class LoadCase(NamedTuple):
    young: float
    poisson: float
    supports: list[Support]
    loads: list[Load]
    penalty: float  # the exponent of SIMP
    element_size: float | None


def read_load_case(source: str | os.PathLike[str] | Mapping[str, Any], limits: Limits) -> LoadCase:
    if isinstance(source, Mapping):
        return _load_case(source, limits)
    try:
        text = decode(bytes_of(Path(source), limits))
        return _load_case(tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n")), limits)
    except (ValueError, RecursionError) as error:
        raise ReadError(f"{source}: it is not TOML: {error}") from error
    except ReadError as error:
        raise ReadError(f"{source}: {error}") from error


def _load_case(data: Mapping[str, Any], limits: Limits) -> LoadCase:
    if _number(data.get("version", VERSION), "version") != VERSION:
        versions = f"format version {data['version']!r}, and this release reads {VERSION}"
        raise ReadError(f"the load case has {versions}")
    _keys(data, "the load case", ("material", "support", "load"), ("version", "penalty", "element_size"))
    entries = sum(len(own) if isinstance(own, list | tuple) else 1 for own in (data["support"], data["load"]))
    limits.check("loads", entries, "the load case has {} supports and loads")
    material = _keys(data["material"], "[material]", ("young", "poisson"))
    case = LoadCase(
        _number(material["young"], "young", above=0),
        _number(material["poisson"], "poisson", above=-1, most=0.5),
        [Support(place, _axes(entry["fix"], place)) for place, entry in _entries(data, "support", "fix")],
        [Load(p, _pair(entry["force"], f"{p.name}: force")) for p, entry in _entries(data, "load", "force")],
        _number(data.get("penalty", 3), "penalty", above=0),
        _number(data["element_size"], "element_size", above=0) if "element_size" in data else None,
    )
    if not any(load.force.any() for load in case.loads):
        raise ReadError("every force is zero")
    return case


def _keys(
    table: Any, name: str, needed: tuple[str, ...], optional: tuple[str, ...] = ()
) -> Mapping[str, Any]:
    """A misspelt key is an error: passed over, it would change the answer."""
    if not isinstance(table, Mapping):
        raise ReadError(f"{name} must be a table")
    for key in table:
        if key not in needed + optional:
            raise ReadError(f"{name} has the unknown key {key!r}; it takes {', '.join(needed + optional)}")
    for key in needed:
        if key not in table:
            raise ReadError(f"{name} lacks {key!r}")
    return table


def _entries(data: Mapping[str, Any], kind: str, key: str) -> list[tuple[Place, Mapping[str, Any]]]:
    entries = [data[kind]] if isinstance(data[kind], Mapping) else data[kind]
    if not isinstance(entries, list | tuple) or not entries:
        raise ReadError(f"there must be at least one [[{kind}]]")
    return [
        (_place(_keys(entry, f"{kind} {number}", (key,), ("at", "from", "to")), f"{kind} {number}"), entry)
        for number, entry in enumerate(entries, 1)
    ]


def _place(entry: Mapping[str, Any], name: str) -> Place:
    keys = [key for key in ("at", "from", "to") if key in entry]
    if keys not in (["at"], ["from", "to"]):
        raise ReadError(f"{name} needs either `at`, or `from` and `to`")
    corners = np.array([_pair(entry[key], f"{name}: {key}") for key in keys])
    return Place(name, corners.min(0), corners.max(0))


def _axes(value: Any, place: Place) -> tuple[int, ...]:
    if not isinstance(value, str) or value.lower() not in _AXES:
        raise ReadError(f'{place.name}: fix must be "x", "y" or "xy", not {value!r}')
    return _AXES[value.lower()]


def _pair(value: Any, name: str) -> np.ndarray:
    if not isinstance(value, list | tuple | np.ndarray) or len(value) != 2:
        raise ReadError(f"{name} must be two numbers, as in [10, 0]")
    return np.array([_number(item, name) for item in value])


def _number(value: Any, name: str, above: float = -math.inf, most: float = math.inf) -> float:
    is_number = isinstance(value, int | float | np.number) and not isinstance(value, bool)
    if not (is_number and -_LARGEST < value < _LARGEST):
        raise ReadError(f"{name} must be a number, not {value!r:.40}")
    if not above < value <= most:
        bounds = f"above {above:g}" + (f" and at most {most:g}" if most < math.inf else "")
        raise ReadError(f"{name} must be {bounds}, not {value}")
    return float(value)
