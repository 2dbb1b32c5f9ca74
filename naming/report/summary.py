"""The reports of `board` and `diff`, for a person. This module must not load the kernel or numpy."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from occbridge.text import counted, labelled, listed


def summarise_board(report: dict[str, Any]) -> Iterator[str]:
    yield f"{report['operation']} of {' and '.join(report['files'])}"
    for plural, kinds in report["events"].items():
        yield from labelled(plural, [", ".join(f"{count} {kind}" for kind, count in kinds.items()) or "none"])
    if report["out"]:
        yield from labelled("written", [report["out"]])
    yield ""
    yield from report["table"].splitlines()


def summarise_diff(report: dict[str, Any]) -> Iterator[str]:
    yield " to ".join(report["files"])
    if report["motion"]:
        yield from labelled("part", ["has moved as a whole"])
    for fate, events in report["faces"].items():
        if events:
            count = sum(len(before) or len(after) for before, after in events)
            which = "" if fate == "stayed" else f": {listed([_change(*event) for event in events])}"
            yield from labelled(fate, [counted(count, "face") + which])
    doubts = (f"{_faces(news)} may come from {_faces([old])}" for old, news in report["doubts"])
    yield from labelled("unsure", doubts)
    for answer in report.get("carried", ()):
        verdict = f"{answer['status']}: {answer['reason']}"
        yield from labelled(f"line {answer['line']}", [verdict, *answer["references"]])
    for revision, texts in report.get("references", {}).items():
        for face, text in enumerate(texts):
            yield from labelled(f"{revision} f{face}", [text])


def _change(before: Sequence[int], after: Sequence[int]) -> str:
    return " > ".join(_faces(side) for side in (before, after) if side)


def _faces(numbers: Sequence[int]) -> str:
    text = listed([f"f{number}" for number in numbers])
    return text if len(numbers) == 1 else f"{{{text}}}"
