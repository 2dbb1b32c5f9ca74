"""A recovery in a few lines."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from occbridge.text import counted, labelled, listed, number, printable, triple
from symmetry.report.summary import summarise as summarise_analysis

from ..exporting.files import TITLES

_MOST_OPERATIONS = 20


def summarise(part: dict[str, Any]) -> Iterator[str]:
    """The lines for one entry of "parts"."""
    yield from summarise_analysis(part)
    construction = part["construction"]
    operations = construction["operations"]
    if construction["complete"]:
        verdict = [f"complete, compared with the original: {counted(len(operations), 'operation')}"]
    else:
        share, reason = int(100 * construction["explained"]), printable(construction["reason"])
        verdict = [f"INCOMPLETE, {share}% of the faces explained: {reason}"]
        if construction["unexplained"] and operations:
            verdict.append(f"unexplained faces: {listed(construction['unexplained'], 12)}")
    if point := construction["deviation_at"]:
        distance, where = number(construction["deviation"]), triple(point)
        verdict.append(f"the operations alone come within {distance} of it; the largest gap is at {where}")
    verdict += ["the time ran out, so a larger --budget may give more"] * construction["timed_out"]
    width = max((len(operation["id"]) for operation in operations[:_MOST_OPERATIONS]), default=0)
    steps = [
        f"{index:>2}. {operation['id']:<{width}}  {operation['description']}"
        for index, operation in enumerate(operations, 1)
    ]
    if len(steps) > _MOST_OPERATIONS:
        steps[_MOST_OPERATIONS - 1 :] = [f"    and {len(steps) - _MOST_OPERATIONS + 1} more"]
    yield from labelled("Construction", verdict + steps)
    meetings = [
        f"{' and '.join(found['operations'])}: {found['kind']} of {number(found['measure'])}"
        for found in construction["interfaces"] or ()
    ]
    yield from labelled("Interfaces", meetings[:_MOST_OPERATIONS])
    if construction["script"]:
        yield from labelled("Script", [printable(construction["script"])])
        trees = counted(construction["trees"], "tree")
        yield from labelled("Graph", [f"{printable(construction['graph'])} ({trees})"])
    yield from export_lines(construction.get("export_details", {}))


def export_lines(results: dict[str, dict[str, Any]]) -> Iterator[str]:
    for target, result in results.items():
        verdict = [f"run in {TITLES[target]} and compared"] * result["compared"]
        if result["note"]:
            verdict.append(f"{'not run' if result['files'] else 'NOT WRITTEN'}: {result['note']}")
        yield from labelled(TITLES[target], [*result["files"], *verdict])
