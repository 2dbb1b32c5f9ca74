"""An analysis in a few lines, for an engineer to take in at a glance."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from occbridge.text import counted, labelled, listed, number, printable, triple

_MOST_REPETITIONS, _MOST_PLANES, _MOST_LOCAL = 10, 3, 2


def summarise(part: dict[str, Any]) -> Iterator[str]:
    """The lines for one entry of "parts"."""
    faces = f"{counted(part['faces'], 'face')} ({len(part['maximal_faces'])} maximal)"
    yield f"{title_of(part)}: {faces}, {volume_text(part['volume'])}"
    symmetry = part["symmetry"]
    yield from labelled("Symmetry", _global(symmetry))
    yield from labelled("Nearly", map(_near, symmetry["near"]))
    if not symmetry["near"] and symmetry["group"] == "C1":
        strongest = symmetry["local"][:_MOST_LOCAL]
        shares = (f"{describe_element(found)}: {found['share']:.0%} of the area" for found in strongest)
        yield from labelled("Locally", shares)
    lines = [
        ("each: " if found["parent"] is not None else "") + found["description"]
        for found in part["repetitions"]
    ]
    if len(lines) > _MOST_REPETITIONS:
        lines[_MOST_REPETITIONS - 1 :] = [f"and {len(lines) - _MOST_REPETITIONS + 1} more"]
    yield from labelled("Repetitions", lines)
    if "bop" in symmetry:
        yield from labelled("BOP", [json.dumps(symmetry["bop"])])
    if sector := part.get("sector"):
        yield from labelled("Sector", [f"{printable(sector['file'])}: 1/{sector['copies']} of the part"])


def _global(symmetry: dict[str, Any]) -> Iterator[str]:
    group, planes, axes = symmetry["group"], symmetry["planes"], symmetry["axes"]
    special = {"C1": "none", "Ci": "a centre of inversion", "Kh": "a sphere"}
    if group in special:
        yield f"{group}: {special[group]}"
        return
    orders = Counter(axis["order"] for axis in axes)
    parts = [
        f"{counted(count, 'axis', 'axes')} of {f'order {order}' if order else 'revolution'}"
        for order, count in orders.items()
    ]
    yield f"{group}: " + ", ".join(parts + [counted(len(planes), "mirror plane")] * bool(planes))
    if axes and orders[axes[0]["order"]] == 1:
        yield describe_element({**axes[0], "order": None})
    if len(planes) <= _MOST_PLANES:
        yield from map(describe_element, planes)


def _near(near: dict[str, Any]) -> str:
    return f"{describe_element(near)}, but for {faces_text(near['faces'])}: {deviation_text(near)}"


def title_of(part: dict[str, Any]) -> str:
    return printable(part["name"]) + (f" × {part['instances']}" if part["instances"] > 1 else "")


def volume_text(volume: float | None) -> str:
    return "open shell" if volume is None else f"{volume:,.{0 if volume > 100 else 3}f} mm³"


def faces_text(faces: Sequence[int]) -> str:
    return f"face{'s' * (len(faces) > 1)} {listed(faces)}"


def deviation_text(near: dict[str, Any]) -> str:
    return f"off by {'at least ' * (not near['displaced'])}{near['deviation']:.3g} mm"


def describe_element(element: dict[str, Any]) -> str:
    vector, point = element.get("normal") or element["direction"], element["point"]
    along = next((index for index in range(3) if abs(vector[index]) > 1 - 1e-9), None)
    if "normal" in element:
        if along is not None:
            return f"plane {'xyz'[along]} = {number(point[along])}"
        return f"plane through {triple(point)} with normal {triple(vector)}"
    order = f" of order {element['order']}" if element["order"] else ""
    if along is not None:
        where = ", ".join(f"{'xyz'[index]} = {number(point[index])}" for index in range(3) if index != along)
        return f"axis{order} along {'xyz'[along]} at {where}"
    return f"axis{order} through {triple(point)} along {triple(vector)}"
