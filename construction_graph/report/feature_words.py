"""Features in the words of a drawing. This module must not load the kernel or numpy."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from string import ascii_uppercase
from typing import Any

from occbridge.text import counted, labelled, number
from symmetry.report.summary import faces_text, title_of, volume_text

Entry = dict[str, Any]  # one of "parts" in the JSON, or a piece of it

_MOST_LINES = 8  # for one kind of feature


def describe_hole(hole: Entry) -> str:
    depth = "through" if hole["through"] else f"× {number(hole['depth'])} deep"
    words = [f"Ø{number(hole['diameter'])} {depth}"]
    if hole["tip_angle"]:
        words.append("flat floor" if hole["tip_angle"] == 180 else f"{number(hole['tip_angle'])}° tip")
    if bore := hole["counterbore"]:
        words.append(f"counterbore Ø{number(bore['diameter'])} × {number(bore['depth'])}")
    if sink := hole["countersink"]:
        words.append(f"countersink Ø{number(sink['diameter'])} × {number(sink['angle'])}°")
    ends = ([number(diameter) for diameter in step["diameters"]] for step in hole["steps"])
    widths = {own[0] for own in ends if len(set(own)) == 1}
    if not widths:
        words.append("conical")
    elif len(widths) > 1 + bool(bore):
        words.append("stepped")
    return ", ".join(words)


def fit_of(hole: Entry) -> str:
    """Its thread, or what a hole of its diameter is for."""
    if thread := hole["thread"]:
        name = thread["name"] or f"Ø{number(thread['diameter'])} × {number(thread['pitch'])}"
        return name + " left-hand" * (thread["hand"] == "left")
    if not (standard := hole["standard"]):
        return ""
    is_exact = abs(standard["diameter"] - hole["diameter"]) < 0.015  # tables round to a hundredth
    return f"near Ø{number(standard['diameter'])}: " * (not is_exact) + " or ".join(standard["uses"])


def hole_labels(holes: Sequence[Entry]) -> list[str]:
    """As on a drawing: like holes share a letter, and are numbered A1, A2 and so on."""
    kinds, counts, labels = dict[str, int](), Counter[int](), []
    for hole in holes:
        counts[kind := kinds.setdefault(describe_hole(hole) + fit_of(hole), len(kinds))] += 1
        rounds, letter = divmod(kind, len(ascii_uppercase))
        labels.append(f"{ascii_uppercase[letter] * (rounds + 1)}{counts[kind]}")
    return labels


def describe_blend(blend: Entry) -> str:
    if blend["kind"] == "fillet" and blend.get("other_size"):
        return f"fillet R{number(blend['other_size'])} to R{number(blend['size'])}"
    sizes = " × ".join(number(own) for own in (blend["size"], blend.get("other_size")) if own)
    return f"{'fillet R' if blend['kind'] == 'fillet' else 'chamfer '}{sizes}"


def describe_prism(prism: Entry) -> str:
    width = number(prism["width"])
    outline = f"Ø{width}" if prism["round"] else f"{number(prism['length'])} × {width}"
    way = "high" if prism["kind"] in ("boss", "rib") else "deep"
    return f"{outline}, " + ("through" if prism["through"] else f"{number(prism['depth'])} {way}")


def describe_lettering(text: Entry) -> str:
    relief = f"{'raised' if text['raised'] else 'sunk'} by {number(text['depth'])}"
    return f"{counted(text['count'], 'outline')} about {number(text['height'])} high, {relief}"


def describe_bend(bend: Entry) -> str:
    return f"{number(bend['angle'])}°, inner radius {number(bend['radius'])}"


def describe_small(feature: Entry) -> str:
    """A feature that `simplify` was to remove."""
    if feature["kind"] == "hole":
        return f"hole Ø{number(feature['size'])}"
    if feature["kind"] == "lettering":
        return f"lettering {number(feature['size'])} deep"
    return describe_blend(feature)


def kinds_of(features: Entry) -> Iterator[tuple[str, list[Entry], Callable[[Entry], str]]]:
    """The title of each kind of feature that a part has, those features, and how to word one."""
    kinds = [
        ("Holes", features["holes"], describe_hole),
        *((name.title(), features[name], describe_prism) for name in ("pockets", "slots", "bosses", "ribs")),
        ("Lettering", features["lettering"], describe_lettering),
        ("Bends", (features["sheet"] or {}).get("bends", []), describe_bend),
        ("Blends", features["blends"], describe_blend),
    ]
    return (kind for kind in kinds if kind[1])


def summarise_features(part: Entry) -> Iterator[str]:
    yield f"{title_of(part)}: {counted(part['faces'], 'face')}, {volume_text(part['volume'])}"
    if sheet := part["features"]["sheet"]:
        yield from labelled("Sheet", [f"{number(sheet['thickness'])} thick"])
    for title, found, describe in (kinds := list(kinds_of(part["features"]))):
        fits = (f" ({fit})" if title == "Holes" and (fit := fit_of(own)) else "" for own in found)
        yield from labelled(title, _tallied(describe(own) + fit for own, fit in zip(found, fits)))
    if not kinds and not sheet:
        yield from labelled("Features", ["none"])


def summarise_simplification(part: Entry) -> Iterator[str]:
    result = part["simplified"]
    volumes = " to ".join(dict.fromkeys(map(volume_text, (part["volume"], result["volume"]))))
    yield f"{title_of(part)}: {part['faces']} to {counted(result['faces'], 'face')}, {volumes}"
    yield from labelled("Removed", _tallied(map(describe_small, result["removed"])))
    kept = (f"{describe_small(own)}: {own['reason']}" for own in result["kept"])
    yield from labelled("Not removed", _tallied(kept))
    yield from labelled("Not merged", _tallied(map(faces_text, result["unmerged"])))
    yield from labelled("Written", [result["file"], result["board"]])


def _tallied(descriptions: Iterable[str]) -> list[str]:
    counts = list(Counter(descriptions).items())
    lines = [f"{count}× " * (count > 1) + text for text, count in counts]
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES - 1 :] = [f"and {sum(count for _, count in counts[_MOST_LINES - 1 :])} more"]
    return lines
